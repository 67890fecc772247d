// A block's schema may be used as it is, and merged with what several routes send. Its name goes
// to the form that is used most, and any other is written out where it is used.
import { createHash } from 'node:crypto'
import { asArray, asObject, canonicalJson, getOwn, isObject } from '../../schema/json'
import { setOwn, without, type JsonObject } from '../../schema/json'
import { keysOfRef, legalName, toRef } from '../../schema/pointer'
import { mapOwnRefs, mapTree, refsIn, type Kind } from '../../schema/walk'
import { WRITTEN } from './mend-schema'

/** Marks a schema whose only `allOf` is a merged form of the block's schema of that name. */
const FORM_OF = 'x-routebook-form-of'
const AS_IT_IS = ''

export function writtenNameOf(schema: JsonObject): string | undefined {
  const { $ref } = schema
  return typeof $ref === 'string' && $ref.startsWith(WRITTEN)
    ? $ref.slice(WRITTEN.length)
    : undefined
}

export function foundNameOf({ $ref }: JsonObject): string | undefined {
  return typeof $ref === 'string' ? keysOfRef($ref)?.[2] : undefined
}

export function asFormOf(name: string, schema: JsonObject): JsonObject {
  const form = createHash('sha256').update(canonicalJson(schema)).digest('hex')
  return { [FORM_OF]: [name, form], allOf: [schema] }
}

/** The schemas that the reader has found, and those that blocks define. */
export class Schemas {
  /** The components that the finished references name, beside those that were found. */
  readonly added: Record<string, JsonObject> = {}
  private readonly counts = new Map<string, Map<string, number>>()
  private readonly names = new Map<string, string>()

  constructor(
    readonly found: Record<string, JsonObject>,
    readonly written: JsonObject,
  ) {}

  /** Gives what a schema says once its references, and an `allOf` of objects, are opened. */
  open(schema: unknown, seen: unknown[] = []): JsonObject {
    if (!isObject(schema) || seen.includes(schema)) return {}
    const name = writtenNameOf(schema)
    const target = name ? getOwn(this.written, name) : getOwn(this.found, foundNameOf(schema) ?? '')
    if (!target && !schema.allOf) return schema
    const parts = [target, ...asArray(schema.allOf)].map((each) =>
      this.open(each, [...seen, schema]),
    )
    const own = without(schema, '$ref', 'allOf', FORM_OF)
    const isPlain =
      asArray(schema.allOf).length < 2 || parts.slice(1).every(({ pattern }) => !pattern)
    if (!isPlain || parts.filter((each) => each.anyOf ?? each.oneOf).length > 1) return schema
    return [...parts, own].reduce((all, each) => ({
      ...all,
      ...each,
      ...(!!all.properties && {
        properties: { ...asObject(all.properties), ...asObject(each.properties) },
      }),
      ...(!!all.required && {
        required: [...new Set([...asArray(all.required), ...asArray(each.required)])],
      }),
    }))
  }

  /** Notes the uses in something that will be finished. */
  count(node: unknown, kind: Kind): void {
    mapTree(node, kind, (each, own) => {
      const [name, form] = (own === 'schema' && useOf(each)) || []
      if (name === undefined || form === undefined) return each
      const forms = this.counts.get(name) ?? new Map<string, number>()
      this.counts.set(name, forms.set(form, (forms.get(form) ?? 0) + 1))
      if (form === AS_IT_IS && forms.get(form) === 1)
        this.count(getOwn(this.written, name), 'schema')
      return each
    })
  }

  /** Gives something with its references made final, and adds the components that they name. */
  finish(node: unknown, kind: Kind): JsonObject {
    const settle = (schema: JsonObject): JsonObject => {
      const [name = '', form] = useOf(schema) ?? []
      const isNamed = form === undefined || form === this.winnerOf(name)
      if (form === undefined || form === AS_IT_IS) {
        if (!isNamed && !this.isRecursive(name))
          return {
            ...this.finish(getOwn(this.written, name), 'schema'),
            ...without(schema, '$ref'),
          }
        return mapOwnRefs(schema, (ref) => this.refTo(ref))
      }
      const merged = asObject(asArray(schema.allOf)[0])
      const rest = without(schema, FORM_OF, 'allOf')
      if (!isNamed) return { ...merged, ...rest }
      setOwn(this.added, legalName(name), merged)
      return { $ref: toRef('components', 'schemas', legalName(name)), ...rest }
    }
    return asObject(mapTree(node, kind, (each, own) => (own === 'schema' ? settle(each) : each)))
  }

  private winnerOf(name: string): string | undefined {
    if (Object.hasOwn(this.found, legalName(name)) || this.isShadowed(name)) return undefined
    const forms = [...(this.counts.get(name) ?? [])]
    if (forms.some(([form]) => form === AS_IT_IS) && this.isRecursive(name)) return AS_IT_IS
    return forms.sort(([a, x], [b, y]) => y - x || (a < b ? -1 : 1))[0]?.[0]
  }

  /** Two names may differ only in what a component's name cannot have. */
  private isShadowed(name: string): boolean {
    const isNamesake = (other: string): boolean =>
      other !== name && legalName(other) === legalName(name)
    return name !== legalName(name) && Object.keys(this.written).some(isNamesake)
  }

  private isRecursive(name: string): boolean {
    const refsOf = (ref: string): string[] =>
      refsIn(getOwn(this.written, ref.slice(WRITTEN.length)), 'schema')
    const reached = new Set(refsOf(WRITTEN + name))
    for (const ref of reached) for (const next of refsOf(ref)) reached.add(next)
    return reached.has(WRITTEN + name)
  }

  private refTo(ref: string): string {
    const name = writtenNameOf({ $ref: ref })
    if (name === undefined) return ref
    let given = this.names.get(name)
    if (given === undefined) {
      const isFree = (each: string): boolean =>
        ![this.found, this.added, this.written].some((all) => Object.hasOwn(all, each))
      const isOwn = this.counts.has(name) ? this.winnerOf(name) === AS_IT_IS : !this.found[name]
      given = legalName(name)
      for (let count = 2; !isOwn && !isFree(given); count++) given = `${legalName(name)}_${count}`
      this.names.set(name, given)
      setOwn(this.added, given, {})
      setOwn(this.added, given, this.finish(getOwn(this.written, name), 'schema'))
    }
    return toRef('components', 'schemas', given)
  }
}

function useOf(schema: JsonObject): [name: string, form: string] | undefined {
  const name = writtenNameOf(schema)
  return name === undefined ? (schema[FORM_OF] as [string, string] | undefined) : [name, AS_IT_IS]
}
