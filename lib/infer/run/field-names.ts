// Code that goes through the names of a body's fields, and lets only some by.
import { asArray } from '../../schema/json'
import { keyOf, NAMES, type Facts } from './facts'
import type { Path } from './path'
import { inputsIn, refine, text, type Atom, type Value } from './values'

let rounds = 0

/** Gives any name of a field of something. */
export function anyNameIn(holder: Value): Value {
  const [input] = holder.length === 1 ? inputsIn(holder) : []
  return input && !input.as
    ? [{ kind: 'unknown', schema: { type: 'string' }, nameIn: { key: input.key } }]
    : text()
}

/** Runs one round of a loop. What every name has passed by the round's end holds of them all. */
export function withNames(
  element: Value,
  path: Path,
  skipped: Path[],
  run: (item: Value, path: Path) => Path[],
): Path[] {
  const [atom] = element
  if (element.length !== 1 || atom?.kind !== 'unknown' || !atom.nameIn) return run(element, path)
  const all = keyOf(atom.nameIn.key, NAMES)
  const round = `${all}${++rounds}`
  for (const each of skipped) each.assume(all, { presence: 'missing' })
  return run([refine(atom, { nameIn: { ...atom.nameIn, round } })], path).map((each) => {
    const fact = each.facts.get(round)
    return fact ? each.assume(all, fact) : each
  })
}

/** Gives the names that a part's fields may have, or that `name` may be, where a test has listed them. */
export function allowedNames(key: string, facts: Facts, name?: Atom): string[] | undefined {
  const round = name?.kind === 'unknown' ? name.nameIn?.round : undefined
  const fact = facts.get(round ?? '') ?? facts.get(keyOf(key, NAMES))
  return fact?.keywords?.enum ? asArray(fact.keywords.enum).map(String) : undefined
}
