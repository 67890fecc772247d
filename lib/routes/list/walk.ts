import { METHODS } from 'node:http'
import { warnOfCalledRouters, type Caller } from './called-routers'
import { warnOfLostMount } from './lost-mount'
import { CoverIndex } from '../patterns/cover'
import { adopt } from '../instrument'
import { isErrorHandler, type App, type Handler, type Route, type Router } from '../internals'
import { childOf, handlerOf, isAppClosure, recordOf } from '../record/recover'
import { registry, routerOf, type Call, type LayerRecord } from '../registry'
import { chainOf, stepInto, type Step } from '../steps'

/** One method of one route, by one way to it. */
export interface RouteEntry {
  /** In upper case, or `*`. */
  method: string
  step: Step
  handlers: Handler[]
  /** The handlers up to the last that is this method's own: a later `all()` is a fallback. */
  leading: Handler[]
  /** The `use()` middleware that a request passes on its way. */
  middleware: Step[]
  /** The earlier `all()` routes that take every URL of this one. */
  passes: RouteEntry[]
  call: Call | undefined
}

/** What a walk found. */
export interface RouteTable {
  /** In dispatch order. Those behind a lost mount path have a step that is not `known`. */
  routes: RouteEntry[]
  /** Every `use()` of plain middleware. */
  middleware: Step[]
  /** Every layer that runs a function, error handlers too, in dispatch order. */
  layers: Step[]
  /** The routers that were walked. */
  routers: Set<Router>
  /** Tells whether nothing has been added to the routers, or taken from them, since the walk. */
  isCurrent(): boolean
}

const searched = new WeakSet<RouteTable>()
const tables = new WeakMap<Router | App, RouteTable>()

/** Walks an app or router and all that is mounted in it, or gives the last walk if it holds. */
export function routeTable(root: Router | App): RouteTable {
  let table = tables.get(root)
  if (!table?.isCurrent()) tables.set(root, (table = walk(root)))
  return table
}

/** Walks as if each function that a request has been seen to pass on its way to a step were a mount. */
export function tableAlong(step: Step, root: Router | undefined): RouteTable {
  const chain = chainOf(step)
  const seen = new Map(chain.map(({ parent, record }) => [parent?.record, record.router]))
  const isUnder = chain.some(({ record }) => record.router === root)
  return walk((isUnder ? root : seen.get(undefined)) ?? step.record.router, seen)
}

function walk(root: Router | App, seen?: Map<LayerRecord | undefined, Router>): RouteTable {
  const routes: RouteEntry[] = []
  const middleware: Step[] = []
  const layers: Step[] = []
  const ahead = new CoverIndex<Step>()
  const alls = new CoverIndex<RouteEntry>()
  const checks = new Map<Router | App, () => boolean>()
  const inside = new Set<Router>()
  const routers = new Set<Router>()

  const addRoute = (route: Route, step: Step): void => {
    const entries = entriesOf(route, step, once(ahead.covering(step)), alls.covering(step))
    routes.push(...entries)
    for (const entry of entries) if (entry.method === '*' && step.known) alls.add(step, entry)
  }
  const visit = (target: Router | App, mount: Step | undefined): void => {
    const router = routerOf(target)
    if (!checks.has(target)) checks.set(target, unchanged(target, router))
    if (!router || inside.has(router)) return
    adopt(router)
    inside.add(router)
    routers.add(router)
    for (const layer of router.stack) {
      const record = recordOf(router, layer)
      const child = layer.route ? undefined : (seen?.get(record) ?? childOf(record))
      for (let member = 0; member < (record.patterns?.length ?? 1); member++) {
        const step = stepInto(mount, record, member)
        if (!child && !isBuiltIn(record)) layers.push(step)
        if (layer.route) addRoute(layer.route, step)
        else if (child) visit(child, step)
        else if (isAppClosure(record)) warnOfLostMount()
        else if (!isErrorHandler(record.handler) && !isBuiltIn(record)) {
          middleware.push(step)
          if (record.patterns) ahead.add(step, step)
        }
      }
    }
    inside.delete(router)
  }
  visit(root, undefined)

  const all = [...checks.values()]
  return { routes, middleware, layers, routers, isCurrent: () => all.every((check) => check()) }
}

