import type { ServerResponse } from 'node:http'
import { peek } from '../peek'
import type { Request, Route } from '../routes/internals'
import { isUnparsed } from '../validation/body'
import type { Checks } from './checks'
import type { Stage } from './plan'
import { progressIfAny, progressOf } from './progress'
import { guardResponse } from './response'
import { checksOfAll, runRequestChecks, runSecurity, type Next } from './run-checks'
import type { Target } from './targets'

/** A request on a route. */
export interface Arrival {
  stage: Stage
  targets: Target[]
  route: Route
  req: Request
  res: ServerResponse
  /** The route's own, for an error in the response. */
  next: Next
  /** Is given the check of a body that has not been parsed yet. Without it, such a body is refused. */
  defer?: (check: () => Error | undefined) => void
}

/** Runs the checks of a route's operation, and calls `done` with the refusal if there is one. */
export function checkRoute(arrival: Arrival, done: Next): void {
  const { stage, targets, req } = arrival
  const all = checksOfAll(targets, stage, req)
  if (all instanceof Error) done(all)
  else runSecurity(all, req, (error) => done(error ?? checkRequest(all, arrival)))
}

function checkRequest(all: Checks[], arrival: Arrival): Error | undefined {
  const { stage, targets, req, res, next, defer } = arrival
  const [target, first] = [targets[0], all[0]]
  if (!target || !first) return undefined
  const { guard } = target
  const hasOwnPart = stage === 'route' && !guard.isBare
  const hasPassed = !hasOwnPart && hasPassedEarlier(target, arrival)
  const isBodyToCome = !!defer && !hasPassed && all.some(hasBody) && isUnparsed(req)
  const params = target.paramsOf(all, req)
  const run = (withBody: boolean): Error | undefined => {
    const refusal = runRequestChecks(all, req, params, withBody)
    if (!refusal && withBody) notePassed(target, arrival)
    return refusal
  }

  // Express sets the path's parameters anew for each route, so they are converted anew.
  const refusal = hasPassed && !first.converts ? undefined : run(!hasPassed && !isBodyToCome)
  if (refusal) return refusal
  if (isBodyToCome) defer(() => run(true))
  const { validateResponses } = guard.options
  const isLeftToRoute = stage === 'entry' && target.beside.length > 0
  if (validateResponses && !isLeftToRoute) guardResponse(first, validateResponses, req, res, next)
  return undefined
}

function hasBody({ request }: Checks): boolean {
  return !!request.content
}

/** An earlier route of the same operation may have changed the body since it was checked. */
function hasPassedEarlier({ guard, operation }: Target, { req, route }: Arrival): boolean {
  const earlier = progressIfAny(req)?.passed.find(
    (each) => each.key === operation.key && each.guard.host === guard.host && each.route !== route,
  )
  if (!earlier) return false
  const coveredTypes = earlier.guard.isBare || !guard.isBare || !guard.host.types()
  return coveredTypes && earlier.url === urlOf(req)
}

function notePassed({ guard, operation }: Target, { stage, req, route }: Arrival): void {
  const { key, isShared } = operation
  // Most operations have one route, and most requests then need no record at all.
  const progress = isShared
    ? progressOf(req)
    : operation.entry?.method === '*' && progressIfAny(req)
  if (!progress) return
  if (stage === 'route') progress.ran.push(guard.annotation)
  if (isShared) progress.passed.push({ key, guard, route, url: urlOf(req) })
}

function urlOf(req: Request): string {
  return ((peek(req, 'baseUrl') ?? '') + (peek(req, 'url') ?? '')).replace(/\/(?=\?|$)/, '')
}
