import type { Handler } from '../routes/internals'
import { isMeantFor, type RouteEntry } from '../routes/list/walk'
import type { JsonObject } from '../schema/json'
import type { Origin } from '../schema/workspace'
import { markOf, type Annotation, type Mark } from './marks'
import type { Template } from './templates'

/** What one source says of one operation. Path parameters have the names that the route uses. */
export interface Contribution {
  operation: JsonObject
  origin: Origin
}

/** The operation that a source is asked about. A route may stand for several. */
export interface Situation {
  method: string
  template: Template
  /** What the stronger sources say of it. */
  known: JsonObject
  document: JsonObject
}

/** Something that knows about routes and is weaker than annotations and the base document. */
export interface OperationSource {
  /** Goes up whenever an answer may have changed. */
  readonly revision: number
  /** What it has for `info`, `servers`, `tags` and `externalDocs`, in OpenAPI 3.1. */
  readonly head?: JsonObject | undefined
  describe(route: RouteEntry, situation: Situation): Contribution | undefined
  /** Tells a route that only guards others, or only answers that there is none. */
  isNoOperation?(route: RouteEntry): boolean
  /** Gives the name of a route's handler, '' if it has none, or undefined if that is not known. */
  handlerNameOf?(route: RouteEntry): string | undefined
}

/** Gives the marks that hold for a route, nearest to its handler first. */
function marksOn(route: RouteEntry): Mark[] {
  const mounted = route.middleware.flatMap((step) => {
    const found = markOf(step.record.handler)
    return found && (isEnforced(found) || isMeantFor(step, route.step)) ? found : []
  })
  // Beside a handler, `path()` and `hide()` are about the `all()` route itself.
  const covering = route.passes.flatMap((all) =>
    marksAmong(all.leading).filter((each) => onlyAnnotates(all) || isEnforced(each)),
  )
  return [...mounted, ...covering, ...marksAmong(route.leading)].reverse()
}

export function isEnforced(mark: Mark | undefined): mark is Annotation {
  return mark?.type === 'annotation' && mark.enforced
}

function marksAmong(handlers: Handler[]): Mark[] {
  return handlers.flatMap((handler) => markOf(handler) ?? [])
}

/** Gives a route's annotations, strongest first. */
export function annotationsOn(route: RouteEntry): Annotation[] {
  return marksOn(route).filter((each) => each.type === 'annotation')
}

/** A bare `validPath()` in `use()` says nothing of the routes behind it, and so publishes none. */
export function isAnnotated(route: RouteEntry): boolean {
  const mounted = route.middleware.map(({ record }) => markOf(record.handler))
  const own = marksAmong(route.leading)
  return annotationsOn(route).some(
    (each) =>
      Object.keys(each.operation).length > 0 ||
      own.includes(each) ||
      !mounted.includes(each) ||
      !each.enforced,
  )
}

export function isHidden(route: RouteEntry): boolean {
  return marksOn(route).some(({ type }) => type === 'hidden')
}

/** Tells a route that only annotates, and leaves the answer to a later one. */
export function onlyAnnotates(route: RouteEntry): boolean {
  return marksAmong(route.handlers).length === route.handlers.length
}
