// Ways to follow a model's hooks, getters and promises.
import type { Outcome, Path } from '../../run/path'
import { rejected, resolved, union, unknown, type Value } from '../../run/values'
import type { At } from './shapes'

export type Step = (on: Path) => Outcome[]

/** Runs some steps in turn, each on the paths that the one before has left. */
export function inOrder(path: Path, steps: Step[]): Path[] {
  return steps.reduce((paths, step) => paths.flatMap(step).map((each) => each.path), [path])
}

/** Runs something as an async function would. */
export function promised({ machine }: At, run: () => Outcome[]): Outcome[] {
  const { returned, thrown } = machine.attempt(run)
  return [
    ...returned.map(({ path, value }) => ({ path, value: resolved(value) })),
    ...thrown.map(({ path, value }) => ({ path, value: rejected(value) })),
  ]
}

/** Follows a getter or its like, whose own path is dropped. */
export function aside(getter: Value, self: Value, args: Value[], { machine, path }: At): Value {
  const { returned } = machine.attempt(() => machine.call(getter, args, path.fork(), { self }))
  for (const { path: on } of returned) {
    path.births |= on.births
    for (const [key] of on.store)
      if ('kind' in key && !path.store.has(key)) path.change(key, on.contentOf(key))
  }
  return returned.length > 0 ? union(...returned.map(({ value }) => value)) : unknown()
}
