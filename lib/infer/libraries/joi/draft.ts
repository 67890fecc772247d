// Writes what a client may send to a Joi schema. It runs in the app's thread.
import { types } from 'node:util'
import { asArray, asObject, mapValues, without, type JsonObject } from '../../../schema/json'
import { unite } from '../../../schema/union'
import { dataOf } from '../../live/descriptors'
import type { LiveValue } from '../../live/protocol'
import type { Probing } from '../library'
import type { Draft } from '../schemas/draft'
import { Parts } from '../schemas/drafter'
import { ANY_FIELD, draftOfField, MAX_DEPTH, objectOf, type Field } from '../schemas/fields'
import {
  ANY_DATE,
  enumOf,
  isPlainData,
  isScalar,
  keywords,
  loosest,
  orNone,
  patternOf,
  textIn,
  tighten,
} from '../schemas/keywords'
import { markOf, NOT_KNOWN } from '../schemas/stand-ins'
import { concatenated, eraOf, internalsOf, type Era, type Internals } from './internals'
import { keywordsOfRule } from './rules'

export interface JoiDraft extends Draft {
  era: Era | undefined
  /** The errors that `error()` puts in place of Joi's own. */
  errors: LiveValue[]
}

interface JoiField extends Field {
  isForbidden?: boolean
}

interface Context {
  probing: Probing
  parts: Parts
  preferences: JsonObject
  depth: number
  found: Pick<JoiDraft, 'era' | 'errors'>
}

export function draftOf(source: unknown, options: unknown, probing: Probing): JoiDraft {
  const found = { era: undefined, errors: [] }
  const given = asObject(options)
  const isKnown = options !== NOT_KNOWN && !(NOT_KNOWN in given)
  const preferences = isKnown ? given : { allowUnknown: true, ...given }
  const parts = new Parts(probing)
  const field = fieldOf(source, { probing, parts, preferences, depth: 0, found })
  return { ...draftOfField(field, parts), ...found }
}

function fieldOf(source: unknown, context: Context): JoiField {
  context.found.era ??= eraOf(source)
  const field = ofInternals(internalsOf(source), context)
  return {
    ...field,
    schema: context.parts.named(source, field.schema, wordsFor(context.preferences)),
  }
}

function wordsFor({ allowUnknown, stripUnknown, presence, noDefaults }: JsonObject): string[] {
  const words = {
    open: !!allowUnknown || !!stripUnknown,
    required: presence === 'required',
    noDefaults,
  }
  return Object.entries(words).flatMap(([word, applies]) => (applies ? word : []))
}

function ofInternals(internals: Internals, outer: Context): JoiField {
  if (outer.depth > MAX_DEPTH) return ANY_FIELD
  const preferences = { ...outer.preferences, ...internals.preferences }
  const context = { ...outer, preferences, depth: outer.depth + 1 }
  if (internals.conditions.length > 0) return ofConditions(internals, context)
  const { flags } = internals
  if (types.isNativeError(flags.error))
    context.found.errors.push(context.probing.refer(flags.error))
  if (flags.failover !== undefined) return ANY_FIELD

  const presence = flags.presence ?? preferences.presence
  const isRequired = presence === 'required'
  // What counts as empty is as good as absent.
  const empty = flags.empty && !isRequired ? internalsOf(flags.empty).allowed : []
  const hasDefault = !isRequired && !preferences.noDefaults && isPlainData(flags.default)
  const notes = keywords({
    description: textIn(flags.description),
    default: hasDefault ? flags.default : undefined,
    examples: orNone(asArray(flags.examples).filter((each) => isPlainData(each))),
  })
  return {
    schema: { ...withValues(ofType(internals, context), internals, empty), ...notes },
    isRequired,
    isForbidden: presence === 'forbidden',
    isFilled: hasDefault,
    isStripped: flags.result === 'strip',
  }
}

