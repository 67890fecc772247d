import { markOf } from '../document/marks'
import { isHidden, onlyAnnotates } from '../document/sources'
import { templatesOf } from '../document/templates'
import { CoverIndex } from '../routes/patterns/cover'
import { isErrorHandler, type Handler, type Router } from '../routes/internals'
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
  /** What has the request now, if it was let in only to pass it on. */
  passing: { step: Step; isHidden: boolean } | undefined
  private readonly own: RouteEntry[]
  /** The calls of `use()` that have had a `hide()` so far. */
  private readonly hiding = new Set<unknown>()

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
    this.passing = undefined
    if (!record.layer.route) {
      if (markOf(record.handler)?.type === 'hidden') {
        this.hiding.add(record.call ?? record)
        return !this.isReached && this.covers(step)
      }
      if (chainOf(step).some((each) => this.hiding.has(each.record.call))) {
        this.passing = { step, isHidden: true }
        if (!childOf(record) && !mayPassOn(record.handler)) return false
      }
      // What takes no `next` is an endpoint. With no route of its own, the operation is served by such a one.
      const answers =
        !childOf(record) && (record.handler.length === 2 || record.handler.name === 'serveStatic')
      return !answers || this.own.length === 0 || this.covers(step)
    }
    const route = method === call.method ? entryFor(documentedRouter, step, method) : undefined
    if (!route) return false
    const letPass = (): boolean => {
      const last = route.handlers.findLast((handler) => !isErrorHandler(handler))
      this.passing = { step, isHidden: isHidden(route) }
      return !this.isReached && !!last && mayPassOn(last) && this.covers(step)
    }
    if (isHidden(route)) return letPass()
    if (this.own.some((each) => each.step.record === record)) {
      this.isReached ||= route.method !== '*' && !onlyAnnotates(route)
      return true
    }
    if (onlyAnnotates(route)) return true
    const isDocumented = chainOf(step).some((each) => each.record.router === documentedRouter)
    const templates = isDocumented ? templatesOf(route.step, templateOptions(instance), true) : []
    return templates.some(({ path }) => call.mayReach(path)) || letPass()
  }

  /** What every call of the operation passes is part of its way, as `app.all('/api/*rest', auth)` is. */
  private covers(step: Step): boolean {
    const index = new CoverIndex<Step>()
    index.add(step, step)
    return this.own.some((route) => index.covering(route.step).length > 0)
  }
}

/** Tells a handler that may call `next()`. One that names it only to report an error is an endpoint. */
function mayPassOn(handler: Handler): boolean {
  // A wrapper that takes `...args` has a length of 0.
  if (handler.length !== 3) return handler.length === 0
  const source = Function.prototype.toString.call(handler)
  const [head, next] = /^[\w\s$]*\([\w\s$]+,[\w\s$]+,\s*(\w+)[\s,]*\)/.exec(source) ?? []
  if (!head || !next) return true
  const failing = String.raw`\.catch\(${next}\)|catch\s*\((\w+)\)\s*\{\s*(?:return\s+)?${next}\(\1\)`
  const rest = source.slice(head.length).replace(new RegExp(failing, 'g'), '')
  return new RegExp(String.raw`\b(?:${next}|next|arguments)\b`).test(rest)
}
