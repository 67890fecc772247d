import { hasToken, privacyOf } from '../../store/sensitive'

export const FORMATS = ['uuid', 'date', 'date-time', 'email', 'uri'] as const
export type Format = (typeof FORMATS)[number]

const MAX_NAME = 48
const MAX_WORD = 32
const MAX_REMEMBERED = 4096

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i
const DATE =
  /^(\d{4})-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01])(T(?:[01]\d|2[0-3])(?::[0-5]\d){2}(?:\.\d+)?(?:Z|[+-](?:[01]\d|2[0-3]):[0-5]\d))?$/
const EMAIL = /^[\w+'-]+(?:\.[\w+'-]+)*@(?:[a-z\d](?:[a-z\d-]{0,61}[a-z\d])?\.)+[a-z]{2,}$/i
const URI =
  /^[a-z][a-z\d+.-]*:\/\/[\w.-]+(?::\d+)?(?:[/?](?:[\w.~!$&'()*+,;=:@/?-]|%[\da-f]{2})*)?(?:#[\w.~!$&'()*+,;=:@/?-]*)?$/i

/** Gives a format only where a strict validator would agree. */
export function formatOf(text: string): Format | undefined {
  if (text.length < 6 || text.length > 2048) return undefined
  if (text[8] === '-' && UUID.test(text)) return 'uuid'
  const date = text[4] === '-' ? DATE.exec(text) : null
  if (date) {
    const day = Number(date[3])
    const isReal =
      day < 29 || day <= new Date(Date.UTC(Number(date[1]), Number(date[2]), 0)).getUTCDate()
    return isReal ? (date[4] ? 'date-time' : 'date') : undefined
  }
  if (text.includes('://')) return URI.test(text) ? 'uri' : undefined
  return text.includes('@') && EMAIL.test(text) ? 'email' : undefined
}

/** Tells a name that a programmer would choose from data: an id, an address, a date or a token. */
export function isName(text: string): boolean {
  if (text.length > MAX_NAME || text === '__proto__') return false
  if (!/^[@#$_.]{0,2}\p{L}[\p{L}\d$_.:-]*$/u.test(text) || hasToken(text)) return false
  const plain = text.replace(/(?:iso|sha|rfc|base|utf|md|int|float|ipv?|oauth)[_-]?\d{1,4}/gi, '')
  if (/\d{3}|\d\D+\d+\D+\d|[_.:-]\d\d$|^[\da-f]{12,}$/i.test(plain)) return false
  const run = /\p{Ll}{16,}/u.exec(plain)?.[0]
  if (run && (run.match(/[aeiou]|\P{ASCII}/gu)?.length ?? 0) * 4 < run.length) return false
  // Random text changes between cases and digits far more often than words do.
  const changes = plain.match(/\p{Ll}(?=[\p{Lu}\d])|\p{Lu}(?=\d)|\d(?=\p{L})/gu)?.length ?? 0
  return (
    changes < 3 ||
    changes * 4.5 < plain.length ||
    (/^\p{Ll}+(?:\p{Lu}\p{Ll}+)+\d?$/u.test(plain) && changes * 3.5 < plain.length)
  )
}

/** Tells a value that could be a member of an enum, and not a person's name, a host or a token. */
export function isWord(text: string): boolean {
  if (text.length > MAX_WORD || /\.|^\p{Lu}\p{Ll}+[ -]\p{Lu}/u.test(text)) return false
  if (text.split(' ').length > 3 || /\d.*\d.*\d/.test(text)) return false
  return isName(text.replaceAll(' ', '_').replace(/^-/, '')) && privacyOf(text) !== 'all'
}

/** What a key is: data, or a name with what it suggests of the values under it. */
export type KeyKind = 'data' | ReturnType<typeof privacyOf>

const kinds = new Map<string, KeyKind>()

export function kindOfKey(key: string): KeyKind {
  let kind = kinds.get(key)
  if (kind) return kind
  // A query's `filter[age]` and `ids[]` are names if their parts are.
  const parts = key.length > MAX_NAME ? [key] : key.split(/[[\]]+/).filter(Boolean)
  kind = parts.length > 0 && parts.every(isName) ? privacyOf(key) : 'data'
  if (kinds.size >= MAX_REMEMBERED) kinds.clear()
  if (kind !== 'data') kinds.set(key, kind)
  return kind
}
