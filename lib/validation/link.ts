import { asArray, asObject, getOwn, isObject, without, type JsonObject } from '../schema/json'
import { keysOfRef, resolveRef, toPointer, toRef } from '../schema/pointer'
import { baseOf, descend, DOCUMENT_URI, DYNAMIC, fragmentOf } from '../schema/resources'
import { isDocumentRef, resourceOf, Resources, schemasIn, type Located } from '../schema/resources'
import { mapChildren, mapOwnRefs } from '../schema/walk'
import { choiceOf } from './discriminator'
import { metaSchemaAt, SchemaFault } from './schema-fault'

/** The dynamic anchors in force, each as the outermost resource that has it defines it. */
type Scope = ReadonlyMap<string, Found>

interface Found extends Located {
  /** Where its own references are looked for first. */
  resources: Resources
}

const COPIES = 'x-linked'
const COPY_REF = new RegExp(`^#/${COPIES}/\\d+/[^/]*`)
/** Scopes can multiply without measure. */
const MAX_SCOPES = 1000

/**
 * Turns references by `$id` and by anchor, dynamic ones too, into pointers, which is all that the
 * rest of this folder follows. A schema that has any is copied, once for each dynamic scope.
 */
export class Linker {
  /** The given document, with room for the copies. */
  readonly document: JsonObject
  private readonly copies: JsonObject[] = []
  private readonly refs = new Map<unknown, Map<string, string>>()
  private readonly sources = new Map<string, string>()
  private readonly shared = new Resources()
  private readonly components = new Map<string, Found>()
  private readonly plain = new WeakSet<object>()
  private readonly ids = new Map<unknown, number>()
  private readonly queue: (() => void)[] = []

  constructor(document: JsonObject) {
    this.document = { ...document, [COPIES]: this.copies }
  }

  link(schema: unknown, pointer: string): unknown {
    if (this.isPlain(schema)) return schema
    this.addComponents()
    const linked = this.copy(this.adopt(schema, [pointer]), new Map())
    for (let job = this.queue.pop(); job; job = this.queue.pop()) job()
    return linked
  }

  /** Gives, for a pointer into a copy, the place where its author wrote it. */
  sourceOf(pointer: string): string {
    return pointer.replace(COPY_REF, (ref) => this.sources.get(ref) ?? ref)
  }

  /** Tells whether all that a schema leads to is reached by pointers into the document. */
  private isPlain(root: unknown): boolean {
    const reached = new Set([root])
    for (const each of reached) {
      if (!isObject(each) || this.plain.has(each)) continue
      for (const schema of schemasIn(each)) {
        if (DYNAMIC.some((keyword) => keyword in schema)) return false
        mapOwnRefs(this.withFamily(schema), (ref) => {
          reached.add(ref === '#' ? undefined : resolveRef(this.document, ref))
          return ref
        })
        if (reached.has(undefined)) return false
      }
    }
    for (const each of reached) if (isObject(each)) this.plain.add(each)
    return true
  }

  /** Writes out the schemas that extend a parent, since they would not be found from its copy. */
  private withFamily(schema: JsonObject): JsonObject {
    const choice = schema.discriminator ? choiceOf(this.document, schema) : undefined
    if (!choice || choice.union) return schema
    const pairs = choice.variants.flatMap(({ schema: variant, values }) =>
      values.map((value): [string, unknown] => [String(value), asObject(variant).$ref]),
    )
    const mapping = Object.fromEntries(pairs)
    return { ...schema, discriminator: { ...asObject(schema.discriminator), mapping } }
  }

  /** The document gains components as operations are taken in. */
  private addComponents(): void {
    const schemas = asObject(resolveRef(this.document, '#/components/schemas'))
    for (const name of Object.keys(schemas).filter((each) => !this.components.has(each))) {
      const keys = ['#', 'components', 'schemas', name]
      this.components.set(name, this.adopt(schemas[name], keys, this.shared))
    }
  }

  /** Each schema has an address of its own, so that two may use one name for an anchor. */
  private adopt(schema: unknown, keys: string[], resources = new Resources()): Found {
    return { ...resources.add(schema, keys, `${DOCUMENT_URI}?${this.idOf(schema)}`), resources }
  }

