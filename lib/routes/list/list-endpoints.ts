import type { Endpoint } from '../../../types/routes'
import { describeValue, RoutebookError } from '../../errors'
import { isApp, isRouter, nameOf, type App, type Router } from '../internals'
import { keysOf } from '../patterns/variants'
import { sourceOf } from '../source/source-maps'
import { pathOf, patternsTo } from '../steps'
import { knownRoutes, routeTable, type RouteEntry } from './walk'

export function listEndpoints(appOrRouter: unknown): Endpoint[] {
  return knownRoutes(routeTable(asRoot(appOrRouter, 'listEndpoints()'))).map(toEndpoint)
}

/** Checks that a function was given an app or a router. */
export function asRoot(value: unknown, taker: string): Router | App {
  if (isApp(value) || isRouter(value)) return value
  throw new RoutebookError(
    'ROUTEBOOK_BAD_ARGUMENT',
    `${taker} got ${describeValue(value)}. Pass an Express app or a router.`,
  )
}

export function toEndpoint({ method, step, handlers, middleware, call }: RouteEntry): Endpoint {
  const { strict, sensitive } = step.record.options
  return {
    method,
    path: pathOf(step),
    patterns: patternsTo(step),
    keys: keysOf(step),
    handlers: handlers.map(nameOf),
    middleware: middleware.map(({ record }) => nameOf(record.handler)),
    options: { strict, caseSensitive: sensitive },
    source: sourceOf(call),
  }
}
