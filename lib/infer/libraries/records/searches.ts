// Whether a write can fail on a row that the app has not looked for.
import { inputsIn, type Value } from '../../run/values'
import { givenIn } from './given'
import type { At, Column, Model } from './shapes'

const lookedUp = new WeakMap<object, Set<string>>()

/** Notes a search. After one, the app has seen for itself whether a row is missing, or there already. */
export function noteSearch({ name }: Model, { machine }: At): void {
  lookedUp.set(machine, (lookedUp.get(machine) ?? new Set<string>()).add(name))
}

export function wasSearched({ name }: Model, { machine }: At): boolean {
  return !!lookedUp.get(machine)?.has(name)
}

/** Tells whether the request fills a column that must be unique, with no search before. */
export function mayClash(data: Value | undefined, model: Model, at: At): boolean {
  const { fields, others } = givenIn(data, at.path)
  const isFromRequest = ([name, column]: [string, Column]): boolean =>
    !!column.isUnique && !column.isGenerated && inputsIn(fields.get(name) ?? others).length > 0
  return !wasSearched(model, at) && Object.entries(model.columns).some(isFromRequest)
}
