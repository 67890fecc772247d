import { groupBy } from '../../group'
import { canonicalJson, isObject, type JsonObject } from '../../schema/json'
import { legalName, toRef } from '../../schema/pointer'
import { fits } from './examples'

export interface Component {
  wanted: string
  /** Where its type is declared, which tells two of one name apart. */
  file: string
  schema: JsonObject
  /** Is wanted instead where another form of the same schema is used too. */
  longName?: string
  /** Whether the name was promised before the sources were read. */
  isPinned?: boolean
  /** The component of the same type, of which this is the form that is sent as JSON. */
  original?: Component
}

const DRAFT = /#\/draft-component\/(\d+)/g

/** Components whose names are settled only once all are known, so that order has no say in them. */
export class Components {
  private readonly all: Component[] = []

  add(component: Component): JsonObject {
    return { $ref: `#/draft-component/${this.all.push(component) - 1}` }
  }

  /** Gives the component that a schema is a reference to. */
  behind({ $ref }: JsonObject): Component | undefined {
    return typeof $ref === 'string' ? this.all[Number($ref.split('/').at(-1))] : undefined
  }

  /** Gives some data with its references made final, and the components that it needs. */
  finish<T>(data: T): { data: T; schemas: Record<string, JsonObject> } {
    const used = new Set<Component>()
    const note = (value: unknown): void => {
      for (const [$ref] of JSON.stringify(value).matchAll(DRAFT))
        used.add(this.behind({ $ref }) as Component)
    }
    note(data)
    for (const { schema } of used) note(schema)

    const forms = [...used].filter(({ longName, original }) => longName && !original)
    for (const group of groupBy(forms, ({ file, wanted }) => `${file} ${wanted}`).values())
      if (group.length > 1) for (const each of group) each.wanted = each.longName ?? each.wanted
    for (const each of used)
      if (each.original && used.has(each.original)) each.wanted = `${each.original.wanted}_json`
    const names = settleNames([...used])
    const final = <V>(value: V): V =>
      JSON.parse(
        this.write(value).replace(DRAFT, ($ref) =>
          toRef('components', 'schemas', names.get(this.behind({ $ref })) ?? ''),
        ),
      ) as V
    const entries = [...used].map((each): [string, JsonObject] => [
      names.get(each) ?? '',
      final(each.schema),
    ])
    return {
      data: final(data),
      schemas: Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1))),
    }
  }

  /** Leaves out the examples that do not fit, which is known only once every component is whole. */
  private write(data: unknown): string {
    const text = JSON.stringify(data)
    if (!text.includes('"examples":[')) return text
    const resolve = (schema: JsonObject): JsonObject | undefined => this.behind(schema)?.schema
    const values = new WeakSet<object>()
    return JSON.stringify(data, function (this: object, key, value: unknown) {
      // An example or a default is data, and may have a property named `examples` of its own.
      const isValue =
        values.has(this) ||
        (key === 'examples' && Array.isArray(value)) ||
        (key === 'default' && 'type' in this)
      if (isValue && typeof value === 'object' && value !== null) values.add(value)
      if (values.has(this) || !isObject(value) || isValue || !Array.isArray(value.examples))
        return value
      const examples = value.examples.filter((each) => fits(each, value, resolve))
      return { ...value, examples: examples.length > 0 ? examples : undefined }
    })
  }
}

function settleNames(components: Component[]): Map<Component | undefined, string> {
  const groups = new Map<string, Component[]>()
  for (const each of components) groups.set(each.wanted, [...(groups.get(each.wanted) ?? []), each])
  const names = new Map<Component | undefined, string>()
  const taken = new Set(groups.keys())
  for (const [wanted, group] of [...groups].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const isOne =
      group.length === 1 || new Set(group.map(({ schema }) => canonicalJson(schema))).size === 1
    for (const each of group.toSorted((a, b) => a.file.localeCompare(b.file, 'en'))) {
      if (isOne || each.isPinned) {
        names.set(each, wanted)
        continue
      }
      const base = legalName(`${wanted}_${qualifierOf(each, group)}`)
      let name = base
      for (let count = 2; taken.has(name); count++) name = `${base}_${count}`
      taken.add(name)
      names.set(each, name)
    }
  }
  return names
}

/** Gives the last part of a component's path that not all of its namesakes share. */
function qualifierOf({ file }: Component, group: Component[]): string {
  const partsOf = (path: string): string[] =>
    path
      .replace(/(?:\.d)?\.\w+$/, '')
      .split('/')
      .reverse()
  const own = partsOf(file)
  const others = group.map((each) => partsOf(each.file))
  return own.find((part, index) => others.some((parts) => parts[index] !== part)) ?? own[0] ?? ''
}
