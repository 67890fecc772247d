import { asArray, asObject, isObject, type JsonObject } from '../../schema/json'
import type { Doc } from '../doc-comment'
import { isCode } from './examples'

const OF_ITEMS =
  'minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength'.split(' ')
const NUMBERS = [...OF_ITEMS, 'minItems', 'maxItems', 'minProperties', 'maxProperties']
const TEXTS = ['format', 'pattern', 'title', 'description', 'contentMediaType', 'contentEncoding']
const FLAGS = ['deprecated', 'readOnly', 'writeOnly', 'uniqueItems', 'additionalProperties']
const KEYWORDS = new Map([...NUMBERS, ...TEXTS, ...FLAGS].map((name) => [name.toLowerCase(), name]))
const INTEGERS = ['integer', 'int', 'isint', 'astype', 'tjs-type']
const ANNOTATIONS = ['title', 'description', 'deprecated', 'readOnly', 'writeOnly']

/** Tells a tag that limits the values of a type from one that describes them. */
export function isRule(tag: string): boolean {
  const keyword = KEYWORDS.get(tag)
  return keyword ? !ANNOTATIONS.includes(keyword) : tag === 'schema' || INTEGERS.includes(tag)
}

/** What only a single value can meet is meant for the items of an array. */
export function isOfItems(tag: string): boolean {
  const keyword = KEYWORDS.get(tag) ?? ''
  return (
    INTEGERS.includes(tag) || OF_ITEMS.includes(keyword) || (TEXTS.includes(keyword) && isRule(tag))
  )
}

/**
 * Gives a schema with what a JSDoc comment says of it. `complain` is told of a tag that is wrong.
 * A limit never loosens one that is there, and with `isSide` nothing else is replaced either.
 */
export function withDoc(
  schema: JsonObject,
  doc: Doc | undefined,
  complain: (problem: string) => void,
  isSide = false,
  withRefs: (json: JsonObject) => unknown = (json) => json,
): JsonObject {
  if (!doc) return schema
  const jsonOf = (name: string): JsonObject | undefined => {
    const found = doc.tags.find(([tag]) => tag === name)
    const value = found && toValue(found[1], {})
    // `@keywords` is also prose in some comments.
    if (found && !isObject(value) && (name === 'schema' || found[1].startsWith('{')))
      complain(`@${name} needs a JSON object`)
    return isObject(value) ? asObject(withRefs(value)) : undefined
  }
  const given = jsonOf('schema')
  const result: JsonObject = {
    ...(given && isSide ? { allOf: [schema, given] } : (given ?? schema)),
    ...jsonOf('keywords'),
    ...(doc.text && { description: doc.text }),
  }
  for (const [tag, text] of doc.tags) {
    const keyword = KEYWORDS.get(tag) ?? ''
    const holders = isOfItems(tag) ? singlesOf(result) : [result]
    const isInteger =
      ['integer', 'int', 'isint'].includes(tag) ||
      (['astype', 'tjs-type'].includes(tag) && text === 'integer')
    if (isInteger || (tag === 'format' && /^int(?:32|64)$/.test(text))) holders.forEach(makeInteger)

    if (tag === 'example') {
      const shown = text.replace(/^<caption>.*<\/caption>\s*/, '')
      if (!isCode(shown)) result.examples = [...asArray(result.examples), toValue(shown, schema)]
    } else if (tag === 'default' || tag === 'defaultvalue') result.default = toValue(text, schema)
    else if (FLAGS.includes(keyword)) result[keyword] = text !== 'false'
    else if (keyword === 'title' || keyword === 'description') result[keyword] = text
    else if (TEXTS.includes(keyword))
      for (const each of holders) narrow(each, keyword, text.split('\n')[0], isSide)
    else if (keyword) {
      const number = Number(/^\S+/.exec(text)?.[0])
      if (Number.isFinite(number)) for (const each of holders) narrow(each, keyword, number, isSide)
      else complain(`@${keyword} needs a number, not "${text}"`)
    }
  }
  return result
}

/** Gives the schemas of the single values in a schema, as copies that may be changed. */
function singlesOf(schema: JsonObject): JsonObject[] {
  const copy = (list: unknown): JsonObject[] => asArray(list).map((each) => ({ ...asObject(each) }))
  const inner: JsonObject[] = []
  if (schema.prefixItems) inner.push(...(schema.prefixItems = copy(schema.prefixItems)))
  if (isObject(schema.items)) inner.push((schema.items = { ...schema.items }))
  else if (asArray(schema.anyOf).some((each) => asObject(each).type === 'array'))
    inner.push(...(schema.anyOf = copy(schema.anyOf)).filter(({ type }) => type !== 'null'))
  return inner.length > 0 ? inner.flatMap(singlesOf) : [schema]
}

function narrow(schema: JsonObject, keyword: string, value: unknown, isSide: boolean): void {
  const before = schema[keyword]
  const bothHold = isSide || keyword === 'pattern' || keyword === 'multipleOf'
  if (before === undefined || before === value) schema[keyword] = value
  else if (/^min|Minimum$/.test(keyword)) schema[keyword] = Math.max(Number(before), Number(value))
  else if (/^max|Maximum$/.test(keyword)) schema[keyword] = Math.min(Number(before), Number(value))
  else if (!bothHold) schema[keyword] = value
  else if (!asArray(schema.allOf).some((each) => asObject(each)[keyword] === value))
    schema.allOf = [...asArray(schema.allOf), { [keyword]: value }]
}

function makeInteger(schema: JsonObject): void {
  const swap = (type: unknown): unknown => (type === 'number' ? 'integer' : type)
  if (Array.isArray(schema.type)) schema.type = schema.type.map(swap)
  else if (schema.type) schema.type = swap(schema.type)
  else if (Array.isArray(schema.anyOf)) {
    schema.anyOf = asArray(schema.anyOf).map((each) =>
      isObject(each) && each.type ? { ...each, type: swap(each.type) } : each,
    )
    if (asArray(schema.anyOf).some((each) => asObject(each).$ref))
      narrow(schema, 'multipleOf', 1, true)
  } else narrow(schema, 'multipleOf', 1, true)
}

/** A value is JSON, or else text, with or without quotes. */
function toValue(written: string, { type }: JsonObject): unknown {
  const text = written.replace(/^```\w*\n([^]*)\n```$|^`([^`]*)`$/, '$1$2')
  try {
    const value: unknown = JSON.parse(text)
    const types = [type].flat().filter((each) => each !== 'null' || value === null)
    const isText = types.length === 1 && types[0] === 'string'
    return isText && typeof value !== 'string' ? text : value
  } catch {
    return text.replace(/^'([^]*)'$/, '$1')
  }
}
