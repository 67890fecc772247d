import { messageOf, warn } from '../../errors'
import type { JsonObject } from '../../schema/json'
import { parseOrNothing } from '../../schema/parse'
import { outlineOf } from '../../schema/path-item'
import { redactText } from '../../store/redact'
import type { Backend } from '../send/backend'
import type { Api } from '../documents/operation-index'
import { schemeNames } from '../feedback/marked-secrets'
import { toNames } from '../../store/secret-names'
import { concealProblem, concealResult, valuesToConceal } from './conceal'
import { checkCall, refuseOverride } from './check-call'
import { withCredentials } from './credentials'
import { siftHeaders, type Headers } from './headers'
import { invalidCall, Problem } from '../problem'
import { toResult, type Result } from './result'
import { routeCall, type Route } from './find-operation'
import type { SafeMode } from './safe-mode'
import type { Answer, Limits } from '../send/http-request'
import { simulate } from '../simulate/response'
import type { Versions } from '../documents/versions'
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

/** What is known of a call so far. The log reads it, however the call ends. */
export interface Trace {
  given?: CallArguments
  declared?: Api
  route?: Route
  headers?: Headers
  query?: string
  body?: unknown
  /** The body as a translation has made it. */
  translated?: unknown
  /** The configured credentials. */
  secrets: string[]
  /** What the agent must not be told. */
  concealed?: string[]
  answer?: Answer
}

export interface Context {
  backend: Backend
  versions: Versions
  safeMode: SafeMode
  limits: Limits
}

const BLIND =
  'Safe mode: this call was not sent and the body is made up, since the database that says which calls are held back cannot be read. Tell the owner.'

/** Checks a call, and then simulates or sends it. */
export async function execute(
  given: CallArguments,
  context: Context,
  trace: Trace,
): Promise<Result> {
  Object.assign(trace, { given, declared: context.backend.declared })
  try {
    return await answerCall(given, context, trace)
  } catch (error) {
    throw error instanceof Problem ? concealProblem(error, trace.concealed ?? []) : error
  }
}

async function answerCall(given: CallArguments, context: Context, trace: Trace): Promise<Result> {
  const { backend, versions, safeMode, limits } = context
  const route = (trace.route = routeCall(given, backend, versions))
  const { method, path, api, found, pinned, translation } = route
  const [own, ignoredHeaders] = siftHeaders(given.headers ?? {}, found?.operation, (name) =>
    backend.isReserved(name),
  )
  const body = await bodyFor(given.body, own, route)
  trace.body = body?.value

  const request = {
    method,
    endpoint: path,
    headers: { ...own },
    body: body?.value,
    version: pinned?.status.version,
  }
  const {
    headers: added = {},
    queryParams: keys = {},
    concealed,
  } = await backend.credentials(request, limits.timeout)
  const schemes = toNames(schemeNames(api?.document ?? {}))
  trace.secrets = valuesToConceal([...Object.entries(added), ...Object.entries(keys)], schemes)
  concealed?.add(trace.secrets)
  const conceals = (): string[] => (concealed ? [...trace.secrets, ...concealed.all] : [])
  trace.concealed = conceals()
  const headers = (trace.headers = withCredentials(own, added))
  const query = (trace.query = queryFor(route, given.queryParams ?? {}, keys))
  refuseOverride(query, body)
  if (api && found) checkCall(api, found, query, headers, body, ignoredHeaders)

  const notes = {
    ...(safeMode.isBlind && { note: BLIND }),
    ...(ignoredHeaders.length > 0 && { ignoredHeaders }),
    ...(pinned && pinned.status.state !== 'active' && { version: pinned.status }),
  }
  const { declared } = backend
  const finish = async (result: Result, outcome: string): Promise<Result> => {
    if (!translation?.response || result.status >= 300 || result.truncated)
      return { ...result, ...notes }
    const given =
      typeof result.body === 'string' ? (parseOrNothing(result.body) ?? result.body) : result.body
    return { ...result, ...notes, body: await translated(translation.response, given, outcome) }
  }
  if (safeMode.ofCall(method, path, [api ?? [], declared ?? []].flat()) === 'simulate') {
    const source = pinned?.api ?? backend.shown
    const result = simulate(source, source?.find(method, path), body?.value)
    // An old operation that has no schema is answered from the current one, through its translation.
    const now =
      translation && result.body === null
        ? simulate(declared, declared?.find(method, path), undefined)
        : result
    return now !== result && now.body !== null
      ? finish(now, 'nothing was sent')
      : { ...result, ...notes }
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
  if (sent !== body) trace.translated = sent?.value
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
  const result = concealResult(toResult(answer), conceals())
  return finish(result, `the call was made, with the status ${answer.status}`)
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
