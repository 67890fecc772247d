import type { ValidationError } from '../../types/validation'
import { asObject, getOwn, isObject, setOwn, type JsonObject } from '../schema/json'
import { keysOf } from './brackets'
import type { Reading } from './hand-on'
import type { Pairs } from './pairs'
import { stripText } from './strip'
import { errorsOf, type Extras } from './undeclared'

// Parameters are read from the request itself, and a handler gets what the app's parser made of it.

/** From this many repeats on, qs makes an object of a list. */
export const QS_ARRAY_LIMIT = 20

/** Tells whether parsers differ on a query: at brackets, dots, broken escapes and long lists. */
export function isDoubtfulQuery(query: string, pairs: Pairs): boolean {
  if (pairs.bracketed.length > 0 || query.includes(']')) return true
  if (query.includes('%') && (/%5D/i.test(query) || hasBrokenEscape(query))) return true
  if (query.length < QS_ARRAY_LIMIT && !query.includes('.')) return false
  for (const [name, raws] of pairs.values) {
    if (raws.length >= QS_ARRAY_LIMIT || name.includes('.')) return true
  }
  return false
}

/** The same for cookies. cookie-parser makes JSON of a value that starts with `j:`. */
export function isDoubtfulCookie(header: unknown): boolean {
  return typeof header === 'string' && /j:|%|"/.test(header)
}

function hasBrokenEscape(text: string): boolean {
  try {
    decodeURIComponent(text)
    return false
  } catch {
    return true
  }
}

/**
 * Holds what a parser made of a parameter against its schema too. Where that does not fit, it gives
 * way, in `parsed`, to what was checked; where nothing was, the errors are given.
 */
export function reconcile(
  parsed: JsonObject,
  pairs: Pairs,
  reading: Reading,
): ValidationError[] | undefined {
  const { parameter, outcome, names } = reading
  const { name, isSpread, isWholeQuery } = parameter
  if (isAppsOwn(getOwn(parsed, name))) return undefined
  if (outcome?.extras) {
    const named: Extras = new Map([[name, outcome.extras]])
    if (!isWholeQuery) replaceAll(parsed, stripText(parsed, named))
    if (isWholeQuery || isSpread) replaceAll(parsed, stripText(parsed, outcome.extras))
  }
  const second = parameter.fromParsed(parsed)
  const errors = second?.errors ?? (second?.extras && errorsOf(second.extras, parameter.at))
  if (!outcome) {
    reading.outcome = second
    return errors
  }
  // qs ends a name at `]=`, and so loses the value. A parser that is off has lost nothing.
  const isLost =
    !second && parameter.isPlain && parameter.part === 'query' && Object.keys(parsed).length > 0
  const isUnstripped = !second && !!outcome.extras && Object.keys(parsed).length > 0
  if (!errors && !isLost && !isUnstripped) return undefined
  if (name.includes('[') && !Object.hasOwn(parsed, name)) return errors

  const value = outcome.extras ? outcome.value : parameter.unconvertedIn(pairs, names ?? [name])
  if (isWholeQuery) replaceAll(parsed, value)
  else {
    for (const key of [name, ...(names ?? [])]) Reflect.deleteProperty(parsed, key)
    if (!isSpread) setOwn(parsed, name, value)
    else {
      for (const key of Object.keys(parsed)) {
        if (parameter.check.shape.names.has(keysOf(key)[0] ?? ''))
          Reflect.deleteProperty(parsed, key)
      }
      for (const [key, each] of Object.entries(asObject(value))) setOwn(parsed, key, each)
    }
  }
  return undefined
}

/** No parser makes a Date or its like: the app has put it there, and knows what it is. */
function isAppsOwn(value: unknown): boolean {
  if (!isObject(value)) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  return prototype !== null && prototype !== Object.prototype
}

function replaceAll(target: JsonObject, source: unknown): void {
  for (const key of Object.keys(target)) Reflect.deleteProperty(target, key)
  for (const [key, value] of Object.entries(asObject(source))) setOwn(target, key, value)
}
