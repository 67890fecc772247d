import { getOwn, isObject, without, type JsonObject } from './json'
import { keysOfRef, toRef } from './pointer'
import { isStandardSchema } from './standard'
import { mapChildren, mapOwnRefs } from './walk'

// https://json-schema.org/draft/2020-12/json-schema-core#section-8.2

/** A schema, the keys that lead to it, and the URI against which its references resolve. */
export interface Located {
  schema: unknown
  keys: string[]
  base: string
}

/** Stands for the document's address, so that a relative `$id` has something to resolve against. */
export const DOCUMENT_URI = 'routebook://document/'

/** The keywords whose meaning depends on the way by which a schema was reached. */
export const DYNAMIC = ['$dynamicRef', '$dynamicAnchor', '$recursiveRef', '$recursiveAnchor']

/** Gives the URI of the resource that a reference names, which is all of it but the fragment. */
export function resourceOf(ref: string, base: string): string {
  const [address = ''] = ref.split('#')
  if (address === '') return base
  return URL.canParse(address, base) ? new URL(address, base).href : address
}

export function fragmentOf(ref: string): string {
  return ref.includes('#') ? ref.slice(ref.indexOf('#') + 1) : ''
}

/** Gives the base URI inside a schema. */
export function baseOf(schema: unknown, outer: string): string {
  const id = getOwn(schema, '$id')
  return typeof id === 'string' ? resourceOf(id, outer) : outer
}

/** A pointer to components or paths means the document's, also under an `$id`, as authors intend. */
export function isDocumentRef(ref: string): boolean {
  const [first] = keysOfRef(ref) ?? []
  return first === 'components' || first === 'paths'
}

/** Lists a schema and every schema inside it. */
export function schemasIn(root: unknown): JsonObject[] {
  const all = [root]
  const isSchema = (each: unknown): each is JsonObject => isObject(each) && !isStandardSchema(each)
  for (const each of all) if (isSchema(each)) mapChildren(each, 'schema', (one) => all.push(one))
  return all.filter(isSchema)
}

/** Follows keys down from a schema. */
export function descend(from: Located, keys: string[]): Located | undefined {
  let { schema, base } = from
  for (const key of keys) {
    schema = getOwn(schema, key)
    base = baseOf(schema, base)
  }
  return schema === undefined ? undefined : { schema, keys: [...from.keys, ...keys], base }
}

/** Finds schemas by `$id` and by anchor. Of two with one name, the first counts. */
export class Resources {
  private readonly named = new Map<string, Located>()
  private readonly dynamic = new Map<string, Map<string, Located>>()

  add(schema: unknown, keys: string[], outer: string): Located {
    const located = { schema, keys, base: baseOf(schema, outer) }
    const { base } = located
    this.name(base, located)
    if (!isObject(schema) || isStandardSchema(schema)) return located
    for (const anchor of [schema.$anchor, schema.$dynamicAnchor]) {
      if (typeof anchor === 'string') this.name(`${base}#${anchor}`, located)
    }
    // 2019-09 had a single dynamic anchor, with no name.
    const anchor = schema.$recursiveAnchor === true ? '' : schema.$dynamicAnchor
    if (typeof anchor === 'string') {
      this.dynamic.set(base, new Map([[anchor, located], ...this.dynamicAnchorsOf(base)]))
    }
    mapChildren(schema, 'schema', (child, _, more) => this.add(child, [...keys, ...more], base))
    return located
  }

  find(ref: string, base: string): Located | undefined {
    const [uri, fragment] = [resourceOf(ref, base), fragmentOf(ref)]
    const keys = keysOfRef(`#${fragment}`)
    if (!keys) return this.named.get(`${uri}#${fragment}`)
    const root = this.named.get(uri)
    return root && descend(root, keys)
  }

  dynamicAnchorsOf(base: string): ReadonlyMap<string, Located> {
    return this.dynamic.get(base) ?? new Map()
  }

  private name(uri: string, located: Located): void {
    if (!this.named.has(uri)) this.named.set(uri, located)
  }
}

/** Rewrites a schema's references to its own parts as pointers from its top, which outlive a move. */
export function withPointers(top: JsonObject): JsonObject {
  const resources = new Resources()
  resources.add(top, [], DOCUMENT_URI)
  const relink = (ref: string, base: string): string => {
    const found = isDocumentRef(ref) ? undefined : resources.find(ref, base)
    if (found) return toRef(...found.keys)
    const uri = resourceOf(ref, base)
    if (ref.startsWith('#') || uri.startsWith(DOCUMENT_URI)) return ref
    return fragmentOf(ref) ? `${uri}#${fragmentOf(ref)}` : uri
  }
  const rewrite = (schema: unknown, outer: string): unknown => {
    if (!isObject(schema) || isStandardSchema(schema)) return schema
    const base = baseOf(schema, outer)
    const copy = mapChildren(schema, 'schema', (child) => rewrite(child, base))
    const linked = mapOwnRefs(copy, (ref) => relink(ref, base))
    // Under an `$id`, other readers would take a pointer to start there.
    const holdsRefs = '$id' in schema && schemasIn(schema).some((each) => '$ref' in each)
    return holdsRefs ? without(linked, '$id') : linked
  }
  return rewrite(top, DOCUMENT_URI) as JsonObject
}
