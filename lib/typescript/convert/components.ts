import { canonicalJson, type JsonObject } from '../../schema/json'
import { legalName, toRef } from '../../schema/pointer'

export interface Component {
  wanted: string
  /** Where its type is declared, which tells two of one name apart. */
  file: string
  schema: JsonObject
  /** Whether the name was promised before the sources were read. */
  isPinned?: boolean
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

    const names = settleNames([...used])
    const final = <V>(value: V): V =>
      JSON.parse(
        JSON.stringify(value).replace(DRAFT, ($ref) =>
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
