import { partsOf, typesOf } from '../../schema/compose'
import {
  asArray,
  asObject,
  canonicalJson,
  getOwn,
  isObject,
  setOwn,
  type JsonObject,
} from '../../schema/json'
import { toRegExp } from '../../validation/ajv'
import type { Compiler } from '../../validation/compiler'
import { choiceOf } from '../../validation/discriminator'
import { fromPattern, limitOf, makeNumber, makeString, type Pick } from './scalars'

const MAX_STEPS = 50_000
const MAX_DEPTH = 40
/** Below this, only what is required is made. */
const FULL_DEPTH = 3
const TRIES = 24
/** A value for a schema with one of these is checked, and made again if it fails. */
const HARD = [
  'oneOf',
  'anyOf',
  'not',
  'if',
  'pattern',
  'format',
  'multipleOf',
  'enum',
  'examples',
  'example',
  'default',
  'discriminator',
  'contains',
  'dependentSchemas',
  'unevaluatedProperties',
]
const HINTS: [type: string, keywords: RegExp][] = [
  ['object', /[pP]ropert|^required$/],
  ['array', /[iI]tems$|^contains$/],
  ['number', /imum$|^multipleOf$/],
]
const NONE = Symbol('no value')

/** Makes values that a schema accepts. The same schema gives the same value. */
export class ValueMaker {
  private steps = 0
  private state = 1

  constructor(private readonly compiler: Compiler) {}

  accepts(schemas: unknown[], value: unknown): boolean {
    return !this.compiler.compile(schemas.length === 1 ? schemas[0] : { allOf: schemas }, '')(
      { value },
      '',
    )
  }

  /** Gives undefined if it finds none. Throws a RangeError if the search takes too long. */
  make(schema: unknown): unknown {
    const value = this.valueFor([schema], [], false, true)
    return value === NONE ? undefined : value
  }

  private valueFor(
    schemas: unknown[],
    above: JsonObject[][],
    isVaried: boolean,
    mustCheck = false,
  ): unknown {
    if (schemas.includes(false) || above.length > MAX_DEPTH) return NONE
    const { always } = partsOf(this.compiler.document, schemas)
    const isHard = mustCheck || always.some((part) => HARD.some((keyword) => keyword in part))
    for (let attempt = 0; attempt < (isHard ? TRIES : 1); attempt++) {
      if (++this.steps > MAX_STEPS) throw new RangeError('too many values would have to be tried')
      const pick: Pick = attempt === 0 && !isVaried ? () => 0 : (count) => this.random(count)
      const value = this.attempt(this.choose(schemas, pick), above, pick, attempt > 0 || isVaried)
      if (!isHard) return value
      const found = [...this.setApart(value, always), value].find(
        (each) => each !== NONE && this.accepts(schemas, each),
      )
      if (found !== undefined) return found
    }
    return NONE
  }

  /**
   * Open objects often fit several members of a `oneOf`. Gives forms of one that fit a single member,
   * by holding a field of each other member with a value that it refuses.
   */
  private setApart(value: unknown, parts: JsonObject[]): JsonObject[] {
    if (!isObject(value)) return []
    const fitting = parts
      .flatMap(({ oneOf }) => asArray(oneOf))
      .filter((member) => this.accepts([member], value))
    if (fitting.length < 2 || fitting.length > TRIES) return []
    const namesOf = (schema: unknown): string[] =>
      partsOf(this.compiler.document, [schema]).always.flatMap((part) =>
        Object.keys(asObject(part.properties)),
      )
    const scoreOf = (member: unknown): number =>
      namesOf(member).filter((name) => name in value).length
    const [own, ...rivals] = fitting.toSorted((a, b) => scoreOf(b) - scoreOf(a))
    const apart = rivals.reduce((object: JsonObject, rival) => {
      const forms = namesOf(rival)
        .filter((name) => !(name in object))
        .flatMap((name) => [null, false].map((odd) => ({ ...object, [name]: odd })))
      return (
        [object, ...forms].find(
          (form) => !this.accepts([rival], form) && this.accepts([own], form),
        ) ?? object
      )
    }, value)
    return [apart]
  }

  /** Takes one branch of each union and condition, and gives all the parts that then hold. */
  private choose(schemas: unknown[], pick: Pick): JsonObject[] {
    const { document } = this.compiler
    const chosen = [...schemas]
    const settled = new Set<JsonObject>()
    for (;;) {
      const { always } = partsOf(document, chosen)
      const part = always.find((each) => !settled.has(each))
      if (!part) return always
      settled.add(part)
      const choice = choiceOf(document, part)
      if (choice) {
        // A variant that extends this part has been chosen already.
        const present = choice.variants.findLast(({ schema }) =>
          always.includes(partsOf(document, [schema]).always[1] ?? {}),
        )
        const variant = present ?? choice.variants[pick(choice.variants.length)]
        chosen.push(variant?.schema, {
          required: [choice.property],
          properties: { [choice.property]: { enum: variant?.values } },
        })
      }
      for (const union of ['oneOf', 'anyOf']) {
        const members = union === choice?.union ? [] : asArray(part[union])
        const sorted = members.toSorted(
          (a, b) => Number(asObject(a).type === 'null') - Number(asObject(b).type === 'null'),
        )
        chosen.push(sorted[pick(sorted.length)])
      }
      if (part.if) chosen.push(...(pick(2) === 0 ? [part.if, part.then] : [part.else]))
    }
  }

