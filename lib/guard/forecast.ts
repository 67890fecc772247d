import { markOf } from '../document/marks'
import { onlyAnnotates } from '../document/sources'
import type { Request } from '../routes/internals'
import { comingRoute } from '../routes/label/current-route'
import type { Step } from '../routes/steps'
import { isUnparsed } from '../validation/body'
import type { Checks } from './checks'
import { checksOfAll, runRequestChecks, runSecurity, type Next } from './run-checks'
import type { Target, Targets } from './targets'

/**
 * Middleware on the way to a route may rely on who is calling, or on converted values. So those are
 * worked out for the route that is forecast, or with none for `own`. That may refuse, and settles nothing.
 */
export function checkAhead(targets: Targets, own: Checks[], req: Request, done: Next): void {
  const { host, options, annotation } = targets.guard
  const mayStrip = options.undeclared === 'strip'
  const convertsEarly = options.coerce === true && !mayStrip
  const params = {}
  const found = host.security || convertsEarly ? forecast(targets, req, params) : []
  const coming = checksOfAll(found, 'entry', req)
  if (coming instanceof Error || coming.length === 0) {
    runSecurity(own, req, done)
    return
  }
  const hasOwnSecurity = annotation.operation.security !== undefined
  runSecurity(hasOwnSecurity ? [...coming, ...own] : coming, req, (error) => {
    // What is wrong with the values is said by the route that the request does enter.
    if (!error && convertsEarly) runRequestChecks(coming, req, params, !isUnparsed(req))
    done(error)
  })
}

/** Tells whether the `all()` that a request is in only stands in front of the route that it is for. */
export function onlyPassesOn(current: Target[], targets: Targets, req: Request): boolean {
  return current.every(mayOnlyPassOn) && isInFrontOf(current, forecast(targets, req, {}))
}

/** Gives the operations of the route that will answer, looking past each `all()` in front of it. */
function forecast(targets: Targets, req: Request, params: Record<string, unknown>): Target[] {
  const at = (step: Step | undefined, found?: object): Target[] => {
    const route = step?.record.layer.route
    return route ? targets.of(req, route, step, found) : []
  }
  const first = at(comingRoute(req, params), params)
  if (first.length === 0 || !first.every(mayOnlyPassOn)) return first
  const inner = {}
  const last = at(
    comingRoute(req, inner, (step) => at(step).every(mayOnlyPassOn)),
    inner,
  )
  if (!isInFrontOf(first, last)) return first
  Object.assign(params, inner)
  return last
}

/** Tells an `all()` of a path of its own that either declares nothing, or does nothing but declare. */
function mayOnlyPassOn({ operation: { entry, group, base, method } }: Target): boolean {
  if (entry?.method !== '*' || group?.before.some(({ route }) => route === entry)) return false
  const declares = entry.leading.some(markOf) || !!base?.operations.has(method)
  return onlyAnnotates(entry) || !declares
}

function isInFrontOf(alls: Target[], routes: Target[]): boolean {
  const isPassed = ({ operation: all }: Target): boolean =>
    routes.every(({ operation }) => operation.entry?.passes.some((each) => each === all.entry))
  return routes.length > 0 && alls.every(isPassed)
}
