// What each of a builder's usual steps does to a draft.
import { types } from 'node:util'
import { asArray, asObject, type JsonObject } from '../../../schema/json'
import { unite } from '../../../schema/union'
import { dataOf } from '../../live/descriptors'
import type { Drafted, Rule } from './draft'
import { isPlainData, isScalar, tighten } from './keywords'

export const ANYTHING: Drafted = { schema: {}, isOptional: true }

export function withRule(inner: Drafted, rule: Rule): Drafted {
  return adding(inner, { $rules: [...asArray(inner.schema.$rules), rule] })
}

export function adding(inner: Drafted, keywords: JsonObject): Drafted {
  return { ...inner, schema: { ...inner.schema, ...keywords } }
}

export function nullable(inner: Drafted): Drafted {
  const { description, default: value, ...schema } = inner.schema
  const kept = Object.entries({ description, default: value }).filter(
    ([, each]) => each !== undefined,
  )
  return { ...inner, schema: { ...unite([schema, { type: 'null' }]), ...Object.fromEntries(kept) } }
}

export function constants(values: unknown[]): Drafted {
  const given = values.filter((each) => each !== undefined)
  if (values.length === 0 || !given.every(isScalar)) return ANYTHING
  const choices = given.map((each) =>
    each === null ? { type: 'null' } : { type: typeof each, const: each },
  )
  return { schema: unite(choices), isOptional: given.length < values.length }
}

/** Lists the values of an enum, without the names that TypeScript adds for its numbers. */
export function valuesOfEnum(entries: unknown): unknown[] {
  if (Array.isArray(entries)) return entries
  const all = Object.keys(asObject(entries)).map((key) => [key, dataOf(entries, key)])
  const numbered = all
    .filter(([, value]) => typeof value === 'number')
    .map(([, value]) => String(value))
  return all.filter(([key]) => !numbered.includes(String(key))).map(([, value]) => value)
}

export function matching(inner: Drafted, regexp: unknown): Drafted {
  if (!types.isRegExp(regexp) || inner.isConverted) return inner
  return withRule(inner, { kind: 'regexp', source: regexp.source, flags: regexp.flags })
}

/** `place` is `starts`, `ends`, or anything else for anywhere. */
export function containing(inner: Drafted, place: string, word: unknown): Drafted {
  if (typeof word !== 'string' || inner.isConverted || inner.schema.type !== 'string') return inner
  const escaped = word.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
  const source = `${place.startsWith('starts') ? '^' : ''}${escaped}${place.startsWith('ends') ? '$' : ''}`
  return withRule(inner, { kind: 'regexp', source, flags: '', word })
}

/** Limits a number, or the length of a string or an array. */
export function bounded(
  inner: Drafted,
  end: 'min' | 'max',
  limit: unknown,
  isInclusive = true,
): Drafted {
  const { type } = inner.schema
  if (typeof limit !== 'number' || !Number.isFinite(limit) || inner.isConverted) return inner
  const isNumber = type === 'number' || type === 'integer'
  if (!isNumber && type !== 'string' && type !== 'array') return inner
  const ofNumber = isInclusive ? `${end}imum` : `exclusive${end === 'min' ? 'Min' : 'Max'}imum`
  const name = isNumber ? ofNumber : `${end}${type === 'array' ? 'Items' : 'Length'}`
  return { ...inner, schema: tighten(inner.schema, { [name]: limit }) }
}

export function multipleOf(inner: Drafted, step: unknown): Drafted {
  // Validators allow for the rounding of a fraction, and JSON Schema does not.
  return Number.isInteger(step) && Number(step) > 0 ? adding(inner, { multipleOf: step }) : inner
}

/** Adds the words that a library keeps beside a schema. */
export function annotated(inner: Drafted, meta: unknown): Drafted {
  const example = dataOf(meta, 'example')
  const all = {
    title: dataOf(meta, 'title'),
    description: dataOf(meta, 'description'),
    deprecated: dataOf(meta, 'deprecated') === true || undefined,
    examples: example === undefined ? dataOf(meta, 'examples') : [example],
  }
  const fits = ([name, value]: [string, unknown]): boolean =>
    isPlainData(value) && (name !== 'examples' || Array.isArray(value))
  return adding(inner, Object.fromEntries(Object.entries(all).filter(fits)))
}
