import { asArray, isObject, type JsonObject } from '../../schema/json'
import type { Doc } from '../doc-comment'

const OF_ITEMS =
  'minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength'.split(' ')
const NUMBERS = [...OF_ITEMS, 'minItems', 'maxItems', 'minProperties', 'maxProperties']
const TEXTS = ['format', 'pattern', 'title', 'description', 'contentMediaType', 'contentEncoding']
const FLAGS = ['deprecated', 'readOnly', 'writeOnly', 'uniqueItems', 'additionalProperties']
const KEYWORDS = new Map([...NUMBERS, ...TEXTS, ...FLAGS].map((name) => [name.toLowerCase(), name]))

/** Gives a schema with what a JSDoc comment says of it. `complain` is told of a tag that is wrong. */
export function withDoc(
  schema: JsonObject,
  doc: Doc | undefined,
  complain: (problem: string) => void,
): JsonObject {
  if (!doc) return schema
  const whole = doc.tags.find(([tag]) => tag === 'schema')
  const given = whole && toValue(whole[1], {})
  if (whole && !isObject(given)) complain('@schema needs a JSON object')
  const result = {
    ...(isObject(given) ? given : schema),
    ...(doc.text && { description: doc.text }),
  }
  /** What only a single value can meet is meant for the items of an array. */
  const single = (): JsonObject => {
    let holder: JsonObject = result
    while (isObject(holder.items)) holder = holder.items = { ...holder.items }
    return holder
  }
  for (const [tag, text] of doc.tags) {
    const keyword = KEYWORDS.get(tag) ?? ''
    const isInteger =
      ['integer', 'int', 'isint'].includes(tag) ||
      (['astype', 'tjs-type'].includes(tag) && text === 'integer')
    if (isInteger || (tag === 'format' && /^int(?:32|64)$/.test(text))) makeInteger(single())

    const own: JsonObject = result
    if (tag === 'example') own.examples = [...asArray(own.examples), toValue(text, schema)]
    else if (tag === 'default' || tag === 'defaultvalue') own.default = toValue(text, schema)
    else if (FLAGS.includes(keyword)) own[keyword] = text !== 'false'
    else if (keyword === 'title' || keyword === 'description') own[keyword] = text
    else if (TEXTS.includes(keyword)) single()[keyword] = text.split('\n')[0]
    else if (keyword) {
      const number = Number(/^\S+/.exec(text)?.[0])
      if (Number.isFinite(number)) (OF_ITEMS.includes(keyword) ? single() : own)[keyword] = number
      else complain(`@${keyword} needs a number, not "${text}"`)
    }
  }
  return result
}

function makeInteger(schema: JsonObject): void {
  const swap = (type: unknown): unknown => (type === 'number' ? 'integer' : type)
  if (Array.isArray(schema.type)) schema.type = schema.type.map(swap)
  else if (schema.type) schema.type = swap(schema.type)
  else if (Array.isArray(schema.anyOf)) {
    schema.anyOf = asArray(schema.anyOf).map((each) =>
      isObject(each) && each.type ? { ...each, type: swap(each.type) } : each,
    )
  } else schema.multipleOf = 1
}

/** A value is JSON, or else text, with or without quotes. */
function toValue(written: string, { type }: JsonObject): unknown {
  const text = written.replace(/^```\w*\n([^]*)\n```$|^`([^`]*)`$/, '$1$2')
  try {
    const value: unknown = JSON.parse(text)
    return type === 'string' && typeof value !== 'string' ? text : value
  } catch {
    return text.replace(/^'([^]*)'$/, '$1')
  }
}
