// A schema that is built for each request has no live object. Joi's and Yup's builders change nothing,
// so each call is made again in the app's thread, with stand-ins for what must not run or is not known.
import { types } from 'node:util'
import { dataOf, isObjectLike } from '../live/descriptors'
import type { LiveValue } from '../live/protocol'
import { give, type Call } from '../run/machine'
import type { Outcome } from '../run/path'
import type { Value } from '../run/values'
import type { ForeignCall, Probing } from './library'

/** Stands for a value that is not known, and as a key for properties that are not. */
export const NOT_KNOWN = '\ue001'

/** A function of the app's: a live one, or by its place in `App.functions`. */
export type Rule = LiveValue | { $function: number }

const MAX_DEPTH = 12
const standsFor = new WeakMap<object, Rule>()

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
    ...Object.fromEntries(names.map((name) => [name, inner(properties.get(name) ?? [])])),
  }
}

export function isPlain(value: unknown): value is Record<string, unknown> {
  if (!isObjectLike(value) || types.isProxy(value)) return false
  return [Object.prototype, null].includes(Object.getPrototypeOf(value) as object | null)
}

/** Copies data in the app's thread, so that a library that is given it can run nothing of the app's. */
export function withStandIns(data: unknown, probing: Probing, depth = 0): unknown {
  const inner = (each: unknown): unknown => withStandIns(each, probing, depth + 1)
  if (depth > MAX_DEPTH || types.isProxy(data)) return NOT_KNOWN
  if (typeof data === 'function') return probing.isOwn(data) ? standIn(probing.refer(data)) : data
  if (Array.isArray(data)) return data.map(inner)
  if (!isPlain(data)) return data
  if ('$unknown' in data) return NOT_KNOWN
  if ('$function' in data) return standIn({ $function: Number(data.$function) })
  const entries = Object.keys(data).flatMap((key): [string, unknown][] => {
    const value = inner(dataOf(data, key))
    if (key !== '$spread' || !Array.isArray(value)) return [[key, value]]
    return value.flatMap((each): [string, unknown][] =>
      isPlain(each) ? Object.entries(each) : each ? [[NOT_KNOWN, NOT_KNOWN]] : [],
    )
  })
  return Object.fromEntries(entries)
}

function standIn(rule: Rule): () => undefined {
  const fn = (): undefined => undefined
  standsFor.set(fn, rule)
  return fn
}

/** Gives the function of the app's that something in a schema is, or stands for. */
export function ruleOf(fn: unknown, probing: Probing): Rule | undefined {
  if (typeof fn !== 'function') return undefined
  return standsFor.get(fn) ?? (probing.isOwn(fn) ? probing.refer(fn) : undefined)
}

/** Calls a builder in the app's thread. It throws for a stand-in that it cannot take. */
export function tryBuilder(builder: unknown, self: unknown, args: unknown[]): object | undefined {
  try {
    const built: unknown = typeof builder === 'function' && Reflect.apply(builder, self, args)
    return isObjectLike(built) ? built : undefined
  } catch {
    return undefined
  }
}

/** Has a library's `build` probe make a call again. */
export function rebuild(library: string, call: ForeignCall): Outcome[] | undefined {
  const { machine, path, self, callee, name, args } = call
  if (!callee.live || call.isNew) return undefined
  const built = machine.probe(
    library,
    'build',
    { $live: callee.live.id },
    machine.toData(self, path),
    name,
    args.map((each) => argumentOf(each, call)),
  ) as LiveValue | undefined
  return built && give(call, machine.fromLive(built))
}
