import { typeOfValue, typesOf } from '../compose'
import { asArray, asObject, canonicalJson, isObject, type JsonObject } from '../json'
import { resolveRef } from '../pointer'
import { accepts } from './scalars'

/** A schema with its references and `allOf` opened, so that two can be compared whatever their layout. */
export interface View {
  id: number
  owner: Views
  /** What it was made of. */
  schemas: unknown[]
  /** All that a value must fit, unless it is null. */
  parts: JsonObject[]
  types: Set<string> | undefined
  /** The unions that say more than `types` and `values` do, and of which no member is chosen yet. */
  unions: Union[]
  /** By their JSON, null aside. */
  values: Map<string, unknown> | undefined
  properties: Map<string, unknown[]>
  required: Set<string>
}

export interface Union {
  members: JsonObject[]
  isExclusive: boolean
}

export const TYPES = ['string', 'number', 'integer', 'boolean', 'array', 'object', 'null']
/** These say nothing of the values. */
export const PROSE = new Set(
  `title description summary example examples externalDocs $comment $schema $id id $anchor $defs
  definitions markdownDescription enumNames errorMessage`.split(/\s+/),
)
const [ANYTHING, NOTHING] = [{}, { enum: [] }]

export class Views {
  private readonly ids = new Map<unknown, number>()
  private readonly made = new Map<string, View>()
  private readonly types = new Map<unknown, Set<string> | undefined>()
  private readonly nulls = new Map<unknown, boolean | undefined>()

  constructor(readonly document: JsonObject) {}

  of(given: unknown[]): View {
    return this.exactly(given.map((each) => this.target(each)))
  }

  /** Gives a view with one more schema to fit, such as a member of its union. */
  narrow(view: View, schema: unknown): View {
    return this.exactly([...view.schemas, schema])
  }

  /** Tells whether a view accepts a value that is no object or array, if that can be told. */
  accepts({ schemas }: View, value: unknown): boolean | undefined {
    return isScalar(value) ? accepts(this.document, { allOf: schemas }, value) : undefined
  }

  /** Every bare reference to a component has that component's view. */
  target(schema: unknown): unknown {
    const isBare =
      isObject(schema) && typeof schema.$ref === 'string' && Object.keys(schema).length === 1
    return isBare ? (resolveRef(this.document, String(schema.$ref)) ?? schema) : schema
  }

  private exactly(given: unknown[]): View {
    const schemas = [...new Set(given)]
    for (const each of schemas) if (!this.ids.has(each)) this.ids.set(each, this.ids.size)
    const key = schemas
      .map((each) => this.ids.get(each))
      .sort()
      .join()
    let view = this.made.get(key)
    if (!view) this.made.set(key, (view = this.build(schemas)))
    return view
  }

