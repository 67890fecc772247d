import { unescape } from 'node:querystring'
import { isSecretName, TOKENS } from './sensitive'

export const REDACTED = '[REDACTED]'

const MAX_DEPTH = 32
/** `name=value`, `name: value`, `"name":"value"` and `<name>value`, in a URL, a form, a message, XML or cut JSON. */
const PAIR =
  /(?<![\w%.[\]-])([\w%.[\]-]{1,64})(=|\\?["']\s*:\s*|:\s+(?=\S)|(?<=<[\w:.-]{1,80})(?: [^<>]{0,200})?>)/g
const PAIR_VALUE = /\\?"(?:[^"\\]|\\.)*"?|'[^']*'?|(?:Bearer |Basic )?[^\s&#,;}"]*/y

/**
 * Takes credentials out of text: tokens of known forms, passwords in URLs, values after a secret
 * name, and each of `known`, which are the credentials that the caller knows to be about.
 */
export function redactText(text: string, known: readonly string[] = []): string {
  const clean = known
    .reduce((rest, secret) => rest.replaceAll(secret, REDACTED), text)
    .replace(TOKENS, REDACTED)
    .replace(/(?<=:\/\/)[^\s/@]{1,512}@/g, `${REDACTED}@`)
  let result = ''
  let from = 0
  for (const { 0: whole, 1: name = '', index } of clean.matchAll(PAIR)) {
    if (index < from || !isSecretName(unescape(name))) continue
    result += clean.slice(from, index + whole.length) + REDACTED
    from = endOfValue(clean, index + whole.length, whole.endsWith('>') ? name : undefined)
  }
  return result + clean.slice(from)
}

/** Finds where a value ends. A list, an object or an element that is not closed ends with the text. */
function endOfValue(text: string, start: number, element: string | undefined): number {
  if (element) {
    const end = text.indexOf(`${element}>`, start)
    return end < 0 ? text.length : Math.max(start, text.lastIndexOf('<', end))
  }
  if (!/[[{]/.test(text.charAt(start))) {
    PAIR_VALUE.lastIndex = start
    return start + (PAIR_VALUE.exec(text)?.[0].length ?? 0)
  }
  const tokens = /"(?:[^"\\]|\\.)*"?|[[\]{}]/g
  tokens.lastIndex = start
  for (let depth = 0, token; (token = tokens.exec(text)?.[0]);) {
    depth += Number('[{'.includes(token)) - Number(']}'.includes(token))
    if (depth === 0) return tokens.lastIndex
  }
  return text.length
}

/** Copies headers or a JSON value without its credentials. */
export function redact(value: unknown, known: readonly string[] = [], depth = 0): unknown {
  if (typeof value === 'string') return redactText(value, known)
  if (typeof value !== 'object' || value === null) return value
  if (depth >= MAX_DEPTH) return REDACTED
  if (Array.isArray(value)) return value.map((item) => redact(item, known, depth + 1))
  return Object.fromEntries(
    Object.entries(value).map(([name, each]) => [
      redactText(name, known),
      isSecretName(name) ? REDACTED : redact(each, known, depth + 1),
    ]),
  )
}
