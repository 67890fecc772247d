import { IncomingMessage } from 'node:http'
import { describeValue, RoutebookError } from '../errors'
import { lazy } from '../lazy'
import { hook } from './hook'
import { isRouter, type App, type Router } from './internals'
import { defineLabels } from './label/request-labels'
import { recordApps, recordHandlers, recordLayers } from './record/registrations'
import { registry, routerOf } from './registry'
import { trackApps, trackLayers, trackRouters } from './label/track'

const listing = lazy(() => require('./list/list-routes') as typeof import('./list/list-routes'))

interface Module {
  default?: unknown
  application?: object
  Router?: unknown
  Route?: unknown
}

/**
 * Extends a copy of `express` or `router`, for a bundle or a second copy in an install. Call it
 * before routers are built; calling it again changes nothing.
 */
export function instrument(expressOrRouter: object): void {
  const given = expressOrRouter as Module | null | undefined
  const module = (typeof given === 'function' ? given : given?.default) as Module | undefined
  const makeRouter = module?.application ? module.Router : module
  if (typeof makeRouter !== 'function' || typeof module?.Route !== 'function') {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_ARGUMENT',
      `instrument() got ${describeValue(given)} that is neither the express nor the router ` +
        "module. Pass the module itself: instrument(require('express')).",
    )
  }
  extendRouters((makeRouter as () => Router)())
  if (module.application && isNew(module.application)) {
    recordApps(module.application, adopt)
    trackApps(module.application)
  }
}

/** Extends the copy of Express or `router` that a router or an app comes from. */
export function adopt(target: Router | App): void {
  if (isRouter(target)) extendRouters(target)
  else if (target._router) extendRouters(target._router)
  else if (!registry.appRouters.has(target) && isNew(target)) adoptAtFirstRequest(target)
}

/** Asking an Express 5 app for its router makes one, which does no harm once it is serving. */
function adoptAtFirstRequest(app: App): void {
  let adopted = false
  hook<App>(
    app,
    'handle',
    (original) =>
      function handle(this: App, ...args: unknown[]): unknown {
        const router = adopted ? undefined : routerOf(app)
        if (router) extendRouters(router)
        adopted ||= router !== undefined
        return original.apply(this, args)
      },
  )
}

function isNew(prototype: object): boolean {
  return !registry.instrumented.has(prototype) && !!registry.instrumented.add(prototype)
}

/** Gives the object in a router's prototype chain that holds its methods. */
function prototypeOf(router: Router): object | undefined {
  let found: object | undefined
  for (let each: unknown = router; each; each = Object.getPrototypeOf(each)) {
    if (each !== router && Object.hasOwn(each, 'handle')) found = each
  }
  return found
}

function extendRouters(router: Router): void {
  const prototype = prototypeOf(router)
  if (!prototype || !isNew(prototype)) return

  // Layers and routes are not exported, so a throwaway router is asked for one of each.
  const sample = Object.assign(Object.create(prototype) as Router, { stack: [] as Router['stack'] })
  const route = sample.route('/')
  const layerPrototype = Object.getPrototypeOf(sample.stack[0]) as object
  const routePrototype = Object.getPrototypeOf(route) as object

  defineLabels(IncomingMessage.prototype)
  recordLayers(prototype, adopt)
  trackRouters(prototype)
  if (isNew(layerPrototype)) trackLayers(layerPrototype)
  if (isNew(routePrototype)) recordHandlers(routePrototype)

  const native = Reflect.get(prototype, 'listRoutes') as (() => unknown) | undefined
  function listRoutes(this: Router, options?: { details?: boolean }): unknown {
    if (options?.details) return listing().listRouteDetails(this)
    return native ? native.call(this) : listing().listRoutes(this)
  }
  Reflect.set(prototype, 'listRoutes', listRoutes)
}
