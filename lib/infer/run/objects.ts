import { isSymbol } from '../live/protocol'
import { keyOf } from './facts'
import { behaviourOf, type Machine } from './machine'
import { current, HIDDEN, opened } from './members'
import { AS_BEFORE } from './merge'
import type { Path } from './path'
import { asObject } from '../../schema/json'
import { isNullish, refine, UNDEFINED, union, type Atom, type Value } from './values'

/** Gives a new object with the properties of some others, as a spread does. */
export function copyOf(sources: Value[], path: Path, machine: Machine): Value {
  const copy = machine.object({}, path)
  for (const source of sources) copyInto(copy, source, path, machine)
  return copy
}

export function copyInto(target: Value, source: Value, path: Path, machine: Machine): void {
  const spread = source
    .flatMap((atom) => current(atom, path))
    .flatMap((atom) => behaviourOf(atom)?.spread?.(atom, path, machine) ?? atom)
  const isEmpty = (atom: Atom): boolean => atom.kind === 'literal' || atom.truth === false
  const parts = spread.map((atom) =>
    isEmpty(atom)
      ? { properties: new Map<string, Value>(), rest: [] }
      : partsOf(atom, path, machine),
  )
  const names = new Set(parts.flatMap(({ properties }) => [...properties.keys()]))
  const rest = union(...parts.map((each) => each.rest))

  for (const holder of target.filter((atom) => !isNullish(atom))) {
    const content = path.contentOf(holder)
    const isTaken = rest.length > 0 && !!behaviourOf(holder)?.assigned?.('', rest, machine, path)
    if (rest.length > 0 && holder.kind === 'built' && !isTaken) {
      for (const [name, value] of content.properties) {
        const sent = rest.filter((atom) => maySupply(atom, name, value, path, machine))
        // What is spread later wins, but only where it has the field, so this is never absent.
        const field = machine
          .member(sent, name, path)
          .map((atom) => refine(atom, { isDefined: true }))
        if (sent.length > 0) path.put(holder, name, union(value, field))
      }
      const maybe = parts.some((each) => each.rest.length === 0) ? UNDEFINED : []
      path.change(holder, { rest: union(content.rest ?? [], rest, content.rest ? [] : maybe) })
    }
    for (const name of names) {
      const before =
        content.properties.get(name) ??
        (holder.kind === 'built' && !content.rest ? UNDEFINED : [AS_BEFORE])
      machine.assign(
        [holder],
        name,
        union(...parts.map(({ properties }) => properties.get(name) ?? before)),
        path,
      )
    }
  }
}

/**
 * Tells whether a part of the request is meant to overwrite a property that it is spread over. In
 * `{ id: next(), done: false, ...req.body }`, `done` has a default and `id` is the server's.
 */
function maySupply(part: Atom, name: string, own: Value, path: Path, machine: Machine): boolean {
  if (part.kind !== 'input') return false
  const listed = (path.facts.get(part.key)?.schemas ?? [])
    .map((schema) => opened(schema, machine)?.properties)
    .filter((properties) => properties !== undefined)
  if (listed.length > 0) return listed.some((each) => Object.hasOwn(asObject(each), name))
  const isDefault = own.every(({ kind }) => kind === 'literal') && !/^_?id$/.test(name)
  return isDefault || machine.findings.uses.has(keyOf(part.key, name))
}

/** Splits an atom into the properties that are known by name, and the rest. */
function partsOf(
  atom: Atom,
  path: Path,
  machine: Machine,
): { properties: Map<string, Value>; rest: Value } {
  const content = path.contentOf(atom)
  const schema =
    atom.kind === 'unknown' && !atom.isOptional && !atom.schema?.anyOf
      ? opened(atom.schema, machine)
      : undefined
  const listed =
    atom.kind === 'foreign'
      ? machine.keysOf([atom], path)
      : schema?.properties
        ? Object.keys(asObject(schema.properties))
        : undefined
  const names = [...(listed ?? []), ...content.properties.keys()].filter(
    (name) => !name.startsWith(HIDDEN) || isSymbol(name),
  )
  const valueOf = (name: string): Value =>
    (atom.kind === 'built' ? content.properties.get(name) : undefined) ??
    machine.member([atom], name, path)
  const properties = new Map(names.map((name) => [name, valueOf(name)]))
  return { properties, rest: atom.kind === 'built' ? (content.rest ?? []) : listed ? [] : [atom] }
}
