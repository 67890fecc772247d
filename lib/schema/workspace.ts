import { createHash } from 'node:crypto'
import { isDeepStrictEqual } from 'node:util'
import { messageOf } from '../errors'
import { convertNode } from './dialect'
import { asArray, asObject, copyJson, getOwn, isObject, mapValues } from './json'
import { objectAt, setOwn, without, type JsonObject } from './json'
import { keysOfRef, legalName, toRef } from './pointer'
import { DYNAMIC, fragmentOf, isDocumentRef, schemasIn, withPointers } from './resources'
import { isStandardSchema, toJsonSchema, type Side } from './standard'
import type { Minor } from './version'
import { COMPONENT_KINDS, mapChildren, mapOwnRefs, mapTree, refsIn, type Kind } from './walk'

/** Where a piece of OpenAPI comes from: the version it is in, and what its references name. */
export interface Origin {
  minor: Minor
  components: JsonObject
  /** Where to look for a component that is not among those. */
  fallback?: Origin | undefined
}

interface Location {
  origin: Origin
  side: Side
  /** The name of the component, while its top is being taken in. */
  name?: string
  /** Whether this is within a schema whose parts must stay where they are. */
  isIntact?: boolean
}

const DEFINITIONS = ['$defs', 'definitions']

/**
 * Gathers pieces of OpenAPI from several origins into one version and one set of components. Each
 * piece is copied, with the components that it refers to; two of one name are kept apart.
 */
export class Workspace {
  readonly components: JsonObject = {}
  /** Why a component could not be taken in, by its reference. It stands as an empty object. */
  readonly failures = new Map<string, string>()
  private readonly holders = new Map<string, { origin: Origin; name: string }>()
  private readonly names = new Map<Origin, Map<string, string>>()
  private readonly generated = {
    input: new Map<object, unknown>(),
    output: new Map<object, unknown>(),
  }
  private readonly queue: (() => void)[] = []

  /** Every component of `main` is taken in, under its own name. */
  constructor(
    readonly minor: Minor,
    main: Origin,
  ) {
    for (const [type, section] of Object.entries(main.components)) {
      if (!isObject(section) || type.startsWith('x-'))
        setOwn(this.components, type, copyJson(section))
      else {
        objectAt(this.components, type)
        for (const name of Object.keys(section)) this.claim(main, type, name, name)
      }
    }
    this.drain()
  }

  /** Gives a copy of a piece that fits this workspace. Throws if it cannot be written as JSON. */
  take(node: unknown, kind: Kind, origin: Origin): unknown {
    const taken = this.copy(node, kind, { origin, side: 'input' })
    this.drain()
    return taken
  }

  private drain(): void {
    // A queue, since a chain of references can be longer than the call stack.
    for (const job of this.queue) job()
    this.queue.length = 0
  }

  private copy(node: unknown, kind: Kind, location: Location): unknown {
    return this.convert(copyJson(node, isStandardSchema), kind, location, true)
  }

  private convert(node: unknown, kind: Kind, location: Location, isTop: boolean): unknown {
    if (isStandardSchema(node)) {
      const known = this.generated[location.side]
      if (location.name !== undefined || !known.has(node)) {
        const schema = asObject(copyJson(toJsonSchema(node, location.side)))
        known.set(node, this.standalone(schema, '3.1', location))
      }
      return known.get(node)
    }
    if (!isObject(node)) return node
    const { origin } = location
    const inner: Location = { origin, side: kind === 'response' ? 'output' : location.side }
    inner.isIntact = location.isIntact
    if (kind === 'schema' && isTop && !location.isIntact) {
      inner.isIntact = isDynamic(node)
      if (refersToItself(node)) {
        if (!inner.isIntact)
          return this.standalone(withPointers(node), origin.minor, location, origin)
        return this.convert({ $id: madeUpId(node), ...node }, kind, inner, false)
      }
    }

    const converted = mapChildren(node, kind, (child, childKind) =>
      this.convert(child, childKind, inner, kind !== 'schema' || definesOwn(child)),
    )
    if (kind === 'operation') this.takeSchemes(node, origin)
    const linked = mapOwnRefs(converted, (ref) => this.link(ref, origin))
    return convertNode(linked, kind, origin.minor, this.minor)
  }

  /** Takes in a schema that is a document of its own: its `$defs` become components. */
  private standalone(
    schema: JsonObject,
    minor: Minor,
    location: Location,
    outer?: Origin,
  ): unknown {
    const top = location.name ?? (typeof schema.title === 'string' ? schema.title : 'Schema')
    const definitions = { ...asObject(schema.definitions), ...asObject(schema.$defs) }
    const topKey = Object.hasOwn(definitions, top) ? `${top}_` : top
    const relink = (ref: string): string => {
      const keys = keysOfRef(ref)
      if (!keys || keys[0] === 'components' || keys[0] === 'paths') return ref
      const path = DEFINITIONS.includes(keys[0] ?? '') ? keys.slice(1) : [topKey, ...keys]
      return toRef('components', 'schemas', ...path)
    }
    const relinked = (node: unknown): unknown =>
      mapTree(node, 'schema', (each) => mapOwnRefs(each, relink))

    const body = relinked(without(schema, '$schema', '$id', ...DEFINITIONS))
    const own = { ...mapValues(definitions, relinked), [topKey]: body }
    const schemas = { ...asObject(outer?.components.schemas), ...own }
    const origin: Origin = {
      minor,
      components: { ...outer?.components, schemas },
      fallback: outer?.fallback,
    }
    const topRef = toRef('components', 'schemas', topKey)
    if (location.name !== undefined) this.namesOf(origin).set(topRef, location.name)
    else if (Object.values(own).some((each) => refsIn(each, 'schema').includes(topRef))) {
      return { $ref: this.link(topRef, origin) }
    }
    return this.convert(body, 'schema', { origin, side: location.side }, false)
  }