  private build(schemas: unknown[]): View {
    const queue = new Set(schemas)
    const lists: unknown[][] = []
    const found: [JsonObject, Union][] = []
    const limits: (Set<string> | undefined)[] = []
    for (const part of queue) {
      if (!isObject(part)) continue
      if (typeof part.$ref === 'string') queue.add(resolveRef(this.document, part.$ref))
      for (const each of asArray(part.allOf)) queue.add(each)
      for (const keyword of ['oneOf', 'anyOf']) {
        if (!Array.isArray(part[keyword])) continue
        const members = asArray(part[keyword])
          .map((each) => (isObject(each) ? each : each ? ANYTHING : NOTHING))
          .filter((each) => asObject(this.target(each)).type !== 'null')
        const union = { members, isExclusive: keyword === 'oneOf' }
        if (members.length === 1) queue.add(members[0])
        else if (!this.isPlain(union, lists)) found.push([part, union])
      }
    }
    const parts = [...queue].filter(isObject)
    const properties = new Map<string, unknown[]>()
    for (const part of parts) {
      for (const [name, each] of Object.entries(asObject(part.properties)))
        properties.set(name, [...(properties.get(name) ?? []), each])
      const own = valuesIn(part)
      if (own) lists.push(own)
      if (own && Array.isArray(part.enum) && own !== part.enum) lists.push(part.enum)
      limits.push(typesOf(this.document, part, this.types))
    }
    const whole = { allOf: schemas }
    const [first, ...others] = lists.map(
      (list) => new Map(list.map((each) => [canonicalJson(each), each])),
    )
    // The lists are the whole truth about a large enum, which is not tried value by value.
    const isPossible = (value: unknown): boolean =>
      !isScalar(value) || (first?.size ?? 0) > 64 || accepts(this.document, whole, value) !== false
    let values =
      first &&
      new Map(
        [...first].filter(
          ([text, value]) =>
            value !== null && others.every((list) => list.has(text)) && isPossible(value),
        ),
      )
    const present = values && new Set([...values.values()].map(typeOfValue))
    const isNullable = accepts(this.document, whole, null, this.nulls) !== false
    const isWhole = parts.some(({ multipleOf }) => Number.isInteger(multipleOf))
    const isEmpty = queue.has(false) || parts.some((part) => isAnything(part.not))
    const isAllowed = (type: string): boolean =>
      type === 'null'
        ? isNullable
        : !isEmpty &&
          limits.every((set) => set?.has(type) ?? true) &&
          (present ? present.has(type) || (type === 'integer' && present.has('number')) : true) &&
          !(type === 'number' && isWhole)
    // In the order that the document has them, for the messages.
    const types = new Set([...(limits.find(Boolean) ?? []), ...TYPES].filter(isAllowed))
    // Both booleans are no more than the type says.
    if (values?.size === 0 || (values?.size === 2 && values.has('true') && values.has('false')))
      values = undefined
    const isChosen = (part: JsonObject, { members }: Union): boolean =>
      members.some(
        (each) => queue.has(each) || (part.discriminator && queue.has(this.target(each))),
      )
    return {
      id: this.made.size,
      owner: this,
      schemas,
      parts,
      types: TYPES.every((type) => types.has(type)) ? undefined : types,
      unions: found.filter((each) => !isChosen(...each)).map(([, union]) => union),
      values,
      properties,
      required: new Set(parts.flatMap((part) => asArray(part.required).map(String))),
    }
  }

  /** Tells a union that is only a list of types, or of values, which it adds to the lists. */
  private isPlain({ members, isExclusive }: Union, lists: unknown[][]): boolean {
    const targets = members.map((each) => asObject(this.target(each)))
    const haveOnly = (...keywords: string[]): boolean =>
      targets.every((each) =>
        Object.keys(each).every((key) => keywords.includes(key) || PROSE.has(key)),
      )
    const overlap = (all: unknown[]): boolean => isExclusive && new Set(all).size < all.length
    if (targets.every(valuesIn) && haveOnly('type', 'const', 'enum')) {
      const values = targets.flatMap((each) =>
        (valuesIn(each) ?? []).filter((value) => accepts({}, { type: each.type }, value)),
      )
      const isAmbiguous = targets.some((each) => 'const' in each && 'enum' in each)
      if (isAmbiguous || overlap(values.map(canonicalJson))) return false
      lists.push(values)
      return true
    }
    return (
      targets.every((each) => each.type) &&
      haveOnly('type') &&
      !overlap(targets.flatMap((each) => [...(typesOf({}, each) ?? [])]))
    )
  }
}

const isScalar = (value: unknown): boolean => typeof value !== 'object' || value === null

export function isAnything(schema: unknown): boolean {
  return schema === true || (isObject(schema) && Object.keys(schema).every((key) => PROSE.has(key)))
}

function valuesIn(schema: JsonObject): unknown[] | undefined {
  return 'const' in schema ? [schema.const] : Array.isArray(schema.enum) ? schema.enum : undefined
}

/** Gives every value that the parts of a view have for a keyword. */
export function allOf({ parts }: View, keyword: string): unknown[] {
  const values: unknown[] = []
  for (const part of parts) if (part[keyword] !== undefined) values.push(part[keyword])
  return values
}

export function mayBe({ types }: View, type: string): boolean {
  return types?.has(type) ?? true
}
