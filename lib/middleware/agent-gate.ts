import { markOf } from '../document/marks'
import { isHidden, onlyAnnotates } from '../document/sources'
import { templatesOf } from '../document/templates'
import { CoverIndex } from '../routes/patterns/cover'
import { isErrorHandler, type Router } from '../routes/internals'
import { entryFor } from '../routes/label/current-route'
import { childOf } from '../routes/record/recover'
import { rootOf } from '../routes/list/app-router'
import { chainOf, type Step } from '../routes/steps'
import { knownRoutes, routeTable, type RouteEntry, type RouteTable } from '../routes/list/walk'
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
  documentedRouter: Router,
  { method, template }: Pick<AgentCall, 'method' | 'template'>,
): RouteEntry[] {
  const table = routeTable(documentedRouter)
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
 * Judges each layer that an agent's call enters. A path that fits `/users/{id}` may also fit a hidden
 * `/users/admin`, and only the router knows which it reaches.
 */
export class AgentGate {
  /** Whether a handler of the operation has run. */
  isReached = false
  private readonly own: RouteEntry[]

  constructor(
    private readonly instance: Instance,
    private readonly documentedRouter: Router,
    private readonly call: AgentCall,
  ) {
    const records = new Set(
      routesOf(instance, documentedRouter, call).map(({ step }) => step.record),
    )
    this.own = routeTable(rootOf(documentedRouter)).routes.filter(({ step }) =>
      records.has(step.record),
    )
  }

  /** `method` is the request's now, which middleware may have overridden. */
  allows(step: Step, method: string | undefined): boolean {
    const { instance, documentedRouter, call } = this
    const { record } = step
    if (!record.layer.route) {
      if (markOf(record.handler)?.type === 'hidden') return !this.isReached && this.covers(step)
      // What takes no `next` is an endpoint. With no route of its own, the operation is served by such a one.
      const answers =
        !childOf(record) && (record.handler.length === 2 || record.handler.name === 'serveStatic')
      return !answers || this.own.length === 0 || this.covers(step)
    }
    const route = method === call.method ? entryFor(documentedRouter, step, method) : undefined
    if (!route) return false
    const isOnTheWay = (): boolean => !this.isReached && takesNext(route) && this.covers(step)
    if (isHidden(route)) return isOnTheWay()
    if (this.own.some((each) => each.step.record === record)) {
      this.isReached ||= route.method !== '*' && !onlyAnnotates(route)
      return true
    }
    if (onlyAnnotates(route) || isOnTheWay()) return true
    const isDocumented = chainOf(step).some((each) => each.record.router === documentedRouter)
    return (
      isDocumented &&
      templatesOf(route.step, templateOptions(instance), true).some(({ path }) =>
        call.mayReach(path),
      )
    )
  }

  /** What every call of the operation passes is part of its way, as `app.all('/api/*rest', auth)` is. */
  private covers(step: Step): boolean {
    const index = new CoverIndex<Step>()
    index.add(step, step)
    return this.own.some((route) => index.covering(route.step).length > 0)
  }
}

/** A wrapper that takes `...args` has a length of 0. */
function takesNext({ handlers }: RouteEntry): boolean {
  const length = handlers.findLast((handler) => !isErrorHandler(handler))?.length
  return length === 3 || length === 0
}