  /** Gives what a reference of some origin is here. */
  private link(ref: string, origin: Origin): string {
    const moved = ref.startsWith('#') ? undefined : refToMoved(ref, origin)
    if (moved) return this.link(moved, origin)
    const [root, type, name, ...rest] = keysOfRef(ref) ?? []
    if (root !== 'components' || type === undefined || name === undefined) return ref
    // An origin may leave a component for the instance that serves the document to define.
    if (componentOf(origin, type, name) === undefined) {
      return origin.fallback ? this.link(ref, origin.fallback) : ref
    }

    let taken = this.namesOf(origin).get(toRef(root, type, name))
    // Libraries number the definitions that their user did not name.
    const wanted = legalName(name.replace(/^__schema\d+$/, 'Schema'))
    for (let count = 1; taken === undefined; count++) {
      const candidate = count === 1 ? wanted : `${wanted}_${count}`
      const holder = this.holders.get(toRef(root, type, candidate))
      if (!holder) this.claim(origin, type, name, (taken = candidate))
      else if (holder.name === name && isSame(holder.origin, origin, type, name, new Set())) {
        this.namesOf(origin).set(toRef(root, type, name), (taken = candidate))
      }
    }
    return taken === name ? ref : toRef(root, type, taken, ...rest)
  }

  private namesOf(origin: Origin): Map<string, string> {
    let names = this.names.get(origin)
    if (!names) this.names.set(origin, (names = new Map<string, string>()))
    return names
  }

  private claim(origin: Origin, type: string, name: string, taken: string): void {
    const section = objectAt(this.components, type)
    const ref = toRef('components', type, taken)
    setOwn(section, taken, {})
    this.holders.set(ref, { origin, name })
    this.namesOf(origin).set(toRef('components', type, name), taken)
    this.queue.push(() => {
      const side = type === 'headers' ? 'output' : 'input'
      const kind = (getOwn(COMPONENT_KINDS, type) as Kind | undefined) ?? 'example'
      try {
        const location = { origin, side, name: kind === 'schema' ? taken : undefined } as const
        setOwn(section, taken, this.copy(componentOf(origin, type, name), kind, location))
      } catch (error) {
        this.failures.set(ref, messageOf(error))
      }
    })
  }

  /** Schemes are named by requirements and by their handlers, so they keep their names. */
  private takeSchemes(operation: JsonObject, origin: Origin): void {
    const type = 'securitySchemes'
    for (const name of asArray(operation.security).flatMap((each) => Object.keys(asObject(each)))) {
      if (this.holders.has(toRef('components', type, name))) continue
      if (componentOf(origin, type, name)) this.claim(origin, type, name, name)
    }
  }
}

function componentOf(origin: Origin, type: string, name: string): unknown {
  return getOwn(getOwn(origin.components, type), name)
}

function definesOwn(schema: unknown): boolean {
  return isObject(schema) && ['$schema', '$id', ...DEFINITIONS].some((key) => key in schema)
}

/** Tells a schema with references that mean something only while it is a file of its own. */
function refersToItself(schema: JsonObject): boolean {
  const refs = refsIn(schema, 'schema').filter((ref) => !isDocumentRef(ref))
  const pointers = refs.map(keysOfRef).filter((keys) => keys !== undefined)
  // A part that was taken in by itself would lose the `$id` by which another part names it.
  const mixesKinds = pointers.length > 0 && pointers.length < refs.length && '$id' in schema
  return mixesKinds || pointers.some(([key]) => key === undefined || Object.hasOwn(schema, key))
}

/** Dynamic references depend on which `$id` each anchor is under, so no part can be moved. */
function isDynamic(schema: JsonObject): boolean {
  return schemasIn(schema).some((each) => DYNAMIC.some((keyword) => keyword in each))
}

/** An `$id` makes a schema's pointers start at itself, and not at the document. */
function madeUpId(schema: JsonObject): string {
  return `schema-${createHash('sha256').update(JSON.stringify(schema)).digest('hex').slice(0, 16)}`
}

/** Gives a pointer for a reference by `$id` to a component that loses its `$id` when taken in. */
function refToMoved(ref: string, origin: Origin): string | undefined {
  const [id] = ref.split('#')
  const schemas = Object.entries(asObject(origin.components.schemas))
  const [name, schema] = schemas.find(([, each]) => getOwn(each, '$id') === id) ?? []
  if (name === undefined || !isObject(schema)) return undefined
  const keys = keysOfRef(`#${fragmentOf(ref)}`)
  const isMoved = refersToItself(schema) && !isDynamic(schema)
  return keys && isMoved ? toRef('components', 'schemas', name, ...keys) : undefined
}

/** Tells whether two origins mean the same by a component, down through its references. */
function isSame(a: Origin, b: Origin, type: string, name: string, seen: Set<string>): boolean {
  const key = `${type}/${name}`
  if (seen.has(key)) return true
  seen.add(key)
  const [ours, theirs] = [componentOf(a, type, name), componentOf(b, type, name)]
  if (isStandardSchema(ours) || isStandardSchema(theirs)) return ours === theirs
  if (!isDeepStrictEqual(ours, theirs)) return false
  return refsIn(ours, COMPONENT_KINDS[type] ?? 'example').every((ref) => {
    const [root, innerType, innerName] = keysOfRef(ref) ?? []
    return (
      root !== 'components' || !innerType || !innerName || isSame(a, b, innerType, innerName, seen)
    )
  })
}
