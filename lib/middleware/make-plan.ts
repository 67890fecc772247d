import type { ValidationOptions } from '../../types/validation'
import type { Annotation } from '../document/marks'
import { annotationsOn } from '../document/sources'
import { messageOf, RoutebookError } from '../errors'
import type { Router } from '../routes/internals'
import { sourceOf } from '../routes/source'
import { pathOf } from '../routes/steps'
import { routeTable, type RouteEntry } from '../routes/walk'
import { asObject } from '../schema/json'
import { SchemaFault } from '../validation/schema-fault'
import type { Instance } from './instance'
import { plannerOf, type Plan } from './plan'

/** What a `validPath()` was made with. */
export interface Guarding {
  instance: Instance
  annotation: Annotation
  options: ValidationOptions
  /** Whether it was given no operation, and enforces only what is declared elsewhere. */
  isBare: boolean
}

export interface Situation {
  route: RouteEntry | undefined
  method: string
  /** False in `use()`. */
  isOnRoute: boolean
  scope: Router | undefined
}

/** Gives what a `validPath()` does in one place, or why it cannot do its job there. */
export function makePlan(guarding: Guarding, situation: Situation): Plan | RoutebookError {
  const { instance, annotation, options, isBare } = guarding
  const { route, isOnRoute } = situation
  const method =
    route && route.method !== '*' ? route.method : situation.method.replace('HEAD', 'GET')
  const refuse = (code: RoutebookError['code'], what: string): RoutebookError =>
    new RoutebookError(code, `validPath() on ${nameOf(route, method)} ${what}`)

  const types = isBare ? instance.types : undefined
  const problem = route && types?.typesOf(route).problem
  if (problem) return refuse('ROUTEBOOK_NO_TYPES', `has no types to enforce: ${problem}.`)
  try {
    const planner = plannerOf(instance)
    const typed = route && types?.declared(route)
    const operation = planner.declarations.operationFor(
      annotation,
      route,
      method,
      isOnRoute || isBare,
      typed,
    )
    const { parameters, requestBody } = typed?.operation ?? {}
    const readsText =
      !!parameters ||
      Object.keys(asObject(asObject(requestBody).content)).some(
        (type) => type !== 'application/json',
      )
    const plan = planner.plan(operation, options, readsText)
    if (isOnRoute) assertNoStrays(guarding, situation)

    const { request, security, response } = plan
    const isBusy =
      request.parameters.length > 0 ||
      request.content ||
      security ||
      (response && operation.responses)
    if (isBusy || !isBare || !isOnRoute || (instance.flavour.isCompat && !types)) return plan
    const remedy = types
      ? 'Declare a body, named query values, or a path parameter that is more than any string, as in Request<Params, ResBody, ReqBody, Query>; or take it off the route. What is only inferred is never enforced.'
      : 'Give it an operation, or turn on the option "types" and declare the handler\'s request.'
    return refuse('ROUTEBOOK_NOTHING_TO_ENFORCE', `has nothing to enforce. ${remedy}`)
  } catch (error) {
    if (error instanceof RoutebookError) return error
    const place = error instanceof SchemaFault ? ` at ${error.pointer}` : ''
    const cause = `cannot compile its operation${place}: ${messageOf(error)}`
    return refuse(
      'ROUTEBOOK_BAD_SCHEMA',
      `${cause}. Its requests are refused until that is mended.`,
    )
  }
}

/** A path parameter that the route does not have is a typing mistake, and would go unchecked. */
function assertNoStrays({ instance, annotation }: Guarding, { route, scope }: Situation): void {
  const { declarations } = plannerOf(instance)
  if (!route || declarations.strayParameters(annotation, [route]).length === 0) return
  const { routes } = routeTable(scope ?? route.step.record.router)
  const sharing = routes.filter((each) => annotationsOn(each).includes(annotation))
  const [stray] = declarations.strayParameters(annotation, [route, ...sharing])
  if (stray !== undefined)
    throw new SchemaFault('/parameters', `the route has no path parameter "${stray}"`)
}

function nameOf(route: RouteEntry | undefined, method: string): string {
  if (!route) return 'a route that is not known'
  const source = sourceOf(route.call)
  return `${method} ${pathOf(route.step)}${source ? ` (${source.file}:${source.line})` : ''}`
}
