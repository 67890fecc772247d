import type * as Formats from 'ajv-formats/dist/formats'
import { asArray, asObject, canonicalJson, isObject, type JsonObject } from '../../schema/json'

type Resolve = (schema: JsonObject) => JsonObject | undefined

const MAX_DEPTH = 64
const CODE = [
  /^```(?:[jt]sx?|javascript|typescript)\n(?!\s*(['"]).*\1\s*```$)/,
  /^(?:const|let|var)\s+[\w${[][^\n]*=/m,
  /^(?:import\s.*['"]|(?:if|for|while|switch)\s*\(|(?:await|new|function|return)\s+[\w$.]+\()/m,
  /\)\s*(?:=>|;\s*$|\/\/)/m,
  // A call, but not text such as `rgb(0, 0, 0)`.
  /^(?:[\w$]+\.[\w$.]+\(|[a-z]+[A-Z]\w*\(|[\w$]+\([)'"{[])/m,
  /^[\w$]+\.[\w$.]+ = /m,
]

/** Tells an `@example` that shows how to use a type from one that shows a value. */
export function isCode(written: string): boolean {
  const text = written.replace(/^```\w*\n([^]*)\n```$|^`([^`]*)`$/, '$1$2')
  try {
    JSON.parse(text)
    return false
  } catch {
    return CODE.some((pattern) => pattern.test(written) || pattern.test(text))
  }
}

/** Checks a value against the keywords that types and tags give. To compile each schema would be slow. */
export function fits(value: unknown, schema: unknown, resolve: Resolve, depth = 0): boolean {
  if (!isObject(schema) || depth > MAX_DEPTH) return schema !== false
  const inner = (each: unknown, part: unknown): boolean => fits(each, part, resolve, depth + 1)
  const meets = (part: unknown): boolean => inner(value, part)
  const equals = (other: unknown): boolean => canonicalJson(other) === canonicalJson(value)
  const choices = schema.anyOf ?? schema.oneOf
  if (schema.type && ![schema.type].flat().some((type) => isOfType(value, type))) return false
  if ('const' in schema && !equals(schema.const)) return false
  if (schema.enum && !asArray(schema.enum).some(equals)) return false
  if (schema.not && meets(schema.not)) return false
  if (choices && !asArray(choices).some(meets)) return false
  if (![resolve(schema), ...asArray(schema.allOf)].every(meets)) return false

  if (typeof value === 'number') return fitsNumber(value, schema)
  if (typeof value === 'string') return fitsText(value, schema)
  if (Array.isArray(value))
    return (
      isWithin(value.length, schema.minItems, schema.maxItems) &&
      (!schema.uniqueItems || new Set(value.map(canonicalJson)).size === value.length) &&
      value.every((item, index) => inner(item, asArray(schema.prefixItems)[index] ?? schema.items))
    )
  if (!isObject(value)) return true
  return (
    isWithin(Object.keys(value).length, schema.minProperties, schema.maxProperties) &&
    asArray(schema.required).every((name) => Object.hasOwn(value, String(name))) &&
    Object.entries(value).every(([name, each]) =>
      schemasOfProperty(name, schema).every((part) => inner(each, part)),
    )
  )
}

function schemasOfProperty(name: string, schema: JsonObject): unknown[] {
  const named = [
    ...Object.entries(asObject(schema.properties)).filter(([key]) => key === name),
    ...Object.entries(asObject(schema.patternProperties)).filter(([key]) => matches(name, key)),
  ]
  return named.length > 0 ? named.map(([, each]) => each) : [schema.additionalProperties]
}

function isOfType(value: unknown, type: unknown): boolean {
  if (type === 'integer') return Number.isInteger(value)
  return type === (value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value)
}

function isWithin(size: number, least: unknown, most: unknown): boolean {
  return size >= Number(least ?? -Infinity) && size <= Number(most ?? Infinity)
}

function fitsNumber(value: number, schema: JsonObject): boolean {
  const times = schema.multipleOf ? value / Number(schema.multipleOf) : 0
  return (
    isWithin(value, schema.minimum, schema.maximum) &&
    value > Number(schema.exclusiveMinimum ?? -Infinity) &&
    value < Number(schema.exclusiveMaximum ?? Infinity) &&
    Math.abs(times - Math.round(times)) < 1e-9
  )
}

function fitsText(value: string, { minLength, maxLength, pattern, format }: JsonObject): boolean {
  if (!isWithin(Array.from(value).length, minLength, maxLength)) return false
  if (typeof pattern === 'string' && !matches(value, pattern)) return false
  if (typeof format !== 'string') return true
  const { fullFormats } = require('ajv-formats/dist/formats') as typeof Formats
  const known = asObject(fullFormats)[format]
  if (asObject(known).type === 'number') return true
  const check = asObject(known).validate ?? known
  if (check instanceof RegExp) return check.test(value)
  return typeof check !== 'function' || (check as (text: string) => boolean)(value)
}

/** A pattern that is wrong is reported where it is compiled, and is no fault of the example. */
function matches(text: string, pattern: string): boolean {
  try {
    return new RegExp(pattern, 'u').test(text)
  } catch {
    return true
  }
}
