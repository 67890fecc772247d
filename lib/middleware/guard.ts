import type { IncomingMessage, ServerResponse } from 'node:http'
import createError from 'http-errors'
import type { ValidationOptions } from '../../types/validation'
import type { Annotation } from '../document/marks'
import { ALL } from '../document/slots'
import { annotationsOn } from '../document/sources'
import { messageOf, RoutebookError } from '../errors'
import type { Handler, Request, Router } from '../routes/internals'
import { comingRoute, entryFor, paramsSoFar, runningRoute } from '../routes/place'
import { scopeOf, scopeOfRequest } from '../routes/scope'
import { sourceOf } from '../routes/source'
import { pathOf, type Step } from '../routes/steps'
import { routeTable, type RouteEntry } from '../routes/walk'
import { SchemaFault } from '../validation/schema-fault'
import { peek } from '../peek'
import { guardResponse } from './guard-response'
import { homeOf, type Instance } from './instance'
import { plannerOf, type Plan } from './plan'

type Next = (error?: unknown) => void

/** One `validPath()` middleware. It compiles a plan for each route that it meets. */
export class Guard {
  private readonly options: ValidationOptions
  private revision = -1
  /** By route and method. A plan that cannot be made is kept as its error. */
  private plans = new WeakMap<object, Map<string, Plan | RoutebookError>>()

  /** Nearly every guard has one plan, which is found here with no look-up. */
  private last: { step: Step | undefined; method: string; plan: Plan | RoutebookError } | undefined

  constructor(
    private readonly instance: Instance,
    readonly handler: Handler,
    readonly annotation: Annotation,
    own: ValidationOptions,
    /** Whether it was given no operation, and enforces only what is declared elsewhere. */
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
      byMethod.set(key, (plan = this.makePlan(route, method, isOnRoute, scope)))
    }
    return plan
  }

  private makePlan(
    route: RouteEntry | undefined,
    method: string,
    isOnRoute: boolean,
    scope: Router | undefined,
  ): Plan | RoutebookError {
    const { instance, annotation, isBare } = this
    const documented =
      route && route.method !== '*' ? route.method : method === 'HEAD' ? 'GET' : method
    try {
      const planner = plannerOf(instance)
      const operation = planner.declarations.operationFor(
        annotation,
        route,
        documented,
        isOnRoute || isBare,
      )
      const plan = planner.plan(operation, this.options)
      if (route && isOnRoute) this.assertNoStrays(route, scope)
      const { request, security, response } = plan
      const isIdle =
        request.parameters.length === 0 &&
        !request.content &&
        !security &&
        !(response && operation.responses)
      if (!isIdle || !isBare || !isOnRoute || instance.flavour.isCompat) return plan
      return new RoutebookError(
        'ROUTEBOOK_NOTHING_TO_ENFORCE',
        `validPath() on ${nameOf(route, documented)} has nothing to enforce. Give it an operation, ` +
          'or turn on the option "types" and declare the types of the handler\'s request.',
      )
    } catch (error) {
      if (error instanceof RoutebookError) return error
      const place = error instanceof SchemaFault ? ` at ${error.pointer}` : ''
      return new RoutebookError(
        'ROUTEBOOK_BAD_SCHEMA',
        `validPath() on ${nameOf(route, documented)} cannot compile its operation${place}: ` +
          `${messageOf(error)}. Its requests are refused until that is mended.`,
      )
    }
  }

  /** A path parameter that the route does not have is a typing mistake, and would go unchecked. */
  private assertNoStrays(route: RouteEntry, scope: Router | undefined): void {
    const { declarations } = plannerOf(this.instance)
    if (declarations.strayParameters(this.annotation, [route]).length === 0) return
    const routes = routeTable(scope ?? route.step.record.router).routes
    const sharing = routes.filter((each) => annotationsOn(each).includes(this.annotation))
    const [stray] = declarations.strayParameters(this.annotation, [route, ...sharing])
    if (stray !== undefined)
      throw new SchemaFault('/parameters', `the route has no path parameter "${stray}"`)
  }
}

function nameOf(route: RouteEntry | undefined, method: string): string {
  if (!route) return 'a route that is not known'
  const source = sourceOf(route.call)
  return `${method} ${pathOf(route.step)}${source ? ` (${source.file}:${source.line})` : ''}`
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
