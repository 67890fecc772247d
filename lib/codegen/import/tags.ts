import { isBinary, partsOf, typeOfValue } from '../../schema/compose'
import { asArray, asObject, isObject, without, type JsonObject } from '../../schema/json'
import { resolveRef } from '../../schema/pointer'
import { toTagJson } from './syntax'

export type Tag = [name: string, value?: string]

const words = (text: string): string[] => text.split(' ')
const OF_NUMBER = words('minimum maximum exclusiveMinimum exclusiveMaximum multipleOf')
const OF_TEXT = words('format pattern contentMediaType contentEncoding')
const OF_VALUE = [...OF_TEXT, ...OF_NUMBER, 'minLength', 'maxLength']
const OF_HOLDER = words('minItems maxItems minProperties maxProperties title')
const FLAGS = words('deprecated readOnly writeOnly uniqueItems')
const PROSE = words('description title deprecated readOnly writeOnly default examples')
const IN_TYPE = words('$ref type enum const properties required additionalProperties items')
const COMBINED = words('allOf anyOf')
const TAGGED = [...OF_VALUE, ...OF_HOLDER, ...FLAGS, ...PROSE]

/** Keywords that limit no value, and have no tag of their own. */
const isExtra = (key: string): boolean =>
  /^(?:x-|(?:xml|externalDocs|example|discriminator|\$comment)$)/.test(key)

/** The comment that a schema has: its own, that of the array which holds it, or none. */
type CommentOwner = 'own' | 'items' | 'none'

/** Says in JSDoc what a schema's type cannot, as `routebook export` reads it. */
export class Tagger {
  constructor(
    private readonly document: JsonObject,
    /** Gives a schema whose references are the names of types. */
    private readonly withNames: (schema: JsonObject) => unknown,
  ) {}

  tagsOf(schema: JsonObject): Tag[] {
    if (!this.isCarried(schema, 'own'))
      return [['schema', toTagJson(without(asObject(this.withNames(schema)), 'description'))]]
    let single = schema
    while (isObject(single.items)) single = single.items
    const written = (from: JsonObject, names: string[]): Tag[] =>
      names.filter((name) => from[name] !== undefined).map((name) => [name, String(from[name])])
    const extras = Object.keys(schema).filter(isExtra)
    const extra = extras.length > 0 ? Object.entries(asObject(this.withNames(schema))) : []
    return [
      ...(isInteger(single) ? [['integer'] as Tag] : []),
      ...written(single, single.format === 'binary' ? OF_VALUE.slice(1) : OF_VALUE),
      ...written(schema, OF_HOLDER),
      ...FLAGS.filter((name) => schema[name] === true).map((name): Tag => [name]),
      ...(schema.additionalProperties === false ? [['additionalProperties', 'false'] as Tag] : []),
      ...(schema.default === undefined ? [] : [['default', toTagJson(schema.default)] as Tag]),
      ...asArray(schema.examples).map((each): Tag => ['example', toTagJson(each)]),
      ...(extras.length > 0
        ? [
            [
              'keywords',
              toTagJson(Object.fromEntries(extra.filter(([key]) => isExtra(key)))),
            ] as Tag,
          ]
        : []),
    ]
  }

  /** Only what is known to come back counts, so a keyword that is new to us travels as JSON. */
  isCarried(schema: unknown, owner: CommentOwner = 'none'): boolean {
    if (!isObject(schema)) return schema !== false
    const keys = Object.keys(schema).filter((key) => schema[key] !== undefined)
    const rules = keys.filter((key) => !PROSE.includes(key) && !isExtra(key))
    const hasPlace = (key: string): boolean =>
      IN_TYPE.includes(key) ||
      COMBINED.includes(key) ||
      (key === 'format' && schema.format === 'binary') ||
      (owner === 'items' && OF_VALUE.includes(key)) ||
      (owner === 'own' && (TAGGED.includes(key) || isExtra(key)))
    if (!keys.every(hasPlace) || !OF_TEXT.every((key) => fitsLine(schema[key]))) return false
    if (schema.$ref) return rules.length === 1
    if (schema.anyOf) return rules.length === 1 && this.isPlainUnion(asArray(schema.anyOf))
    if (schema.allOf)
      return (
        rules.every((key) => key === 'allOf' || (key === 'type' && schema.type === 'object')) &&
        this.isPlainHeir(asArray(schema.allOf))
      )

    const types = [schema.type ?? []].flat()
    const values = 'const' in schema ? [schema.const] : asArray(schema.enum)
    const { items, properties, required, additionalProperties: others } = schema
    const isOfType = (value: unknown): boolean =>
      types.length === 0 || types.includes(typeOfValue(value)) || types.includes(typeof value)
    const isOdd =
      (isInteger(schema) && owner === 'none') ||
      (isBinary(schema) && schema.format !== 'binary') ||
      // The index signature is wider than `additionalProperties`, since it holds for the fields too.
      (isObject(others) && Object.keys(asObject(properties)).length > 0) ||
      (!isInteger(schema) &&
        schema.type !== 'string' &&
        /^int(?:32|64)$/.test(String(schema.format))) ||
      (others === false && owner !== 'own') ||
      ('enum' in schema && (values.length === 0 || 'const' in schema)) ||
      values.some((value) => (typeof value === 'object' && value !== null) || !isOfType(value)) ||
      // The tags of single values would go to the items.
      (types.includes('array') &&
        (isInteger(schema) || keys.some((key) => OF_VALUE.includes(key)))) ||
      (items !== undefined && !types.includes('array')) ||
      ((properties ?? required ?? others) !== undefined && !types.includes('object')) ||
      asArray(required).some((name) => !Object.hasOwn(asObject(properties), String(name))) ||
      Object.hasOwn(asObject(properties), '__brand')
    return !isOdd && this.isCarried(items, owner === 'none' ? 'none' : 'items')
  }

  /** The checker would merge other members, such as two strings with different patterns. */
  private isPlainUnion(members: unknown[]): boolean {
    const present = members.map(asObject).filter(({ type }) => type !== 'null')
    const isPlain = ({ $ref, type, items }: JsonObject): boolean =>
      typeof $ref === 'string'
        ? asObject(resolveRef(this.document, $ref)).type === 'object'
        : typeof type === 'string' && !items
    return (
      present.length > 0 && present.every(isPlain) && members.every((each) => this.isCarried(each))
    )
  }

  /** An intersection says all when its sides are objects that have only fields, and share none. */
  private isPlainHeir(sides: unknown[]): boolean {
    const parts = partsOf(this.document, sides).always
    const names = parts.flatMap(({ properties }) => Object.keys(asObject(properties)))
    const isPlain = (part: JsonObject): boolean =>
      Object.keys(part).every(
        (key) =>
          ['$ref', 'allOf', 'type', 'properties', 'required'].includes(key) ||
          (!sides.includes(part) && PROSE.includes(key)),
      ) &&
      (part.$ref || part.allOf
        ? !part.properties && !part.required
        : part.type === 'object' && this.isCarried(part, 'own'))
    return names.length > 0 && new Set(names).size === names.length && parts.every(isPlain)
  }
}

function isInteger({ type }: JsonObject): boolean {
  return [type].flat().includes('integer') && ![type].flat().includes('number')
}

/** Tells text that a tag gives back as it is. */
function fitsLine(text: unknown): boolean {
  return typeof text !== 'string' || !/^$|^[\s@]|\s$|[\n\r\u2028\u2029]|\\@|\*\\\//.test(text)
}
