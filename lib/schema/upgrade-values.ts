import { asObject, getOwn, isObject, mapValues, without, type JsonObject } from './json'
import type { Remark } from './remarks'

/** What Swagger 2.0 writes on a parameter or a header, and OpenAPI 3 in its schema. */
const KEYWORDS = `type format default items maximum exclusiveMaximum minimum exclusiveMinimum
  maxLength minLength pattern maxItems minItems uniqueItems enum multipleOf x-nullable`.split(/\s+/)

const IN_PAIRS: Partial<Record<string, JsonObject>> = {
  csv: { style: 'form', explode: false },
  multi: { style: 'form', explode: true },
  ssv: { style: 'spaceDelimited', explode: false },
  pipes: { style: 'pipeDelimited', explode: false },
}
const IN_TEXT = { csv: { style: 'simple', explode: false } }

/** Splits a parameter or a header into its schema, as yet in Swagger's words, and the rest. */
export function splitValue(value: JsonObject): [schema: JsonObject, rest: JsonObject] {
  const own = mapValues(value, (each, key) => (KEYWORDS.includes(key) ? each : undefined))
  return [
    { ...asObject(value.schema), ...own },
    without(value, ...KEYWORDS, 'schema', 'collectionFormat'),
  ]
}

/** Gives the style that says what a `collectionFormat` does. One that has none is kept as an extension. */
export function styleOf(value: JsonObject, keys: string[], remark: Remark): JsonObject {
  if (value.type !== 'array') return {}
  if (asObject(value.items).type === 'array')
    remark(keys, 'OpenAPI 3 has no style for a list of lists, so the inner separator is not used')
  const format = typeof value.collectionFormat === 'string' ? value.collectionFormat : 'csv'
  const isPair = value.in === 'query' || value.in === 'formData' || value.in === 'cookie'
  const style = getOwn(isPair ? IN_PAIRS : IN_TEXT, format)
  if (isObject(style)) return style
  remark(
    keys,
    `OpenAPI 3 has no style for the collectionFormat ${JSON.stringify(format)} there, so it is kept as x-collectionFormat and not used`,
  )
  return { 'x-collectionFormat': format }
}

/** Reads the extensions in which Swagger 2.0 documents give a parameter's examples. */
export function withExamples(parameter: JsonObject): JsonObject {
  const { 'x-example': one, 'x-examples': many, ...rest } = parameter
  if (isObject(one)) return { ...rest, examples: mapValues(one, (value) => ({ value })) }
  if (isObject(many)) return { ...rest, examples: mapValues(many, toExample) }
  return without({ example: one, 'x-examples': many, ...rest })
}

/** The same for a body, whose examples are listed by media type. */
export function bodyExamples(body: JsonObject, type: string): JsonObject {
  const many = getOwn(body['x-examples'], type)
  if (many === undefined) {
    const one = body['x-example']
    const isByType = Object.keys(asObject(one)).some((key) => key.includes('/'))
    return without({ example: isByType ? getOwn(one, type) : (one ?? body.example) })
  }
  const isNamed = isObject(many) && Object.values(many).every(isObject)
  return { examples: mapValues(isNamed ? many : { default: many }, toExample) }
}

function toExample(value: unknown): unknown {
  const fields = Object.keys(asObject(value))
  const isExample =
    fields.some((key) => key === 'value' || key === 'externalValue') &&
    fields.every((key) => ['summary', 'description', 'value', 'externalValue'].includes(key))
  return isExample ? value : { value }
}

const FLOWS = { application: 'clientCredentials', accessCode: 'authorizationCode' }

export function upgradeScheme(scheme: unknown): unknown {
  if (!isObject(scheme)) return scheme
  if (scheme.type === 'basic') return { ...scheme, type: 'http', scheme: 'basic' }
  if (scheme.type !== 'oauth2') return scheme
  const { flow, authorizationUrl, tokenUrl, scopes, ...rest } = scheme
  const given = typeof flow === 'string' ? flow : 'implicit'
  const name = (getOwn(FLOWS, given) as string | undefined) ?? given
  const flows = { [name]: without({ authorizationUrl, tokenUrl, scopes: scopes ?? {} }) }
  return { ...rest, flows }
}

/** Gives the servers that `host`, `basePath` and `schemes` spell. */
export function serversOf(
  { host, basePath }: JsonObject,
  schemes: string[],
): unknown[] | undefined {
  const path = typeof basePath === 'string' ? basePath.replace(/^(?=[^/])/, '/') : ''
  if (typeof host !== 'string' || host === '') return path ? [{ url: path }] : undefined
  const [, typed = 'http', name = ''] = /^(?:(\w+):\/\/)?([^]*?)\/?$/.exec(host) ?? []
  return (schemes.length > 0 ? schemes : [typed]).map((scheme) => ({
    url: `${scheme.toLowerCase()}://${name}${path}`,
  }))
}
