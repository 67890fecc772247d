import type { Machine } from './machine'
import { HIDDEN } from './members'
import type { Outcome, Path } from './path'
import { UNDEFINED, type Value } from './values'

/**
 * Gives, for each path, the error with which code may fail for a reason that it does not show. A list
 * of details, such as a validator's `errors`, belongs to the `known` error that has it, so these have none.
 */
export function unseenErrors(known: Outcome[], paths: Path[], machine: Machine): Outcome[] {
  const lists = known
    .flatMap(({ path, value }) => value.flatMap((atom) => [...path.contentOf(atom).properties]))
    .filter(([, held]) => isList(held))
    .map(([name]) => HIDDEN + name.replace(HIDDEN, ''))
  return paths.map((path) => {
    const value = machine.foreignError(path)
    for (const name of lists) machine.assign(value, name, UNDEFINED, path)
    return { path, value }
  })
}

function isList(value: Value): boolean {
  return value.some(
    (atom) =>
      (atom.kind === 'built' && !!atom.isArray) ||
      (atom.kind === 'unknown' && atom.schema?.type === 'array'),
  )
}
