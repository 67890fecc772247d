import { isObject, setOwn, type JsonObject } from '../schema/json'
import type { Shape } from './shape'

const INTEGER = /^-?\d+$/
const NUMBER = /^-?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?$/

/** Text that surely is of a type. Fifteen digits always fit a number. */
const SURELY: Partial<Record<string, RegExp>> = {
  string: /^/,
  boolean: /^(?:true|false)$/,
  integer: /^-?\d{1,15}$/,
  number: /^-?\d{1,15}(?:\.\d+)?$/,
}
const ASSERT_NOTHING = ['title', 'description', 'default', 'examples', 'deprecated']

/** Gives, for a schema that asks for a type and no more, a test of text that will surely pass it. */
export function sureTextOf(schema: unknown): RegExp | undefined {
  if (!isObject(schema) || typeof schema.type !== 'string') return undefined
  const isBare = Object.keys(schema).every((key) => key === 'type' || ASSERT_NOTHING.includes(key))
  return isBare ? SURELY[schema.type] : undefined
}

export interface Conversion {
  /** Converts text even where a string is among the types. For a second try. */
  eager: boolean
  /** Leaves as text an integer that a number cannot hold, since a handler would get another. */
  exact: boolean
  /** For JSON: also writes numbers and booleans as text, and makes no array of a single value. */
  json?: boolean
}

/** Gives a copy of a value in which text that plainly is the declared type has become that type. */
export function convert(value: unknown, shape: Shape, how: Conversion): unknown {
  if (typeof value === 'string') return convertText(value, shape, how)
  if (Array.isArray(value)) return value.map((item, index) => convert(item, shape.item(index), how))
  if (isObject(value)) {
    const result: JsonObject = {}
    for (const key of Object.keys(value)) {
      setOwn(result, key, convert(value[key], shape.property(key), how))
    }
    return result
  }
  const isScalar = typeof value === 'number' || typeof value === 'boolean'
  const { types } = shape
  const fits = types?.has(typeof value) || (types?.has('integer') && Number.isInteger(value))
  return how.json && isScalar && !fits && types?.has('string') ? String(value) : value
}

function convertText(text: string, shape: Shape, how: Conversion): unknown {
  const { types } = shape
  if (types && (how.eager || !types.has('string'))) {
    if (types.has('integer')) {
      const isInteger = INTEGER.test(text)
      if (isInteger || (types.has('number') && NUMBER.test(text))) {
        const number = Number(text)
        const isLossy = how.exact && !types.has('number') && !Number.isSafeInteger(number)
        if (Number.isFinite(number) && !isLossy) return number
      }
    }
    if ((text === 'true' || text === 'false') && types.has('boolean')) return text === 'true'
    if ((text === '' || text === 'null') && types.has('null')) return null
  }
  if (how.json || !shape.is('array') || (types?.has('string') && !how.eager)) return text
  const item = shape.item(0)
  return [item.is('array') ? text : convertText(text, item, how)]
}
