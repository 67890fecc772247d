import { isAboutCompiler, isAboutService } from './diagnose'
import type { Launch } from './entry/launch'
import type { Failure } from './job'
import { COMPILER, NODE, type Runner } from './runners'
import { makeUp, type Lack } from './variables/made-up'

/** One way to start an app. */
export interface Attempt {
  launch: Launch
  /** The one in use, and then those that are left to try. */
  runners: Runner[]
  /** The project's own launch, where the entry was named and has not been tried with it. */
  scripted: Launch | undefined
  isOffline: boolean
  madeUp: Record<string, string>
  /** What was changed since the first attempt, and why. */
  notes: string[]
}

/** Gives the next way to try after a failure, or undefined if none is left that could help. */
export function remedyFor(
  failure: Failure,
  lack: Lack,
  attempt: Attempt,
  entry: string,
): Attempt | undefined {
  const { runners, scripted, isOffline, notes } = attempt
  const [runner = NODE, next] = runners
  if (failure.kind === 'interrupted' || failure.kind === 'late') return undefined
  const [what] = failure.what.split('\n')
  const noting = (note: string): string[] => [...notes, note]
  const offline: Attempt = isOffline
    ? attempt
    : { ...attempt, isOffline: true, notes: noting(`${entry} is read offline, since it ${what}`) }
  const otherRunner = next && {
    ...attempt,
    runners: runners.slice(1),
    notes: noting(`${entry} is run with ${next.name}, since with ${runner.name} it ${what}`),
  }

  if (otherRunner && isAboutCompiler(failure, runner === NODE)) return otherRunner
  if (scripted && failure.kind !== 'refused' && failure.kind !== 'stalled') {
    const note = `${entry} is run as ${scripted.origin} would, since without that it ${what}`
    return { ...attempt, launch: scripted, scripted: undefined, notes: noting(note) }
  }
  if (!isOffline && isAboutService(failure)) return offline
  // A made-up address must lead nowhere.
  const madeUp = makeUp(lack, attempt.madeUp)
  if (madeUp) return { ...offline, madeUp }
  if (!isOffline) return offline
  return next === COMPILER && runner !== NODE ? otherRunner : undefined
}
