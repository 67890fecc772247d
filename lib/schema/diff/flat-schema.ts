import { typesOf } from '../compose'
import { asArray, asObject, canonicalJson, isObject, type JsonObject } from '../json'
import { resolveRef } from '../pointer'

/** A schema with its references and `allOf` opened, so that two can be compared whatever their layout. */
export interface View {
  id: number
  parts: JsonObject[]
  types: Set<string> | undefined
  /** The members of its union, `null` aside, where there are several that are more than constants. */
  variants: unknown[]
  values: Set<string> | undefined
  properties: Map<string, unknown[]>
  required: Set<unknown>
}

export class Views {
  private readonly ids = new Map<unknown, number>()
  private readonly made = new Map<string, View>()
  private readonly types = new Map<unknown, Set<string> | undefined>()

  constructor(private readonly document: JsonObject) {}

  of(given: unknown[]): View {
    const schemas = given.map((each) => this.target(each))
    for (const each of schemas) if (!this.ids.has(each)) this.ids.set(each, this.ids.size)
    const key = schemas.map((each) => this.ids.get(each)).join()
    let view = this.made.get(key)
    if (!view) this.made.set(key, (view = this.build(schemas)))
    return view
  }

  /** Every bare reference to a component has that component's view. */
  private target(schema: unknown): unknown {
    const isBare =
      isObject(schema) && typeof schema.$ref === 'string' && Object.keys(schema).length === 1
    return isBare ? (resolveRef(this.document, String(schema.$ref)) ?? schema) : schema
  }

  /** Gives the members of a union, with those of unions that are nothing else in their place. */
  private membersOf(part: JsonObject): unknown[] {
    const seen = new Set(asArray(part.oneOf ?? part.anyOf))
    const members: unknown[] = []
    for (const member of seen) {
      const {
        oneOf,
        anyOf = oneOf,
        properties,
        allOf: others,
        type,
      } = asObject(this.target(member))
      if (anyOf && !properties && !others) for (const each of asArray(anyOf)) seen.add(each)
      else if (type !== 'null') members.push(member)
    }
    return members
  }

  private build(schemas: unknown[]): View {
    const queue = new Set(schemas)
    const lists: unknown[][] = []
    let variants: unknown[] = []
    for (const part of queue) {
      if (!isObject(part)) continue
      if (typeof part.$ref === 'string') queue.add(resolveRef(this.document, part.$ref))
      for (const each of asArray(part.allOf)) queue.add(each)
      const members = this.membersOf(part)
      if (members.length === 1) queue.add(members[0])
      else if (members.length > 1 && members.every((each) => valuesIn(each)))
        lists.push(members.flatMap((each) => valuesIn(each) ?? []))
      else if (members.some((each) => Object.keys(asObject(each)).join() !== 'type'))
        variants = members
    }
    const parts = [...queue].filter(isObject)
    const properties = new Map<string, unknown[]>()
    for (const [name, each] of parts.flatMap((part) => Object.entries(asObject(part.properties)))) {
      properties.set(name, [...(properties.get(name) ?? []), each])
    }
    const sets = [...lists, ...parts.map(valuesIn)].flatMap((list) =>
      list ? [list.filter((each) => each !== null).map(canonicalJson)] : [],
    )
    // Both booleans are no more than the type says.
    if (sets[0]?.toSorted().join() === 'false,true') sets.shift()
    return {
      id: this.made.size,
      parts,
      types: schemas.includes(false)
        ? new Set()
        : typesOf(this.document, { allOf: schemas }, this.types),
      variants,
      values:
        sets[0] &&
        new Set(
          sets[0].filter((value) => sets.every((set) => set === sets[0] || set.includes(value))),
        ),
      properties,
      required: new Set(parts.flatMap((part) => asArray(part.required))),
    }
  }
}

function valuesIn(schema: unknown): unknown[] | undefined {
  if (!isObject(schema)) return undefined
  return 'const' in schema ? [schema.const] : Array.isArray(schema.enum) ? schema.enum : undefined
}

/** Gives every value that the parts of a view have for a keyword. */
export function allOf({ parts }: View, keyword: string): unknown[] {
  return parts.map((part) => part[keyword]).filter((value) => value !== undefined)
}
