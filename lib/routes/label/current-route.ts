import { groupBy } from '../../group'
import { forecast } from './forecast'
import type { Request, Router } from '../internals'
import { dispatchOf } from './dispatch'
import { matchLayer } from '../patterns/match'
import { chainOf, stepInto, type Step } from '../steps'
import { routeTable, type RouteEntry, type RouteTable } from '../list/walk'

/** Gives the route whose handlers are running, or undefined in `use()` middleware. */
export function runningRoute(req: Request): Step | undefined {
  const step = dispatchOf(req)?.at?.step
  return step?.record.options.end ? step : undefined
}

/** Gives the route that a request in `use()` middleware is bound for, and adds its parameters. */
export function comingRoute(
  req: Request,
  params: Record<string, unknown>,
  skips?: (step: Step) => boolean,
): Step | undefined {
  return forecast(req, dispatchOf(req)?.at, params, skips)
}

/** Gives the parameters of every mount above a request, which `req.params` has only if merged. */
export function paramsSoFar(req: Request): Record<string, unknown> {
  let params = { ...req.params }
  for (let visit = dispatchOf(req)?.at; visit; visit = visit.parent) {
    params = { ...visit.params, ...params }
  }
  return params
}

/** Gives the parameters that a path has on the way to a step, for a request that was not followed. */
export function paramsAlong(step: Step, path: string): Record<string, unknown> | undefined {
  let [rest, params] = [path, {}]
  for (const { record } of chainOf(step)) {
    const match = matchLayer(record, rest)
    if (!match) return undefined
    params = { ...params, ...match.params }
    rest = rest.slice(match.path.length).replace(/^(?!\/)/, '/')
  }
  return params
}

const indexes = new WeakMap<RouteTable, Map<Step, RouteEntry[]>>()

function entriesAt(root: Router, chain: Step[]): RouteEntry[] {
  const table = routeTable(root)
  let index = indexes.get(table)
  if (!index) indexes.set(table, (index = groupBy(table.routes, (route) => route.step)))
  const step = chain.reduce<Step | undefined>(
    (parent, { record, member }) => stepInto(parent, record, member),
    undefined,
  )
  return (step && index.get(step)) ?? []
}

/** Finds the entry for a request's route in the table of `root`, which may be a mounted app's. */
export function entryFor(
  root: Router | undefined,
  step: Step,
  method: string,
): RouteEntry | undefined {
  const chain = chainOf(step)
  const start = chain.findLastIndex(({ record }) => record.router === root)
  const listed = root && start >= 0 ? entriesAt(root, chain.slice(start)) : []
  // No walk finds a router that a function of the app's calls, but its own table has the route.
  const entries =
    listed.length > 0
      ? listed
      : entriesAt(step.record.router, [step]).map((entry) => ({ ...entry, step }))
  return entryOfMethod(entries, method)
}

/** Picks, of the entries of one route, the one that takes a method. */
export function entryOfMethod(entries: RouteEntry[], method: string): RouteEntry | undefined {
  const methods = method === 'HEAD' ? [method, 'GET', '*'] : [method, '*']
  return methods.map((each) => entries.find((entry) => entry.method === each)).find(Boolean)
}
