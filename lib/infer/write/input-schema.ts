// Evidence for what a request holds, strongest first: a validator, a check by hand, a declared type, use.
import { groupBy } from '../../group'
import {
  asArray,
  asObject,
  canonicalJson,
  getOwn,
  isObject,
  setOwn,
  without,
  type JsonObject,
} from '../../schema/json'
import { unite } from '../../schema/union'
import type { Typed } from '../../typescript/convert/context'
import type { Converter } from '../../typescript/convert/converter'
import {
  isAbsent,
  isPresent,
  ITEM,
  keyOf,
  NAMES,
  namesOf,
  parentOf,
  type Fact,
  type Facts,
} from '../run/facts'
import { allowedNames } from '../run/field-names'
import type { Use } from '../run/findings'
import { objectSchema } from './combine'
import { isVague } from './json-schema'

/** A list of values under such a name is what the app compares a secret with. */
const SECRET = /pass|secret|token|key|pin\b|code|auth|otp|sign/i

export interface Evidence {
  /** What holds on every path that succeeds. */
  facts: Facts
  uses: ReadonlyMap<string, Use>
  declared: Partial<Record<string, Typed>>
  converter: Converter
}

/** Gives the schema of each part of a request, and of each thing in one. */
export class InputSchemas {
  private readonly children: Map<string | undefined, string[]>

  constructor(private readonly evidence: Evidence) {
    const { facts, uses } = evidence
    const isTold = (key: string): boolean => {
      const fact = facts.get(key)
      // What shared middleware only looks at in a body, as a logger does, is no field of every operation.
      const isIncidental =
        namesOf(key)[0] === 'body' &&
        uses.get(key)?.isShared &&
        !isPresent(fact) &&
        !fact?.schemas?.length
      const isField = !namesOf(key).at(-1)?.startsWith(NAMES)
      return isField && !isIncidental && !(isAbsent(fact) && !uses.has(key))
    }
    this.children = groupBy(
      [...new Set([...uses.keys(), ...facts.keys()])].filter(isTold),
      parentOf,
    )
  }

  /** Gives undefined where nothing is known. */
  of(key: string): JsonObject | undefined {
    const parent = parentOf(key)
    const name = namesOf(key).at(-1) ?? ''
    if (parent === undefined) return this.describe(key, undefined)
    const holder = this.open(this.of(parent))
    const found = name === ITEM ? holder.items : getOwn(holder.properties, name)
    return isObject(found) ? found : undefined
  }

  /** Gives what is known of one thing by itself, whatever it is in. */
  at(key: string): JsonObject | undefined {
    return this.describe(key, undefined)
  }

  open(schema: JsonObject | undefined): JsonObject {
    return (schema && this.evidence.converter.components.behind(schema)?.schema) ?? schema ?? {}
  }

  /** `given` is what the schema of the parent says of it. */
  private describe(
    key: string,
    given: JsonObject | undefined,
    isValidated = false,
  ): JsonObject | undefined {
    const { facts, uses } = this.evidence
    const fact = facts.get(key)
    const validators = [...(isValidated && given ? [given] : []), ...(fact?.schemas ?? [])]
    const validated =
      validators.length > 0 ? validators.reduce((a, b) => this.both(a, b)) : undefined
    const use = uses.get(key)
    const told =
      validated ?? (given && !isVague(given) ? given : undefined) ?? this.typeOf(key, use) ?? given
    const base =
      told && (told.type ?? told.$ref ?? told.anyOf ?? told.oneOf ?? told.allOf ?? told.enum)
        ? told
        : { ...this.usedAs(key, use), ...told }
    const isPlainText =
      !validated &&
      base.type === 'string' &&
      Object.keys(base).length === 1 &&
      namesOf(key)[0] !== 'body'
    const checked = withChecks(
      isPlainText && use?.shown ? use.shown : base,
      this.open(base),
      fact,
      key,
    )
    const whole = this.narrowed(key, this.withChildren(key, checked, !!validated))
    const schema = fact?.takesNull && !told ? orNull(whole) : whole
    return Object.keys(schema).length > 0 || parentOf(key) !== undefined ? schema : undefined
  }

  /** Keeps to the fields that the app's own list lets by, where it refuses any other. */
  private narrowed(key: string, schema: JsonObject): JsonObject {
    const names = allowedNames(key, this.evidence.facts)
    const { properties, required, type = 'object', anyOf, oneOf, allOf } = this.open(schema)
    if (!names || type !== 'object' || (anyOf ?? oneOf ?? allOf)) return schema
    const fields = names.map((name): [string, unknown] => [name, getOwn(properties, name) ?? {}])
    const needed = names.filter((name) => asArray(required).includes(name))
    return { ...objectSchema(Object.fromEntries(fields), needed), additionalProperties: false }
  }

  private usedAs(key: string, use: Use | undefined): JsonObject | undefined {
    const typed = use && this.typeOf(key, use)
    return (typed?.type ? { type: typed.type } : undefined) ?? use?.stored ?? use?.shown
  }

  private typeOf(key: string, use: Use | undefined): JsonObject | undefined {
    const { declared, converter } = this.evidence
    const convert = (typed: Typed): JsonObject | undefined => {
      if (key === 'body' || parentOf(key) !== undefined) return converter.schemaOf(typed)
      const fields = converter.fieldsOf(typed)
      return objectSchema(
        Object.fromEntries(fields.map(({ name, schema }) => [name, schema])),
        fields.filter(({ required }) => required).map(({ name }) => name),
      )
    }
    const own = declared[key]
    if (own) return convert(own)
    const all = (use?.types ?? []).flatMap((typed) => {
      const before = converter.unresolved
      const schema = convert(typed)
      const isUsable = schema && Object.keys(schema).length > 0 && converter.unresolved === before
      return isUsable ? { ...typed, schema: this.loosened(schema, key, typed.except) } : []
    })
    const best = all.find(({ schema }) => !isVague(schema)) ?? all[0]
    // Casts in different branches are choices. A type further on is another view of the same thing.
    const casts = best?.isCast ? all.filter(({ isCast }) => isCast) : []
    return casts.length > 1 ? unite(casts.map(({ schema }) => schema)) : best?.schema
  }

