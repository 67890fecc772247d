// Writes what a client may send to a Joi schema. It runs in the app's thread.
import { types } from 'node:util'
import {
  asArray,
  asObject,
  mapValues,
  setOwn,
  without,
  type JsonObject,
} from '../../../schema/json'
import { unite } from '../../../schema/union'
import { dataOf } from '../../live/descriptors'
import type { LiveValue } from '../../live/protocol'
import {
  constantIn,
  DATE,
  enumOf,
  isScalar,
  keywords,
  loosest,
  named,
  orNone,
  patternOf,
  textIn,
  tighten,
  type Drafted,
} from '../drafts'
import type { Probing } from '../library'
import { NOT_KNOWN, ruleOf } from '../rebuilding'
import { concatenated, eraOf, partsOf, type Era, type Parts } from './parts'
import { keywordsOfRule } from './rules'

export interface JoiDraft extends Drafted {
  era: Era | undefined
  /** The errors that `error()` puts in place of Joi's own. */
  errors: LiveValue[]
}

interface Field extends Drafted {
  isForbidden?: boolean
  isFilled?: boolean
  isStripped?: boolean
}

interface Context {
  probing: Probing
  preferences: JsonObject
  depth: number
  found: Pick<JoiDraft, 'era' | 'errors'>
}

const MAX_DEPTH = 16
const ANYTHING: Field = { schema: {}, isRequired: false }

export function draftOf(source: unknown, options: unknown, probing: Probing): JoiDraft {
  const found = { era: undefined, errors: [] }
  const given = asObject(options)
  const isKnown = options !== NOT_KNOWN && !(NOT_KNOWN in given)
  const preferences = isKnown ? given : { allowUnknown: true, ...given }
  const { schema, isRequired } = fieldOf(source, { probing, preferences, depth: 0, found })
  return { schema, isRequired, ...found }
}

function fieldOf(source: unknown, context: Context): Field {
  context.found.era ??= eraOf(source)
  const field = ofParts(partsOf(source), context)
  return { ...field, schema: named(field.schema, source, context.probing) }
}

function ofParts(parts: Parts, outer: Context): Field {
  if (outer.depth > MAX_DEPTH) return ANYTHING
  const preferences = { ...outer.preferences, ...parts.preferences }
  const context = { ...outer, preferences, depth: outer.depth + 1 }
  if (parts.conditions.length > 0) return ofConditions(parts, context)
  const { flags } = parts
  if (types.isNativeError(flags.error))
    context.found.errors.push(context.probing.refer(flags.error))
  if (flags.failover !== undefined) return ANYTHING

  const presence = flags.presence ?? preferences.presence
  const isRequired = presence === 'required'
  // What counts as empty is as good as absent.
  const empty = flags.empty && !isRequired ? partsOf(flags.empty).allowed : []
  const notes = keywords({
    description: textIn(flags.description),
    default: isRequired || preferences.noDefaults ? undefined : constantIn(flags.default),
    examples: orNone(
      asArray(flags.examples)
        .map(constantIn)
        .filter((each) => each !== undefined),
    ),
  })
  return {
    schema: { ...withValues(ofType(parts, context), parts, empty), ...notes },
    isRequired,
    isForbidden: presence === 'forbidden',
    isFilled: 'default' in notes,
    isStripped: flags.result === 'strip',
  }
}

/** `when()` is left loose: the schema takes in what each of its branches takes. */
function ofConditions(parts: Parts, context: Context): Field {
  const base = { ...parts, conditions: [] }
  const all = parts.conditions
    .flat()
    .map((branch) => ofParts(concatenated(base, partsOf(branch)), context))
  const open = all.filter(({ isForbidden }) => !isForbidden).map(({ schema }) => schema)
  return {
    schema: open.reduce(loosest, open[0] ?? {}),
    isRequired: all.every(({ isRequired }) => isRequired),
    isForbidden: open.length === 0,
  }
}

/** `valid()` lists all that is taken, and `allow()` what is taken whatever the rules say. */
function withValues(schema: JsonObject, { flags, allowed }: Parts, empty: unknown[]): JsonObject {
  const values = [...new Set([...allowed, ...empty])].filter((each) => each !== undefined)
  if (values.length === 0) return schema
  const listed = values.filter(isScalar)
  if (flags.only) {
    if (listed.length === values.length) return enumOf(listed, schema.type)
    const type = keywords({ type: schema.type })
    return listed.includes(null) ? unite([type, { type: 'null' }]) : type
  }
  if (!(schema.type ?? schema.anyOf) || values.includes(NOT_KNOWN)) return {}
  const isAnyText =
    schema.type === 'string' && Object.keys(schema).every((key) => /^(?:type|m..Length)$/.test(key))
  const takesEmpty = isAnyText && schema.minLength === 1 && listed.includes('')
  const others = listed.filter((each) => !takesEmpty || each !== '')
  const own = takesEmpty ? without(schema, 'minLength') : schema
  return others.length > 0 ? withConstants(own, others) : own
}

function withConstants(schema: JsonObject, values: unknown[]): JsonObject {
  const isOnlyNull = values.length === 1 && values[0] === null
  if (isOnlyNull && schema.type && !schema.anyOf)
    return { ...schema, type: [schema.type, 'null'].flat() }
  const choices = Object.keys(schema).join() === 'anyOf' ? asArray(schema.anyOf) : [schema]
  return { anyOf: [...choices, isOnlyNull ? { type: 'null' } : enumOf(values)] }
}

