// A guard's options cross between the threads one by one, so that the secret beside them stays behind.
import { types } from 'node:util'
import type { JsonObject } from '../../../schema/json'
import { dataOf, isObjectLike } from '../../live/descriptors'
import type { LiveValue } from '../../live/protocol'
import type { Call, Machine } from '../../run/machine'
import type { Outcome, Path } from '../../run/path'
import { unknown, type Value } from '../../run/values'
import type { ForeignCall, Probing } from '../library'
import { passOn } from '../as-middleware'

const MAX_DEPTH = 5

/** What a guard answers with: a function that makes it, or only its shape. */
export type Reply = { make: LiveValue } | { schema: JsonObject }

/** Asks a library's probe about the live middleware that is being called. */
export function probeCallee(
  { machine, callee }: ForeignCall,
  library: string,
  name: string,
): unknown {
  return callee.live && machine.probe(library, name, { $live: callee.live.id })
}

/** Gives a function that the app has passed to a library, if it can be followed. */
export function ownFunction(live: LiveValue | undefined, machine: Machine): Value | undefined {
  return followable(machine.fromLive(live))
}

export function followable(value: Value | undefined): Value | undefined {
  const closures = value?.filter(({ kind }) => kind === 'closure')
  return closures?.length ? closures : undefined
}

/** Runs a guard's work. What that throws goes to `next`, as the libraries have it. */
export function catching(call: Call, run: () => Outcome[]): Outcome[] {
  const { returned, thrown } = call.machine.attempt(run)
  return [...returned, ...thrown.flatMap((each) => passOn(call, each.path, each.value))]
}

/** Calls a function of the app's, and waits for it. */
export function settle(callee: Value, args: Value[], path: Path, machine: Machine): Outcome[] {
  return machine.call(callee, args, path).flatMap((each) => machine.await(each.value, each.path))
}

export function toReply(given: unknown, probing: Probing): Reply {
  return typeof given === 'function' ? { make: probing.refer(given) } : { schema: shapeOf(given) }
}

export function followReply(reply: Reply, path: Path, machine: Machine): Outcome[] {
  if ('schema' in reply) return [{ path, value: unknown(reply.schema) }]
  const make = ownFunction(reply.make, machine)
  return make
    ? settle(make, [machine.req, machine.res], path, machine)
    : [{ path, value: unknown() }]
}

/** Gives the types in some plain data, and none of its values. */
function shapeOf(value: unknown, depth = 0): JsonObject {
  if (value === null) return { type: 'null' }
  if (['string', 'number', 'boolean'].includes(typeof value)) return { type: typeof value }
  if (!isObjectLike(value) || types.isProxy(value) || depth > MAX_DEPTH) return {}
  if (types.isDate(value)) return { type: 'string', format: 'date-time' }
  if (dataOf(value, 'toJSON')) return {}
  if (Array.isArray(value)) {
    const shapes = Object.keys(value).map((index) => shapeOf(dataOf(value, index), depth + 1))
    const isUniform = new Set(shapes.map((each) => JSON.stringify(each))).size === 1
    return { type: 'array', ...(isUniform && { items: shapes[0] }) }
  }
  const names = Object.keys(value).filter(
    (name) => !['undefined', 'function'].includes(typeof dataOf(value, name)),
  )
  const properties = names.map((name) => [name, shapeOf(dataOf(value, name), depth + 1)] as const)
  return { type: 'object', properties: Object.fromEntries(properties), required: names }
}