  /** Takes from a type what the server supplies, and has what the code has a default for be optional. */
  private loosened(schema: JsonObject, key: string, supplied: string[]): JsonObject {
    const { properties, required, ...rest } = this.open(schema)
    const isFree = (name: unknown): boolean =>
      supplied.includes(String(name)) ||
      !!this.evidence.uses.get(keyOf(key, String(name)))?.hasDefault
    if (!asArray(required).some(isFree) && !supplied.some((name) => getOwn(properties, name)))
      return schema
    return {
      ...rest,
      ...objectSchema(
        without(asObject(properties), ...supplied),
        asArray(required)
          .filter((name) => !isFree(name))
          .map(String),
      ),
    }
  }

  private withChildren(key: string, schema: JsonObject, isValidated: boolean): JsonObject {
    const base = this.open(schema)
    const keys = this.children.get(key) ?? []
    const isChoice = !!(base.anyOf ?? base.oneOf ?? base.allOf)
    if (keys.length === 0 || isChoice) return schema
    const types = [base.type ?? []].flat()
    if (keys.includes(keyOf(key, ITEM)) && (types.length === 0 || types.includes('array'))) {
      const before = isObject(base.items) ? base.items : undefined
      const items = this.describe(keyOf(key, ITEM), before, isValidated)
      return same(items, before) && base.type
        ? schema
        : { type: 'array', ...base, ...(items && Object.keys(items).length > 0 && { items }) }
    }
    if (types.length > 0 && !types.includes('object')) return schema

    const properties = { ...asObject(base.properties) }
    const required = new Set(asArray(base.required).map(String))
    for (const child of keys) {
      const name = namesOf(child).at(-1) ?? ''
      const before = getOwn(properties, name)
      if (name === ITEM || (before === undefined && base.additionalProperties === false)) continue
      setOwn(
        properties,
        name,
        this.describe(child, isObject(before) ? before : undefined, isValidated) ?? {},
      )
      if (isPresent(this.evidence.facts.get(child)) && !('default' in asObject(before)))
        required.add(name)
    }
    const result = {
      ...base,
      ...objectSchema(properties, [...required]),
      type: base.type ?? 'object',
    }
    return same(result, base) ? schema : result
  }

  /** Gives a schema for what two validators both accept. */
  private both(first: JsonObject, second: JsonObject): JsonObject {
    if (same(first, second)) return first
    const [a, b] = [this.open(first), this.open(second)]
    const [ours, theirs] = [asObject(a.properties), asObject(b.properties)]
    const names = Object.keys({ ...ours, ...theirs })
    const inner = (x: unknown, y: unknown): unknown =>
      isObject(x) && isObject(y) ? this.both(x, y) : (x ?? y)
    const required = [...new Set([...asArray(a.required), ...asArray(b.required)])]
    return {
      ...b,
      ...a,
      ...(names.length > 0 && {
        properties: Object.fromEntries(
          names.map((name) => [name, inner(getOwn(ours, name), getOwn(theirs, name))]),
        ),
      }),
      ...(required.length > 0 && { required }),
      ...(!!(a.items ?? b.items) && { items: inner(a.items, b.items) }),
    }
  }
}

function orNull(schema: JsonObject): JsonObject {
  return {
    ...schema,
    ...(!!schema.type && { type: [...new Set([schema.type, 'null'].flat())] }),
    ...(!!schema.enum && { enum: [...new Set([...asArray(schema.enum), null])] }),
  }
}

function same(a: unknown, b: unknown): boolean {
  return canonicalJson(a ?? {}) === canonicalJson(b ?? {})
}

/** Adds what checks by hand say, where the schema does not say it already. */
function withChecks(
  schema: JsonObject,
  opened: JsonObject,
  fact: Fact | undefined,
  key: string,
): JsonObject {
  const { enum: values, minLength, maxLength, type: checked, ...others } = fact?.keywords ?? {}
  const choices = asArray(values)
  const isListed = choices.length > 1 && !SECRET.test(namesOf(key).at(-1) ?? '')
  const [pattern, ...more] = fact?.patterns ?? []
  const kinds = [...new Set(choices.map((each) => typeof each))]
  const isNarrower = checked === 'integer' && opened.type === 'number'
  // Text in a URL is a number where the code converts it.
  const isConverted =
    namesOf(key)[0] !== 'body' &&
    opened.type === 'string' &&
    (checked === 'number' || checked === 'integer')
  const isTyped = !!(opened.type ?? opened.anyOf ?? opened.oneOf ?? opened.allOf)
  const type =
    isTyped && !isNarrower && !isConverted
      ? opened.type
      : (checked ?? (isListed && kinds.length === 1 ? kinds[0] : undefined))
  const [min, max] = type === 'array' ? ['minItems', 'maxItems'] : ['minLength', 'maxLength']
  const added = Object.entries({
    ...others,
    ...(isListed && { enum: choices }),
    ...(type !== 'number' &&
      type !== 'integer' &&
      type !== 'object' && { [min]: minLength, [max]: maxLength }),
    pattern,
    allOf: more.length > 0 ? more.map((each) => ({ pattern: each })) : undefined,
  }).filter(([name, value]) => value !== undefined && !(name in opened))
  return added.length === 0 && type === opened.type
    ? schema
    : { ...opened, ...(!!type && { type }), ...Object.fromEntries(added) }
}
