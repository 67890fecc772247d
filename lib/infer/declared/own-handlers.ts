import { routeDocOf } from '../../typescript/route-comment'
import type { Live } from '../live/channel'
import { isLiveObject, type LiveObject } from '../live/protocol'
import type { LiveFunction, RegisteringCall } from '../question'
import type { Evaluator } from './evaluator'
import { docOfFunction, readRegistration, type Registration } from './registration'

const MAX_WRAPPERS = 4

/** Finds the handlers of a registering call in the source. With `live`, the running app says which they are. */
export function registrationOf(
  call: RegisteringCall,
  patterns: string[],
  evaluator: Evaluator,
  live?: Live,
): Registration | undefined {
  const written = readRegistration(call, patterns, evaluator)
  if (!live) return written
  const running = call.handlers.map((each) => toLiveFunction(each, live, 0))
  const handlers = running.flatMap((each) => evaluator.fromLive(each) ?? [])
  const last = handlers.at(-1)
  const isLost = running.some((each) => each.location && !evaluator.fromLive(each))
  // Where the call is not where the build says, the sources have changed, and no place can be trusted.
  const isStale = !written && call.isDirect
  if (!last || isLost || isStale) return written
  const wrapped = Object.values(last.scope.closure ?? {}).flatMap(
    (each) => evaluator.fromLive(each) ?? [],
  )
  const inner = wrapped.find((each) => evaluator.isHandler(each))
  return {
    handlers,
    packaged: written?.packaged ?? [],
    doc: written?.doc ?? docOfFunction(inner ?? last, routeDocOf),
    isWhole: true,
  }
}

function toLiveFunction(fn: LiveObject, live: Live, depth: number): LiveFunction {
  if (isLiveObject(fn.bound?.target)) return toLiveFunction(fn.bound.target, live, depth)
  const held = depth < MAX_WRAPPERS ? (live.ask('held', fn.id) ?? []) : []
  const closure =
    held.length > 8
      ? []
      : held
          .toReversed()
          .map(([name, each]) => [name, toLiveFunction(each, live, depth + 1)] as const)
  return { location: fn.location, closure: Object.fromEntries(closure) }
}
