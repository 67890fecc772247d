import { convertNode } from '../../schema/dialect'
import { asArray, asObject, canonicalJson, getOwn, isObject } from '../../schema/json'
import { mapValues, without, type JsonObject } from '../../schema/json'
import { keysOfRef } from '../../schema/pointer'
import { mappingRef } from '../../schema/walk'
import { data, externalDocs, flag, followed, listOf, mapOf, number } from './mend-values'
import { objectOf, targetOf, text, url, type Mend, type Spot } from './mend-values'

/** How a reference to a block's schema starts, until it is known what that is called in the document. */
export const WRITTEN = '#/written/'

const TYPES = ['string', 'number', 'integer', 'boolean', 'array', 'object', 'null']
const MEANT: Record<string, JsonObject> = {
  int: { type: 'integer' },
  long: { type: 'integer' },
  float: { type: 'number' },
  double: { type: 'number' },
  decimal: { type: 'number' },
  bool: { type: 'boolean' },
  text: { type: 'string' },
  date: { type: 'string' },
  datetime: { type: 'string', format: 'date-time' },
  uuid: { type: 'string', format: 'uuid' },
  email: { type: 'string', format: 'email' },
  file: { type: 'string', format: 'binary' },
}

/** Gives a schema of a block in JSON Schema 2020-12. */
export function mendSchema(given: unknown, spot: Spot): unknown {
  if (typeof given === 'boolean') return given
  const value = typeof given === 'string' && isType(given) ? { type: given } : given
  if (!isObject(value)) return {}
  // A reference right under `properties` is meant for those of another schema.
  if (isObject(value.properties) && '$ref' in value.properties) {
    const { $ref: other, ...properties } = value.properties
    const allOf = [...asArray(value.allOf), { $ref: other }]
    return mendSchema({ ...value, properties, allOf }, spot)
  }
  const { $ref } = value
  const ref = typeof $ref === 'string' ? writtenRef($ref, spot) : undefined
  if ('$ref' in value && !ref) return followed(fromElsewhere)(value, spot) ?? {}

  // `required: true` on a property is how a parameter says it.
  const properties = Object.entries(asObject(value.properties))
  const flagged = properties.filter(([, each]) => getOwn(each, 'required') === true)
  const listed = typeof value.required === 'boolean' ? [] : [value.required ?? []].flat()
  const required = [...listed, ...flagged.map(([name]) => name)]
  const meant = typeof value.type === 'string' ? getOwn(MEANT, value.type.toLowerCase()) : undefined
  const plain = {
    ...without(value, '$ref', 'required', '$id', '$schema', 'x-nullable'),
    ...asObject(meant),
    ...(!!meant && !!value.format && { format: value.format }),
    ...(required.length > 0 && { required }),
  }
  const schema = mapValues(asObject(fields(plain, spot)), (each, key) =>
    key !== 'default' && key !== 'example' && canonicalJson(each) === '[]' ? undefined : each,
  )
  if (schema.properties && !ref) schema.type ??= 'object'
  if (schema.items && !ref) schema.type ??= 'array'
  if ([schema.type].flat().includes('array') && !schema.prefixItems) schema.items ??= {}
  return convertNode({ ...(ref && { $ref: ref }), ...schema }, 'schema', '3.0', '3.1')
}

/** A schema's reference may name a part of another, or by mistake a whole response. */
const fromElsewhere: Mend = (target, spot) => {
  const [media] = Object.values(asObject(getOwn(target, 'content')))
  return mendSchema(getOwn(media ?? target, 'schema') ?? target, spot)
}

function writtenRef(given: string, spot: Spot): string | undefined {
  const [ref, target] = targetOf(given, spot)
  const [, section, name, ...rest] = keysOfRef(ref) ?? []
  const isWhole = target !== undefined && section === 'schemas' && rest.length === 0
  if (isCircle(ref, spot)) return undefined
  return isWhole && name !== undefined ? WRITTEN + name : undefined
}

/** Tells a reference that only leads to others, and so back to one of them. */
function isCircle(ref: string, spot: Spot, seen: string[] = []): boolean {
  const next = getOwn(targetOf(ref, spot)[1], '$ref')
  return seen.includes(ref) || (typeof next === 'string' && isCircle(next, spot, [...seen, ref]))
}

function isType(word: string): boolean {
  return TYPES.includes(word.toLowerCase()) || Object.hasOwn(MEANT, word.toLowerCase())
}

function distinct(mend: Mend): Mend {
  return (value, spot) => {
    const items = asArray(listOf(mend)(value, spot))
    return [...new Map(items.map((each) => [canonicalJson(each), each])).values()]
  }
}

const type: Mend = (value) => {
  const words = [...new Set([value].flat().map((each) => String(each).toLowerCase()))]
  if (!words.every((each) => TYPES.includes(each))) return undefined
  return words.length === 1 ? words[0] : words
}

const size: Mend = (value, spot) => {
  const given = number(value, spot)
  return Number.isInteger(given) && Number(given) >= 0 ? given : undefined
}

const pattern: Mend = (value) => {
  try {
    return typeof value === 'string' && new RegExp(value, 'u').source ? value : undefined
  } catch {
    return undefined
  }
}

const bound: Mend = (value, spot) => flag(value, spot) ?? number(value, spot)

function each(names: string, mend: Mend): Record<string, Mend> {
  return Object.fromEntries(names.split(' ').map((name) => [name, mend]))
}

const fields = objectOf({
  ...each('title description format $comment contentEncoding contentMediaType', text),
  ...each('nullable deprecated readOnly writeOnly uniqueItems', flag),
  ...each('minLength maxLength minItems maxItems minProperties maxProperties', size),
  ...each('minimum maximum', number),
  ...each('exclusiveMinimum exclusiveMaximum', bound),
  ...each('default example const', data),
  ...each('allOf anyOf oneOf prefixItems', listOf(mendSchema)),
  ...each('properties patternProperties dependentSchemas', mapOf(mendSchema)),
  ...each('additionalProperties unevaluatedProperties propertyNames', mendSchema),
  ...each('not if then else contains', mendSchema),
  type,
  pattern,
  externalDocs,
  // A list there is mostly a dash too many.
  items: (value, spot) =>
    mendSchema(asArray(value).length > 1 ? { anyOf: value } : [value].flat()[0], spot),
  multipleOf: (value, spot) => (Number(number(value, spot)) > 0 ? Number(value) : undefined),
  required: distinct(text),
  enum: (value, spot) => (Array.isArray(value) ? distinct(data)(value, spot) : undefined),
  examples: (value, spot) => {
    const named = Object.values(asObject(value)).map((one) => getOwn(one, 'value') ?? one)
    return listOf(data)(isObject(value) ? named : value, spot)
  },
  xml: objectOf({ name: text, namespace: url, prefix: text, attribute: flag, wrapped: flag }),
  discriminator: objectOf(
    {
      propertyName: text,
      mapping: mapOf((value, spot) => writtenRef(mappingRef(String(value)), spot)),
    },
    'propertyName',
  ),
})
