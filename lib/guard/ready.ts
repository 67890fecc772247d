import { ALL } from '../document/operation-routes'
import { annotationsOn } from '../document/sources'
import { RoutebookError, warn } from '../errors'
import type { Router } from '../routes/internals'
import { scopeOf } from '../routes/list/app-router'
import { routeTable, type RouteEntry } from '../routes/list/walk'
import { compilerOf } from './checks'
import { unrouted } from './find-operation'
import type { Guard, Host } from './host'
import type { Plan } from './plan'
import { Target } from './targets'

/** Compiles every plan that a request could need, and throws what stands in the way. */
export function compileAll(host: Host, guards: Guard[]): void {
  const byAnnotation = new Map(guards.map((guard) => [guard.annotation, guard]))
  const unseen = new Set(guards)
  const plans: Plan[] = []
  const home = host.home()
  const scopes = new Set([home, ...guards.map(({ handler }) => scopeOf(handler))])
  for (const scope of [...scopes].filter((each) => each !== undefined)) {
    const wanted = new Set(unseen)
    for (const route of wanted.size > 0 ? routeTable(scope).routes : []) {
      for (const guard of annotationsOn(route).map((each) => byAnnotation.get(each))) {
        if (!guard || !wanted.has(guard)) continue
        unseen.delete(guard)
        plans.push(...plansOf(guard, route, scope))
      }
    }
    if (scope === (home ?? scope)) warnOfUnmatched(host, scope)
  }
  for (const guard of guards) {
    const isOnRoute = !unseen.has(guard) && !isInUse(guard)
    if (!isOnRoute)
      plans.push(new Target(guard, unrouted('GET', [guard.annotation]), undefined).plan('use'))
  }
  if ([...unseen].some(({ handler }) => !scopeOf(handler))) warnOfUnseen()

  const errors = plans.filter((plan) => plan instanceof RoutebookError)
  const messages = new Set(errors.map(({ message }) => message))
  if (errors[0]) throw new RoutebookError(errors[0].code, [...messages].join('\n'))
}

function isInUse({ handler }: Guard): boolean {
  const scope = scopeOf(handler)
  return !!scope && middlewareOf(scope).has(handler)
}

const mounted = new WeakMap<object, Set<unknown>>()

function middlewareOf(scope: Router): Set<unknown> {
  const table = routeTable(scope)
  const handlers =
    mounted.get(table) ?? new Set(table.middleware.map(({ record }) => record.handler))
  mounted.set(table, handlers)
  return handlers
}

function plansOf(guard: Guard, route: RouteEntry, scope: Router): Plan[] {
  const operations = compilerOf(guard.host).operationsIn(scope)
  const stage = route.handlers.includes(guard.handler) ? 'route' : 'entry'
  return (route.method === '*' ? ALL : [route.method])
    .flatMap((method) => operations.ofEntry(route, method))
    .map((operation) => new Target(guard, operation, scope).plan(stage))
}

function warnOfUnmatched(host: Host, scope: Router): void {
  const operations = compilerOf(host).operationsIn(scope)
  for (const method of operations.declaredMethods) {
    for (const { path } of operations.unmatched(method)) {
      warn(
        'ROUTEBOOK_UNMATCHED_PATH',
        `The base document declares ${method} ${path}, which fits no route, so nothing enforces it. ` +
          'Spell it as the route does, or put what stands before it in "servers" or "basePath".',
      )
    }
  }
}

function warnOfUnseen(): void {
  warn(
    'ROUTEBOOK_UNSEEN_ROUTE',
    'routebook has not seen where a validPath() is mounted, so it cannot compile its routes ahead. ' +
      'It finds them at the first request, and refuses what it cannot place. ' +
      'In a bundle, or on a second copy of Express, call instrument(express) first.',
  )
}
