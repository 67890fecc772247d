// A schema that is built for each request has no live object. Builders change nothing, so each of
// their calls is made again in the app's thread.
import { isObjectLike } from '../../live/descriptors'
import type { LiveValue } from '../../live/protocol'
import { give } from '../../run/machine'
import type { Outcome } from '../../run/path'
import type { ForeignCall, Probing } from '../library'
import { argumentOf, asFunction, withStandIns, type StandIns } from './stand-ins'

export interface BuilderCall {
  self: unknown
  name: string
  args: unknown[]
  probing: Probing
}

/** How one library's builders are called. */
export interface Builders {
  standIns: StandIns
  /** Tells what a builder gives. By default any object is. */
  isResult?(value: object): boolean
  /** Their first argument lists an object's fields. */
  takeKeys?: RegExp
  /** Tells a call that would run something of the app's, or change the library. */
  isBarred?(call: BuilderCall): boolean
  /** Tells a call that is not made, and whose schema is taken to stay as it is. */
  isSkipped?(call: BuilderCall): boolean
  /** Tells a call without which a schema takes all that it takes with it. */
  onlyNarrows?(call: BuilderCall): boolean
}

/** These would take an argument that is not known for an empty one. */
const NEEDS_WHOLE = /^(?:pick|omit|partial|required|(?:safe)?extend|merge|strictObject)$/i

/** The builders of a library that does not check its arguments. */
export function lenient(isBuilt: (value: object) => boolean): Builders {
  const standIns = asFunction(isBuilt)
  return {
    standIns,
    isResult: isBuilt,
    isBarred: ({ name, args }) => NEEDS_WHOLE.test(name) && args.includes(standIns.value),
  }
}

/** Makes the probe `replay`. With no `builder` it calls a method. */
export function replaying(builders: Builders) {
  const { standIns, takeKeys } = builders
  return (
    probing: Probing,
    builder: unknown,
    self: unknown,
    name: string,
    given: unknown[],
  ): LiveValue | undefined => {
    const args = given.map((each) => withStandIns(each, probing, standIns))
    if (args[0] === standIns.value && takeKeys?.test(name)) args[0] = { ...standIns.keys }
    const call = { self, name, args, probing }
    if (builders.isBarred?.(call)) return undefined
    if (builders.isSkipped?.(call)) return probing.refer(self)
    const built = tryBuilder(builder, call)
    if (built && (builders.isResult?.(built) ?? true)) return probing.refer(built)
    return builders.onlyNarrows?.(call) ? probing.refer(self) : undefined
  }
}

/** A builder throws for a stand-in that it cannot take. */
export function tryBuilder(
  builder: unknown,
  { self, name, args, probing }: BuilderCall,
): object | undefined {
  try {
    const fn: unknown = builder ?? Reflect.get(self as object, name)
    const built: unknown =
      typeof fn === 'function' && !probing.isOwn(fn) && Reflect.apply(fn, self, args)
    return isObjectLike(built) ? built : undefined
  } catch {
    return undefined
  }
}

/** Gives the schema that a builder's call makes, through the library's probe `replay`. */
export function replay(library: string, call: ForeignCall): Outcome[] | undefined {
  const { machine, path, self, callee, name, args } = call
  const [holder] = self
  // A method may be behind a getter, and so have no live object.
  const isMethod = holder?.kind === 'foreign' && holder.live?.library === library
  const builder = isMethod ? undefined : callee.live && { $live: callee.live.id }
  if (call.isNew || !(isMethod || builder)) return undefined
  const given = args.map((each) => argumentOf(each, call))
  const built = machine.probe(library, 'replay', builder, machine.toData(self, path), name, given)
  return built ? give(call, machine.fromLive(built as LiveValue)) : undefined
}
