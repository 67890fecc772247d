import { asArray, asObject, isObject, mapValues, without, type JsonObject } from './json'
import { operationsIn } from './path-item'
import type { Minor } from './version'
import { mapChildren, type Kind } from './walk'

/** The keywords of an OpenAPI 3.0 Schema Object. */
const KEYWORDS_3_0 = new Set(
  `title description type format default enum nullable deprecated readOnly writeOnly example
  multipleOf maximum exclusiveMaximum minimum exclusiveMinimum maxLength minLength pattern
  items maxItems minItems uniqueItems properties additionalProperties required maxProperties
  minProperties allOf oneOf anyOf not discriminator externalDocs xml $ref`.split(/\s+/),
)

const ANNOTATIONS = ['title', 'description', 'default', 'deprecated', 'readOnly', 'writeOnly']

/** 3.0 ignores all that stands beside a reference. What only describes, or allows null, is kept. */
const IGNORED_BESIDE_REF = [...KEYWORDS_3_0].filter(
  (key) => ![...ANNOTATIONS, '$ref', 'nullable', 'example', 'externalDocs', 'xml'].includes(key),
)

/** The fields that each version added outside schemas. */
const ADDED: Record<'3.1' | '3.2', Partial<Record<Kind, string[]>>> = {
  '3.1': {
    document: ['webhooks', 'jsonSchemaDialect'],
    info: ['summary'],
    license: ['identifier'],
    components: ['pathItems'],
  },
  '3.2': {
    document: ['$self'],
    server: ['name'],
    tag: ['summary', 'parent', 'kind'],
    components: ['mediaTypes'],
    pathItem: ['query', 'additionalOperations'],
    response: ['summary'],
    mediaType: ['description', 'itemSchema', 'prefixEncoding', 'itemEncoding'],
    example: ['dataValue', 'serializedValue'],
    securityScheme: ['deprecated', 'oauth2MetadataUrl'],
  },
}

const BOUNDS = [
  ['exclusiveMinimum', 'minimum', Math.max],
  ['exclusiveMaximum', 'maximum', Math.min],
] as const

/** Converts one object, whose children are already converted, between versions of OpenAPI. */
export function convertNode(node: JsonObject, kind: Kind, from: Minor, to: Minor): JsonObject {
  if (from === to) return node
  if (kind === 'schema') {
    if (from === '3.0') return upgradeSchema(node)
    return to === '3.0' ? downgradeSchema(node) : node
  }
  if (from < to) return node

  // What the older version has no field for is kept as an extension.
  const newer = [...(ADDED['3.2'][kind] ?? []), ...((to === '3.0' && ADDED['3.1'][kind]) || [])]
  const entries = Object.entries(to === '3.0' ? objectSchemas(node, kind) : node)
  const result = Object.fromEntries(
    entries.map(([key, value]) => [newer.includes(key) ? `x-${key}` : key, value]),
  )
  if (kind === 'response' && !node.$ref) result.description ??= node.summary ?? ''
  if (kind === 'pathItem' && to === '3.0') {
    for (const [, operation] of operationsIn(result)) operation.responses ??= unknownResponses()
  }
  return result
}

/** The `responses` of an operation of which none is known. */
export function unknownResponses(): JsonObject {
  return { default: { description: 'Undocumented response' } }
}

/** 3.0 to 2020-12. */
function upgradeSchema(given: JsonObject): JsonObject {
  const schema = typeof given.$ref === 'string' ? without(given, ...IGNORED_BESIDE_REF) : given
  const result = without(schema, 'nullable', 'example')
  if ('example' in schema) result.examples = [schema.example]
  for (const [exclusive, bound] of BOUNDS) {
    if (typeof schema[exclusive] !== 'boolean') continue
    result[exclusive] = schema[exclusive] ? schema[bound] : undefined
    if (schema[exclusive]) result[bound] = undefined
  }
  if (Array.isArray(schema.items)) {
    Object.assign(result, { prefixItems: schema.items, items: schema.additionalItems })
    result.additionalItems = undefined
  }
  const plain = without(result)
  if (schema.nullable !== true) return plain

  // `nullable` beside a reference or a union has no effect by the letter of 3.0.3, but it is the
  // only way that 3.0 has of saying so, and documents use it.
  if (!['$ref', 'allOf', 'anyOf', 'oneOf'].some((key) => key in schema)) {
    // The letter also has an enum list null, which few that mean it do.
    if (Array.isArray(plain.enum) && !plain.enum.includes(null)) {
      plain.enum = [...asArray(plain.enum), null]
    }
    return schema.type ? { ...plain, type: [...new Set([schema.type, 'null'].flat())] } : plain
  }
  const rest = without(plain, ...ANNOTATIONS)
  const only = Object.keys(rest).length === 1 && asArray(rest.allOf).length === 1
  const annotations = mapValues(plain, (value, key) => (key in rest ? undefined : value))
  return { anyOf: [only ? asArray(rest.allOf)[0] : rest, { type: 'null' }], ...annotations }
}

