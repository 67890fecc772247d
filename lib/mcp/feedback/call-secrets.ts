import { asObject, type JsonObject } from '../../schema/json'
import { responseFor, schemaOfParameter, type OpenOperation } from '../../schema/operations'
import { parseOrNothing } from '../../schema/parse'
import { dereference } from '../../schema/pointer'
import { piecesOf } from '../../store/known-values'
import { secretsIn } from '../../store/redact'
import { toNames, type Names } from '../../store/secret-names'
import type { Trace } from '../execute/execute'
import type { Result } from '../execute/result'
import { Problem } from '../problem'
import { markedNames, markedParameters, mask, schemeNames } from './marked-secrets'

/** A call's secrets, and its bodies without what their schemas mark. */
export interface CallSecrets {
  values: string[]
  names: Names
  requestBody: unknown
  responseBody: unknown
}

const inspected = new WeakMap<Trace, CallSecrets>()

/** Finds what is secret in any place of a call, so that it can be taken out of all the others. */
export function secretsOfCall(trace: Trace, outcome: Result | Problem): CallSecrets {
  const found = inspected.get(trace) ?? inspect(trace, outcome)
  inspected.set(trace, found)
  return found
}

function inspect(trace: Trace, outcome: Result | Problem): CallSecrets {
  const { given, declared, route } = trace
  const result = outcome instanceof Problem ? undefined : outcome
  const path = route?.path ?? given?.endpoint.replace(/[?#].*/s, '') ?? ''
  const sent = trace.body ?? parsed(given?.body)
  const values = new Set<string>()
  const names: string[] = []
  const params: JsonObject[] = []
  let [requestBody, responseBody] = [sent, result?.body]

  // A pinned version's call is held against the current document too, which a translation follows.
  for (const api of new Set([route?.api ?? [], declared ?? []].flat())) {
    const { document } = api
    const hide = (holder: JsonObject | undefined, value: unknown): unknown =>
      mask(document, schemasOf(document, holder), value, values)
    const found = route && api.find(route.method, path)
    const isUnread =
      !found ||
      [sent, result?.body].some((body) => typeof body === 'string') ||
      (route.found?.operation.requestBody === undefined && sent !== undefined)
    names.push(...(isUnread ? markedNames(document) : schemeNames(document)))
    params.push(...api.at(path).map((each) => each.params))
    if (!found) continue
    const { operation } = found
    const response = result && responseFor(operation, result.status)
    names.push(...markedParameters(document, parametersOf(document, operation, response)))
    for (const parameter of operation.parameters) {
      const value = given?.queryParams?.[String(parameter.name)]
      mask(document, [schemaOfParameter(parameter)], parsed(value), values)
    }
    hide(operation.requestBody, trace.translated)
    hide(response, parsed(trace.answer?.bytes.toString()))
    requestBody = hide(operation.requestBody, requestBody)
    responseBody = hide(response, responseBody)
  }

  const marked = toNames(names)
  const { headers, query, translated } = trace
  const all = [given, sent, headers, query, params, translated, result?.headers, result?.body]
  return {
    values: [...[...values].flatMap(piecesOf), ...secretsIn(all, marked)],
    ...{ names: marked, requestBody, responseBody },
  }
}

function parsed(value: unknown): unknown {
  return (typeof value === 'string' ? parseOrNothing(value) : undefined) ?? value
}

function schemasOf(document: JsonObject, holder: JsonObject | undefined): unknown[] {
  return Object.values(asObject(holder?.content)).map(
    (media) => dereference(document, media)?.schema,
  )
}

function parametersOf(
  document: JsonObject,
  { parameters }: OpenOperation,
  response: JsonObject | undefined,
): JsonObject[] {
  const headers = Object.entries(asObject(response?.headers))
  return [
    ...parameters,
    ...headers.map(([name, each]) => ({ ...dereference(document, each), name })),
  ]
}
