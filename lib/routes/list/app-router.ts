import { peek } from '../../peek'
import { adopt } from '../instrument'
import { isApp, type Request, type Router } from '../internals'
import { dispatchOf } from '../label/dispatch'
import { registry, routerOf } from '../registry'

/** Gives the router of the nearest app that a handler is mounted in, else the outermost router. */
export function appRouterOf(handler: object): Router | undefined {
  const seen = new Set<Router>()
  let router = registry.parents.get(handler)
  while (router && !registry.routerApps.has(router) && !seen.has(router)) {
    seen.add(router)
    const parent = registry.parents.get(router)
    if (!parent) break
    router = parent
  }
  return router
}

/** Gives the outermost router that a router is mounted in, or the router itself. */
export function rootOf(router: Router): Router {
  const way = new Set([router])
  for (const each of way)
    way.add(registry.parents.get(registry.routerApps.get(each) ?? each) ?? each)
  return [...way].at(-1) ?? router
}

/** Gives the app router of a request in flight, which also sees through a wrapping function. */
export function appRouterOfRequest(req: Request & { app?: unknown }): Router | undefined {
  const app = peek(req, 'app')
  if (isApp(app)) {
    const router = routerOf(app)
    if (router && !dispatchOf(req)) adopt(router)
    return router
  }
  let visit = dispatchOf(req)?.caller
  while (visit?.parent) visit = visit.parent
  return visit?.router
}

/**
 * Gives the path that a handler or a router is first mounted at, from the outermost app. Undefined
 * if a RegExp is on the way.
 */
export function mountPathOf(target: object): string | undefined {
  const seen = new Set<Router>()
  let path = ''
  let child = registry.routerApps.get(target as Router) ?? target
  for (let router = registry.parents.get(child); router; router = registry.parents.get(child)) {
    if (seen.has(router)) break
    seen.add(router)
    const records = router.stack.map((layer) => registry.layers.get(layer))
    const record = records.find((each) => each && (each.child ?? each.handler) === child)
    const [pattern] = record?.patterns ?? []
    if (typeof pattern !== 'string') return undefined
    path = pattern.replace(/\/+$/, '') + path
    child = registry.routerApps.get(router) ?? router
  }
  return path
}
