import { warn } from '../errors'
import { partsOf } from '../schema/compose'
import {
  asArray,
  asObject,
  getOwn,
  isObject,
  mapValues,
  without,
  type JsonObject,
} from '../schema/json'
import { resolveRef, toPointer } from '../schema/pointer'
import { mapChildren } from '../schema/walk'
import type { Direction } from './ajv'
import { choiceOf, toConditions } from './discriminator'
import { toRegExp } from './pattern'
import { SchemaFault } from './schema-fault'

/** A schema that is referred to, in the form that the place of the reference needs. */
export interface Target {
  ref: string
  /** Properties that it requires and that the referring schema exempts. */
  exempt: string[]
  /** Whether its discriminator has already chosen, as when a variant extends it. */
  chosen: boolean
}

export interface Preparation {
  document: JsonObject
  direction: Direction
  isKeyword(name: string): boolean
  /** Gives the id under which ajv will know a target. */
  link(target: Target): string
}

interface Location {
  pointer: string
  exempt: string[]
  /** The referred-to schema whose value is still the one being described. */
  within: JsonObject | undefined
}

/** Keywords whose schemas describe the same value as the schema that holds them. */
const IN_PLACE = new Set(['allOf', 'anyOf', 'oneOf', 'then', 'else'])
const NOT_FOR_AJV = new Set(
  '$id $schema $anchor $defs definitions discriminator example externalDocs xml nullable id'.split(
    ' ',
  ),
)

/** Rewrites an OpenAPI schema as the JSON Schema that ajv is to enforce. */
export function prepareSchema(schema: unknown, pointer: string, context: Preparation): unknown {
  return prepare(schema, { pointer, exempt: [], within: undefined }, context, false)
}

export function prepareTarget({ ref, exempt, chosen }: Target, context: Preparation): unknown {
  const schema = resolveRef(context.document, ref)
  return prepare(schema, { pointer: ref, exempt, within: asObject(schema) }, context, chosen)
}

function prepare(
  schema: unknown,
  location: Location,
  context: Preparation,
  chosen: boolean,
): unknown {
  if (!isObject(schema)) return schema
  const { pointer, within } = location
  checkOwnKeywords(schema, pointer)
  const exempt = [...location.exempt, ...exemptIn(schema, context)]
  const own = mapValues(schema, (value, key) =>
    NOT_FOR_AJV.has(key) || (key.startsWith('x-') && !context.isKeyword(key)) ? undefined : value,
  )
  const result = mapChildren(own, 'schema', (child, _, keys) => {
    const inner = IN_PLACE.has(keys[0] ?? '')
      ? { exempt, within }
      : { exempt: [], within: undefined }
    return prepare(child, { pointer: pointer + toPointer(...keys), ...inner }, context, false)
  })
  if (Array.isArray(schema.required)) {
    result.required = asArray(schema.required).filter((name) => !exempt.includes(String(name)))
  }
  mendForAjv(result)
  if (typeof schema.$ref === 'string') {
    result.$ref = context.link(targetOf(schema.$ref, { pointer, exempt, within }, context))
  }

  const choice = choiceOf(context.document, schema)
  if (!choice) return result
  const { union } = choice
  const rest = union ? without(result, union) : result
  if (chosen) return rest
  const then = toConditions(choice, (variant) =>
    prepare(
      variant,
      { pointer: `${pointer}/discriminator`, exempt, within: schema },
      context,
      false,
    ),
  )
  const dispatch = {
    if: { type: 'object' },
    then,
    ...(union && { else: { [union]: result[union] } }),
  }
  return { ...rest, allOf: [...asArray(rest.allOf), dispatch] }
}

/** Says in other words what ajv passes over, or will not compile. */
function mendForAjv(schema: JsonObject): void {
  const proto = getOwn(schema.properties, '__proto__')
  if (proto !== undefined) {
    schema.properties = without(asObject(schema.properties), '__proto__')
    schema.patternProperties = { ...asObject(schema.patternProperties), '^(?:__proto__)$': proto }
  }
  if (Array.isArray(schema.enum) && schema.enum.length === 0) {
    delete schema.enum
    schema.allOf = [...asArray(schema.allOf), false]
  }
}

function checkOwnKeywords(schema: JsonObject, pointer: string): void {
  const patterns = Object.keys(asObject(schema.patternProperties))
  for (const pattern of typeof schema.pattern === 'string'
    ? [schema.pattern, ...patterns]
    : patterns) {
    try {
      toRegExp(pattern)
    } catch (error) {
      const keyword = pattern === schema.pattern ? 'pattern' : 'patternProperties'
      throw new SchemaFault(`${pointer}/${keyword}`, error)
    }
  }
  if (schema.nullable === true) {
    warn(
      'ROUTEBOOK_NULLABLE_IGNORED',
      '"nullable" means nothing from OpenAPI 3.1 on, so null is refused there. ' +
        'Write type: ["string", "null"], or set "openapi" to 3.0.3.',
    )
  }
}

/** Lists the properties that do not travel this way, and so cannot be required. */
function exemptIn(schema: JsonObject, { document, direction }: Preparation): string[] {
  const flag = direction === 'request' ? 'readOnly' : 'writeOnly'
  const isExempt = (property: unknown): boolean =>
    partsOf(document, [property]).always.some((part) => part[flag] === true)
  // A bare reference leaves this to its target.
  if (!schema.properties && !schema.allOf && !schema.required) return []
  return partsOf(document, [schema]).always.flatMap(({ properties }) =>
    Object.entries(asObject(properties)).flatMap(([name, each]) => (isExempt(each) ? name : [])),
  )
}

function targetOf(
  ref: string,
  { pointer, exempt, within }: Location,
  context: Preparation,
): Target {
  const { document } = context
  const schema = ref === '#' ? undefined : resolveRef(document, ref)
  if (!isObject(schema) && typeof schema !== 'boolean') {
    throw new SchemaFault(`${pointer}/$ref`, `${ref} is not in the document`)
  }
  const target = asObject(schema)
  const variants = (within && choiceOf(document, target)?.variants) ?? []
  const chosen = variants.some((variant) => {
    const { $ref } = asObject(variant.schema)
    return typeof $ref === 'string' && resolveRef(document, $ref) === within
  })
  if (exempt.length === 0) return { ref, exempt, chosen }
  const { always, maybe } = partsOf(document, [target])
  const required = new Set([...always, ...maybe].flatMap((part) => asArray(part.required)))
  const already = exemptIn(target, context)
  const extra = exempt.filter((name) => required.has(name) && !already.includes(name))
  return { ref, exempt: [...new Set(extra)].sort(), chosen }
}
