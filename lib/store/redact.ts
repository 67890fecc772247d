import { decodingsOf, KnownValues, piecesOf, REDACTED } from './known-values'
import { isContent, labelsSecret, namesSecret, type Names } from './secret-names'
import { spansIn, secretVariablesIn, valuesAt } from './secrets-in-text'
import { TOKENS } from './sensitive'

export { REDACTED }

/** The credentials that the caller knows to be about. */
type Known = KnownValues | readonly string[]

const MAX_DEPTH = 32
const NO_NAMES: Names = new Set()
const USER_INFO = /(?<=:\/\/)[^\s/@]{1,512}(?=@)/g

const prepared = (known: Known): KnownValues =>
  known instanceof KnownValues ? known : new KnownValues(known)

/**
 * Takes credentials out of text: tokens of known forms, passwords in URLs, values after a secret
 * name, and each of `known`.
 */
export function redactText(text: string, known: Known = [], marked = NO_NAMES): string {
  const clean = prepared(known)
    .removeFrom(text)
    .replace(TOKENS, REDACTED)
    .replace(USER_INFO, REDACTED)
  let result = ''
  let from = 0
  for (const [start, end] of spansIn(clean, marked)) {
    result += clean.slice(from, start) + REDACTED
    from = end
  }
  return result + clean.slice(from)
}

/** Copies headers or a JSON value without its credentials. */
export function redact(value: unknown, known: Known = [], marked = NO_NAMES): unknown {
  const values = prepared(known)
  return rewrite(value, marked, {
    secret: () => REDACTED,
    text: (text) => redactText(text, values, marked),
    number: (number) => (values.isIn(String(number)) ? REDACTED : number),
  })
}

/** Gives the values that `redact` would take out, so that they can be looked for in other places. */
export function secretsIn(value: unknown, given = NO_NAMES): string[] {
  const marked = new Set(given)
  for (const text of leavesOf(value).flatMap(decodingsOf))
    for (const name of secretVariablesIn(text, given)) marked.add(name)
  const found = new Set<string>()
  const note = (secrets: string[]): void => {
    for (const each of secrets)
      if (!/^(?:true|false|null|\[REDACTED\])?$/.test(each)) found.add(each)
  }
  const search = (part: unknown, depth: number): unknown =>
    rewrite(part, marked, {
      secret: (secret) => note(leavesOf(secret)),
      number: (number) => number,
      text(text) {
        for (const each of decodingsOf(text)) {
          for (const [start, end] of spansIn(each, marked)) note(valuesAt(each.slice(start, end)))
          note(each.match(TOKENS) ?? [])
          note((each.match(USER_INFO) ?? []).map((info) => info.replace(/^[^:]*:/, '')))
        }
        if (depth < 4) search(structureOf(text), depth + 1)
        return text
      },
    })
  search(value, 0)
  return [...found].flatMap(piecesOf)
}

/** Gives the strings and the numbers in a value, as text. */
export function leavesOf(value: unknown): string[] {
  const leaves: string[] = []
  const queue = [value]
  for (const each of queue) {
    if (typeof each === 'string' || typeof each === 'number') leaves.push(String(each))
    else if (typeof each === 'object' && each !== null)
      for (const child of Object.values(each)) queue.push(child)
  }
  return leaves
}

/** Reads a text that is JSON, a form or a URL with a query. */
function structureOf(text: string): unknown {
  const [, form] = /^(?:[^\s?=]*\?)?([\w%.[\]-]+=\S*)$/.exec(text) ?? []
  if (form) return Object.fromEntries(new URLSearchParams(form))
  try {
    return /^\s*[[{]/.test(text) ? JSON.parse(text) : undefined
  } catch {
    return undefined
  }
}

interface Rewriter {
  secret(value: unknown): unknown
  text(text: string): string
  number(number: number): unknown
}

/** Copies a value, and has each part that is secret by its place, and each other leaf, rewritten. */
function rewrite(value: unknown, marked: Names, to: Rewriter): unknown {
  // The same few keys come again in each item of a list.
  const keys = new Map<string, [written: string, isSecret: boolean]>()
  const copy = (part: unknown, depth: number, isItem = false): unknown => {
    if (typeof part === 'string') return to.text(part)
    if (typeof part === 'number') return to.number(part)
    if (typeof part !== 'object' || part === null) return part
    if (depth >= MAX_DEPTH) return to.secret(part)
    if (Array.isArray(part)) {
      // `[['password', value]]` and `['--password', value]`.
      const isEntry = isItem && part.length === 2
      return part.map((item: unknown, index) => {
        const name: unknown = part[index - 1]
        const isNamed = typeof name === 'string' && (isEntry || /^--[\w-]+$/.test(name))
        return isNamed && namesSecret(name, marked) ? to.secret(item) : copy(item, depth + 1, true)
      })
    }
    const entries = Object.entries(part)
    const isPair = entries.some(([name, each]) => labelsSecret(name, each, marked))
    const isGrant = 'grant_type' in part
    return Object.fromEntries(
      entries.map(([name, each]) => {
        const key = keys.get(name) ?? [to.text(name), namesSecret(name, marked)]
        keys.set(name, key)
        const isSecret = key[1] || (isPair && isContent(name)) || (isGrant && name === 'code')
        return [key[0], isSecret ? to.secret(each) : copy(each, depth + 1)]
      }),
    )
  }
  return copy(value, 0)
}
