import type { ServerResponse } from 'node:http'
import { peek } from '../peek'
import type { Request, Route } from '../routes/internals'
import { dispatchOf } from '../routes/label/dispatch'
import { paramsSoFar, runningRoute } from '../routes/label/current-route'
import { handlerOf } from '../routes/record/recover'
import type { Step } from '../routes/steps'
import { arm } from './arm'
import { checkRoute } from './check-route'
import type { Checks } from './checks'
import { checkAhead, onlyPassesOn } from './forecast'
import type { Guard } from './host'
import { progressOf } from './progress'
import { guardResponse } from './response'
import { checksOf, runRequestChecks, type Next } from './run-checks'
import { Targets, type Target } from './targets'

/** Most guards stand alone on one route and only check its requests, which then need no look-up. */
interface Plain {
  step: Step
  method: string | undefined
  target: Target
  checks: Checks[]
}

function plainOf([target, ...others]: Target[], step: Step, req: Request): Plain | undefined {
  if (!target || others.length > 0) return undefined
  const { guards, isShared, doubts, entry } = target.operation
  const isAlone = guards.length <= 1 && !isShared && doubts.length === 0 && entry?.method !== '*'
  const checks = isAlone ? checksOf(target.plan('route')) : undefined
  if (!Array.isArray(checks) || !guards.includes(target.guard.annotation)) return undefined
  const doesMore = checks.some(({ security, response }) => security ?? response)
  return doesMore ? undefined : { step, method: req.method, target, checks }
}

/** One `validPath()` middleware. */
export class ValidPath {
  private readonly targets: Targets
  private plain: Plain | undefined
  private loading: Promise<unknown> | undefined

  constructor(readonly guard: Guard) {
    this.targets = new Targets(guard)
  }

  handle(req: Request, res: ServerResponse, next: Next): void {
    const { targets } = this
    if (!targets.isCurrent()) this.load(req)
    if (this.loading) {
      this.loading.then(() => this.handle(req, res, next)).catch(next)
      return
    }
    const step = runningRoute(req)
    const { plain } = this
    if (plain && plain.step === step && plain.method === peek(req, 'method')) {
      next(runRequestChecks(plain.checks, req, plain.target.paramsOf(plain.checks, req), true))
      return
    }
    const route = step?.record.layer.route ?? this.unseenRouteOf(req)
    const found = route && targets.of(req, route, step)
    const isOnAll = found?.[0]?.operation.entry?.method === '*'
    if (found && step) this.plain = plainOf(found, step, req)
    if (!found || isOnAll) arm(targets, req, res)
    if (!found || (isOnAll && onlyPassesOn(found, targets, req))) this.inUse(req, res, next)
    else checkRoute({ stage: 'route', targets: found, route, req, res, next }, next)
  }

  private load(req: Request): void {
    this.plain = undefined
    this.loading = this.guard.host.load(req)?.then(() => (this.loading = undefined))
    // A manifest loads at once, which is itself a change.
    this.targets.isCurrent()
  }

  /** Finds the route that this guard stands on, for a request that routebook has not followed there. */
  private unseenRouteOf(req: Request & { route?: Route }): Route | undefined {
    const { handler } = this.guard
    if (dispatchOf(req)?.at?.step?.record.handler === handler) return undefined
    const route = peek(req, 'route')
    return route?.stack.some((layer) => handlerOf(layer) === handler) ? route : undefined
  }

  /** Checks this guard's own operation. The rest is for the routes that the request enters. */
  private inUse(req: Request, res: ServerResponse, next: Next): void {
    const { annotation, isBare, options } = this.guard
    const own = checksOf(this.targets.own().plan('use'))
    if (own instanceof Error) {
      next(own)
      return
    }
    checkAhead(this.targets, own, req, (error) => {
      const refusal =
        error ?? (isBare ? undefined : runRequestChecks(own, req, paramsSoFar(req), true))
      if (refusal) {
        next(refusal)
        return
      }
      const [checks] = isBare ? [] : own
      if (checks) progressOf(req).ran.push(annotation)
      if (checks && options.validateResponses)
        guardResponse(checks, options.validateResponses, req, res, next)
      next()
    })
  }
}
