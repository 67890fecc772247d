// Follows the function by which the app finds a user, as far as its call of `done`.
import { isLiveObject } from '../../live/protocol'
import type { Call } from '../../run/machine'
import { merge } from '../../run/merge'
import type { Path } from '../../run/path'
import { UNDEFINED, union, unknown, type Value } from '../../run/values'
import { ownFunction } from '../guards/options'
import { someone } from '../guards/tokens'
import type { Verifier } from './probes'

/** How a strategy ends on one path. `value` is the user or the error. */
export interface Verdict {
  kind: 'success' | 'fail' | 'error' | 'pass' | 'redirect'
  path: Path
  value?: Value | undefined
  info?: Value | undefined
  status?: number | undefined
}

export function verify(
  { fn, takesRequest }: Verifier,
  given: Value[],
  path: Path,
  call: Call,
): Verdict[] {
  const { machine } = call
  const verdicts: Verdict[] = []
  const done = machine.native('done', ({ path: on, args, node }) => {
    // A package that is handed `done` is seen to pass it an error, and not what it has found.
    const isHandedOn = !node && args.length === 1
    const [error = UNDEFINED, user = isHandedOn ? unknown() : UNDEFINED, info] = args
    const failed = machine.branch(error, on)
    verdicts.push(...failed.yes.map((each): Verdict => ({ kind: 'error', ...each })))
    for (const { yes, no } of merge(failed.no, false).map((each) =>
      machine.branch(user, each.path),
    )) {
      verdicts.push(...merge(yes).map((each): Verdict => ({ kind: 'success', ...each, info })))
      verdicts.push(...merge(no).map((each): Verdict => ({ kind: 'fail', path: each.path, info })))
    }
    return []
  })
  const own = ownFunction(fn, machine)
  if (own) {
    const args = [...(takesRequest ? [machine.req] : []), ...given, done]
    const { thrown } = machine.attempt(() => machine.call(own, args, path.fork()))
    verdicts.push(...thrown.map((each): Verdict => ({ kind: 'error', ...each })))
  }
  const isFollowed = verdicts.some(({ kind }) => kind === 'success')
  return isFollowed ? verdicts : [...verdicts, ...eitherWay(path)]
}

/** Gives arguments enough to bring `done` to a function's last parameter. */
export function fillersFor({ fn, takesRequest }: Verifier, least: number): Value[] {
  const count = (isLiveObject(fn) ? (fn.length ?? 0) : 0) - (takesRequest ? 2 : 1)
  return Array.from({ length: Math.max(count, least) }, () => unknown())
}

export function eitherWay(path: Path): Verdict[] {
  const passed = path.fork()
  return [
    { kind: 'success', path: passed, value: someone(passed) },
    { kind: 'fail', path: path.fork(), info: union(UNDEFINED, unknown()) },
  ]
}