/** 3.0 has no `true` and `false` schemas, except under `additionalProperties`. */
function objectSchemas(node: JsonObject, kind: Kind): JsonObject {
  return mapChildren(node, kind, (child, childKind, [key]) => {
    const isBoolean = childKind === 'schema' && typeof child === 'boolean'
    return !isBoolean || key === 'additionalProperties' ? child : child ? {} : { not: {} }
  })
}

/** 2020-12 to 3.0. What 3.0 cannot say is dropped, so the result accepts at least as much. */
function downgradeSchema(modern: JsonObject): JsonObject {
  let schema = objectSchemas(modern, 'schema')
  if ('const' in schema) schema.enum = [schema.const]
  if (asArray(schema.examples).length > 0) schema.example ??= asArray(schema.examples)[0]
  if (schema.contentEncoding === 'base64') schema.format = 'byte'
  else if (schema.contentMediaType && !schema.contentSchema && !schema.contentEncoding) {
    Object.assign(schema, { type: schema.type ?? 'string', format: 'binary' })
  }
  for (const [exclusive, bound, tighter] of BOUNDS) {
    const [limit, other] = [schema[exclusive], schema[bound]]
    if (typeof limit !== 'number') continue
    schema[bound] = typeof other === 'number' ? tighter(limit, other) : limit
    schema[exclusive] = schema[bound] === limit ? true : undefined
  }
  if (Array.isArray(schema.prefixItems)) schema = downgradeTuple(schema, modern.items)
  if (schema.patternProperties) schema.additionalProperties = undefined
  else if (!['$ref', 'allOf', 'anyOf', 'oneOf', 'if'].some((key) => key in schema)) {
    schema.additionalProperties ??= modern.unevaluatedProperties
  }
  if (asArray(schema.required).length === 0) schema.required = undefined

  schema = downgradeUnions(downgradeType(schema))
  if (schema.type === 'array') schema.items ??= {}
  schema = mapValues(schema, (value, key) =>
    KEYWORDS_3_0.has(key) || key.startsWith('x-') ? value : undefined,
  )
  // 3.0 ignores whatever stands beside a reference.
  if (!schema.$ref || Object.keys(schema).length === 1) return schema
  return { ...without(schema, '$ref'), allOf: [{ $ref: schema.$ref }, ...asArray(schema.allOf)] }
}

function downgradeTuple(schema: JsonObject, rest: unknown): JsonObject {
  const members = asArray(schema.prefixItems)
  if (rest === false) schema.maxItems ??= members.length
  const closed = typeof schema.maxItems === 'number' && schema.maxItems <= members.length
  const all = closed ? members : isObject(rest) ? [...members, rest] : [{}]
  const distinct = [...new Map(all.map((item) => [JSON.stringify(item), item])).values()]
  return { ...schema, items: distinct.length > 1 ? { anyOf: distinct } : (distinct[0] ?? {}) }
}

function downgradeType(schema: JsonObject): JsonObject {
  if (schema.type === undefined) return schema
  const all = [schema.type].flat()
  const types = all.filter((type) => type !== 'null')
  const nullable = types.length < all.length ? { nullable: true } : {}
  if (types.length === 0) return { ...schema, type: 'object', nullable: true, enum: [null] }
  if (types.length === 1) return { ...schema, type: types[0], ...nullable }
  const anyOf = types.map((type, index) => ({
    type,
    ...(type === 'array' && { items: {} }),
    ...(index === 0 && nullable),
  }))
  const union = schema.anyOf ? { allOf: [...asArray(schema.allOf), { anyOf }] } : { anyOf }
  return { ...without(schema, 'type'), ...union }
}

function isNullOnly(schema: unknown): boolean {
  const values = asArray(asObject(schema).enum)
  return values.length === 1 && values[0] === null
}

function downgradeUnions(schema: JsonObject): JsonObject {
  const key = ['anyOf', 'oneOf'].find((each) => asArray(schema[each]).some(isNullOnly))
  const others = key ? asArray(schema[key]).filter((member) => !isNullOnly(member)) : []
  if (!key || others.length === 0) return schema
  const rest = { ...without(schema, key), nullable: true }
  const only = asObject(others[0])
  if (others.length > 1) return { ...rest, [key]: others }
  if (!only.type) return { ...rest, allOf: [...asArray(schema.allOf), only] }
  return {
    ...only,
    ...rest,
    ...(Array.isArray(only.enum) && { enum: [...asArray(only.enum), null] }),
  }
}
