// Runs in the app's thread. Drafts a schema that is JSON Schema already, of any version.
import {
  asArray,
  asObject,
  getOwn,
  isObject,
  mapValues,
  type JsonObject,
} from '../../../schema/json'
import type { Side } from '../../../schema/standard'
import { unite } from '../../../schema/union'
import { dataOf } from '../../live/descriptors'
import type { Probing } from '../library'
import type { Draft, Drafted } from './draft'
import { Drafter } from './drafter'
import { DATE_TIME, isPlainData } from './keywords'
import { adding, ANYTHING, nullable } from './steps'

const TYPES = ['string', 'number', 'integer', 'boolean', 'object', 'array', 'null']
const NUMBERS =
  /^(?:(?:min|max)(?:imum|Length|Items|Properties)|exclusiveM(?:in|ax)imum|multipleOf)$/
const WORDS = /^(?:title|description|format|pattern|contentEncoding|contentMediaType)$/
const FLAGS = /^(?:uniqueItems|deprecated|readOnly|writeOnly)$/
const ONE =
  /^(?:items|additionalProperties|unevaluatedProperties|propertyNames|contains|not|if|then|else)$/
const LISTS = /^(?:allOf|anyOf|oneOf|prefixItems)$/
const MAPS = /^(?:properties|patternProperties)$/

/** `find` gives the schema that the validator keeps under an id. */
export function draftJsonSchema(
  root: unknown,
  side: Side,
  probing: Probing,
  find: (id: string) => unknown = () => undefined,
): Draft {
  const ids = new Map<string, unknown>()
  const bases = [root]

  const follow = (ref: string, drafter: Drafter): Drafted => {
    const [id = '', pointer = ''] = ref.split('#')
    const base = id ? (ids.get(id) ?? find(id)) : bases.at(-1)
    const names = pointer
      .split('/')
      .slice(1)
      .map((each) => each.replaceAll('~1', '/').replaceAll('~0', '~'))
    const target = pointer && names.length === 0 ? ids.get(ref) : dataOf(base, ...names)
    bases.push(base)
    const drafted = drafter.of(
      target ?? find(ref),
      names.at(-1) ?? /([^/]+?)(?:\.json)?$/.exec(id)?.[1],
    )
    bases.pop()
    return drafted
  }

  const convert = (node: object, drafter: Drafter): Drafted => {
    const given = mapValues(Object.getOwnPropertyDescriptors(node), (each) => asObject(each).value)
    if (given.$unknown) return ANYTHING
    if (typeof given.$id === 'string') ids.set(given.$id, node)
    const inner = (each: unknown): unknown =>
      typeof each === 'boolean' ? each : drafter.of(each).schema
    const own = mapValues(modernised(given), (value, key) => keywordOf(key, value, inner))
    const drafted = { schema: tidied(own, side) }
    const whole =
      typeof given.$ref === 'string' ? adding(follow(given.$ref, drafter), drafted.schema) : drafted
    return given.nullable === true ? nullable(whole) : whole
  }
  return new Drafter(probing, side, convert).draft(root)
}

/** Gives undefined for what is no keyword of JSON Schema's, or has a value that is not known. */
function keywordOf(key: string, value: unknown, inner: (schema: unknown) => unknown): unknown {
  if (key === 'type')
    return [value].flat().every((each) => TYPES.includes(each as string)) ? value : undefined
  if (NUMBERS.test(key)) return Number.isFinite(value) ? value : undefined
  if (WORDS.test(key)) return typeof value === 'string' ? value : undefined
  if (FLAGS.test(key)) return typeof value === 'boolean' ? value : undefined
  if (ONE.test(key)) return inner(value)
  if (LISTS.test(key)) return asArray(value).length > 0 ? asArray(value).map(inner) : undefined
  if (MAPS.test(key))
    return isObject(value) && !value.$unknown ? mapValues(value, inner) : undefined
  const isData = /^(?:enum|required|examples)$/.test(key)
    ? Array.isArray(value)
    : /^(?:const|default|dependentRequired)$/.test(key)
  // `$data` is ajv's reference to another field.
  return isData &&
    isPlainData(value) &&
    !/"\$(?:unknown|function|data)"/.test(JSON.stringify(value))
    ? value
    : undefined
}

function modernised(schema: JsonObject): JsonObject {
  const { type, items, additionalItems, exclusiveMinimum, exclusiveMaximum, minimum, maximum } =
    schema
  return {
    ...schema,
    ...(type === 'Date' && DATE_TIME),
    ...(type === 'RegExp' && { type: 'string', pattern: schema.flags ? undefined : schema.source }),
    ...(Array.isArray(items) && { prefixItems: items, items: additionalItems }),
    ...(exclusiveMinimum === true && { exclusiveMinimum: minimum, minimum: undefined }),
    ...(exclusiveMaximum === true && { exclusiveMaximum: maximum, maximum: undefined }),
  }
}

function tidied({ required, anyOf, ...schema }: JsonObject, side: Side): JsonObject {
  // The validator, or a step before it, mostly fills in a field that has a default.
  const isFilledIn = (name: unknown): boolean =>
    side === 'input' && 'default' in asObject(getOwn(schema.properties, String(name)))
  const needed = asArray(required).filter((name) => !isFilledIn(name))
  const choices = asArray(anyOf).map(asObject)
  const isList =
    choices.length > 0 &&
    choices.every((each) => each.type && ('const' in each || each.type === 'null'))
  return {
    ...schema,
    ...(needed.length > 0 && { required: needed }),
    ...(isList ? unite(choices) : !!anyOf && { anyOf }),
  }
}
