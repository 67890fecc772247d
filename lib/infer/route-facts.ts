import type { Handler, Layer } from '../routes/internals'
import { wayOf } from '../routes/list/request-way'
import { callsOf, type RouteEntry, type RouteTable } from '../routes/list/walk'
import { keysOf } from '../routes/patterns/variants'
import { handlerOf } from '../routes/record/recover'
import { registry } from '../routes/registry'
import { ownFramesOf } from '../routes/source/source-maps'
import { chainOf, pathOf, type Step } from '../routes/steps'
import { dataOf } from './live/descriptors'
import type { Heap } from './live/heap'
import type { LiveObject } from './live/protocol'
import type { RouteFacts } from './question'
import { spellingsOf } from './spellings'

/** Says of each route what only the running app knows. */
export function factsOf(
  keyed: [RouteEntry, string][],
  table: RouteTable,
  heap: Heap,
): RouteFacts[] {
  const numbers = new Map<Step, number>()
  const numberOf = (step: Step): number =>
    numbers.get(step) ?? numbers.set(step, numbers.size).size - 1
  const describe = (handlers: Handler[]): LiveObject[] =>
    handlers
      .filter((each) => !registry.marks.has(each))
      .map((each) => heap.describe(each) as LiveObject)

  return keyed.map(([route, key]) => {
    const { method, step } = route
    const keys = keysOf(step)
    const app = chainOf(step)
      .map(({ record }) => registry.routerApps.get(record.router))
      .findLast(Boolean)
    return {
      key,
      method,
      path: pathOf(step),
      patterns: (step.record.patterns ?? []).map(String),
      pathNames: keys.map(({ name }) => name),
      spellings: spellingsOf(step),
      hasWildcard: keys.some(({ type }) => type === 'wildcard') || step.pattern instanceof RegExp,
      isExpress4: 'handle_request' in step.record.layer,
      app: app && (heap.describe(app) as LiveObject),
      calls: callsOf(route).map(({ call, verb, handlers }) => ({
        ...ownFramesOf(call),
        verb,
        handlers: describe(handlers),
      })),
      way: wayOf(route, table).map((stop) => {
        const mount = stop.kind === 'use' ? stop.step : stop.step.parent
        return {
          kind: stop.kind,
          handlers: describe(stop.kind === 'route' ? stop.handlers.flatMap(opened) : stop.handlers),
          isOwn: stop.kind === 'route' && stop.step === step,
          catchesRejections: stop.catchesRejections,
          mounts: chainOf(stop.step.parent).map(numberOf),
          depth: mount ? pathOf(mount).split('/').filter(Boolean).length : 0,
          name: stop.name,
        }
      }),
    }
  })
}

/** A router among a route's handlers that has only middleware for every path stands for that middleware. */
function opened(handler: Handler): Handler[] {
  const stack = dataOf(handler, 'stack')
  const takesAll = (layer: unknown): boolean =>
    !dataOf(layer, 'route') && !!(dataOf(layer, 'slash') ?? dataOf(layer, 'regexp', 'fast_slash'))
  return Array.isArray(stack) && stack.length > 0 && stack.every(takesAll)
    ? (stack as Layer[]).map(handlerOf).flatMap(opened)
    : [handler]
}