  private attempt(
    parts: JsonObject[],
    above: JsonObject[][],
    pick: Pick,
    isVaried: boolean,
  ): unknown {
    const listed = parts.findLast((part) => 'const' in part || Array.isArray(part.enum))
    const values = listed && ('const' in listed ? [listed.const] : asArray(listed.enum))
    if (values) return values.length > 0 ? values[pick(values.length)] : NONE
    const shown = parts
      .flatMap((part) => [...asArray(part.examples), part.example, part.default])
      .find((each) => each !== undefined)
    if (shown !== undefined && !isVaried) return shown

    const allowed = [...(typesOf(this.compiler.document, { allOf: parts }) ?? [])].sort(
      (a, b) => Number(a === 'null') - Number(b === 'null'),
    )
    const [hinted] =
      HINTS.find(([, keywords]) =>
        parts.some((part) => Object.keys(part).some((key) => keywords.test(key))),
      ) ?? []
    const types =
      allowed.length > 0
        ? allowed
        : hinted
          ? [hinted]
          : ['string', 'integer', 'boolean', 'object', 'array']
    const type = types[pick(types.length)]
    if (type === 'object' || type === 'array') {
      const isAgain = above.some((earlier) =>
        parts.some((part) => part.properties && earlier.includes(part)),
      )
      if (isAgain && types.includes('null')) return null
      const inner = (schemas: unknown[], vary = false): unknown =>
        this.valueFor(
          schemas.filter((each) => each !== undefined),
          [...above, parts],
          vary || isVaried,
        )
      const isFull = !isAgain && above.length <= FULL_DEPTH
      return type === 'object'
        ? this.makeObject(parts, inner, isFull, pick)
        : makeArray(parts, inner, isFull, pick)
    }
    if (type === 'integer' || type === 'number') return makeNumber(parts, type === 'integer', pick)
    return type === 'null' ? null : type === 'boolean' ? pick(2) === 0 : makeString(parts, pick)
  }

  private makeObject(parts: JsonObject[], inner: Inner, isFull: boolean, pick: Pick): unknown {
    const object: JsonObject = {}
    const required = new Set(parts.flatMap((part) => asArray(part.required).map(String)))
    const declared = parts.flatMap((part) => Object.keys(asObject(part.properties)))
    const [least, most] = [
      limitOf(parts, 'minProperties') ?? 0,
      limitOf(parts, 'maxProperties') ?? Infinity,
    ]
    const add = (name: string): boolean => {
      const schemas = parts.flatMap((part) => schemasOfProperty(part, name))
      const isSecret = partsOf(this.compiler.document, schemas).always.some(
        (part) => part.writeOnly === true,
      )
      if (isSecret || Object.hasOwn(object, name)) return true
      const value = inner(schemas)
      if (value === NONE) return false
      setOwn(object, name, value)
      return parts.every((part) =>
        asArray(getOwn(part.dependentRequired, name)).map(String).every(add),
      )
    }
    const size = (): number => Object.keys(object).length
    if (![...required].every(add)) return NONE
    const isSparse = pick(3) === 1
    for (const name of declared)
      if (size() < least || (isFull && size() < most && !isSparse && pick(4) !== 1)) add(name)
    const patterns = parts.flatMap((part) =>
      [
        ...Object.keys(asObject(part.patternProperties)),
        asObject(part.propertyNames).pattern ?? [],
      ].flat(),
    )
    for (let count = 1; size() < least && count <= least * 4; count++)
      add(
        typeof patterns[0] === 'string'
          ? fromPattern(patterns[0], 1, 40, (limit) => this.random(limit))
          : `key${count}`,
      )
    return object
  }

  private random(count: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0
    return Math.floor((this.state / 2 ** 32) * count)
  }
}

type Inner = (schemas: unknown[], vary?: boolean) => unknown

function schemasOfProperty(part: JsonObject, name: string): unknown[] {
  const matched = Object.entries(asObject(part.patternProperties)).filter(([pattern]) =>
    toRegExp(pattern).test(name),
  )
  const own = [getOwn(part.properties, name), ...matched.map(([, schema]) => schema)].filter(
    (each) => each !== undefined,
  )
  return own.length > 0 ? own : [part.additionalProperties]
}

function makeArray(parts: JsonObject[], inner: Inner, isFull: boolean, pick: Pick): unknown {
  const contained = parts.map((part) => part.contains).filter(isObject)
  const matches = contained.length > 0 ? (limitOf(parts, 'minContains') ?? 1) : 0
  const least = Math.max(limitOf(parts, 'minItems') ?? 0, matches)
  const tuple = Math.max(0, ...parts.map((part) => asArray(part.prefixItems).length))
  const length = Math.min(
    Math.max(least, tuple, isFull && pick(3) !== 1 ? 1 : 0),
    limitOf(parts, 'maxItems') ?? Infinity,
  )
  const isUnique = parts.some((part) => part.uniqueItems)
  const items: unknown[] = []
  const seen = new Set<string>()
  for (let repeats = 0; items.length < length && repeats < TRIES * 8;) {
    const schemas = parts.map((part) => asArray(part.prefixItems)[items.length] ?? part.items)
    const item = inner(
      items.length >= length - matches ? [...schemas, ...contained] : schemas,
      isUnique && items.length > 0,
    )
    if (item === NONE) break
    if (isUnique && seen.has(canonicalJson(item))) repeats++
    else items.push(item)
    if (isUnique) seen.add(canonicalJson(item))
  }
  return items.length < least ? NONE : items
}
