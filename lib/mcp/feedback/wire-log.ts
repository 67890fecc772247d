import type { JsonObject } from '../../schema/json'
import { KnownValues } from '../../store/known-values'
import { redact } from '../../store/redact'
import type { Store } from '../../store/store'
import { nameOf, type Api } from '../documents/operation-index'
import type { CallArguments, Trace } from '../execute/execute'
import { Problem } from '../problem'
import type { Result } from '../execute/result'
import { secretsOfCall } from './call-secrets'
import type { Secrets } from './secrets'
import { UNDOCUMENTED } from './signal'

const MAX_LOGGED = 8192

/** One call, without its credentials. `request` and `response` are JSON. */
export interface LogEntry {
  at: number
  operation: string
  version: string | null
  status: number | null
  code: string | null
  simulated: number
  duration: number
  request: string
  response: string
}

export function toLogEntry(
  given: CallArguments,
  trace: Trace,
  outcome: Result | Problem,
  at: number,
  secrets: Secrets,
  declared: Api | undefined,
): LogEntry {
  const { route } = trace
  trace.declared ??= declared
  const headers = trace.headers ?? given.headers ?? {}
  const query =
    trace.query === undefined
      ? (given.queryParams ?? {})
      : Object.fromEntries(new URLSearchParams(trace.query))
  const { values, names, requestBody, responseBody } = secretsOfCall(trace, outcome)
  const known = new KnownValues([...values, ...trace.secrets, ...secrets.configured.all])
  secrets.seen.add(values)
  // Cutting comes second, so that no half of a secret is left unrecognised.
  const write = (parts: JsonObject): string =>
    JSON.stringify(
      Object.fromEntries(
        Object.entries(parts).map(([name, part]) => [name, cut(redact(part, known, names))]),
      ),
    )
  const failed = outcome instanceof Problem
  return {
    at,
    operation: route?.found ? nameOf(route.found.operation) : UNDOCUMENTED,
    version: route?.pinned?.status.version ?? null,
    status: failed ? null : outcome.status,
    code: failed ? outcome.code : null,
    simulated: Number(!failed && outcome.simulated === true),
    duration: Date.now() - at,
    request: write({
      method: given.method,
      path: route?.path ?? given.endpoint,
      query,
      headers,
      body: requestBody,
    }),
    response: write(
      failed
        ? { problem: outcome.problem, fix: outcome.fix }
        : { headers: outcome.headers, body: responseBody },
    ),
  }
}

function cut(value: unknown): unknown {
  const text = typeof value === 'string' ? value : JSON.stringify(value ?? null)
  return text.length > MAX_LOGGED ? `${text.slice(0, MAX_LOGGED)}…` : value
}

export function writeEntry(store: Store, entry: LogEntry): void {
  const { at, operation, version, status, code, simulated, duration, request, response } = entry
  store.run(
    'INSERT INTO wire_log VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)',
    ...[at, operation, version, status, code, simulated, duration, request, response],
  )
}

/** Gives the latest calls, the oldest of them first. */
export function readEntries(store: Store, limit: number): LogEntry[] {
  return store
    .all<LogEntry>(
      'SELECT at, operation, version, status, code, simulated, duration, request, response FROM wire_log ORDER BY id DESC LIMIT ?',
      limit,
    )
    .reverse()
}
