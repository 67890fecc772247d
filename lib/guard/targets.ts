import { markOf, type Annotation } from '../document/marks'
import { RoutebookError } from '../errors'
import { peek } from '../peek'
import type { Request, Route, Router } from '../routes/internals'
import { pathnameOf } from '../pathname'
import { paramsAlong, paramsSoFar } from '../routes/label/current-route'
import { registry } from '../routes/registry'
import { appRouterOfRequest } from '../routes/list/app-router'
import type { Step } from '../routes/steps'
import { compilerOf, type Checks } from './checks'
import { unrouted, type Operation } from './find-operation'
import type { Guard } from './host'
import { makePlan, type Plan, type Stage } from './plan'

/** An operation with the plans that one guard has made for it. */
export class Target {
  /** The guards that stand on this route. */
  readonly beside: Annotation[]
  private readonly plans = new Map<string, Plan>()

  constructor(
    readonly guard: Guard,
    readonly operation: Operation,
    readonly appRouter: Router | undefined,
  ) {
    const marks = operation.handlers.map(markOf)
    this.beside = operation.guards.filter((each) => marks.includes(each))
  }

  /** `ran` has the guards that the request has passed. */
  plan(stage: Stage, ran: Annotation[] = []): Plan {
    const { guard, operation, appRouter } = this
    const isOwn = (each: Annotation): boolean => stage !== 'entry' && each === guard.annotation
    const isLeft = (each: Annotation): boolean =>
      !isOwn(each) && (ran.includes(each) || (stage === 'route' && this.beside.includes(each)))
    let key: string = stage
    for (const each of operation.guards) key += isLeft(each) ? '1' : '0'
    let plan = this.plans.get(key)
    if (!plan) {
      plan = makePlan(guard, operation, { stage, left: operation.guards.filter(isLeft), appRouter })
      this.plans.set(key, plan)
    }
    return plan
  }

  /** Gives the plan for a request, which is a refusal if its operation is in doubt. */
  planFor(stage: Stage, req: Request, ran: Annotation[] | undefined): Plan {
    const { doubts, method } = this.operation
    const doubt = doubts.find(({ urls }) => urls.some((url) => endOf(url).test(fullPathOf(req))))
    if (!doubt) return this.plan(stage, ran)
    return new RoutebookError(
      'ROUTEBOOK_UNSEEN_ROUTE',
      `validPath() cannot tell whether this route is the base document's ${method} ${doubt.path}, ` +
        'since it did not see it mounted. Mount its router with use(), and load routebook first.',
    )
  }

  /** Gives the parameters of the route and of the mounts above it. */
  paramsOf(all: Checks[], req: Request): unknown {
    const own = peek(req, 'params')
    if (hasAll(all, own)) return own
    const seen = paramsSoFar(req)
    const step = hasAll(all, seen) ? undefined : this.operation.entry?.step
    return { ...(step && paramsAlong(step, fullPathOf(req))), ...seen }
  }
}

function hasAll(all: Checks[], params: Record<string, unknown> | undefined): boolean {
  for (const { pathNames } of all) {
    for (const name of pathNames) if (params?.[name] === undefined) return false
  }
  return true
}

/** Finds, and keeps, what one guard is to check on each route. */
export class Targets {
  private revision = -1
  private changes: number | undefined
  private byRoute = new WeakMap<object, Map<string, Target[]>>()
  private alone: Target | undefined

  constructor(readonly guard: Guard) {}

  /** Tells whether nothing has changed since the targets were found, and forgets them if it has. */
  isCurrent(): boolean {
    const { revision } = this.guard.host.catalog
    if (this.revision === revision && this.changes === registry.changes) return true
    this.revision = revision
    this.changes = registry.changes
    this.byRoute = new WeakMap()
    this.alone = undefined
    return false
  }

  /** The guard's own operation, with no route. */
  own(): Target {
    return (this.alone ??= new Target(
      this.guard,
      unrouted('GET', [this.guard.annotation]),
      undefined,
    ))
  }

  /** Gives the operations of a route that a request may mean: nearly always one. */
  of(req: Request, route: Route, step: Step | undefined, params?: object): Target[] {
    const method = peek(req, 'method') ?? 'GET'
    let byMethod = this.byRoute.get(step ?? route)
    if (!byMethod) this.byRoute.set(step ?? route, (byMethod = new Map<string, Target[]>()))
    let targets = byMethod.get(method)
    if (!targets) {
      const { guard } = this
      const appRouter = guard.host.documentedRouter() ?? appRouterOfRequest(req)
      const operations = compilerOf(guard.host).operationsIn(appRouter).of(route, step, method)
      targets = operations.map((operation) => new Target(guard, operation, appRouter))
      byMethod.set(method, targets)
    }
    return targets.length > 1 ? narrow(targets, req, params ?? paramsSoFar(req)) : targets
  }
}

/** Picks among the spellings of a path. Where that cannot be told, the request must pass them all. */
function narrow(targets: Target[], req: Request, params: object): Target[] {
  const variablesOf = ({ operation }: Target): string[] =>
    operation.template?.variables.map(({ key }) => key) ?? []
  const pathOf = ({ operation }: Target): string => operation.template?.path ?? ''
  const best = (among: Target[], score: (target: Target) => number): Target[] => {
    const top = Math.max(...among.map(score))
    return among.filter((each) => score(each) === top)
  }
  const filled = best(targets, (each) => {
    const isFilled = variablesOf(each).every((key) => Reflect.get(params, key) !== undefined)
    return isFilled ? variablesOf(each).length : -1
  })
  return best(filled, (each) =>
    endOf(pathOf(each)).test(fullPathOf(req)) ? pathOf(each).length : -1,
  )
}

/** Matches the paths that end in a template. */
function endOf(template: string): RegExp {
  const texts = template.replace(/\/$/, '').split(/\{[^}]*\}/)
  const escaped = texts.map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'))
  return new RegExp(`${escaped.join('[^/]+')}/?$`, 'i')
}

function fullPathOf(req: Request): string {
  return (req.baseUrl ?? '') + (req._parsedUrl?.pathname ?? pathnameOf(req.url ?? ''))
}
