import { isUtf8 } from 'node:buffer'
import { messageOf, warn } from '../errors'
import type { JsonObject } from '../schema/json'
import { essenceOf, isJsonType } from '../schema/media-type'
import { parseOrNothing } from '../schema/parse'
import { outlineOf } from '../schema/path-item'
import { redactText } from '../store/redact'
import type { Backend } from './backend'
import { checkCall, refuseOverride } from './check-call'
import { rateLimitsIn, siftHeaders, type Headers } from './headers'
import { invalidCall, Problem } from './problem'
import { routeCall, type Route } from './route-call'
import type { SafeMode } from './safe-mode'
import type { Answer, Limits } from './send'
import { simulate } from './simulate/response'
import type { Versions } from './versions'
import { writeBody, type Body } from './write-body'
import { writePairs } from './write-query'

export interface CallArguments {
  endpoint: string
  method: string
  headers?: JsonObject
  body?: unknown
  queryParams?: JsonObject
  version?: string
}

export interface Result extends JsonObject {
  status: number
  statusText: string
  headers: JsonObject
  body: unknown
}

/** What is known of a call so far. The log reads it, however the call ends. */
export interface Trace {
  route?: Route
  headers?: Headers
  query?: string
  body?: unknown
  /** The configured credentials. */
  secrets: string[]
  answer?: Answer
}

export interface Context {
  backend: Backend
  versions: Versions
  safeMode: SafeMode
  limits: Limits
}

/** Checks a call, and then simulates or sends it. */
export async function execute(
  given: CallArguments,
  context: Context,
  trace: Trace,
): Promise<Result> {
  const { backend, versions, safeMode, limits } = context
  const route = (trace.route = routeCall(given, backend, versions))
  const { method, path, api, found, pinned, translation } = route
  const [own, ignoredHeaders] = siftHeaders(given.headers ?? {}, (name) => backend.isReserved(name))
  const body = await bodyFor(given.body, own, route)
  trace.body = body?.value

  const request = {
    method,
    endpoint: path,
    headers: { ...own },
    body: body?.value,
    version: pinned?.status.version,
  }
  const { headers: added = {}, queryParams: keys = {} } = await backend.credentials(request)
  trace.secrets.push(...Object.values(added), ...Object.values(keys))
  const headers = (trace.headers = withCredentials(own, added))
  const query = (trace.query = queryFor(route, given.queryParams ?? {}, keys))
  refuseOverride(query, body)
  if (api && found) checkCall(api, found, query, headers, body)

  const notes = {
    ...(ignoredHeaders.length > 0 && { ignoredHeaders }),
    ...(pinned && pinned.status.state !== 'active' && { deprecation: pinned.status }),
  }
  const { declared } = backend
  if (safeMode.ofCall(method, path, [api ?? [], declared ?? []].flat()) === 'simulate') {
    const source = pinned?.api ?? backend.shown
    return { ...simulate(source, source?.find(method, path), body?.value), ...notes }
  }

  // A translated call has the current form, so it goes to the current API.
  const current =
    translation && declared
      ? { ...route, api: declared, found: declared.find(method, path) }
      : route
  const sent = translation?.request
    ? await bodyFor(
        await translated(translation.request, body?.value, 'nothing was sent'),
        own,
        current,
      )
    : body
  refuseOverride('', sent)
  const answer = (trace.answer = await backend.send(
    {
      ...{ method, path, query, body: sent?.bytes, operation: current.found?.operation },
      headers: {
        accept: 'application/json, */*;q=0.8',
        ...headers,
        ...(sent && { 'content-type': sent.type }),
      },
      baseUrl: current === route ? pinned?.baseUrl : undefined,
      mayReach: (other) =>
        outlineOf(declared?.find(method, other)?.operation.path ?? '') === outlineOf(other) &&
        safeMode.ofOperation({ method, path: other }) === 'live',
    },
    limits,
  ))
  const result = { ...toResult(answer), ...notes }
  if (!translation?.response || answer.status >= 300 || answer.cut) return result
  return {
    ...result,
    body: await translated(
      translation.response,
      result.body,
      `the call was made, with the status ${answer.status}`,
    ),
  }
}

async function bodyFor(
  given: unknown,
  headers: Headers,
  { method, api, found }: Route,
): Promise<Body | undefined> {
  if (given === undefined || given === null || given === '') return undefined
  if (/^(?:GET|HEAD)$/.test(method) && !found?.operation.requestBody) {
    if (typeof given === 'object' && Object.keys(given).length === 0) return undefined
    throw invalidCall(`A ${method} has no body.`, 'Put the values in queryParams.')
  }
  return writeBody(given, headers['content-type'], found?.operation, api?.document)
}

function withCredentials(own: Headers, added: Headers): Headers {
  const configured = Object.entries(added).map(([name, value]): [string, string] => [
    name.toLowerCase(),
    value,
  ])
  const taken = new Set(configured.map(([name]) => name.replaceAll('_', '-')))
  const rest = Object.entries(own).filter(([name]) => !taken.has(name.replaceAll('_', '-')))
  return Object.fromEntries([...rest, ...configured])
}

function queryFor({ query, found }: Route, given: JsonObject, configured: JsonObject): string {
  const styleOf = (name: string): JsonObject | undefined =>
    found?.operation.parameters.find((each) => each.in === 'query' && each.name === name)
  const typed = query.replace(/[^!-~]+/g, (text) => encodeURIComponent(text))
  const taken = Object.keys(configured).map((name) => name.toLowerCase())
  const own = `${typed}&${writePairs(given, styleOf)}`.split('&').filter((pair) => {
    const [name = ''] = new URLSearchParams(pair).keys()
    return pair !== '' && !taken.includes(name.toLowerCase().replace(/\[.*/, ''))
  })
  return [...own, writePairs(configured, () => undefined)].filter(Boolean).join('&')
}

async function translated(
  translate: (body: JsonObject) => unknown,
  body: unknown,
  outcome: string,
): Promise<unknown> {
  try {
    return await translate(body as JsonObject)
  } catch (error) {
    warn('BMCP010', `A translation handler failed: ${redactText(messageOf(error))}`)
    throw new Problem(
      'BMCP010',
      `The translation for this version failed, and ${outcome}.`,
      'Use the current version.',
    )
  }
}

function toResult({ status, statusText, headers, bytes, cut }: Answer): Result {
  const isJson = isJsonType(essenceOf(String(headers['content-type'])))
  // A cut may fall inside a character.
  const isText = [0, 1, 2, 3].some(
    (less) => (less === 0 || !!cut) && isUtf8(bytes.subarray(0, bytes.length - less)),
  )
  const text = bytes.toString(isText ? 'utf8' : 'base64')
  const value = isJson && !cut ? parseOrNothing(text) : undefined
  return {
    ...{ status, statusText, headers },
    body: value !== undefined ? value : text || null,
    ...(!isText && { bodyEncoding: 'base64' }),
    ...(cut && {
      truncated: true,
      note: `The body was cut after ${bytes.length} bytes, at the limit of ${cut}. Ask for less.`,
    }),
    rateLimits: rateLimitsIn(headers),
  }
}
