import { CoverIndex } from '../patterns/cover'
import { isErrorHandler } from '../internals'
import type { RouteEntry } from './walk'

/** Pairs each route that no request reaches first with the earlier route that takes them all. */
export function findShadows(routes: RouteEntry[]): Map<RouteEntry, RouteEntry> {
  const earlier = new CoverIndex<RouteEntry>()
  const shadows = new Map<RouteEntry, RouteEntry>()
  for (const route of routes) {
    const cover = earlier.covering(route.step).find((each) => takesFrom(each, route))
    if (cover) shadows.set(route, cover)
    if (!handsOn(route)) earlier.add(route.step, route)
  }
  return shadows
}

function takesFrom(first: RouteEntry, { method, step }: RouteEntry): boolean {
  const isSameRoute = first.step.record === step.record
  const isImplied = first.method === '*' || (first.method === 'GET' && method === 'HEAD')
  return !isSameRoute && (first.method === method || isImplied)
}

/** Tells a route that is written to let later ones answer: by `next('route')`, or as `all()` middleware. */
function handsOn({ method, handlers }: RouteEntry): boolean {
  if (handlers.some((handler) => /\(\s*["'`]router?["'`]\s*\)/.test(String(handler)))) return true
  const last = handlers.findLast((handler) => !isErrorHandler(handler))
  return !last || (method === '*' && last.length === 3)
}
