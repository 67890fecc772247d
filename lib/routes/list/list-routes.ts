import type { DetailedRoute, ListedRoute, Pattern } from '../../../types/routes'
import { isApp, nameOf, type Route, type Router } from '../internals'
import { parsePattern } from '../patterns/parse-pattern'
import { childOf, handlerOf, isAppClosure, recordOf } from '../record/recover'
import { routerOf, type LayerRecord } from '../registry'
import { warnOfLostMount } from './lost-mount'

/** Gives what router 2.3 gives natively, on the generations before it. */
export function listRoutes(router: Router): ListedRoute[] {
  return router.stack.flatMap((layer) => {
    const { route, handle } = layer
    if (!route && !Array.isArray(Reflect.get(handle, 'stack'))) return []
    const record = recordOf(router, layer)
    return patternsIn(record).map((path) => ({
      path,
      methods: route && methodsOf(route),
      router: route ? undefined : record.handler,
    }))
  })
}

export function listRouteDetails(router: Router): DetailedRoute[] {
  return router.stack.flatMap((layer) => {
    const { route } = layer
    const record = recordOf(router, layer)
    const child = route ? undefined : childOf(record)
    if (!route && !child) return []
    const { strict, sensitive, end } = record.options
    const handlers = route ? [...new Set(route.stack.map(handlerOf))].map(nameOf) : []
    const mounted = isApp(child) || isAppClosure(record) ? 'app' : 'router'
    return patternsIn(record).map((path) => ({
      path,
      methods: route && methodsOf(route),
      router: child && routerOf(child),
      name: route ? (handlers.at(-1) ?? '<anonymous>') : mounted,
      keys: parsePattern(path, layer).keys,
      options: { strict, caseSensitive: sensitive, end },
      handlers: [...handlers],
    }))
  })
}

function patternsIn({ patterns }: LayerRecord): Pattern[] {
  if (!patterns) warnOfLostMount()
  return patterns ?? []
}

function methodsOf({ methods }: Route): string[] {
  const names = Object.keys(methods).map((name) => (name === '_all' ? '*' : name.toUpperCase()))
  return methods.get && !methods.head ? [...names, 'HEAD'] : names
}
