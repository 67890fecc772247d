import type { IncomingMessage, ServerResponse } from 'node:http'
import createError from 'http-errors'
import type { ValidationOptions } from '../../types/validation'
import type { Annotation } from '../document/marks'
import { ALL } from '../document/slots'
import { annotationsOn } from '../document/sources'
import { messageOf, RoutebookError } from '../errors'
import type { Handler, Request } from '../routes/internals'
import { comingRoute, entryFor, paramsSoFar, runningRoute } from '../routes/place'
import { scopeOf, scopeOfRequest } from '../routes/scope'
import type { Step } from '../routes/steps'
import { routeTable, type RouteEntry } from '../routes/walk'
import { peek } from '../peek'
import { guardResponse } from './guard-response'
import { homeOf, loadSources, type Instance } from './instance'
import { makePlan } from './make-plan'
import type { Plan } from './plan'

type Next = (error?: unknown) => void

/** One `validPath()` middleware. It compiles a plan for each route that it meets. */
export class Guard {
  readonly options: ValidationOptions
  private revision = -1
  /** By route and method. A plan that cannot be made is kept as its error. */
  private plans = new WeakMap<object, Map<string, Plan | RoutebookError>>()

  /** Nearly every guard has one plan, which is found here with no look-up. */
  private last: { step: Step | undefined; method: string; plan: Plan | RoutebookError } | undefined

  constructor(
    readonly instance: Instance,
    readonly handler: Handler,
    readonly annotation: Annotation,
    own: ValidationOptions,
    readonly isBare: boolean,
  ) {
    const { options } = instance
    const keywords = [options.keywords ?? [], own.keywords ?? []].flat()
    this.options = { ...options, ...own, keywords, formats: { ...options.formats, ...own.formats } }
  }

  handle(req: Request, res: ServerResponse, next: Next): void {
    const running = runningRoute(req)
    const coming = running ? undefined : {}
    const step = coming ? comingRoute(req, coming) : running
    const method = peek(req, 'method') ?? 'GET'
    let { last } = this
    if (
      !running ||
      last?.step !== step ||
      last?.method !== method ||
      this.revision !== this.instance.catalog.revision
    ) {
      const { instance } = this
      if (instance.types) instance.seenScope ??= scopeOfRequest(req)
      const loading = loadSources(instance)
      if (loading) {
        loading.then(() => this.handle(req, res, next)).catch(next)
        return
      }
      last = { step: running, method, plan: this.planFor(step, method, !!running, req) }
      this.last = last
    }
    const { plan } = last
    if (plan instanceof RoutebookError) {
      next(createError(500, new RoutebookError(plan.code, plan.message)))
      return
    }
    const own = peek(req, 'params')
    const isLocal = running && plan.pathNames.every((name) => own?.[name] !== undefined)
    const params = isLocal ? own : { ...paramsSoFar(req), ...coming }
    if (!plan.security) this.check(plan, params, req, res, next)
    else
      plan.security(req).then(() => {
        this.check(plan, params, req, res, next)
      }, next)
  }

  private check(
    plan: Plan,
    params: unknown,
    req: IncomingMessage,
    res: ServerResponse,
    next: Next,
  ): void {
    let failure: unknown
    try {
      const refusal = plan.request.run(req, params)
      failure =
        refusal &&
        createError(refusal.status, 'Request validation failed', {
          code: 'ROUTEBOOK_INVALID_REQUEST',
          validationErrors: refusal.errors,
          validationSchema: plan.schema(),
        })
    } catch (error) {
      failure = createError(500, error instanceof Error ? error : messageOf(error))
    }
    const { validateResponses } = this.options
    if (!failure && validateResponses) guardResponse(plan, validateResponses, req, res, next)
    if (failure) next(failure)
    else next()
  }

  /** `from` is the request that needs the plan, or the entry of the route where that is known. */
  planFor(
    step: Step | undefined,
    method: string,
    isOnRoute: boolean,
    from?: Request | RouteEntry,
  ): Plan | RoutebookError {
    const { revision } = this.instance.catalog
    if (this.revision !== revision) {
      this.plans = new WeakMap()
      this.last = undefined
      this.revision = revision
    }
    let byMethod = this.plans.get(step ?? this)
    if (!byMethod)
      this.plans.set(step ?? this, (byMethod = new Map<string, Plan | RoutebookError>()))
    const key = isOnRoute ? method : `use ${method}`
    let plan = byMethod.get(key)
    if (!plan) {
      const isEntry = from !== undefined && 'leading' in from
      const scope =
        homeOf(this.instance) ?? (from && !isEntry ? scopeOfRequest(from) : scopeOf(this.handler))
      const route = isEntry ? from : step && entryFor(scope, step, method)
      byMethod.set(key, (plan = makePlan(this, { route, method, isOnRoute, scope })))
    }
    return plan
  }
}

/** Compiles every plan that a request could need, and throws what stands in the way. */
export function compileAll(instance: Instance, guards: Guard[]): void {
  const byAnnotation = new Map(guards.map((guard) => [guard.annotation, guard]))
  const unseen = new Set(guards)
  const results: (Plan | RoutebookError)[] = []
  const home = homeOf(instance)
  for (const scope of new Set([home, ...guards.map(({ handler }) => scopeOf(handler))])) {
    const wanted = scope ? new Set(unseen) : new Set<Guard>()
    for (const route of scope && wanted.size > 0 ? routeTable(scope).routes : []) {
      for (const guard of annotationsOn(route).map((each) => byAnnotation.get(each))) {
        if (!guard || !wanted.has(guard)) continue
        unseen.delete(guard)
        const isOnRoute = route.handlers.includes(guard.handler)
        const methods = route.method === '*' ? ALL : [route.method]
        results.push(
          ...methods.map((method) => guard.planFor(route.step, method, isOnRoute, route)),
        )
      }
    }
  }
  for (const guard of unseen) results.push(guard.planFor(undefined, 'GET', false))

  const errors = results.filter((result) => result instanceof RoutebookError)
  const messages = new Set(errors.map(({ message }) => message))
  if (errors[0]) throw new RoutebookError(errors[0].code, [...messages].join('\n'))
}
