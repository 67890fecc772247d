import { RoutebookError } from '../errors'
import { isObject, type JsonObject } from '../schema/json'

/** What the sources say of one route, in OpenAPI 3.1. */
export interface RouteTypes {
  operation?: JsonObject
  /** By method and outline, what blocks make of it, where the route stands for several operations. */
  operations?: Record<string, JsonObject>
  /** The part that the handler declares, which a bare `validPath()` enforces. */
  declared?: JsonObject
  /** Why nothing can be enforced, and if there is no `operation`, why nothing is known. */
  problem?: string
  /** The name by which its handler is registered, or '' for none. */
  handler?: string
  /** Whether it only guards other routes, or only answers that there is none. */
  isNoOperation?: true
}

/** All that is read from an app's sources. Users store it, so every version must stay readable. */
export interface Manifest {
  format: typeof FORMAT
  version: 1 | typeof VERSION
  /** By method and path. A repeat of one has ` #2` after it, and so on. */
  routes: Record<string, RouteTypes>
  /** Why a name given to `schemaOf()` has no component, or null if it has one. */
  exports: Record<string, string | null>
  components: { schemas: Record<string, JsonObject>; securitySchemes?: Record<string, JsonObject> }
  /** The `info`, `servers`, `tags` and `externalDocs` that were written for swagger-jsdoc. */
  document?: JsonObject
}

export const FORMAT = 'routebook-types'
export const VERSION = 2

export function toManifest(data: unknown, source: string): Manifest {
  const refuse = (problem: string, remedy: string): RoutebookError =>
    new RoutebookError('ROUTEBOOK_BAD_MANIFEST', `${source} ${problem}. ${remedy}`)
  const rewrite = 'Write it with: routebook types <entry> -o routebook.types.json'
  // `import * as` of a JSON file has its content under `default`.
  const found = isObject(data) && !data.format && isObject(data.default) ? data.default : data
  if (!isObject(found) || found.format !== FORMAT)
    throw refuse('is not a manifest of types', rewrite)
  if (found.version !== 1 && found.version !== VERSION) {
    throw refuse(
      `has format version ${JSON.stringify(found.version)}, and this routebook reads 1 to ${VERSION}`,
      'Upgrade routebook.',
    )
  }
  const { routes, components } = found
  const isWhole =
    isObject(routes) &&
    Object.values(routes).every(isObject) &&
    isObject(found.exports) &&
    isObject(components)
  if (!isWhole) throw refuse('is damaged', rewrite)
  return found as unknown as Manifest
}

/** Gives a route's operation for one method and outline, from whose start `basePath` may be gone. */
export function operationFor(
  { operation, operations = {} }: RouteTypes,
  method: string,
  outline: string,
): JsonObject | undefined {
  const end = outline.replace(/\/$/, '')
  const [name] = Object.keys(operations)
    .filter((each) => each.startsWith(`${method} `) && each.replace(/\/$/, '').endsWith(end))
    .filter((each) => each.split('{}').length === outline.split('{}').length)
    .sort((a, b) => a.length - b.length)
  return name === undefined ? operation : operations[name]
}

/** Gives the name of the component for `User`, or for `models/user#User`. */
export function componentNameOf(exported: string): string {
  const [name = '', file] = exported.split('#').reverse()
  return (file ? `${name}_${file.replace(/\.[cm]?tsx?$/, '')}` : name).replace(/[^\w.-]+/g, '_')
}
