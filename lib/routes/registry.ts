import type { Pattern } from '../../types/routes'
import type { App, Handler, Layer, LayerOptions, Router } from './internals'

/** One call of `use()`, `get()` or the like. Every layer that it adds shares it. */
export interface Call {
  frames: NodeJS.CallSite[]
  /** Whether a router or an app was among its arguments. */
  mounts: boolean
}

/** What is known of one layer of a router. */
export interface LayerRecord {
  layer: Layer
  router: Router
  /** Undefined where a mount was made before routebook was loaded and its path is lost. */
  patterns: Pattern[] | undefined
  options: LayerOptions
  /** The function as it was given, before any tracer wrapped it. */
  handler: Handler
  child: Router | App | undefined
  /** A router that is not mounted here, and that the layer's function was seen to call. */
  called?: Router | undefined
  call: Call | undefined
  /** The steps into this layer, by member: from the first parent seen, and from any other. */
  firstParent: Step | undefined
  /** The one of `firstSteps` where there is one member, kept here since every request wants it. */
  soleStep: Step | undefined
  firstSteps: Step[] | undefined
  otherSteps: WeakMap<object, Step[]> | undefined
}

/**
 * One way into a layer: the layer, the member of its path, and the mounts above it. The same way
 * is always the same object, so what is worked out for it is worked out once.
 */
export interface Step {
  parent: Step | undefined
  record: LayerRecord
  member: number
  pattern: Pattern | undefined
  /** Whether every pattern on the way is known. */
  known: boolean
  path: string | undefined
}

interface Registry {
  /** Prototypes that have their hooks. */
  instrumented: WeakSet<object>
  /** Those of layers that also ask a request's gates. */
  gated?: WeakSet<object>
  layers: WeakMap<Layer, LayerRecord>
  /** The layers of routes. */
  handlers: WeakMap<Layer, { handler: Handler; call: Call }>
  /** The router that holds each route. */
  owners: WeakMap<object, Router>
  /** Counts what has been registered on a router and on its routes. */
  revisions: WeakMap<Router, number>
  /** The same for all routers together. */
  changes?: number
  /** An app's router, or undefined while an app that routebook saw made has none. */
  appRouters: WeakMap<App, Router | undefined>
  routerApps: WeakMap<Router, App>
  /** The first router that a router, an app or a marked handler was mounted in. */
  parents: WeakMap<object, Router>
  /** What routebook's own middleware says about the routes that it stands on. */
  marks: WeakMap<Handler, object>
  /** The outermost registration in progress. */
  call: Call | undefined
  /** Told of each router that gains a layer and each `openapi()` instance. Set by the CLI. */
  observer: ((made: object) => void) | undefined
  /** The command of the CLI that is running the app, if one is. */
  command: string | undefined
}

// Every copy of routebook in a process shares this, so its fields may be added to but not changed.
const KEY = Symbol.for('routebook.registry.v1')

export const registry: Registry = ((globalThis as { [KEY]?: Registry })[KEY] ??= {
  instrumented: new WeakSet(),
  layers: new WeakMap(),
  handlers: new WeakMap(),
  owners: new WeakMap(),
  revisions: new WeakMap(),
  appRouters: new WeakMap(),
  routerApps: new WeakMap(),
  parents: new WeakMap(),
  marks: new WeakMap(),
  call: undefined,
  observer: undefined,
  command: undefined,
})

/** Records a layer of a router. */
export function addRecord(
  router: Router,
  layer: Layer,
  facts: Pick<LayerRecord, 'patterns' | 'handler' | 'child' | 'call'>,
): LayerRecord {
  const end = layer.route !== undefined
  const record: LayerRecord = {
    layer,
    router,
    patterns: facts.patterns,
    options: { sensitive: !!router.caseSensitive, strict: end && !!router.strict, end },
    handler: facts.handler,
    child: facts.child,
    called: undefined,
    call: facts.call,
    firstParent: undefined,
    soleStep: undefined,
    firstSteps: undefined,
    otherSteps: undefined,
  }
  registry.layers.set(layer, record)
  if (layer.route) registry.owners.set(layer.route, router)
  return record
}

/**
 * Gives the router of an app, if it has one yet. Reading `app.router` too early would make it, and
 * so fix `strict routing` and `case sensitive routing` before the app has set them.
 */
export function routerOf(target: Router | App): Router | undefined {
  if ('stack' in target) return target
  if (registry.appRouters.has(target)) return registry.appRouters.get(target)
  const router = target.lazyrouter ? target._router : target.router
  if (router) linkApp(target, router)
  return router
}

export function linkApp(app: App, router: Router): void {
  registry.appRouters.set(app, router)
  registry.routerApps.set(router, app)
}
