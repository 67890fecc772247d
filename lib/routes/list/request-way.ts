import { isErrorHandler, type Handler, type Layer } from '../internals'
import { CoverIndex } from '../patterns/cover'
import { pieceOf } from '../patterns/variants'
import { handlerOf } from '../record/recover'
import { chainOf, type Step } from '../steps'
import type { RouteEntry, RouteTable } from './walk'

/** One layer that a route's requests may pass, or the `param()` callbacks in front of one. */
export interface Stop {
  kind: 'use' | 'route' | 'param'
  step: Step
  handlers: Handler[]
  /** Whether the rejection of a promise that a handler returns becomes an error. */
  catchesRejections: boolean
  /** For `param()`: its name. */
  name?: string
}

const indexes = new WeakMap<RouteTable, CoverIndex<Step>>()

/** Lists, in dispatch order, all that takes every URL of a route: before it, the route itself, and after it. */
export function wayOf(route: RouteEntry, table: RouteTable): Stop[] {
  let index = indexes.get(table)
  if (!index) {
    indexes.set(table, (index = new CoverIndex<Step>()))
    for (const step of table.layers) if (step.known) index.add(step, step)
  }
  const covering = new Set([...index.covering(route.step), route.step])
  const steps =
    covering.size > 1 ? table.layers.filter((step) => covering.has(step)) : [...covering]
  const seen = new Set<unknown>()
  return steps.flatMap((step): Stop[] => {
    const { record } = step
    const stack = record.layer.route?.stack
    // The other methods of `route().get().all()` meet only the `all()`.
    const isFallback = route.method === '*' && !!stack?.some(({ method }) => !method)
    const own = stack?.filter((layer) => (isFallback ? !layer.method : takes(layer, route.method)))
    // Of a router that is mounted twice, or a layer with several paths, a request meets one.
    const isRepeat = step !== route.step && (record === route.step.record || seen.has(record))
    if (isRepeat || own?.length === 0) return []
    seen.add(record)
    const handlers = own?.map(handlerOf) ?? [record.handler]
    const catchesRejections = (own ?? [record.layer]).some(
      (layer, at) => 'handleRequest' in layer || layer.handle !== handlers[at],
    )
    const params = handlers.every(isErrorHandler)
      ? []
      : chainOf(step).flatMap((each) => paramsAt(each, seen, catchesRejections))
    return [...params, { kind: own ? 'route' : 'use', step, handlers, catchesRejections }]
  })
}

function takes({ method }: Layer, wanted: string): boolean {
  return !method || method === (wanted === '*' ? 'get' : wanted.toLowerCase())
}

function paramsAt(step: Step, seen: Set<unknown>, catchesRejections: boolean): Stop[] {
  const { params = {} } = step.record.router
  if (Object.keys(params).length === 0) return []
  return pieceOf(step).keys.flatMap(({ name }): Stop[] => {
    const handlers = Object.hasOwn(params, name) ? params[name] : undefined
    if (!handlers || seen.has(handlers)) return []
    seen.add(handlers)
    return [{ kind: 'param', step, handlers, catchesRejections, name }]
  })
}
