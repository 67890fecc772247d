import { asArray, asObject, getOwn, setOwn, type JsonObject } from '../schema/json'
import { dereference } from '../schema/pointer'
import { keysOf, nest } from './brackets'
import type { Reading } from './hand-on'
import { Unreadable } from './mismatch'
import type { Pairs } from './pairs'
import type { Shape } from './shape'

/** Lists the names that an operation's security schemes read from the query or from cookies. */
export function keyNamesOf(
  document: JsonObject,
  operation: JsonObject,
  location: unknown,
): string[] {
  const schemes = getOwn(document.components, 'securitySchemes')
  return asArray(operation.security ?? document.security)
    .flatMap((requirement) => Object.keys(asObject(requirement)))
    .map((name) => asObject(dereference(document, getOwn(schemes, name))))
    .flatMap((scheme) =>
      scheme.type === 'apiKey' && scheme.in === location ? String(scheme.name) : [],
    )
}

/** Gives the names in a query that are declared: outright, or as a piece of a parameter. */
export function declaredNames(outright: Set<string>, readings: Reading[]): Set<string> {
  const pieces = readings.flatMap(({ parameter, names }) =>
    parameter.part === 'query' ? (names ?? []) : [],
  )
  return pieces.length === 0 ? outright : new Set([...outright, ...pieces])
}

/** Takes out of a parsed query all that no declared name accounts for. */
export function stripNames(
  parsed: JsonObject,
  pairs: Pairs,
  declared: Set<string>,
  anyShape: Shape,
): void {
  const rootOf = (name: string): string => keysOf(name)[0] ?? name
  const roots = new Set([...declared].map(rootOf))
  const strays = [...pairs.values.keys()].filter((name) => !declared.has(name))
  const mixed = new Set(strays.map(rootOf))
  for (const key of Object.keys(parsed)) {
    if (declared.has(key) || (roots.has(key) && !mixed.has(key))) continue
    Reflect.deleteProperty(parsed, key)
    if (!roots.has(key)) continue
    // qs has put `page[size]`, which is declared, in one object with `page[other]`, which is not.
    const own = pairs.bracketed.filter((name) => declared.has(name) && name.startsWith(`${key}[`))
    const textsOf = (name: string): string[] =>
      (pairs.values.get(name) ?? []).map((raw) => pairs.decode(raw))
    const value = nest(
      own.map((name) => [name.slice(key.length), textsOf(name)]),
      anyShape,
    )
    if (own.length > 0 && !(value instanceof Unreadable)) setOwn(parsed, key, value)
  }
}
