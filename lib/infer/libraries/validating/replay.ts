// A schema that is built in a handler has no live object. So each of its builder's calls is made
// again in the app's thread, with plain data, and with stubs for the app's functions.
import { isObject, mapValues } from '../../../schema/json'
import { dataOf, isObjectLike } from '../../live/descriptors'
import type { LiveValue } from '../../live/protocol'
import { give } from '../../run/machine'
import type { Outcome } from '../../run/path'
import type { ForeignCall, Probing } from '../library'

const stubs = new WeakMap<object, number>()

/** Stands for a value that is not known. No builder takes it for a limit, a default or a schema. */
const unknownArgument = (): undefined => undefined

/** Gives the place in `app.functions` of the function that a stub stands for. */
export function numberOfStub(fn: object): number | undefined {
  return stubs.get(fn)
}

/** Makes the probe `replay`. `isBuilt` tells what a builder of the library gives. */
export function replaying(isBuilt: (value: object) => boolean) {
  return (
    probing: Probing,
    self: unknown,
    builder: unknown,
    args: unknown[],
  ): LiveValue | undefined => {
    try {
      const fn: unknown =
        typeof builder === 'string' ? Reflect.get(self as object, builder) : builder
      if (typeof fn !== 'function' || probing.isOwn(fn)) return undefined
      const given = args.map((each) => withStubs(each, isBuilt))
      const made: unknown = Reflect.apply(fn, self, given)
      return isObjectLike(made) && isBuilt(made) ? probing.refer(made) : undefined
    } catch {
      // It was given something that is not known.
      return undefined
    }
  }
}

function withStubs(value: unknown, isBuilt: (value: object) => boolean, depth = 0): unknown {
  if (!isObjectLike(value) || isBuilt(value) || depth > 12) return value
  if (dataOf(value, '$unknown')) return unknownArgument
  const number = dataOf(value, '$function')
  if (typeof number === 'number') {
    const stub = (): undefined => undefined
    stubs.set(stub, number)
    return stub
  }
  const inner = (each: unknown): unknown => withStubs(each, isBuilt, depth + 1)
  if (Array.isArray(value)) return value.map(inner)
  const isPlain = dataOf(value, 'constructor') === Object && isObject(value)
  const hasGetters =
    isPlain && Object.values(Object.getOwnPropertyDescriptors(value)).some((each) => 'get' in each)
  return isPlain && !hasGetters ? mapValues(value, inner) : value
}

/** These would take a first argument that is not known for an empty one. */
const NEEDS_WHOLE = /^(?:pick|omit|partial|required|(?:safe)?extend|merge|strictObject)$/i

/** Gives the schema that a builder's call makes, through the library's probe `replay`. */
export function replay(library: string, call: ForeignCall): Outcome[] | undefined {
  const { machine, path, self, callee, name } = call
  const args = call.args.map((each) => machine.toData(each, path))
  if (NEEDS_WHOLE.test(name) && args.some((each) => dataOf(each, '$unknown'))) return undefined
  const [holder] = self
  const isMethod = holder?.kind === 'foreign' && holder.live?.library === library
  const builder = isMethod ? name : callee.live && { $live: callee.live.id }
  const on = holder?.kind === 'foreign' ? machine.toData(self, path) : undefined
  const made =
    builder && (machine.probe(library, 'replay', on, builder, args) as LiveValue | undefined)
  return made ? give(call, machine.fromLive(made)) : undefined
}
