// What a handler gives to a library's builder goes to the app's thread as data, and there gets
// stand-ins for what must not run or is not known.
import { types } from 'node:util'
import type { JsonObject } from '../../../schema/json'
import { descriptorOf, isObjectLike } from '../../live/descriptors'
import type { LiveValue } from '../../live/protocol'
import type { Call } from '../../run/machine'
import type { Value } from '../../run/values'
import type { Probing } from '../library'

/** Stands for a value that is not known, and as a key for properties that are not. */
export const NOT_KNOWN = '\ue001'

/** A function of the app's: a live one, or by its place in `App.functions`. */
export type FunctionMark = { $rule: LiveValue } | { $function: number }

/** What a library's builders can be given. */
export interface StandIns {
  value: unknown
  /** For properties whose names are not known. */
  keys: JsonObject
  /** Tells what the library has made itself, which is not copied. */
  isBuilt(value: object): boolean
}

/** For a library that checks its arguments, and would refuse a function for a value. */
export const AS_TEXT: StandIns = {
  value: NOT_KNOWN,
  keys: { [NOT_KNOWN]: NOT_KNOWN },
  isBuilt: () => false,
}

/** For a library that takes anything. None takes a function for a limit, a default or a schema. */
export function asFunction(isBuilt: StandIns['isBuilt']): StandIns {
  return { value: () => undefined, keys: {}, isBuilt }
}

const MAX_DEPTH = 12
const standsFor = new WeakMap<object, FunctionMark>()

/** Gives a value as data for `withStandIns`. Unlike `toData`, it keeps what was spread into an object. */
export function argumentOf(value: Value | undefined, call: Call, depth = 0): unknown {
  const { machine, path } = call
  const [atom, other] = value ?? []
  const isRecord = atom?.kind === 'built' && !atom.isArray && !atom.classes && !other
  if (!isRecord || depth > MAX_DEPTH) return machine.toData(value, path)
  const { properties, rest = [] } = path.contentOf(atom)
  const inner = (each: Value): unknown => argumentOf(each, call, depth + 1)
  const names = machine.keysOf([atom], path) ?? [...properties.keys()]
  return {
    ...(rest.length > 0 && { $spread: rest.map((each) => inner([each])) }),
    ...Object.fromEntries(
      names.map((name) => [
        name,
        inner(properties.get(name) ?? machine.member([atom], name, path)),
      ]),
    ),
  }
}

export function isPlain(value: unknown): value is Record<string, unknown> {
  if (!isObjectLike(value) || types.isProxy(value)) return false
  return [Object.prototype, null].includes(Object.getPrototypeOf(value) as object | null)
}

/** Copies data in the app's thread, so that a library that is given it can run nothing of the app's. */
export function withStandIns(
  data: unknown,
  probing: Probing,
  standIns = AS_TEXT,
  depth = 0,
): unknown {
  const inner = (each: unknown): unknown => withStandIns(each, probing, standIns, depth + 1)
  if (!isObjectLike(data) || standIns.isBuilt(data)) return data
  if (depth > MAX_DEPTH || types.isProxy(data)) return standIns.value
  if (typeof data === 'function')
    return probing.isOwn(data) ? standIn({ $rule: probing.refer(data) }) : data
  if (Array.isArray(data)) return data.map(inner)
  if (!isPlain(data)) return data
  if ('$unknown' in data) return standIns.value
  if ('$function' in data) return standIn({ $function: Number(data.$function) })
  const entries = Object.keys(data).flatMap((key): [string, unknown][] => {
    const found = descriptorOf(data, key) ?? {}
    const value = 'value' in found ? inner(found.value) : standIns.value
    if (key !== '$spread' || !Array.isArray(value)) return [[key, value]]
    return value
      .filter(Boolean)
      .flatMap((each) => Object.entries(isPlain(each) ? each : standIns.keys))
  })
  return Object.fromEntries(entries)
}

function standIn(mark: FunctionMark): () => undefined {
  const fn = (): undefined => undefined
  standsFor.set(fn, mark)
  return fn
}

/** Gives the function of the app's that something in a schema is, or stands for. */
export function markOf(fn: unknown, probing: Probing): FunctionMark | undefined {
  if (typeof fn !== 'function') return undefined
  return standsFor.get(fn) ?? (probing.isOwn(fn) ? { $rule: probing.refer(fn) } : undefined)
}
