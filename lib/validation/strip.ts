import { isObject, mapValues } from '../schema/json'
import { keysOf } from './brackets'
import type { Extras } from './undeclared'

type Found = ReturnType<Extras['get']>

/** Gives a value without its extras. What holds none is shared, and nothing is changed. */
export function strip(value: unknown, extras: Found): unknown {
  if (typeof extras !== 'object') return extras ? undefined : value
  if (Array.isArray(value)) return value.map((item, at) => strip(item, extras.get(String(at))))
  return isObject(value) ? mapValues(value, (each, key) => strip(each, extras.get(key))) : value
}

/**
 * The same for what a parser made of a query or a form, which keeps its spelling: bracketed names,
 * JSON in a field, names and values in turn. An odd spelling may hide an extra, so check the result.
 */
export function stripText(value: unknown, extras: Found): unknown {
  if (typeof extras !== 'object') return extras ? undefined : value
  if (typeof value === 'string') return stripField(value, extras)
  if (Array.isArray(value)) return value.map((item, at) => stripText(item, extras.get(String(at))))
  if (!isObject(value)) return value
  const step = (found: Found, key: string): Found =>
    typeof found === 'object' ? found.get(key || '0') : found
  return mapValues(value, (each, key) =>
    stripText(each, extras.get(key) ?? keysOf(key).reduce(step, extras)),
  )
}

function stripField(text: string, extras: Extras): string {
  try {
    const parsed: unknown = JSON.parse(text)
    // One object serves as a list of them.
    const asItem = isObject(parsed) && !Object.hasOwn(parsed, '0') ? extras.get('0') : undefined
    return JSON.stringify(strip(parsed, asItem ?? extras))
  } catch {
    const delimiter = /[,| ]/.exec(text)?.[0] ?? ','
    const pieces = text.split(delimiter)
    return pieces.filter((_, at) => !extras.has(pieces[at - (at % 2)] ?? '')).join(delimiter)
  }
}
