import { ALL } from '../document/operation-routes'
import { annotationsOn } from '../document/sources'
import { RoutebookError, warn } from '../errors'
import type { Router } from '../routes/internals'
import { appRouterOf } from '../routes/list/app-router'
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
  const documentedRouter = host.documentedRouter()
  const appRouters = new Set([
    documentedRouter,
    ...guards.map(({ handler }) => appRouterOf(handler)),
  ])
  for (const appRouter of [...appRouters].filter((each) => each !== undefined)) {
    const wanted = new Set(unseen)
    for (const route of wanted.size > 0 ? routeTable(appRouter).routes : []) {
      for (const guard of annotationsOn(route).map((each) => byAnnotation.get(each))) {
        if (!guard || !wanted.has(guard)) continue
        unseen.delete(guard)
        plans.push(...plansOf(guard, route, appRouter))
      }
    }
    if (appRouter === (documentedRouter ?? appRouter)) warnOfUnmatched(host, appRouter)
  }
  for (const guard of guards) {
    const isOnRoute = !unseen.has(guard) && !isInUse(guard)
    if (!isOnRoute)
      plans.push(new Target(guard, unrouted('GET', [guard.annotation]), undefined).plan('use'))
  }
  if ([...unseen].some(({ handler }) => !appRouterOf(handler))) warnOfUnseen()

  const errors = plans.filter((plan) => plan instanceof RoutebookError)
  const messages = new Set(errors.map(({ message }) => message))
  if (errors[0]) throw new RoutebookError(errors[0].code, [...messages].join('\n'))
}

function isInUse({ handler }: Guard): boolean {
  const appRouter = appRouterOf(handler)
  return !!appRouter && middlewareOf(appRouter).has(handler)
}

const mounted = new WeakMap<object, Set<unknown>>()

function middlewareOf(appRouter: Router): Set<unknown> {
  const table = routeTable(appRouter)
  const handlers =
    mounted.get(table) ?? new Set(table.middleware.map(({ record }) => record.handler))
  mounted.set(table, handlers)
  return handlers
}

function plansOf(guard: Guard, route: RouteEntry, appRouter: Router): Plan[] {
  const operations = compilerOf(guard.host).operationsIn(appRouter)
  const stage = route.handlers.includes(guard.handler) ? 'route' : 'entry'
  return (route.method === '*' ? ALL : [route.method])
    .flatMap((method) => operations.ofEntry(route, method))
    .map((operation) => new Target(guard, operation, appRouter).plan(stage))
}

function warnOfUnmatched(host: Host, appRouter: Router): void {
  const operations = compilerOf(host).operationsIn(appRouter)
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
