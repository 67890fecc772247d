import { nameOf } from '../../routes/internals'
import type { RouteEntry } from '../../routes/list/walk'
import { asArray, asObject, type JsonObject } from '../../schema/json'
import { operationsIn } from '../../schema/path-item'
import { markOf } from '../marks'
import type { OperationSource } from '../sources'
import { templatesOf, type TemplateOptions } from '../templates'
import { idsFor } from './operation-id'
import { shareBodies, type Inferred } from './shared-bodies'
import { summaryFor } from './summary'
import { tagFor } from './tag'
import { meaningOf, wordsOf } from './words'

/** An operation of the document, with the routes that it stands for. */
export interface Routed {
  method: string
  path: string
  operation: JsonObject
  /** What the annotations and the base document say of it. */
  stated: JsonObject
  routes: RouteEntry[]
}

interface Naming extends TemplateOptions {
  sources: OperationSource[]
}

/** Adds to a document the names that its readers and its linters look for. */
export function addNames(
  document: JsonObject,
  routed: Routed[],
  routes: RouteEntry[],
  options: Naming,
): void {
  const places = new Map(routes.map((route, index) => [route, index]))
  const placeOf = ({ routes: [first] }: Routed): number => (first && places.get(first)) ?? 0
  const inOrder = routed.toSorted((a, b) => placeOf(a) - placeOf(b))
  nameOperations(inOrder, document, options)
  shareBodies(inOrder.flatMap(inferredIn), asObject(document.components))
  // It means what its absence means, and linters ask for it to be said.
  if (routed.some(({ operation }) => !operation.security)) document.security ??= []
}

function inferredIn({ path, operation, stated }: Routed): Inferred[] {
  return Object.keys(asObject(operation.responses))
    .filter((status) => !asObject(asObject(stated.responses)[status]).content)
    .map((status) => ({ path, operation, status }))
}

/** Of two operations that would have one id, the earlier gets it. */
function nameOperations(routed: Routed[], document: JsonObject, options: Naming): void {
  const written = [document.paths, document.webhooks, asObject(document.components).pathItems]
    .flatMap((items) => Object.values(asObject(items)))
    .flatMap((item) => operationsIn(item).map(([, operation]) => operation))
  const taken = new Set(written.map(({ operationId }) => operationId))
  const tags = [
    ...asArray(document.tags).map((tag) => asObject(tag).name),
    ...written.flatMap((operation) => asArray(operation.tags)),
  ]
  // `users` beside the user's own `Users` would be a second group.
  const keyOf = (tag: unknown): string => wordsOf(String(tag)).join()
  const spellings = new Map(tags.toReversed().map((tag) => [keyOf(tag), tag]))

  for (const { method, path, operation, routes } of routed) {
    const handler = routes
      .map((route) => handlerNameOf(route, options.sources))
      .findLast((name) => meaningOf(name).length > 0)
    const tag = tagFor(path, mountOf(routes.at(-1), path, options))
    const id = operation.operationId ?? idsFor(method, path, handler).find((one) => !taken.has(one))
    taken.add(id)
    const named = {
      tags: [spellings.get(keyOf(tag)) ?? tag],
      summary:
        asObject(asObject(document.paths)[path]).summary ?? summaryFor(method, path, handler),
      ...('description' in operation && { description: undefined }),
      operationId: id,
      ...operation,
    }
    // Readers look for the names at the top.
    for (const key of Object.keys(operation)) Reflect.deleteProperty(operation, key)
    Object.assign(operation, named)
  }
}

/** The source has the name where the running function has none, or has its wrapper's. */
function handlerNameOf(route: RouteEntry, sources: OperationSource[]): string {
  const last = route.leading.findLast((handler) => handler.length < 4 && !markOf(handler))
  const [told] = sources.flatMap((source) => source.handlerNameOf?.(route) ?? [])
  return told ?? (last ? nameOf(last) : '')
}

/** Gives the start of a path that leads to a route's router. */
function mountOf(route: RouteEntry | undefined, path: string, options: TemplateOptions): string {
  const mounts = route?.step.parent ? templatesOf(route.step.parent, options, true) : []
  const [depth = 0] = mounts.map((mount) => mount.path.replace(/\/$/, '').split('/').length)
  return path.split('/').slice(0, depth).join('/')
}
