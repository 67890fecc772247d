import { markOf } from '../document/marks'
import { isHidden, onlyAnnotates } from '../document/sources'
import { templatesOf } from '../document/templates'
import { CoverIndex } from '../routes/cover'
import { isErrorHandler, type Router } from '../routes/internals'
import { entryFor } from '../routes/place'
import { chainOf, type Step } from '../routes/steps'
import { knownRoutes, routeTable, type RouteEntry, type RouteTable } from '../routes/walk'
import { outlineOf } from '../schema/path-item'
import { templateOptions, type Instance } from './instance'

/** The operation that an agent has called. */
export interface AgentCall {
  method: string
  template: string
  /** Tells another operation, by its path, that the call may end up at. */
  mayReach(path: string): boolean
}

const indexes = new WeakMap<Instance, { table: RouteTable; byOutline: Map<string, RouteEntry[]> }>()

/** Gives the routes that make up an operation. */
export function routesOf(
  instance: Instance,
  home: Router,
  { method, template }: AgentCall,
): RouteEntry[] {
  const table = routeTable(home)
  let index = indexes.get(instance)
  if (index?.table !== table) {
    indexes.set(instance, (index = { table, byOutline: new Map<string, RouteEntry[]>() }))
    for (const route of knownRoutes(table)) {
      for (const { outline } of templatesOf(route.step, templateOptions(instance), true))
        index.byOutline.set(outline, [...(index.byOutline.get(outline) ?? []), route])
    }
  }
  const routes = index.byOutline.get(outlineOf(template)) ?? []
  return routes.filter(
    (route) => (route.method === method || route.method === '*') && !isHidden(route),
  )
}

/**
 * Gives the test of each layer that an agent's call enters. A path that fits `/users/{id}` may also
 * fit a hidden `/users/admin`, and only the router knows which it reaches.
 */
export function gateFor(
  instance: Instance,
  home: Router,
  root: Router,
  call: AgentCall,
): (step: Step) => boolean {
  const records = new Set(routesOf(instance, home, call).map(({ step }) => step.record))
  let isReached = false
  /** What every call of the operation passes on its way is part of that way, as `app.all('*', auth)` is. */
  const isOnTheWay = (step: Step): boolean => {
    const index = new CoverIndex<Step>()
    index.add(step, step)
    const own = routeTable(root).routes.filter((route) => records.has(route.step.record))
    return !isReached && own.some((route) => index.covering(route.step).length > 0)
  }

  return (step) => {
    const { record } = step
    if (!record.layer.route) return markOf(record.handler)?.type !== 'hidden' || isOnTheWay(step)
    const route = entryFor(home, step, call.method)
    if (!route || isHidden(route)) return !!route && takesNext(route) && isOnTheWay(step)
    if (records.has(record)) {
      isReached ||= route.method !== '*'
      return true
    }
    if (onlyAnnotates(route) || (takesNext(route) && isOnTheWay(step))) return true
    const isHome = chainOf(step).some((each) => each.record.router === home)
    return (
      isHome &&
      templatesOf(route.step, templateOptions(instance), true).some(({ path }) =>
        call.mayReach(path),
      )
    )
  }
}

function takesNext({ handlers }: RouteEntry): boolean {
  return handlers.findLast((handler) => !isErrorHandler(handler))?.length === 3
}
