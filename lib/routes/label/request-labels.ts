import type { Pattern } from '../../../types/routes'
import { forecast } from './forecast'
import type { Request } from '../internals'
import { dispatchOf } from './dispatch'
import { pathOf, patternsTo, type Step } from '../steps'

/** Gives the step that a request is labelled by: its route, its forecast, or its holder. */
function labelled(req: Request): Step | undefined {
  const dispatch = dispatchOf(req)
  if (!dispatch) return undefined
  const holder = dispatch.at?.step ?? dispatch.at?.mount
  const step = dispatch.ownRoute ? holder : (dispatch.route ?? forecast(req, dispatch.at) ?? holder)
  return step?.known ? step : undefined
}

function originalRoute(req: Request): string | undefined {
  const dispatch = dispatchOf(req)
  if (dispatch?.route?.known && !dispatch.ownRoute) return pathOf(dispatch.route)
  const step = labelled(req)
  if (!step) return undefined
  const path = pathOf(step)
  if (step.record.options.end) return path
  const own = dispatch?.ownRoute
  return path === '/' ? own : path + (own ?? '')
}

function matchedRoutes(req: Request): Pattern[] {
  const step = labelled(req)
  const own = dispatchOf(req)?.ownRoute
  return step ? [...patternsTo(step), ...(own ? [own] : [])] : []
}

/** Defines `originalRoute` and `matchedRoutes` on a request, or on the prototype of requests. */
export function defineLabels(target: object): void {
  for (const [name, read] of Object.entries({ originalRoute, matchedRoutes })) {
    if (name in target) continue
    Object.defineProperty(target, name, {
      configurable: true,
      get(this: Request) {
        return read(this)
      },
      // An app that already sets a field of this name keeps its own value.
      set(this: Request, value: unknown) {
        const own = { value, configurable: true, enumerable: true, writable: true }
        Object.defineProperty(this, name, own)
      },
    })
  }
}

/** Labels a request that routebook's middleware answers, as if a route at `pattern` had. */
export function labelOwnRoute(req: Request, pattern: string): void {
  const dispatch = dispatchOf(req)
  if (dispatch && !dispatch.at?.step?.record.options.end) dispatch.ownRoute = pattern
}
