// What the validators share that give each field a list of rules.
import { types } from 'node:util'
import { asArray, asObject, mapValues, without, type JsonObject } from '../../schema/json'
import { dataOf, isObjectLike } from '../live/descriptors'
import type { LiveValue } from '../live/protocol'
import { isPresent } from '../run/facts'
import type { Machine } from '../run/machine'
import type { Outcome, Path } from '../run/path'
import { inputsIn, unknown, type Value } from '../run/values'
import type { Probing } from './library'

const MAX_DEPTH = 6
const SECRET = /pass(?:word|code|phrase|$)|secret|token|api.?key|^key$|authorization|invite/i
const OF_TEXT = ['minLength', 'maxLength', 'pattern', 'format']
const OF_NUMBERS = ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf']

/** What one rule, or several, say of a field. */
export interface Demand {
  schema: JsonObject
  isRequired: boolean
}

/** Copies a rule's options in the app's thread. A function becomes `{ $rule }`. */
export function plainOf(value: unknown, probing: Probing, depth = 0): unknown {
  if (typeof value === 'function') return { $rule: probing.refer(value) }
  if (!isObjectLike(value)) return typeof value === 'symbol' ? undefined : value
  if (types.isRegExp(value)) return value
  if (types.isProxy(value) || depth > MAX_DEPTH) return {}
  const inner = (key: string): unknown => plainOf(dataOf(value, key), probing, depth + 1)
  const keys = Object.keys(value)
  return Array.isArray(value)
    ? keys.map(inner)
    : Object.fromEntries(keys.map((key) => [key, inner(key)]))
}

/** Gives the function that `plainOf` or `toData` has put a mark for. */
export function functionOf(data: unknown, machine: Machine): Value {
  const { $rule, $function } = asObject(data)
  if ($rule) return machine.fromLive($rule as LiveValue)
  const written = machine.app.functions[Number($function)]
  return written ? [written] : unknown()
}

/** Reads a custom rule. `run` gives a truthy value for what it accepts. */
export function demandOfRule(
  run: (value: Value, path: Path) => Outcome[],
  machine: Machine,
): Demand {
  let isRequired = false
  const schema = machine.schemaOfRule((value, path) => {
    const key = inputsIn(value)[0]?.key ?? ''
    const paths = run(value, path)
      .flatMap((each) => machine.branch(each.value, each.path).yes)
      .map((each) => each.path)
    isRequired = paths.length > 0 && paths.every(({ facts }) => isPresent(facts.get(key)))
    return paths
  })
  return { schema, isRequired }
}

/** Reads `matches(pattern, flags)` as a test by hand is read, which leaves out what has no portable form. */
export function demandOfPattern([pattern, modifiers]: unknown[], machine: Machine): Demand {
  const own = types.isRegExp(pattern) ? pattern : undefined
  const source = own?.source ?? pattern
  const flags = own?.flags ?? ''
  const all = [...new Set(typeof modifiers === 'string' ? flags + modifiers : flags)].join('')
  if (typeof source !== 'string') return { schema: { type: 'string' }, isRequired: false }
  const { schema } = demandOfRule(
    (value, path) =>
      machine.invoke([{ kind: 'regexp', source, flags: all }], 'test', [value], path),
    machine,
  )
  return { schema, isRequired: !new RegExp(source, all).test('') }
}

/** Gives a schema for what all of some rules accept. The first type wins, unless a later one is narrower. */
export function intersect(schemas: JsonObject[]): JsonObject {
  const all: JsonObject = {}
  for (const [name, value] of schemas.flatMap((each) => Object.entries(each))) {
    const known = all[name]
    if (value === undefined) continue
    if (known === undefined || (known === 'number' && value === 'integer')) all[name] = value
    else if (/^(?:min|exclusiveMin)/.test(name)) all[name] = Math.max(Number(known), Number(value))
    else if (/^(?:max|exclusiveMax)/.test(name)) all[name] = Math.min(Number(known), Number(value))
  }
  const { type = typeOfAll(asArray(all.enum)) } = all
  if (type === undefined) return all
  const isNumeric = type === 'number' || type === 'integer'
  // Values are compared as text, so a list of numbers may be written either way.
  const convert = isNumeric ? Number : type === 'string' ? String : (each: unknown) => each
  return {
    type,
    ...without(all, ...(isNumeric ? [] : OF_NUMBERS), ...(type === 'string' ? [] : OF_TEXT)),
    ...(!!all.enum && { enum: asArray(all.enum).map((each) => convert(each)) }),
  }
}

function typeOfAll(values: unknown[]): string | undefined {
  const [type, other] = new Set(values.map((each) => typeof each))
  return other || type === 'object' ? undefined : type
}

/** Keeps what kind of thing a field is, of rules that do not always apply. */
export function kindOf(schema: JsonObject): JsonObject {
  return mapValues(schema, (value, name) =>
    /^(?:type|format|items|properties|\$ref)$/.test(name) ? value : undefined,
  )
}

/** Leaves out listed values and defaults that may be secrets: by the field's name, or as they are only in memory. */
export function withoutSecrets(schema: JsonObject, name: string, { app }: Machine): JsonObject {
  const isOpen = (value: unknown): boolean =>
    !SECRET.test(name) && (typeof value !== 'string' || value === '' || app.isInSource(value))
  return mapValues(schema, (value, keyword) =>
    (keyword === 'enum' || keyword === 'default') && ![value].flat().every(isOpen)
      ? undefined
      : value,
  )
}
