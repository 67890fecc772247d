// Joi was rewritten for version 16. This gives the internals of a schema of either kind in one form.
// `describe()` would lose which object each inner schema is, and with that its name.
import { types } from 'node:util'
import { asArray, asObject, type JsonObject } from '../../../schema/json'
import { dataOf } from '../../live/descriptors'
import { isPlain, NOT_KNOWN } from '../schemas/stand-ins'

/** The first version whose results and errors have the form that a schema's have. */
export type Era = 10 | 11 | 16

export interface Internals {
  type: string
  /** Under the names that they have from version 16 on. */
  flags: JsonObject
  preferences: JsonObject
  rules: { name: string; args: JsonObject }[]
  allowed: unknown[]
  /** Undefined for an object that takes any keys. */
  keys?: [string, unknown][] | undefined
  /** The lists of `$_terms`, or before version 16 of `_inner`. */
  terms: JsonObject
  /** For each `when()`, the schemas of which one is added. Undefined adds nothing. */
  conditions: unknown[][]
  /** Those of `alternatives()`. */
  choices: unknown[]
}

const ANY: Internals = {
  type: 'any',
  flags: {},
  preferences: {},
  rules: [],
  allowed: [],
  terms: {},
  conditions: [],
  choices: [],
}

export function eraOf(value: unknown): Era | undefined {
  if (!dataOf(value, '_flags')) return undefined
  if (dataOf(value, '$_terms')) return 16
  if (dataOf(value, 'isJoi') !== true) return undefined
  return dataOf(value, '_currentJoi') ? 11 : 10
}

export function internalsOf(schema: unknown): Internals {
  const era = eraOf(schema)
  if (!era) return ofLiteral(schema)
  return era === 16 ? ofNew(asObject(schema)) : ofOld(asObject(schema))
}

/** Gives what `concat()` would make of two schemas. */
export function concatenated(base: Internals, added: Internals): Internals {
  const isReplaced = ({ name }: { name: string }): boolean =>
    /^(?:min|max|length)$/.test(name) && added.rules.some((rule) => rule.name === name)
  const terms = Object.entries(added.terms).filter(([, list]) => asArray(list).length > 0)
  return {
    type: base.type === 'any' ? added.type : base.type,
    flags: { ...base.flags, ...added.flags },
    preferences: { ...base.preferences, ...added.preferences },
    rules: [...base.rules.filter((each) => !isReplaced(each)), ...added.rules],
    allowed: [...new Set([...base.allowed, ...added.allowed])],
    keys: (base.keys ?? added.keys) && [...(base.keys ?? []), ...(added.keys ?? [])],
    terms: { ...base.terms, ...Object.fromEntries(terms) },
    conditions: [...base.conditions, ...added.conditions],
    choices: [...base.choices, ...added.choices],
  }
}

/** Reads what `Joi.compile()` takes. */
function ofLiteral(value: unknown): Internals {
  if (value === undefined) return ANY
  if (Array.isArray(value)) return { ...ANY, type: 'alternatives', choices: value }
  if (types.isRegExp(value))
    return { ...ANY, type: 'string', rules: [{ name: 'pattern', args: { regex: value } }] }
  if (!isPlain(value)) return { ...ANY, flags: { only: true }, allowed: [value] }
  return {
    ...ANY,
    type: 'object',
    keys: Object.keys(value).map((key) => [key, dataOf(value, key)]),
  }
}

function ofNew(schema: JsonObject): Internals {
  const terms = asObject(schema.$_terms)
  const { _values: values, _refs: references } = asObject(schema._valids)
  return {
    type: typeOf(schema),
    flags: { ...asObject(schema._flags), examples: terms.examples },
    preferences: asObject(schema._preferences),
    rules: asArray(schema._rules)
      .map(asObject)
      .filter(({ warn }) => !warn)
      .map(({ name, args }) => ({ name: String(name), args: asObject(args) })),
    allowed: [...listOf(values), ...listOf(references).map(() => NOT_KNOWN)],
    keys: keysIn(terms.keys),
    terms,
    conditions: asArray(terms.whens).map(branchesOf),
    choices: asArray(terms.matches).flatMap(branchesOf).filter(Boolean),
  }
}

/** An extension has a name of its own, and the rules of the type that it is based on. */
function typeOf({ type, _definition: definition }: JsonObject): string {
  const bases = { email: 'string', integer: 'number', iso: 'date', items: 'array', and: 'object' }
  const found = Object.entries(bases).find(([rule]) => dataOf(definition, 'rules', rule))
  const isBuiltIn =
    /^(?:any|alternatives|array|binary|boolean|date|function|link|number|object|string)$/
  return isBuiltIn.test(String(type)) ? String(type) : (found?.[1] ?? 'any')
}

function ofOld(schema: JsonObject): Internals {
  const terms = asObject(schema._inner)
  const { allowOnly, allowUnknown, timestamp, ...flags } = asObject(schema._flags)
  const branches = asArray(terms.matches).map(branchesOf)
  const own = Object.entries({
    ...flags,
    only: allowOnly,
    unknown: allowUnknown,
    result: flags.strip ? 'strip' : undefined,
    format: timestamp ?? (flags.momentFormat ? 'other' : undefined),
    presence: flags.presence === 'ignore' ? undefined : flags.presence,
    description: schema._description ?? undefined,
    examples: asArray(schema._examples).map((each) => dataOf(each, 'value') ?? each),
  }).filter(([, value]) => value !== undefined)
  const common = { flags: Object.fromEntries(own), preferences: asObject(schema._settings) }
  // `when()` makes alternatives, each of which has the first schema in it already.
  if (schema._baseType)
    return {
      ...ANY,
      ...common,
      conditions: [branches.flat().map((each) => each ?? schema._baseType)],
    }
  return {
    ...common,
    type: String(schema._type),
    rules: asArray(schema._tests)
      .map(asObject)
      .map(({ name, arg }) => ({
        name: name === 'regex' ? 'pattern' : String(name),
        args: { limit: arg, base: arg, regex: dataOf(arg, 'pattern') ?? arg, options: arg },
      })),
    allowed: listOf(dataOf(schema, '_valids', '_set')),
    keys: keysIn(terms.children),
    terms: { ...terms, ordered: terms.ordereds },
    conditions: [],
    choices: branches.flat().filter(Boolean),
  }
}

function branchesOf(match: unknown): unknown[] {
  const { schema, then, otherwise, switch: cases } = asObject(match)
  if (schema) return [schema]
  if (!Array.isArray(cases)) return [then, otherwise]
  return [
    ...cases.map((each) => dataOf(each, 'then')),
    otherwise ?? dataOf(cases.at(-1), 'otherwise'),
  ]
}

function keysIn(children: unknown): Internals['keys'] {
  if (!Array.isArray(children)) return undefined
  return Array.from(children, asObject).map(({ key, schema }) => [String(key), schema])
}

function listOf(values: unknown): unknown[] {
  return types.isSet(values) ? [...values] : asArray(values)
}
