// Writes what a client may send to a Yup schema. It runs in the app's thread, and reads the schema's
// insides, since `describe()` calls each default that is a function.
import { types } from 'node:util'
import { asArray, asObject, type JsonObject } from '../../../schema/json'
import { unite } from '../../../schema/union'
import { dataOf } from '../../live/descriptors'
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
  patternOf,
  textIn,
  tighten,
} from '../schemas/keywords'
import { markOf, NOT_KNOWN } from '../schemas/stand-ins'

interface Context {
  probing: Probing
  parts: Parts
  /** Whether nothing is converted, filled in or stripped. */
  isStrict: boolean
  stripUnknown: unknown
  depth: number
}

const FORMATS: Partial<Record<string, string>> = {
  email: 'email',
  url: 'uri-reference',
  uuid: 'uuid',
  datetime: 'date-time',
}
const COUNTED: Partial<Record<string, string>> = { string: 'Length', array: 'Items' }

export function isYupSchema(value: unknown): boolean {
  return dataOf(value, '__isYupSchema__') === true
}

export function draftOf(source: unknown, options: unknown, probing: Probing): Draft {
  const { strict, stripUnknown } = asObject(options)
  const parts = new Parts(probing)
  const context = { probing, parts, isStrict: strict === true, stripUnknown, depth: 0 }
  return draftOfField(fieldOf(source, context), parts)
}

function wordsFor({ isStrict, stripUnknown }: Context): string[] {
  if (isStrict) return ['strict']
  return stripUnknown === undefined ? [] : [stripUnknown ? 'open' : 'closed']
}

/** Before version 0.30 a schema's settings are properties of its own. */
function specOf(source: JsonObject): JsonObject {
  if (source.spec) return asObject(source.spec)
  const { _nullable: nullable, _meta: meta, _strip: strip, _options: options } = source
  return {
    ...asObject(options),
    nullable,
    meta,
    strip,
    ...('_default' in source && { default: source._default }),
  }
}

function fieldOf(given: unknown, outer: Context): Field {
  // A reference, and a schema that `lazy()` makes for each value, have no tests.
  if (!isYupSchema(given) || !dataOf(given, 'tests') || outer.depth > MAX_DEPTH) return ANY_FIELD
  const source = asObject(given)
  const spec = specOf(source)
  const isStrict = outer.isStrict || spec.strict === true
  const context = { ...outer, isStrict, depth: outer.depth + 1 }
  const tests = asArray(source.tests).map((each) => asObject(dataOf(each, 'OPTIONS')))
  const type = String(source.type ?? source._type)
  const base = baseOf(type, source, tests, context)
  const description = textIn(dataOf(spec.meta, 'description'))
  // A condition may put any schema in this one's place. It mostly keeps the type.
  if (asArray(source.conditions ?? source._conditions).length > 0) {
    const loose = keywords({
      type: base.type,
      anyOf: base.anyOf,
      properties: base.properties,
      items: base.items,
    })
    return {
      schema: keywords({ ...(spec.nullable ? orNull(loose) : loose), description }),
      isRequired: false,
    }
  }

  // The tests are of what the app's own transform has made of the value.
  const isTransformed =
    !isStrict && asArray(source.transforms).some((each) => markOf(each, context.probing))
  const tested = isTransformed ? base : withValues(withTests(base, type, tests, context), source)
  const refusesAbsence =
    tests.some(({ name }) => name === 'required' || name === 'defined') || spec.optional === false
  const refusesNull = !('optional' in spec) && tests.some(({ name }) => name === 'required')
  const hasDefault = spec.default !== undefined && !isStrict
  // An object that is absent is made of its fields' defaults, and those are then tested.
  const isMade =
    type === 'object' &&
    !('default' in spec) &&
    !isStrict &&
    Object.keys(asObject(source.fields)).length > 0
  const notes = keywords({
    description,
    default: hasDefault && isPlainData(spec.default) ? spec.default : undefined,
  })
  const schema = { ...(spec.nullable && !refusesNull ? orNull(tested) : tested), ...notes }
  return {
    schema: context.parts.named(source, schema, wordsFor(outer)),
    isRequired: isMade ? !!base.required : refusesAbsence && !hasDefault,
    isFilled: 'default' in notes,
    isStripped: !!spec.strip && !isStrict,
  }
}

