import type { Machine } from './machine'
import { HIDDEN } from './members'
import type { Outcome, Path } from './path'
import { UNDEFINED, type Value } from './values'

/**
 * Gives the error with which code may fail for a reason that it does not show. A list of details,
 * such as a validator's `errors`, belongs to the `known` error that has it, so this one has none.
 */
export function unseenError(known: Outcome[], path: Path, machine: Machine): Outcome {
  const value = machine.foreignError(path)
  const properties = known.flatMap((each) =>
    each.value.flatMap((atom) => [...each.path.contentOf(atom).properties]),
  )
  for (const [name, held] of properties)
    if (isList(held)) machine.assign(value, HIDDEN + name.replace(HIDDEN, ''), UNDEFINED, path)
  return { path, value }
}

function isList(value: Value): boolean {
  return value.some(
    (atom) =>
      (atom.kind === 'built' && !!atom.isArray) ||
      (atom.kind === 'unknown' && atom.schema?.type === 'array'),
  )
}
