import { behaviourOf, type Call } from '../machine'
import { current } from '../members'
import { copyOf } from '../objects'
import { union, type Value } from '../values'

/** Gives what a value is after a trip through JSON: a copy, with a record as its model writes it. */
export function asJson(value: Value, { machine, path }: Pick<Call, 'machine' | 'path'>): Value {
  const copies = value
    .flatMap((atom) => current(atom, path))
    .map((atom): Value => {
      const written = behaviourOf(atom)?.json?.(atom, path, machine)
      if (written) return written
      if (atom.kind === 'built' && !atom.isArray && !atom.maker)
        return copyOf([[atom]], path, machine).map((copy) =>
          Object.assign(copy, { hint: atom.hint }),
        )
      return [atom]
    })
  return union(...copies)
}
