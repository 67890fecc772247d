import { isObject, mapValues, type JsonObject } from './json'
import { isStandardSchema } from './standard'
import { METHODS } from './version'

/** The kinds of object in a document, by their names in the specification. */
export type Kind =
  | 'document'
  | 'info'
  | 'license'
  | 'server'
  | 'tag'
  | 'components'
  | 'pathItem'
  | 'operation'
  | 'callback'
  | 'parameter'
  | 'header'
  | 'requestBody'
  | 'response'
  | 'mediaType'
  | 'encoding'
  | 'example'
  | 'link'
  | 'securityScheme'
  | 'schema'

type Holding = 'one' | 'list' | 'map'
type Children = Partial<Record<string, [Holding, Kind]>>

/** The kind of object in each section of `components`. */
export const COMPONENT_KINDS: Partial<Record<string, Kind>> = {
  schemas: 'schema',
  responses: 'response',
  parameters: 'parameter',
  examples: 'example',
  requestBodies: 'requestBody',
  headers: 'header',
  securitySchemes: 'securityScheme',
  links: 'link',
  callbacks: 'callback',
  pathItems: 'pathItem',
  mediaTypes: 'mediaType',
}

function each(keys: string[], holding: Holding, kind: Kind): Children {
  return Object.fromEntries(keys.map((key) => [key, [holding, kind]]))
}

const VALUE: Children = {
  schema: ['one', 'schema'],
  content: ['map', 'mediaType'],
  examples: ['map', 'example'],
}

const CHILDREN: Partial<Record<Kind, Children>> = {
  document: {
    info: ['one', 'info'],
    servers: ['list', 'server'],
    tags: ['list', 'tag'],
    paths: ['map', 'pathItem'],
    webhooks: ['map', 'pathItem'],
    components: ['one', 'components'],
  },
  info: { license: ['one', 'license'] },
  components: Object.fromEntries(
    Object.entries(COMPONENT_KINDS).map(([key, kind = 'schema']) => [key, ['map', kind]]),
  ),
  pathItem: {
    ...each([...METHODS, 'query'], 'one', 'operation'),
    additionalOperations: ['map', 'operation'],
    parameters: ['list', 'parameter'],
    servers: ['list', 'server'],
  },
  operation: {
    parameters: ['list', 'parameter'],
    requestBody: ['one', 'requestBody'],
    responses: ['map', 'response'],
    callbacks: ['map', 'callback'],
    servers: ['list', 'server'],
  },
  parameter: VALUE,
  header: VALUE,
  requestBody: { content: ['map', 'mediaType'] },
  response: { content: ['map', 'mediaType'], headers: ['map', 'header'], links: ['map', 'link'] },
  mediaType: { ...VALUE, itemSchema: ['one', 'schema'], encoding: ['map', 'encoding'] },
  encoding: { headers: ['map', 'header'] },
  schema: {
    ...each(['allOf', 'anyOf', 'oneOf', 'prefixItems'], 'list', 'schema'),
    ...each(['properties', 'patternProperties', 'dependentSchemas'], 'map', 'schema'),
    ...each(['$defs', 'definitions', 'dependencies'], 'map', 'schema'),
    ...each(['items', 'additionalItems', 'unevaluatedItems', 'contains'], 'one', 'schema'),
    ...each(['additionalProperties', 'unevaluatedProperties', 'propertyNames'], 'one', 'schema'),
    ...each(['not', 'if', 'then', 'else', 'contentSchema'], 'one', 'schema'),
  },
}

/** Is given a child, its kind, and the one or two keys that lead to it. */
export type ChangeChild = (child: unknown, kind: Kind, keys: string[]) => unknown

/** Gives a copy of an object with each child changed. Examples and extensions are not entered. */
export function mapChildren(node: JsonObject, kind: Kind, change: ChangeChild): JsonObject {
  const children = CHILDREN[kind] ?? {}
  return mapValues(node, (value, key) => {
    if (kind === 'callback') {
      return key === '$ref' || key.startsWith('x-') ? value : change(value, 'pathItem', [key])
    }
    const [holding, childKind] = (Object.hasOwn(children, key) && children[key]) || []
    if (!childKind) return value
    // Before 2020-12 a tuple was a list under `items`.
    if (Array.isArray(value) && (holding === 'list' || key === 'items')) {
      return value.map((child, index) => change(child, childKind, [key, String(index)]))
    }
    if (holding === 'one') return change(value, childKind, [key])
    if (holding === 'list' || !isObject(value)) return value
    const extensible = key === 'paths' || (key === 'responses' && kind === 'operation')
    return mapValues(value, (child, name) =>
      extensible && name.startsWith('x-') ? child : change(child, childKind, [key, name]),
    )
  })
}

/** Gives a copy of a tree with each object changed, innermost first. */
export function mapTree(
  node: unknown,
  kind: Kind,
  change: (node: JsonObject, kind: Kind) => unknown,
): unknown {
  if (!isObject(node) || isStandardSchema(node)) return node
  return change(
    mapChildren(node, kind, (child, childKind) => mapTree(child, childKind, change)),
    kind,
  )
}

/** Gives a copy of one object with its own references changed: `$ref` and a discriminator's. */
export function mapOwnRefs(node: JsonObject, change: (ref: string) => string): JsonObject {
  const result = typeof node.$ref === 'string' ? { ...node, $ref: change(node.$ref) } : node
  if (!isObject(node.discriminator)) return result
  const target = (value: unknown): unknown => {
    if (typeof value !== 'string') return value
    const changed = change(mappingRef(value))
    return changed === mappingRef(value) ? value : changed
  }
  const discriminator = mapValues(node.discriminator, (value, key) => {
    if (key === 'defaultMapping') return target(value)
    return key === 'mapping' && isObject(value) ? mapValues(value, target) : value
  })
  return { ...result, discriminator }
}

/** A discriminator's mapping holds references or the bare names of schemas. */
export function mappingRef(value: string): string {
  return /^[\w.-]+$/.test(value) ? `#/components/schemas/${value}` : value
}

/** Lists the references in a tree. */
export function refsIn(node: unknown, kind: Kind): string[] {
  const refs: string[] = []
  mapTree(node, kind, (object) => mapOwnRefs(object, (ref) => (refs.push(ref), ref)))
  return refs
}
