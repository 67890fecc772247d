import { asArray, isObject, type JsonObject } from './json'
import { resolveRef } from './pointer'

/** The schemas that describe one value. */
export interface Parts {
  /** The schema itself, and what it takes in through `$ref` and `allOf`. */
  always: JsonObject[]
  /** The same for each branch of a union or a condition. */
  maybe: JsonObject[]
}

/** Opens up the references and the combinations of some schemas. Each part is given once. */
export function partsOf(document: unknown, schemas: unknown[], branches: unknown[] = []): Parts {
  const seen = new Set<JsonObject>()
  const later = [...branches]
  const open = (queue: unknown[]): JsonObject[] => {
    const parts: JsonObject[] = []
    for (const schema of queue) {
      if (!isObject(schema) || seen.has(schema)) continue
      seen.add(schema)
      parts.push(schema)
      if (typeof schema.$ref === 'string') queue.push(resolveRef(document, schema.$ref))
      queue.push(...asArray(schema.allOf))
      later.push(...asArray(schema.anyOf), ...asArray(schema.oneOf), schema.then, schema.else)
    }
    return parts
  }
  const always = open([...schemas])
  return { always, maybe: open(later) }
}

/** Gives the JSON Schema type of a value. */
export function typeOfValue(value: unknown): string {
  if (value === null) return 'null'
  if (Array.isArray(value)) return 'array'
  return Number.isInteger(value) ? 'integer' : typeof value
}

/** Gives the types that a schema allows, or undefined if it allows any. `number` implies `integer`. */
export function typesOf(
  document: unknown,
  schema: unknown,
  known = new Map<unknown, Set<string> | undefined>(),
): Set<string> | undefined {
  if (!isObject(schema) || known.has(schema)) return known.get(schema)
  known.set(schema, undefined)
  const of = (each: unknown): Set<string> | undefined => typesOf(document, each, known)
  const union = (members: unknown): Set<string> | undefined => {
    const sets = asArray(members).map(of)
    const isOpen = sets.length === 0 || sets.includes(undefined)
    return isOpen ? undefined : new Set(sets.flatMap((set) => [...(set ?? [])]))
  }
  const values = 'const' in schema ? [schema.const] : schema.enum
  const named = schema.type ?? (Array.isArray(values) ? values.map(typeOfValue) : undefined)
  const own = named === undefined ? undefined : new Set([named].flat().map(String))
  if (own?.has('number')) own.add('integer')
  const target = typeof schema.$ref === 'string' ? resolveRef(document, schema.$ref) : undefined
  const limits = [own, of(target), ...asArray(schema.allOf).map(of)]
  const types = [...limits, union(schema.anyOf), union(schema.oneOf)].reduce((a, b) =>
    a && b ? new Set([...a].filter((type) => b.has(type))) : (a ?? b),
  )
  known.set(schema, types)
  return types
}

/** Tells a schema of raw bytes, as 3.0 or as 3.1 writes it. */
export function isBinary(schema: JsonObject): boolean {
  if (schema.format === 'binary') return true
  const { contentMediaType: type, contentEncoding, contentSchema } = schema
  if (typeof type !== 'string' || contentSchema) return false
  if (contentEncoding) return contentEncoding === 'binary'
  return schema.type === undefined || !/^text\/|[/+](?:json|xml)$/.test(type)
}
