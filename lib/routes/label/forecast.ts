import { generationOf } from '../generations'
import { handlesMethod, type Router, type Request } from '../internals'
import { pathnameOf } from '../../pathname'
import { type Visit } from './dispatch'
import { matchLayer, memberFor, type Match } from '../patterns/match'
import { childOf, recordOf } from '../record/recover'
import { routerOf } from '../registry'
import { stepInto, type Step } from '../steps'

interface Search {
  method: string | undefined
  /** The routers being searched and the path in each, which ends a cycle that consumes nothing. */
  inside: [Router, string][]
  /** Is given the parameters on the way to the route that is found. */
  params: Record<string, unknown> | undefined
  /** Tells a route that is to be looked past. */
  skips: ((step: Step) => boolean) | undefined
}

/** Gives the route that a request would reach from where it stands, running no handler. */
export function forecast(
  req: Request,
  at: Visit | undefined,
  params?: Record<string, unknown>,
  skips?: Search['skips'],
): Step | undefined {
  try {
    const search: Search = { method: req.method, inside: [], params, skips }
    let path = at ? currentPath(req, at) : ''
    for (let visit = at; visit; visit = visit.parent) {
      if (visit !== at) path = outerPath(visit, path)
      const start = visit.step ? visit.router.stack.indexOf(visit.step.record.layer) + 1 : 0
      const found = firstRoute(search, visit.router, start, visit.mount, path)
      if (found) return found
    }
  } catch {
    // A path that cannot be decoded reaches no route.
  }
  return undefined
}

/** Gives the path that a visit's router would match next, with any rewrite so far. */
function currentPath(req: Request, visit: Visit): string {
  const path = pathnameOf(req.url ?? '')
  const baseUrl = req.baseUrl ?? ''
  if (baseUrl === visit.baseUrl) return path
  if (baseUrl === visit.innerBaseUrl) return outerPath(visit, path)
  // An error has carried the request out of this router.
  return visit.step ? visit.path : pathnameOf(visit.innerUrl)
}

/** Puts back what a visit's last layer took off the front of the path. */
function outerPath(visit: Visit, inner: string): string {
  if (inner === pathnameOf(visit.innerUrl)) return visit.path
  return visit.innerBaseUrl.slice(visit.baseUrl.length) + inner
}

function firstRoute(
  search: Search,
  router: Router,
  start: number,
  mount: Step | undefined,
  path: string,
): Step | undefined {
  for (const layer of router.stack.slice(start)) {
    if (layer.route && !handlesMethod(layer.route, search.method)) continue
    const record = recordOf(router, layer)
    const child = layer.route ? undefined : childOf(record)
    const match = (layer.route ?? child) ? matchLayer(record, path) : undefined
    if (!match) continue
    const step = stepInto(mount, record, Math.max(memberFor(record, path), 0))
    if (!child && search.skips?.(step)) continue
    if (!child) return noting(search, match, step)

    const inner = routerOf(child)
    const tail = path.slice(match.path.length)
    const onBoundary = generationOf(layer).boundaries.includes(tail.charAt(0))
    if (!inner || !path.startsWith(match.path) || (match.path && !onBoundary)) continue
    const rest = tail.startsWith('/') ? tail : `/${tail}`
    if (search.inside.some(([each, at]) => each === inner && at === rest)) continue
    search.inside.push([inner, rest])
    const found = firstRoute(search, inner, 0, step, rest)
    search.inside.pop()
    if (found) return noting(search, match, found)
  }
  return undefined
}

/** Is called for the route first and then for each mount above it, so the innermost name wins. */
function noting({ params }: Search, match: Match, step: Step): Step {
  if (params) Object.assign(params, { ...match.params, ...params })
  return step
}