/** `when()` is left loose: the schema takes in what each of its branches takes. */
function ofConditions(internals: Internals, context: Context): JoiField {
  const base = { ...internals, conditions: [] }
  const all = internals.conditions
    .flat()
    .map((branch) => ofInternals(concatenated(base, internalsOf(branch)), context))
  const open = all.filter(({ isForbidden }) => !isForbidden).map(({ schema }) => schema)
  return {
    schema: open.reduce((a, b) => loosest(a, b, context.parts.open), open[0] ?? {}),
    isRequired: all.every(({ isRequired }) => isRequired),
    isForbidden: open.length === 0,
  }
}

/** `valid()` lists all that is taken, and `allow()` what is taken whatever the rules say. */
function withValues(
  schema: JsonObject,
  { flags, allowed }: Internals,
  empty: unknown[],
): JsonObject {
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
  if (isOnlyNull && schema.type) return { ...schema, type: [schema.type, 'null'].flat() }
  const choices = Object.keys(schema).join() === 'anyOf' ? asArray(schema.anyOf) : [schema]
  return { anyOf: [...choices, isOnlyNull ? { type: 'null' } : enumOf(values)] }
}

function ofType(internals: Internals, context: Context): JsonObject {
  const ruled = internals.rules.reduce(
    (schema, rule) => tighten(schema, keywordsOfRule(rule, internals)),
    baseOf(internals, context),
  )
  const custom = internals.rules.flatMap(({ name, args }) => {
    const fn = name === 'custom' && markOf(args.method, context.probing)
    return fn ? { kind: 'reports', fn } : []
  })
  const schema = tighten(ruled, {
    minLength: internals.type === 'string' && !saysLength(ruled) ? 1 : undefined,
    $rules: orNone(custom),
  })
  return internals.flags.single ? unite([schema, asObject(schema.items)]) : schema
}

/** Joi refuses empty text unless it is told otherwise. A format says so already. */
function saysLength({ minLength, format }: JsonObject): boolean {
  return minLength !== undefined || format !== undefined
}

function baseOf(internals: Internals, context: Context): JsonObject {
  const { type, flags, terms, choices } = internals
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
      return flags.format && flags.format !== 'iso' ? { type: 'string' } : ANY_DATE
    case 'array':
      return ofArray(terms, context)
    case 'object':
      return ofObject(internals, context)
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
  const needed = asArray(items).filter((each) => internalsOf(each).flags.presence === 'required')
  return keywords({
    type: 'array',
    prefixItems: orNone(asArray(ordered).map((each) => fieldOf(each, context).schema)),
    items: choices.length > 1 ? unite(choices) : choices[0],
    minItems: needed.length || undefined,
  })
}

function ofObject({ keys, flags, terms }: Internals, context: Context): JsonObject {
  const fields = new Map<string, Field>()
  for (const [name, source] of keys ?? []) {
    const field = fieldOf(source, context)
    if (field.isForbidden) fields.delete(name)
    else fields.set(name, field)
  }
  let isOpen = fields.delete(NOT_KNOWN)
  for (const { from, to } of asArray(terms.renames).map(asObject)) {
    const target = { ...(fields.get(String(to)) ?? ANY_FIELD), isRequired: false }
    if (fields.has(String(to))) fields.set(String(to), target)
    if (textIn(from)) fields.set(String(from), { ...target, isFilled: false, isStripped: true })
    else isOpen = true
  }

  const { allowUnknown, stripUnknown } = context.preferences
  const strips =
    stripUnknown === true || stripUnknown === NOT_KNOWN || !!dataOf(stripUnknown, 'objects')
  const patterns = asArray(terms.patterns).map(asObject)
  isOpen ||= strips || !!(flags.unknown ?? allowUnknown) || (!keys && patterns.length === 0)
  return keywords({
    ...objectOf(fields),
    ...ofOtherKeys(patterns, isOpen, context),
    ...ofDependencies(asArray(terms.dependencies).map(asObject), fields),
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