function orNull(schema: JsonObject): JsonObject {
  return schema.type ? unite([schema, { type: 'null' }]) : schema
}

function baseOf(
  type: string,
  source: JsonObject,
  tests: JsonObject[],
  context: Context,
): JsonObject {
  if (type === 'string' || type === 'number' || type === 'boolean') return { type }
  if (type === 'date') return ANY_DATE
  if (type === 'object') return ofObject(source, tests, context)
  if (type === 'tuple') {
    const prefixItems = asArray(dataOf(source, 'spec', 'types')).map(
      (each) => fieldOf(each, context).schema,
    )
    return {
      type: 'array',
      prefixItems,
      minItems: prefixItems.length,
      maxItems: prefixItems.length,
    }
  }
  const inner = source.innerType ?? source._subType
  if (type !== 'array') return {}
  return inner ? { type, items: fieldOf(inner, context).schema } : { type }
}

function ofObject(source: JsonObject, tests: JsonObject[], context: Context): JsonObject {
  const fields = Object.entries(asObject(source.fields)).map(
    ([name, each]) => [name, fieldOf(each, context)] as const,
  )
  const has = (test: string): boolean => tests.some(({ name }) => name === test)
  // `noUnknown()` strips what it does not know before it looks, unless it is told not to.
  const keepsOthers = context.isStrict || context.stripUnknown === false
  const isClosed = has('exact')
    ? keepsOthers || !context.stripUnknown
    : has('noUnknown') && keepsOthers && dataOf(source, 'spec', 'noUnknown') !== false
  const isPartial = fields.some(([name]) => name === NOT_KNOWN)
  return {
    ...objectOf(new Map(fields)),
    ...(isClosed && !isPartial && { additionalProperties: false }),
  }
}

function withTests(
  base: JsonObject,
  type: string,
  tests: JsonObject[],
  { probing }: Context,
): JsonObject {
  const schema = tests.reduce((before, test) => {
    const fn = markOf(test.test, probing)
    return tighten(before, fn ? { $rules: [{ kind: 'reports', fn }] } : keywordsOfTest(test, type))
  }, base)
  const isFilled =
    type === 'string' && !schema.format && tests.some(({ name }) => name === 'required')
  return isFilled ? tighten(schema, { minLength: 1 }) : schema
}

function keywordsOfTest({ name, params }: JsonObject, type: string): JsonObject {
  // A limit may be a reference to another field.
  const limit = (key: string): unknown =>
    Number.isFinite(dataOf(params, key)) ? dataOf(params, key) : undefined
  if (type === 'number')
    return {
      type: name === 'integer' ? name : undefined,
      minimum: limit('min'),
      maximum: limit('max'),
      exclusiveMinimum: limit('more'),
      exclusiveMaximum: limit('less'),
    }
  const unit = COUNTED[type]
  const format = FORMATS[String(name)]
  if (!unit) return {}
  return {
    [`min${unit}`]: limit('min') ?? limit('length'),
    [`max${unit}`]: limit('max') ?? limit('length'),
    ...(format ? { format } : { pattern: patternOf(dataOf(params, 'regex')) }),
  }
}

function withValues(schema: JsonObject, { _whitelist: listed }: JsonObject): JsonObject {
  const set = dataOf(listed, 'list') ?? listed
  const values = types.isSet(set) ? [...set].filter((each) => each !== undefined) : []
  const references = dataOf(listed, 'refs')
  const isKnown =
    values.length > 0 && values.every(isScalar) && !(types.isMap(references) && references.size > 0)
  return isKnown ? enumOf(values, schema.type) : schema
}
