import type { ServerResponse } from 'node:http'
import { markOf } from '../document/marks'
import { isEnforced } from '../document/sources'
import { gateHandlers } from '../routes/label/gate-handlers'
import { isErrorHandler, type Layer, type Request, type Route } from '../routes/internals'
import { runningRoute } from '../routes/label/current-route'
import { handlerOf } from '../routes/record/recover'
import { isUnparsed } from '../validation/body'
import { checkRoute, type Arrival } from './check-route'
import { checkAhead, onlyPassesOn } from './forecast'
import { progressOf } from './progress'
import type { Next } from './run-checks'
import type { Target, Targets } from './targets'

/** The check of a body that was not parsed when the request entered its route. */
interface Deferred {
  route: Route
  target: Target
  check: () => Error | undefined
}

/** Has each route that a request enters from here on checked before its handlers. */
export function arm(targets: Targets, req: Request, res: ServerResponse): void {
  const { guard } = targets
  const { armed } = progressOf(req)
  const known = armed.find((each) => each.targets.guard.host === guard.host)
  if (known) {
    const enforcesMore = guard.isBare && !known.targets.guard.isBare
    if (enforcesMore) known.targets = targets
    return
  }
  const arming = { targets }
  armed.push(arming)
  const deferred: Deferred[] = []
  gateHandlers(req, ({ layer, entered, next }, proceed) => {
    const done: Next = (error) => {
      const refusal =
        error ?? (deferred.length > 0 ? checkBodyBefore(layer, deferred, req) : undefined)
      if (refusal) next(refusal)
      else proceed()
    }
    if (entered) enter(arming.targets, { route: entered, req, res, next }, deferred, done)
    else done()
  })
}

function enter(
  targets: Targets,
  { route, req, res, next }: Pick<Arrival, 'route' | 'req' | 'res' | 'next'>,
  deferred: Deferred[],
  done: Next,
): void {
  const running = runningRoute(req)
  const found = targets.of(req, route, running?.record.layer.route === route ? running : undefined)
  const [target] = found
  if (!target || isCheckedByOwnGuard(target)) done()
  else if (onlyPassesOn(found, targets, req)) checkAhead(targets, [], req, done)
  else {
    const defer = (check: Deferred['check']): void => {
      deferred.push({ route, target, check })
    }
    checkRoute({ stage: 'entry', targets: found, route, req, res, next, defer }, done)
  }
}

/** Tells a route whose guards all come before its handlers, and do all that this one would. */
function isCheckedByOwnGuard({ guard, operation, beside }: Target): boolean {
  if (beside.length === 0 || operation.doubts.length > 0) return false
  const firstHandler = operation.handlers.findIndex((handler) => !markOf(handler))
  const leading = operation.handlers.slice(0, firstHandler < 0 ? undefined : firstHandler)
  const areAllFirst = leading.map(markOf).filter(isEnforced).length === beside.length
  const areOurs = beside.every(({ origin }) => origin === guard.host.catalog)
  const needsTypes = guard.isBare && !!guard.host.types()
  return areAllFirst && areOurs && !needsTypes
}

/** A route may parse its own body. That is checked once it is there, and before the last handler in any case. */
function checkBodyBefore(layer: Layer, deferred: Deferred[], req: Request): Error | undefined {
  const index = deferred.findIndex(({ route }) => route.stack.includes(layer))
  const waiting = deferred[index]
  if (!waiting || (isUnparsed(req) && mayBeParser(layer, waiting.target))) return undefined
  deferred.splice(index, 1)
  return waiting.check()
}

function mayBeParser(layer: Layer, { operation: { entry, handlers, group } }: Target): boolean {
  const handler = handlerOf(layer)
  const own = (entry?.leading ?? handlers).filter((each) => !isErrorHandler(each))
  const isLastOfRoute = !own.slice(0, -1).includes(handler)
  const isLastRoute = !group || group.members.at(-1)?.route === entry
  const cannotGoOn = handler.length === 2
  return !cannotGoOn && !(isLastOfRoute && isLastRoute)
}
