// Runs in the app's thread. A draft is JSON Schema in which some things are left for `finish`:
// references to named and recursive parts, and the app's own rules.
import { types } from 'node:util'
import { asArray, asObject, isObject, setOwn, type JsonObject } from '../../../schema/json'
import type { Side } from '../../../schema/standard'
import { unite } from '../../../schema/union'
import { dataOf, isObjectLike } from '../../live/descriptors'
import type { LiveValue } from '../../live/protocol'
import type { Named, Probing } from '../library'
import { numberOfStub } from './replay'

export interface Drafted {
  schema: JsonObject
  isOptional?: boolean | undefined
  /** Whether a rule that comes after it sees something else than what was sent. */
  isConverted?: boolean | undefined
}

export interface Draft extends Drafted {
  /** By the `$ref` that stands for each. */
  parts: Record<string, { schema: JsonObject; named: Named }>
}

/** Stands in a draft's `$rules`. A function either returns whether a value passes, or reports through `addIssue`. */
export type Rule =
  | { kind: 'returns' | 'reports'; fn: LiveValue | number }
  | { kind: 'regexp'; source: string; flags: string; word?: string }

export const ANYTHING: Drafted = { schema: {}, isOptional: true }
export const DATE_TIME = { type: 'string', format: 'date-time' }

const MAX_DEPTH = 48
/** A function that makes a new schema for each level of a tree never meets one again. */
const MAX_NODES = 20_000
const numbers = new WeakMap<object, number>()
let count = 0

export class Drafter {
  private readonly parts: Draft['parts'] = {}
  private readonly done = new Map<object, Drafted>()
  private readonly active = new Set<object>()
  private readonly recursive = new Set<object>()

  constructor(
    readonly probing: Probing,
    readonly side: Side,
    private readonly convert: (node: object, drafter: Drafter) => Drafted,
  ) {}

  draft(root: unknown): Draft {
    return { ...this.of(root), parts: this.parts }
  }

  /** `name` is one that the schema gives itself. */
  of(node: unknown, name?: string): Drafted {
    if (!isObjectLike(node) || this.active.size > MAX_DEPTH) return ANYTHING
    const known = this.done.get(node)
    if (known ?? this.done.size > MAX_NODES) return known ?? ANYTHING
    if (!numbers.has(node)) numbers.set(node, count++)
    const $ref = String(numbers.get(node))
    if (this.active.has(node)) {
      this.recursive.add(node)
      return { schema: { $ref } }
    }
    this.active.add(node)
    let drafted = this.convert(node, this)
    this.active.delete(node)
    const own = this.probing.nameOf(node) ?? (name ? { name, file: '' } : undefined)
    if (this.recursive.has(node) || (own && isRecord(drafted.schema))) {
      this.parts[$ref] = { schema: drafted.schema, named: own ?? { name: 'Recursive', file: '' } }
      drafted = { ...drafted, schema: { $ref } }
    }
    this.done.set(node, drafted)
    return drafted
  }

  /** `others` is the schema of the fields that are not named, or whether they are let through. */
  object(shape: unknown, others?: unknown): Drafted {
    const properties: JsonObject = {}
    const required: string[] = []
    for (const [name, field] of Object.entries(asObject(shape))) {
      const { schema, isOptional } = this.of(field)
      setOwn(properties, name, schema)
      if (!isOptional) required.push(name)
    }
    const rest = isObjectLike(others) ? this.of(others).schema : others
    const additionalProperties = isObject(rest) ? asOthers(rest) : rest
    return {
      schema: {
        type: 'object',
        ...(Object.keys(properties).length > 0 && { properties }),
        ...(required.length > 0 && { required }),
        ...(additionalProperties !== undefined && { additionalProperties }),
      },
    }
  }

  array(item: unknown): Drafted {
    const items = this.of(item).schema
    return { schema: { type: 'array', ...(Object.keys(items).length > 0 && { items }) } }
  }

  tuple(items: unknown, rest: unknown): Drafted {
    const all = asArray(items).map((each) => this.of(each))
    const schema = {
      type: 'array',
      ...(all.length > 0 && { prefixItems: all.map((each) => each.schema) }),
      minItems: all.findLastIndex(({ isOptional }) => !isOptional) + 1,
      ...(isObjectLike(rest) && { items: this.of(rest).schema }),
      ...(rest === false && { maxItems: all.length }),
    }
    return { schema }
  }

  union(options: unknown): Drafted {
    const all = asArray(options).map((each) => this.of(each))
    if (all.length === 0) return ANYTHING
    return {
      schema: unite(all.map(({ schema }) => schema).filter((each) => !each.not)),
      isOptional: all.some(({ isOptional }) => isOptional),
      isConverted: all.some(({ isConverted }) => isConverted),
    }
  }

  intersection(members: unknown[]): Drafted {
    const all = members.map((each) => this.of(each))
    const opened = all.map(({ schema }) => this.parts[String(schema.$ref)]?.schema ?? schema)
    const entries = opened.flatMap(({ properties }) => Object.entries(asObject(properties)))
    const properties = Object.fromEntries(entries)
    const isDisjoint =
      opened.every((each) => each.type === 'object' && !('additionalProperties' in each)) &&
      Object.keys(properties).length === entries.length
    const required = opened.flatMap((each) => asArray(each.required))
    return {
      schema: isDisjoint
        ? { type: 'object', properties, ...(required.length > 0 && { required }) }
        : { allOf: all.map(({ schema }) => schema) },
      isOptional: all.every(({ isOptional }) => isOptional),
    }
  }

  /** A value that is a function is left out. */
  defaulted(inner: Drafted, value: unknown): Drafted {
    if (this.side === 'output') return { ...inner, isOptional: false }
    const isTold = isPlainData(value) && !inner.isConverted
    return { ...(isTold ? adding(inner, { default: value }) : inner), isOptional: true }
  }

  /** What a function of the app's returns is not known. */
  transformed(inner: Drafted): Drafted {
    return { ...(this.side === 'input' ? inner : ANYTHING), isConverted: true }
  }

  ruled(inner: Drafted, kind: 'returns' | 'reports', fn: unknown): Drafted {
    if (typeof fn !== 'function' || inner.isConverted) return inner
    return withRule(inner, { kind, fn: numberOfStub(fn) ?? this.probing.refer(fn) })
  }
}

function isRecord({ properties, anyOf, oneOf, allOf }: JsonObject): boolean {
  const members = asArray(anyOf ?? oneOf ?? allOf).map(asObject)
  return (
    !!properties || (members.length > 1 && members.every((each) => each.properties ?? each.$ref))
  )
}

function asOthers(schema: JsonObject): JsonObject | boolean {
  return schema.not ? false : Object.keys(schema).length === 0 || schema
}

function withRule(inner: Drafted, rule: Rule): Drafted {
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
  if (values.length === 0 || !given.every((each) => isPlainData(each) && !isObjectLike(each)))
    return ANYTHING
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
  return adding(inner, {
    [name]: Math[end === 'min' ? 'max' : 'min'](limit, Number(inner.schema[name] ?? limit)),
  })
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

export function isPlainData(value: unknown, depth = 0): boolean {
  if (typeof value === 'number') return Number.isFinite(value)
  if (!isObjectLike(value)) return value === null || ['string', 'boolean'].includes(typeof value)
  const isPlain = Array.isArray(value) || dataOf(value, 'constructor') === Object
  return (
    isPlain &&
    depth < 8 &&
    Object.keys(value).every((key) => isPlainData(dataOf(value, key), depth + 1))
  )
}
