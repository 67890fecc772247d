import { partsOf } from '../../schema/compose'
import { asArray, asObject, getOwn, isObject, type JsonObject } from '../../schema/json'
import { schemaOfParameter } from '../../schema/operations'
import { dereference } from '../../schema/pointer'
import { leavesOf, REDACTED } from '../../store/redact'
import { toRegExp } from '../../validation/ajv'

const MAX_DEPTH = 32

const everywhere = new WeakMap<JsonObject, string[]>()

/** Gives each schema that may describe a value. Which branch holds is not asked: one that marks it is enough. */
function allParts(document: JsonObject, schemas: unknown[]): JsonObject[] {
  const { always, maybe } = partsOf(document, schemas)
  const parts = new Set([...always, ...maybe])
  for (const { dependentSchemas, discriminator } of parts) {
    const mapped = Object.values(asObject(asObject(discriminator).mapping))
      .map(String)
      .map((ref) => ({ $ref: ref.includes('/') ? ref : `#/components/schemas/${ref}` }))
    const more = partsOf(document, [...Object.values(asObject(dependentSchemas)), ...mapped])
    for (const part of [...more.always, ...more.maybe])
      if (!mapped.some((each) => each === part)) parts.add(part)
  }
  return [...parts]
}

const isMarked = ({ format, writeOnly }: JsonObject): boolean =>
  format === 'password' || writeOnly === true

/** Tells a schema of a secret, or of a list of them. */
function holdsSecret(document: JsonObject, schema: unknown): boolean {
  const parts = allParts(document, [schema])
  const items = parts.map((part) => part.items)
  return [...parts, ...allParts(document, items)].some(isMarked)
}

/** Copies a value without what its schemas mark with `format: password` or `writeOnly`, and adds that to `found`. */
export function mask(
  document: JsonObject,
  schemas: unknown[],
  value: unknown,
  found: Set<string>,
  depth = 0,
): unknown {
  if (value === undefined || value === null || !schemas.some(isObject)) return value
  const parts = allParts(document, schemas)
  if (depth >= MAX_DEPTH || parts.some(isMarked)) {
    for (const leaf of leavesOf(value)) found.add(leaf)
    return REDACTED
  }
  const inner = (child: unknown, pick: (part: JsonObject) => unknown[]): unknown =>
    mask(document, parts.flatMap(pick), child, found, depth + 1)
  if (Array.isArray(value))
    return value.map((item, index) =>
      inner(item, (part) => [asArray(part.prefixItems)[index] ?? part.items, part.contains]),
    )
  if (!isObject(value)) return value
  return Object.fromEntries(
    Object.entries(value).map(([name, each]) => [name, inner(each, (part) => under(part, name))]),
  )
}

function under(schema: JsonObject, name: string): unknown[] {
  const patterned = Object.entries(asObject(schema.patternProperties))
    .filter(([pattern]) => mayMatch(pattern, name))
    .map(([, each]) => each)
  const named = [getOwn(schema.properties, name) ?? [], patterned].flat()
  return named.length > 0 ? named : [schema.additionalProperties, schema.unevaluatedProperties]
}

function mayMatch(pattern: string, name: string): boolean {
  try {
    return toRegExp(pattern).test(name)
  } catch {
    return true
  }
}

/** Gives the names of the headers, query parameters and cookies that security schemes use. */
export function schemeNames(document: JsonObject): string[] {
  return Object.values(asObject(asObject(document.components).securitySchemes))
    .map((scheme) => dereference(document, scheme)?.name)
    .filter((name) => typeof name === 'string')
}

/** Gives the names of the marked ones among some parameters or headers, and among the fields of an exploded one. */
export function markedParameters(document: JsonObject, parameters: JsonObject[]): string[] {
  return parameters.flatMap((parameter) => {
    const schema = schemaOfParameter(parameter)
    if (holdsSecret(document, schema)) return String(parameter.name)
    return allParts(document, [schema]).flatMap((part) => markedProperties(document, part))
  })
}

function markedProperties(document: JsonObject, { properties }: JsonObject): string[] {
  return Object.entries(asObject(properties)).flatMap(([name, schema]) => {
    const { name: element } = asObject(asObject(schema).xml)
    return holdsSecret(document, schema) ? [name, typeof element === 'string' ? element : name] : []
  })
}

/** Gives each name that is marked anywhere in a document, for what cannot be held against one schema. */
export function markedNames(document: JsonObject): string[] {
  const known = everywhere.get(document)
  if (known) return known
  const names = new Set(schemeNames(document))
  const nodes = new Set<object>([document])
  for (const node of nodes) {
    const holder = asObject(node)
    for (const name of markedProperties(document, holder)) names.add(name)
    if (typeof holder.in === 'string' && holdsSecret(document, schemaOfParameter(holder)))
      names.add(String(holder.name))
    for (const child of Object.values(node) as unknown[])
      if (typeof child === 'object' && child !== null) nodes.add(child)
  }
  everywhere.set(document, [...names])
  return [...names]
}