function ofType(parts: Parts, context: Context): JsonObject {
  const ruled = parts.rules.reduce(
    (schema, rule) => tighten(schema, keywordsOfRule(rule, parts)),
    baseOf(parts, context),
  )
  const custom = parts.rules.flatMap(({ name, args }) =>
    name === 'custom' ? (ruleOf(args.method, context.probing) ?? []) : [],
  )
  const schema = tighten(ruled, {
    minLength: parts.type === 'string' && !saysLength(ruled) ? 1 : undefined,
    $rules: orNone(custom),
  })
  return parts.flags.single ? unite([schema, asObject(schema.items)]) : schema
}

/** Joi refuses empty text unless it is told otherwise. A format says so already. */
function saysLength({ minLength, format }: JsonObject): boolean {
  return minLength !== undefined || format !== undefined
}

function baseOf(parts: Parts, context: Context): JsonObject {
  const { type, flags, terms, choices } = parts
  switch (type) {
    case 'string':
    case 'number':
      return { type }
    case 'boolean': {
      const words = [terms.truthy, terms.falsy, terms.truthySet, terms.falsySet].flatMap((each) => [
        ...((dataOf(each, '_values') ?? dataOf(each, '_set') ?? []) as Iterable<unknown>),
      ])
      return words.length > 0 ? withConstants({ type }, words.filter(isScalar)) : { type }
    }
    case 'binary':
      return { type: 'string' }
    case 'date':
      if (flags.format === 'javascript' || flags.format === 'unix') return { type: 'number' }
      return flags.format && flags.format !== 'iso' ? { type: 'string' } : DATE
    case 'array':
      return ofArray(terms, context)
    case 'object':
      return ofObject(parts, context)
    case 'alternatives':
      return choices.length > 0 ? unite(schemasOf(choices, context)) : {}
    default:
      return {}
  }
}

function schemasOf(sources: unknown[], context: Context): JsonObject[] {
  const fields = sources.map((each) => fieldOf(each, context))
  return fields.filter(({ isForbidden }) => !isForbidden).map(({ schema }) => schema)
}

function ofArray({ items, ordered }: JsonObject, context: Context): JsonObject {
  const choices = schemasOf(asArray(items), context)
  const needed = asArray(items).filter((each) => partsOf(each).flags.presence === 'required')
  return keywords({
    type: 'array',
    prefixItems: orNone(asArray(ordered).map((each) => fieldOf(each, context).schema)),
    items: choices.length > 1 ? unite(choices) : choices[0],
    minItems: needed.length || undefined,
  })
}

function ofObject({ keys, flags, terms }: Parts, context: Context): JsonObject {
  const fields = new Map<string, Field>()
  for (const [name, source] of keys ?? []) {
    const field = fieldOf(source, context)
    if (field.isForbidden) fields.delete(name)
    else fields.set(name, field)
  }
  let isOpen = fields.delete(NOT_KNOWN)
  for (const { from, to } of asArray(terms.renames).map(asObject)) {
    const target = { ...(fields.get(String(to)) ?? ANYTHING), isRequired: false }
    if (fields.has(String(to))) fields.set(String(to), target)
    if (textIn(from)) fields.set(String(from), { ...target, isFilled: false, isStripped: true })
    else isOpen = true
  }
  const properties: JsonObject = {}
  for (const [name, { schema }] of fields) setOwn(properties, name, schema)
  const namesOf = (trait: keyof Field): string[] | undefined =>
    orNone([...fields].filter(([, field]) => field[trait]).map(([name]) => name))

  const { allowUnknown, stripUnknown } = context.preferences
  const strips =
    stripUnknown === true || stripUnknown === NOT_KNOWN || !!dataOf(stripUnknown, 'objects')
  const patterns = asArray(terms.patterns).map(asObject)
  isOpen ||= strips || !!(flags.unknown ?? allowUnknown) || (!keys && patterns.length === 0)
  return keywords({
    type: 'object',
    properties: fields.size > 0 ? properties : undefined,
    required: namesOf('isRequired'),
    ...ofOtherKeys(patterns, isOpen, context),
    ...ofDependencies(asArray(terms.dependencies).map(asObject), fields),
    $filled: namesOf('isFilled'),
    $stripped: namesOf('isStripped'),
  })
}

function ofOtherKeys(patterns: JsonObject[], isOpen: boolean, context: Context): JsonObject {
  if (patterns.length === 0) return isOpen ? {} : { additionalProperties: false }
  const schemas = patterns.map(({ rule }) => fieldOf(rule, context).schema)
  if (!isOpen) return { additionalProperties: schemas.length > 1 ? unite(schemas) : schemas[0] }
  const pairs = patterns.map(({ regex }, index) => [patternOf(regex), schemas[index]] as const)
  const known = pairs.filter((pair): pair is [string, JsonObject] => pair[0] !== undefined)
  return known.length > 0 ? { patternProperties: Object.fromEntries(known) } : {}
}

function ofDependencies(dependencies: JsonObject[], fields: Map<string, Field>): JsonObject {
  const needs: Record<string, string[]> = {}
  let minProperties: number | undefined
  for (const { rel, type, key, paths, peers } of dependencies) {
    const names = asArray(paths ?? peers).map(String)
    // A peer may be in an inner object, or be there by default.
    if (names.some((name) => !fields.has(name) || fields.get(name)?.isFilled)) continue
    const relation = rel ?? type
    const subjects =
      relation === 'and' ? names : relation === 'with' ? [String(dataOf(key, 'key') ?? key)] : []
    for (const subject of subjects.filter((each) => fields.has(each)))
      needs[subject] = [...(needs[subject] ?? []), ...names.filter((name) => name !== subject)]
    if (relation === 'or' || relation === 'xor') minProperties = 1
  }
  const dependentRequired = mapValues(needs, (names) => [...new Set(asArray(names))])
  return { minProperties, ...(Object.keys(needs).length > 0 && { dependentRequired }) }
}
