// Writes and combines the keywords of JSON Schema.
import {
  asArray,
  asObject,
  canonicalJson,
  isObject,
  mapValues,
  without,
  type JsonObject,
} from '../../../schema/json'
import { dataOf, isObjectLike } from '../../live/descriptors'
import { isPlain, NOT_KNOWN } from './stand-ins'

const MAX_DEPTH = 8
export const OF_TEXT = ['minLength', 'maxLength', 'pattern', 'format']
export const OF_NUMBERS = [
  'minimum',
  'maximum',
  'exclusiveMinimum',
  'exclusiveMaximum',
  'multipleOf',
]

export const DATE_TIME = { type: 'string', format: 'date-time' }
/** What `new Date()` takes, of all that a client would send. */
export const ANY_DATE = { type: 'string', anyOf: [{ format: 'date-time' }, { format: 'date' }] }

/** Drops the keywords that have no value. */
export function keywords(all: JsonObject): JsonObject {
  return mapValues(all, (value) => value)
}

export function isScalar(value: unknown): boolean {
  if (typeof value === 'string') return value !== NOT_KNOWN
  return value === null || typeof value === 'boolean' || Number.isFinite(value)
}

export function orNone<T>(list: T[]): T[] | undefined {
  return list.length > 0 ? list : undefined
}

/** Tells what can be written as a default or an example. A function is never called. */
export function isPlainData(value: unknown, depth = 0): boolean {
  if (!isObjectLike(value)) return isScalar(value)
  return (
    (Array.isArray(value) || isPlain(value)) &&
    depth < MAX_DEPTH &&
    Object.keys(value).every((key) => isPlainData(dataOf(value, key), depth + 1))
  )
}

export function textIn(value: unknown): string | undefined {
  return typeof value === 'string' && value !== NOT_KNOWN ? value : undefined
}

/** Gives the schema of a list of values, with their type if they share one. */
export function enumOf(values: unknown[], type?: unknown): JsonObject {
  const kinds = values.map((each) => (each === null ? 'null' : typeof each))
  const isWhole =
    type === 'integer' && values.every((each) => !Number(each) || Number.isInteger(each))
  const all = [...new Set(kinds)].map((kind) => (kind === 'number' && isWhole ? 'integer' : kind))
  return { type: all.length === 1 ? all[0] : all, enum: values }
}

/** JSON Schema has no flags, and reads a pattern as Unicode. */
export function patternOf(regexp: unknown): string | undefined {
  if (!(regexp instanceof RegExp) || /[imsv]/.test(regexp.flags)) return undefined
  try {
    return new RegExp(regexp.source, 'u').source
  } catch {
    return undefined
  }
}

/** Adds keywords to a schema. Of two bounds the tighter stays, and of two patterns both do. */
export function tighten(schema: JsonObject, added: JsonObject): JsonObject {
  const result = { ...schema }
  for (const [name, value] of Object.entries(keywords(added))) {
    const known = result[name]
    if (known === undefined || (known === 'number' && value === 'integer')) result[name] = value
    else if (/^(?:min|exclusiveMin)/.test(name))
      result[name] = Math.max(Number(known), Number(value))
    else if (/^(?:max|exclusiveMax)/.test(name))
      result[name] = Math.min(Number(known), Number(value))
    else if (name === 'allOf' || name === '$rules')
      result[name] = [...asArray(known), ...asArray(value)]
    else if (name === 'pattern' && known !== value)
      result.allOf = [...asArray(result.allOf), { pattern: value }]
  }
  return result
}

/** Gives a schema for what all of some rules accept. The first type wins, unless a later one is narrower. */
export function intersect(schemas: JsonObject[]): JsonObject {
  const all = schemas.reduce(tighten, {})
  const { type = typeOfAll(asArray(all.enum)) } = all
  if (type === undefined) return all
  const isNumeric = type === 'number' || type === 'integer'
  // Values are compared as text, so a list of numbers may be written either way.
  const convert = isNumeric ? Number : type === 'string' ? String : (each: unknown) => each
  return {
    type,
    ...without(all, ...(isNumeric ? [] : OF_NUMBERS), ...(type === 'string' ? [] : OF_TEXT)),
    ...(!!all.enum && { enum: asArray(all.enum).map((each) => convert(each)) }),
  }
}

function typeOfAll(values: unknown[]): string | undefined {
  const [type, other] = new Set(values.map((each) => typeof each))
  return other || type === 'object' ? undefined : type
}

/** Keeps what kind of thing a field is, of rules that do not always apply. */
export function kindOf(schema: JsonObject): JsonObject {
  return mapValues(schema, (value, name) =>
    /^(?:type|format|items|properties|\$ref)$/.test(name) ? value : undefined,
  )
}

/** Gives one plain schema that takes in two, as for the branches of a condition. `open` follows a reference. */
export function loosest(
  first: JsonObject,
  second: JsonObject,
  open: (schema: JsonObject) => JsonObject,
): JsonObject {
  const [a, b] = first.$ref === second.$ref ? [first, second] : [open(first), open(second)]
  return mapValues(a, (ours, name) => {
    const theirs = b[name]
    if (theirs === undefined || canonicalJson(ours) === canonicalJson(theirs)) return theirs
    if (name === 'type' || name === 'enum') return [...new Set([ours, theirs].flat())]
    if (name === 'required')
      return orNone(asArray(ours).filter((each) => asArray(theirs).includes(each)))
    if (name === 'items') return loosest(asObject(ours), asObject(theirs), open)
    if (/^(?:min|exclusiveMin)/.test(name)) return Math.min(Number(ours), Number(theirs))
    if (/^(?:max|exclusiveMax)/.test(name)) return Math.max(Number(ours), Number(theirs))
    if (name !== 'properties') return undefined
    const [x, y] = [asObject(ours), asObject(theirs)]
    return mapValues({ ...x, ...y }, (each, key) =>
      isObject(x[key]) && isObject(y[key]) ? loosest(x[key], y[key], open) : each,
    )
  })
}
