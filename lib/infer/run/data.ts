import { UNKNOWN_DATA, type Machine } from './machine'
import type { Path } from './path'
import { GAP, isNullish, type Value } from './values'

const MAX_DEPTH = 12

/** Gives a value as plain data. An object of the running app is `{ $live }`, and a function of the app's `{ $function }`. */
export function toData(value: Value, path: Path, machine: Machine, depth = 0): unknown {
  const present = value.length > 1 ? value.filter((atom) => !isNullish(atom)) : value
  const [atom, other] = present
  if (!atom || other || depth > MAX_DEPTH) return UNKNOWN_DATA
  const inner = (each: Value): unknown => toData(each, path, machine, depth + 1)
  switch (atom.kind) {
    case 'literal':
      return String(atom.value).includes(GAP) ? UNKNOWN_DATA : atom.value
    case 'regexp':
      return new RegExp(atom.source, atom.flags)
    case 'closure':
    case 'foreign':
      if (atom.live) return { $live: atom.live.id }
      return atom.kind === 'closure'
        ? { $function: machine.app.functions.push(atom) - 1 }
        : UNKNOWN_DATA
    case 'built': {
      const { items, properties } = path.contentOf(atom)
      if (atom.isArray) return items?.map(inner) ?? UNKNOWN_DATA
      const names = machine.keysOf([atom], path) ?? [...properties.keys()]
      return Object.fromEntries(
        names.map((name) => [name, inner(machine.member([atom], name, path))]),
      )
    }
    default:
      return UNKNOWN_DATA
  }
}
