import { STATUS_CODES } from 'node:http'
import type { JsonObject } from '../../schema/json'
import { isJsonType } from '../../schema/media-type'
import { namesIn } from '../../schema/path-item'
import { isFormType, isReadable } from '../capture/body'
import { Components, nounOf } from './components'
import { isBodiless } from '../learn/count-exchange'
import { QUERY_KEYS, schemeNamed } from '../learn/credentials'
import { totalOf } from '../learn/shape'
import { splitKey, type Bodies, type Side, type Summaries, type Summary } from '../learn/summary'
import { partsOfObject, toSchema, type SchemaContext } from './to-schema'

export interface Learned {
  /** By method and path. */
  operations: Map<string, JsonObject>
  components: { schemas: JsonObject; securitySchemes: JsonObject }
}

const byKey = <T>(entries: Iterable<[string, T]>): [string, T][] =>
  [...entries].sort(([a], [b]) => (a < b ? -1 : 1))

/** Writes summaries as operations of OpenAPI 3.1. The same summaries give the same bytes. */
export function toOperations(summaries: Summaries, isInline = false): Learned {
  const sorted = byKey(summaries)
  const components = new Components()
  const add = ({ content }: Side, hint: string, context: SchemaContext): void => {
    for (const [type, { shape }] of byKey(Object.entries(content)))
      if (!isFormType(type)) components.add(shape, hint, context)
  }
  const nounAt = (key: string): string =>
    nounOf(
      splitKey(key)[1]
        .split('/')
        .findLast((each) => each && !each.includes('{')) ?? '',
    )
  // Responses come first, so that they give the names.
  for (const [key, { responses }] of sorted) {
    for (const [status, side] of Object.entries(responses))
      add(side, Number(status) < 400 ? nounAt(key) : 'Error', { isPartial: false })
  }
  for (const [key, { request }] of sorted)
    add(request, `${nounAt(key)}Input`, { isPartial: key.startsWith('PATCH '), isSent: true })

  const operations = new Map(
    sorted.map(([key, summary]) => [
      key,
      toOperation(key, summary, isInline ? undefined : components.refer),
    ]),
  )
  const schemes = sorted
    .flatMap(([, { security }]) => Object.keys(security).flatMap(schemesIn))
    .sort()
  const securitySchemes = Object.fromEntries(schemes.map((name) => [name, schemeNamed(name)]))
  return { operations, components: { schemas: components.schemas, securitySchemes } }
}

const schemesIn = (joined: string): string[] => joined.split(' ').filter(Boolean)

export function toOperation(
  key: string,
  summary: Summary,
  refer?: SchemaContext['refer'],
): JsonObject {
  const [method, path] = splitKey(key)
  const { request, params, query, security, responses } = summary
  const asText = { isPartial: true, isText: true, isSent: true }
  const parameters = [
    ...namesIn(path).map((name, index) => {
      const shape = params[index]
      const schema = shape && totalOf(shape) > 0 ? toSchema(shape, asText) : { type: 'string' }
      return { name, in: 'path', required: true, schema }
    }),
    ...partsOfObject(query)
      .fields.filter(([name]) => !QUERY_KEYS.includes(name))
      .map(([name, shape]) => ({ name, in: 'query', schema: toSchema(shape, asText) })),
  ]
  const sent = Object.values(request.content).reduce((sum, { count }) => sum + count, 0)
  // Stored sessions may have counted a Content-Type with nothing after it.
  const isEmpty = ([type, { shape }]: [string, Bodies]): boolean =>
    isReadable(type) && totalOf(shape) === 0
  const body =
    isBodiless(method) && Object.entries(request.content).every(isEmpty)
      ? undefined
      : contentOf(request, { isPartial: method === 'PATCH', isSent: true, refer })
  const requirements = Object.keys(security).sort()
  return {
    ...(parameters.length > 0 && { parameters }),
    ...(body && { requestBody: { required: sent === request.count, ...body } }),
    responses: Object.fromEntries(
      Object.entries(responses).map(([status, side]) => [
        status,
        {
          description: STATUS_CODES[status] ?? 'Observed',
          ...contentOf(side, { isPartial: false, refer }),
        },
      ]),
    ),
    ...(requirements.some(Boolean) && {
      security: requirements.map((each) =>
        Object.fromEntries(schemesIn(each).map((name) => [name, []])),
      ),
    }),
  }
}

function contentOf({ content }: Side, context: SchemaContext): JsonObject | undefined {
  const entries = byKey(Object.entries(content)).map(([type, { shape }]) => {
    if (isFormType(type) && totalOf(shape) > 0)
      return [type, { schema: toSchema(shape, { ...context, refer: undefined, isText: true }) }]
    if (isJsonType(type)) return [type, { schema: toSchema(shape, context) }]
    return [type, type.startsWith('text/') ? { schema: { type: 'string' } } : {}]
  })
  return entries.length > 0 ? { content: Object.fromEntries(entries) as JsonObject } : undefined
}
