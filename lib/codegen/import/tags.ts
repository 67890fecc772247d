import { isBinary } from '../../schema/compose'
import { asArray, asObject, isObject, type JsonObject } from '../../schema/json'
import { mapChildren, refsIn } from '../../schema/walk'

export type Tag = [name: string, value?: string]

const OF_VALUE =
  'format pattern minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength contentMediaType contentEncoding'.split(
    ' ',
  )
const OF_HOLDER = 'minItems maxItems minProperties maxProperties title'.split(' ')
const FLAGS = 'deprecated readOnly writeOnly uniqueItems'.split(' ')
const NO_TAG =
  'not if contains propertyNames patternProperties dependentRequired dependentSchemas unevaluatedProperties'.split(
    ' ',
  )

/** Gives the JSDoc tags that say what a schema's type cannot, as `routebook export` reads them. */
export function tagsOf(schema: JsonObject): Tag[] {
  // What has no tag of its own, or no place for a comment, travels as JSON.
  if (hasUncarried(schema, true) && refsIn(schema, 'schema').length === 0)
    return [['schema', JSON.stringify(schema)]]
  let single = schema
  while (isObject(single.items) && !single.prefixItems) single = single.items
  const written = (from: JsonObject, names: string[]): Tag[] =>
    names.filter((name) => from[name] !== undefined).map((name) => [name, String(from[name])])
  const isInteger =
    [single.type].flat().includes('integer') && ![single.type].flat().includes('number')
  return [
    ...(isInteger ? [['integer'] as Tag] : []),
    ...written(single, single.format === 'binary' ? OF_VALUE.slice(1) : OF_VALUE),
    ...written(schema, OF_HOLDER),
    ...FLAGS.filter((name) => schema[name] === true).map((name): Tag => [name]),
    ...(schema.additionalProperties === false ? [['additionalProperties', 'false'] as Tag] : []),
    ...(schema.default === undefined ? [] : [['default', JSON.stringify(schema.default)] as Tag]),
    ...asArray(schema.examples).map((each): Tag => ['example', JSON.stringify(each)]),
  ]
}

/** `isTop` says that a comment stands on this very schema, and `isItem` that it is the items of one that has. */
function hasUncarried(schema: JsonObject, isTop: boolean, isItem = false): boolean {
  const has = (names: string[]): boolean => names.some((name) => schema[name] !== undefined)
  const saysOfValue =
    (has(OF_VALUE) && !isBinary(schema)) || [schema.type].flat().includes('integer')
  const saysOfHolder =
    has(OF_HOLDER.slice(0, -1)) ||
    schema.uniqueItems === true ||
    schema.additionalProperties === false
  if (has(NO_TAG) || /^\s|\s$|\n/.test(typeof schema.pattern === 'string' ? schema.pattern : ''))
    return true
  if (!isTop && (saysOfHolder || (saysOfValue && !isItem))) return true
  let found = false
  mapChildren(schema, 'schema', (child, _, [key]) => {
    found ||=
      key !== 'properties' &&
      hasUncarried(
        asObject(child),
        false,
        key === 'items' && (isTop || isItem) && !schema.prefixItems,
      )
  })
  return found
}