function unchanged(target: Router | App, router: Router | undefined): () => boolean {
  if (!router) return () => !routerOf(target)
  // Hot reloaders cut or swap a stack directly, which no hook sees.
  const { stack } = router
  const [length, revision] = [stack.length, registry.revisions.get(router)]
  return () =>
    router.stack === stack && stack.length === length && registry.revisions.get(router) === revision
}

/** Express 4 starts every app with two layers of its own. */
function isBuiltIn({ router, layer }: LayerRecord): boolean {
  const [query, init] = router.stack
  return (layer === query || layer === init) && !!init && init.name === 'expressInit'
}

/** Middleware runs once even if several members of its array of paths match. */
function once(steps: Step[]): Step[] {
  return steps.filter((step, index) => {
    const before = steps[index - 1]
    return before?.record !== step.record || before.parent !== step.parent
  })
}

function entriesOf(
  route: Route,
  step: Step,
  middleware: Step[],
  passes: RouteEntry[],
): RouteEntry[] {
  const methods = Object.keys(route.methods)
  // `app.all()` registers its handlers under each method in turn.
  const everyMethod = methods.length >= METHODS.length && !route.methods._all
  return (everyMethod ? ['get'] : methods).map((key) => {
    const method = key === '_all' ? undefined : key
    const layers = route.stack.filter((layer) => !layer.method || layer.method === method)
    const lastOwn = layers.findLastIndex((layer) => layer.method === method)
    const handlers = layers.map(handlerOf)
    const last = layers[lastOwn]
    return {
      method: everyMethod || !method ? '*' : method.toUpperCase(),
      step,
      handlers,
      leading: handlers.slice(0, lastOwn + 1),
      middleware,
      passes,
      call: last && registry.handlers.get(last)?.call,
    }
  })
}

/** Gives the calls that added a route's leading handlers, or none if one of them was not seen. */
export function callsOf({
  method,
  step,
  leading,
}: RouteEntry): { call: Call; verb: string; handlers: Handler[] }[] {
  const calls = new Map<Call, { call: Call; verb: string; handlers: Handler[] }>()
  const stack = step.record.layer.route?.stack ?? []
  const key =
    method !== '*' ? method.toLowerCase() : stack.some((layer) => !layer.method) ? undefined : 'get'
  for (const layer of stack
    .filter((each) => !each.method || each.method === key)
    .slice(0, leading.length)) {
    const { call, handler } = registry.handlers.get(layer) ?? {}
    if (!call || !handler) return []
    const verb = method === '*' ? 'all' : (layer.method ?? 'all')
    calls.set(call, { call, verb, handlers: [...(calls.get(call)?.handlers ?? []), handler] })
  }
  return [...calls.values()]
}

/** Gives the routes whose full path is known, and warns if there are others. */
export function knownRoutes(table: RouteTable): RouteEntry[] {
  const { routes, routers } = table
  if (!searched.has(table)) warnOfCalledRouters(callersIn(table), routers)
  searched.add(table)
  const known = routes.filter(({ step }) => step.known)
  if (known.length < routes.length) warnOfLostMount()
  return known
}

/** Gives the functions that could call a router, less those that `hide()` stands before. */
function callersIn({ routes, middleware }: RouteTable): Caller[] {
  const hides = (handler: Handler): boolean =>
    (registry.marks.get(handler) as { type?: string } | undefined)?.type === 'hidden'
  const hiders = new CoverIndex<Step>()
  const callers: Caller[] = []
  for (const step of middleware) {
    const { handler, call } = step.record
    if (hides(handler)) hiders.add(step, step)
    else if (!hiders.covering(step).some((each) => isMeantFor(each, step)))
      callers.push({ handler, step, call, isWide: true })
  }
  for (const { method, step, handlers, middleware: before, call } of routes) {
    const isHidden =
      handlers.some(hides) ||
      before.some((each) => hides(each.record.handler) && isMeantFor(each, step))
    const isWide = method === '*' || typeof step.pattern !== 'string' || step.pattern.includes('*')
    if (!isHidden) callers.push(...handlers.map((handler) => ({ handler, step, call, isWide })))
  }
  return callers
}

/**
 * Tells whether middleware was meant for a route, and is not merely passed on the way to it. It was
 * if it is in one of the route's routers and, where one `use()` took both it and a router, the
 * route is in that router.
 */
export function isMeantFor(middleware: Step, route: Step): boolean {
  const chain = chainOf(route)
  const { call } = middleware.record
  return chain.some(
    (step) => step.parent === middleware.parent && (!call?.mounts || step.record.call === call),
  )
}
