import { unescape } from 'node:querystring'
import { isSecretName, TOKENS } from './sensitive'

export const REDACTED = '[REDACTED]'

const MAX_DEPTH = 32
/** `name=value`, `name: value` and `"name":"value"`, in a URL, a form, a message or cut JSON. */
const PAIR = /(?<![\w%.[\]-])([\w%.[\]-]{1,64})(=|\\?"\s*:\s*|:\s+(?=\S))/g
const PAIR_VALUE = /\\?"(?:[^"\\]|\\.)*"?|(?:Bearer |Basic )?[^\s&#,;}"]*/y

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
    PAIR_VALUE.lastIndex = index + whole.length
    result += clean.slice(from, PAIR_VALUE.lastIndex) + REDACTED
    from = index + whole.length + (PAIR_VALUE.exec(clean)?.[0].length ?? 0)
  }
  return result + clean.slice(from)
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
