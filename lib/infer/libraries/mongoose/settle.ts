// An operation's result comes in a promise or, up to Mongoose 6, to a callback.
import type { Call } from '../../run/machine'
import { merge } from '../../run/merge'
import type { Outcome, Path } from '../../run/path'
import { NULL, rejected, resolved, UNDEFINED, type Value } from '../../run/values'

export function callbackOf({ args }: Call): Value | undefined {
  const last = args.at(-1)
  const isFunction = last?.some(
    (atom) => atom.kind === 'native' || (atom.kind === 'closure' && !atom.live?.library),
  )
  return isFunction ? last : undefined
}

/** Gives the arguments but for a callback. */
export function givenTo(call: Call): Value[] {
  return callbackOf(call) ? call.args.slice(0, -1) : call.args
}

export function settle(call: Call, run: (path: Path) => Outcome[]): Outcome[] {
  const { machine, path } = call
  const callback = callbackOf(call)
  const { returned, thrown } = machine.attempt(() => run(path.fork()))
  if (!callback)
    return merge([
      ...returned.map((each) => ({ path: each.path, value: resolved(each.value) })),
      ...thrown.map((each) => ({ path: each.path, value: rejected(each.value) })),
    ])
  const failures = [...thrown, { path, value: machine.foreignError(path) }]
  return [
    ...returned.flatMap((each) => machine.call(callback, [NULL, each.value], each.path)),
    ...failures.flatMap((each) => machine.call(callback, [each.value, UNDEFINED], each.path)),
  ].map((each) => ({ path: each.path, value: UNDEFINED }))
}
