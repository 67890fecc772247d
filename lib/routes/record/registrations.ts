import { METHODS } from 'node:http'
import { captureFrames } from '../source/call-site'
import { hook, type Method } from '../hook'
import { isApp, isRouter, patternsOf } from '../internals'
import type { App, Handler, Route, Router } from '../internals'
import { addRecord, linkApp, registry, routerOf, type Call } from '../registry'
import { replacedMethods } from './replaced-methods'
import { unwrapGiven } from './unwrap'

/** Extends the copy of Express or `router` that a mounted router or app comes from. */
type Adopt = (child: Router | App) => void

/** Wraps a registering method, so that all that it adds is recorded under one call site. */
function recording<This>(
  record: (self: This, args: unknown[], call: Call, run: () => unknown, name: string) => unknown,
): (original: Method<This>, name: string) => Method<This> {
  return (original, name) =>
    function register(this: This, ...args: unknown[]): unknown {
      const outer = registry.call
      const call = (registry.call = outer ?? { frames: captureFrames(register), mounts: false })
      try {
        return record(this, args, call, () => original.apply(this, args), name)
      } finally {
        registry.call = outer
      }
    }
}

function functionsIn(args: unknown[]): Handler[] {
  return args.flat(Infinity).filter((arg): arg is Handler => typeof arg === 'function')
}

/** Notes that a router has changed. */
export function touch(router: Router | undefined): void {
  if (!router) return
  registry.revisions.set(router, (registry.revisions.get(router) ?? 0) + 1)
  registry.changes = (registry.changes ?? 0) + 1
  registry.observer?.(router)
}

function setParent(child: object, router: Router): void {
  if (!registry.parents.has(child)) registry.parents.set(child, router)
}

/** Records each layer that `use()` and `route()` add to a router. */
export function recordLayers(prototype: object, adopt: Adopt): void {
  hook<Router>(
    prototype,
    'use',
    recording((router, args, call, run) => {
      const start = router.stack.length
      const result = run()
      const handlers = unwrapGiven(functionsIn(args), replacedMethods(router, 'use'), call)
      const patterns = patternsOf(functionsIn(args.slice(0, 1)).length > 0 ? '/' : args[0])
      router.stack.slice(start).forEach((layer, index) => {
        const handler = handlers[index] ?? layer.handle
        const child = isRouter(handler) || isApp(handler) ? handler : undefined
        addRecord(router, layer, { patterns, handler, child, call })
        if (child ?? registry.marks.has(handler)) setParent(handler, router)
        if (!child) return
        call.mounts = true
        adopt(child)
      })
      touch(router)
      return result
    }),
  )

  hook<Router>(
    prototype,
    'route',
    (original) =>
      function route(this: Router, ...args: unknown[]): unknown {
        const result = original.apply(this, args)
        const layer = this.stack.at(-1)
        if (layer?.route) {
          const patterns = patternsOf(layer.route.path)
          const handler = layer.handle
          addRecord(this, layer, { patterns, handler, child: undefined, call: undefined })
        }
        touch(this)
        return result
      },
  )
}

/** Records each handler that is added to a route. */
export function recordHandlers(prototype: object): void {
  const wrap = recording<Route>((route, args, call, run, name) => {
    const start = route.stack.length
    const result = run()
    const handlers = unwrapGiven(functionsIn(args), replacedMethods(route, name), call)
    route.stack.slice(start).forEach((layer, index) => {
      registry.handlers.set(layer, { handler: handlers[index] ?? layer.handle, call })
    })
    const router = registry.owners.get(route)
    for (const handler of handlers)
      if (router && registry.marks.has(handler)) setParent(handler, router)
    touch(router)
    return result
  })
  for (const method of [...METHODS, 'ALL']) hook(prototype, method.toLowerCase(), wrap)
}

/** Records an app's router when it is made, and the apps that Express mounts inside a closure. */
export function recordApps(application: object, adopt: Adopt): void {
  hook<App>(
    application,
    'init',
    (original) =>
      function init(this: App, ...args: unknown[]): unknown {
        const result = original.apply(this, args)
        if (!this.lazyrouter) watchRouter(this)
        return result
      },
  )

  hook<App>(
    application,
    'lazyrouter',
    (original) =>
      function lazyrouter(this: App, ...args: unknown[]): unknown {
        const result = original.apply(this, args)
        if (this._router) linkApp(this, this._router)
        return result
      },
  )

  hook<App>(
    application,
    'use',
    recording((app, args, call, run) => {
      const start = routerOf(app)?.stack.length
      const result = run()
      const router = routerOf(app)
      if (!router) return result
      const given = functionsIn(args)
      // A first `use()` on Express 4 also adds two layers of Express's own.
      const first = start ?? router.stack.length - given.length
      const records = router.stack.slice(first).map((layer) => registry.layers.get(layer))
      const apps = given.some(isApp) ? unwrapGiven(given, replacedMethods(app, 'use'), call) : []
      apps.forEach((child, index) => {
        if (!isApp(child)) return
        const record = records.at(index - given.length)
        if (record) record.child = child
        call.mounts = true
        setParent(child, router)
        adopt(child)
      })
      return result
    }),
  )
}

function watchRouter(app: App): void {
  const descriptor = Object.getOwnPropertyDescriptor(app, 'router')
  const make = descriptor?.get?.bind(app) as (() => Router) | undefined
  if (!make || !descriptor?.configurable) return
  let made: Router | undefined
  registry.appRouters.set(app, undefined)
  Object.defineProperty(app, 'router', {
    ...descriptor,
    get(): Router {
      if (!made) linkApp(app, (made = make()))
      return made
    },
  })
}
