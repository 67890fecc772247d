import type { RouteEntry } from '../routes/list/walk'
import type { JsonObject } from '../schema/json'
import { namesIn } from '../schema/path-item'
import type { BasePath } from './base-paths'
import type { Annotation } from './marks'
import { mergeOperations } from './merge-fields'
import { renamePathParameters } from './path-parameters'
import type { TemplatedRoute, OperationRoutes } from './operation-routes'
import { annotationsOn, type Contribution } from './sources'

/** A source that is weaker than the base document. `known` is what the stronger ones say. */
export type Weaker = (member: TemplatedRoute, known: JsonObject) => Contribution | undefined

export interface Merging {
  document: JsonObject
  base: BasePath | undefined
  /** What the path's parameters are to be called. */
  names: string[]
  /** The route whose own names those are, and whose parameters are therefore all kept. */
  keeping?: RouteEntry
  sources: Weaker[]
  /** Gives a contribution as a part of the document. */
  take(contribution: Contribution): JsonObject
}

/**
 * Merges all that is said of an operation. The document publishes the result and `validPath()`
 * enforces it, so the two cannot differ.
 */
export function mergeOperation(group: OperationRoutes, merging: Merging): JsonObject {
  const { document, base, names, keeping, sources } = merging
  const take = ({ route, template }: TemplatedRoute, contribution: Contribution): JsonObject => {
    const operation = merging.take(contribution)
    const keys = template.variables.map(({ key }) => key)
    return route === keeping ? operation : renamePathParameters(operation, keys, names, document)
  }
  const annotated = routesOf(group).flatMap((member) =>
    annotationsOn(member.route).map((annotation) => take(member, annotation)),
  )
  const inBase = base ? withNames(base.operations.get(group.method) ?? {}, base, merging) : {}
  return sources.reduce<JsonObject>(
    (known, source) => {
      const found = group.members.flatMap((member) => {
        const contribution = source(member, known)
        return contribution ? [take(member, contribution)] : []
      })
      return mergeOperations([known, ...found], document)
    },
    mergeOperations([...annotated, inBase], document),
  )
}

/** Adds to an operation the parameters that it inherits from its path in the base document. */
export function withInherited(operation: JsonObject, merging: Merging): JsonObject {
  const { base, document } = merging
  if (!base?.parameters.length) return operation
  const inherited = withNames({ parameters: base.parameters }, base, merging)
  return mergeOperations([operation, inherited], document)
}

/** Lists the annotations of an operation, strongest first. */
export function annotationsOf(group: OperationRoutes): Annotation[] {
  return [...new Set(routesOf(group).flatMap(({ route }) => annotationsOn(route)))]
}

function routesOf({ members, before }: OperationRoutes): TemplatedRoute[] {
  return [...members, ...before.toReversed()]
}

function withNames(operation: JsonObject, base: BasePath, merging: Merging): JsonObject {
  return renamePathParameters(operation, namesIn(base.path), merging.names, merging.document)
}