  private copy(found: Found, outer: Scope): unknown {
    const { schema, keys, base, resources } = found
    if (!isObject(schema)) return schema
    const scope = new Map(outer)
    for (const [name, anchor] of resources.dynamicAnchorsOf(base)) {
      if (!scope.has(name)) scope.set(name, { ...anchor, resources })
    }
    const own = without(this.withFamily(schema), '$id', '$defs', 'definitions', ...DYNAMIC)
    const children = mapChildren(own, 'schema', (child, _, more) =>
      this.copy(
        { schema: child, keys: [...keys, ...more], base: baseOf(child, base), resources },
        scope,
      ),
    )
    // What is not found stays as it is, and is refused when the schema is prepared.
    const refTo = (ref: string, target: Found | undefined): string =>
      target ? this.refTo(target, scope) : ref
    const result = mapOwnRefs(children, (ref) => refTo(ref, this.find(ref, found)))
    for (const ref of [schema.$dynamicRef, schema.$recursiveRef]) {
      if (ref === undefined) continue
      if (typeof ref !== 'string') throw new SchemaFault(pointerOf(found), 'a reference is text')
      const [first, name] = [this.find(ref, found), fragmentOf(ref)]
      const { $dynamicAnchor, $recursiveAnchor } = asObject(first?.schema)
      const isDynamic = name === '' ? $recursiveAnchor === true : $dynamicAnchor === name
      const target = (isDynamic ? scope.get(name) : undefined) ?? first
      result.allOf = [...asArray(result.allOf), { $ref: refTo(ref, target) }]
    }
    return result
  }

  private find(ref: string, { base, resources }: Found): Found | undefined {
    if (isDocumentRef(ref)) return this.findInDocument(ref)
    const own = resources.find(ref, base)
    if (own) return { ...own, resources }
    if (keysOfRef(ref)) return this.findInDocument(ref)
    const uri = resourceOf(ref, base)
    const meta = metaSchemaAt(uri)
    if (meta && !this.shared.find(uri, base)) this.shared.add(meta, [uri], uri)
    // An anchor of a component belongs to the whole document.
    const bases = ref.startsWith('#') ? [...this.components.values()] : [{ base }]
    const other = bases.map((each) => this.shared.find(ref, each.base)).find(Boolean)
    return other && { ...other, resources: this.shared }
  }

  private findInDocument(ref: string): Found | undefined {
    const keys = keysOfRef(ref) ?? []
    const [root, type, name = '', ...rest] = keys
    const component = root === 'components' && type === 'schemas' && this.components.get(name)
    if (component) {
      const inner = descend(component, rest)
      return inner && { ...inner, resources: this.shared }
    }
    const schema = keys.reduce(getOwn, this.document)
    return schema === undefined ? undefined : this.adopt(schema, ['#', ...keys])
  }

  private refTo(target: Found, scope: Scope): string {
    const { schema, keys } = target
    if (keys[0] === '#' && this.isPlain(schema)) return toRef(...keys.slice(1))
    const byScope = this.refs.get(schema) ?? new Map<string, string>()
    this.refs.set(schema, byScope)
    const anchors = [...scope.values()].map((anchor) => this.idOf(anchor.schema))
    const key = anchors.sort().join()
    const known = byScope.get(key)
    if (known !== undefined) return known
    if (byScope.size >= MAX_SCOPES && scope.size > 1) {
      throw new SchemaFault(pointerOf(target), `it has over ${MAX_SCOPES} dynamic scopes`)
    }

    // A discriminator takes the last key of a reference for the variant's name.
    const name = keys.length > 1 ? String(keys.at(-1)) : 'Schema'
    const index = this.copies.push({}) - 1
    const ref = toRef(COPIES, String(index), name)
    byScope.set(key, ref)
    this.sources.set(ref, pointerOf(target))
    this.queue.push(() => (this.copies[index] = { [name]: this.copy(target, scope) }))
    return ref
  }

  private idOf(schema: unknown): number {
    if (!this.ids.has(schema)) this.ids.set(schema, this.ids.size)
    return this.ids.get(schema) ?? 0
  }
}

/** The first key says where the rest start: `#`, or the pointer of a schema in an operation. */
function pointerOf({ keys: [start = '', ...rest] }: Located): string {
  return start + toPointer(...rest)
}
