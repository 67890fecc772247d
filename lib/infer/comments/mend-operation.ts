// What comes out is valid OpenAPI 3.1, in which only schemas are still references.
import { asArray, asObject, getOwn, isObject, mapValues } from '../../schema/json'
import { without, type JsonObject } from '../../schema/json'
import { splitValue } from '../../schema/upgrade-values'
import { METHODS } from '../../schema/version'
import { mendSchema } from './mend-schema'
import { data, externalDocs, flag, followed, listOf, mapOf, matching } from './mend-values'
import { objectOf, targetOf, text, url, within, type Mend } from './mend-values'

const JSON_TYPE = 'application/json'
const STYLES: Partial<Record<string, RegExp>> = {
  path: /^(?:simple|label|matrix)$/,
  query: /^(?:form|spaceDelimited|pipeDelimited|deepObject)$/,
  header: /^simple$/,
  cookie: /^form$/,
}

const example = followed((value, spot) => {
  const { summary, description, value: shown, externalValue } = asObject(value)
  if (shown === undefined && externalValue === undefined) return { value: data(value, spot) }
  const given = {
    summary,
    description,
    ...(shown === undefined ? { externalValue } : { value: shown }),
  }
  const fields = { summary: text, description: text, value: data, externalValue: url }
  return objectOf(fields)(without(given), spot)
})

const SHOWN: Record<string, Mend> = {
  schema: mendSchema,
  example: data,
  examples: (value, spot) =>
    mapOf(example)(Array.isArray(value) ? Object.fromEntries(value.entries()) : value, spot),
}

function withOneKindOfExample(node: unknown): unknown {
  return isObject(node) && node.examples ? without(node, 'example') : node
}

const media: Mend = (value, spot) => {
  const given = asObject(value)
  const lacksSchemaKey = !given.schema && (given.$ref ?? given.type ?? given.properties)
  const encoding = objectOf({
    contentType: text,
    style: matching(STYLES.query ?? /^$/),
    explode: flag,
    allowReserved: flag,
    headers: mapOf(header),
  })
  const mend = objectOf({ ...SHOWN, encoding: mapOf(encoding) })
  return withOneKindOfExample(mend(lacksSchemaKey ? { schema: given } : given, spot))
}

const content: Mend = (value, spot) => {
  if (!isObject(value)) return undefined
  // Indented too little, a schema stands beside its media type.
  const strays = mapValues(value, (each, key) => (key.includes('/') ? undefined : each))
  const types = without(value, ...Object.keys(strays))
  const all = Object.keys(types).length > 0 || !strays.schema ? types : { [JSON_TYPE]: {} }
  return mapValues(all, (each, type) => media({ ...strays, ...asObject(each) }, within(spot, type)))
}

/** A parameter or a header. Swagger 2.0's keywords on it belong in its schema. */
function valueIn(location: string, more: Record<string, Mend>): Mend {
  const mend = objectOf({
    ...SHOWN,
    ...more,
    content,
    description: text,
    required: flag,
    deprecated: flag,
    explode: flag,
    style: matching(STYLES[location] ?? /^$/),
    ...(location === 'query' && { allowEmptyValue: flag, allowReserved: flag }),
  })
  return (value, spot) => {
    const [schema, rest] = splitValue(asObject(value))
    const required = rest.required ?? (schema.required === true || undefined)
    const result = asObject(mend(without({ ...rest, required, schema }), spot))
    const [first] = Object.entries(asObject(result.content))
    if (!first) return withOneKindOfExample(without(result, 'content'))
    const kept = without(
      result,
      'schema',
      'style',
      'explode',
      'allowReserved',
      'example',
      'examples',
    )
    return { ...kept, content: Object.fromEntries([first]) }
  }
}

const header = followed(valueIn('header', {}))

const parameter = followed((value, spot) => {
  const { name, in: given } = asObject(value)
  const location = /^params?$/.test(String(given)) ? 'path' : String(given)
  if (Object.hasOwn(STYLES, location) && text(name, spot))
    return valueIn(location, { name: text, in: () => location })(value, spot)
  const why = 'it needs a "name", and an "in" of path, query, header or cookie'
  if (value !== null) spot.tell(spot.keys, `a parameter is left out, since ${why}`, true)
  return undefined
})

/** A body or a response. People also put the schema, or an example, right on it. */
function holder(fields: Record<string, Mend>): Mend {
  const mend = followed((value, spot) => {
    const { schema, example: shown, ...rest } = asObject(value)
    if (typeof value === 'string') return { description: value }
    const more = without({ schema, example: shown })
    const given = isObject(rest.content) ? rest.content : { [JSON_TYPE]: {} }
    const filled = mapValues(given, (each) => ({ ...more, ...asObject(each) }))
    const whole = Object.keys(more).length > 0 ? { ...rest, content: filled } : rest
    return objectOf({ description: text, content, ...fields })(whole, spot)
  })
  return (value, spot) => {
    const ref = getOwn(value, '$ref')
    const isSchema = typeof ref === 'string' && targetOf(ref, spot)[0].includes('/schemas/')
    return mend(isSchema ? { schema: value } : value, spot)
  }
}

const link = followed((value, spot) => {
  const fields = { description: text, parameters: mapOf(text), requestBody: data }
  const key = getOwn(value, 'operationId') ? 'operationId' : 'operationRef'
  return objectOf({ ...fields, [key]: text }, key)(value, spot)
})

const response = holder({ headers: mapOf(header), links: mapOf(link) })

const responses: Mend = (value, spot) => {
  // As a list, each item has one status.
  const given = Object.assign({}, ...[value].flat().map(asObject)) as JsonObject
  return mapValues(given, (each, status) => {
    if (/^(?:[1-5](?:\d\d|XX)|default)$/.test(status))
      return response(each, within(spot, status)) ?? {}
    if (!status.startsWith('x-'))
      spot.tell([...spot.keys, status], `"${status}" is left out, since it is no status`, true)
    return undefined
  })
}

export const mendSecurity = listOf((value) => {
  if (typeof value === 'string') return { [value]: [] }
  if (!isObject(value)) return undefined
  return mapValues(value, (scopes) => asArray(scopes).filter((each) => typeof each === 'string'))
})

const OPERATION: Record<string, Mend> = {
  tags: listOf((value, spot) => text(getOwn(value, 'name') ?? value, spot)),
  summary: text,
  description: text,
  operationId: text,
  deprecated: flag,
  externalDocs,
  parameters: listOf(parameter),
  requestBody: holder({ required: flag }),
  responses,
}

/** A callback is not merged with any code, so it must be whole by itself. */
const called: Mend = (value, spot) => {
  const operation = asObject(objectOf(OPERATION)(without(asObject(value), 'security'), spot))
  const given = Object.entries(asObject(operation.responses))
  const all = given.length > 0 ? given : [['default', {}] as const]
  return without({
    ...operation,
    parameters: asArray(operation.parameters).filter((each) => getOwn(each, 'in') !== 'path'),
    requestBody: operation.requestBody && { content: {}, ...asObject(operation.requestBody) },
    responses: Object.fromEntries(
      all.map(([status, each]) => [status, { description: '', ...asObject(each) }]),
    ),
  })
}

const operation = objectOf({
  ...OPERATION,
  security: mendSecurity,
  callbacks: mapOf(mapOf(objectOf(Object.fromEntries(METHODS.map((method) => [method, called]))))),
})

/** The route says where an operation is served, so its servers are not read. */
export const mendOperation: Mend = (value, spot) =>
  operation(without(asObject(value), 'servers', 'x-schemes'), spot)
