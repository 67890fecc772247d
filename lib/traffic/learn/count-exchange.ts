import type { Exchange, Message } from '../../../types/traffic'
import { fromText, headerOf, mediaTypeOf, parsePairs, valueOf } from '../capture/body'
import { observe } from '../capture/observe'
import type { Enums } from './closed-sets'
import { schemesOf } from './credentials'
import { emptyShape } from './shape'
import { bodiesAt, emptySide, type Side, type Summary } from './summary'

const NOTHING = {}

/** Tells whether an exchange says anything of an API. A 304 is the cache's, and a preflight the browser's. */
export function isTelling(method: string, status: number): boolean {
  const isAnswer = Number.isInteger(status) && status >= 200 && status < 600 && status !== 304
  return isAnswer && method !== 'HEAD' && method !== 'OPTIONS'
}

/** Counts one exchange in the summary of its operation. `params` are the values in its path. */
export function learn(summary: Summary, exchange: Exchange, params: unknown[], enums: Enums): void {
  const { method, url, status, request = NOTHING, response = NOTHING } = exchange
  count(
    (summary.responses[String(status)] ??= emptySide()),
    status === 204 ? NOTHING : response,
    enums,
  )
  // A refused request shows what the API does not take, and so may a redirect to a login page.
  if (status >= 300 && status !== 303) return

  count(summary.request, isSent(method, request) ? request : NOTHING, enums)
  params.forEach((value, index) => {
    observe((summary.params[index] ??= emptyShape()), fromText(value), false)
  })
  const start = url.indexOf('?')
  const query = start < 0 ? undefined : parsePairs(url.slice(start + 1))
  observe(summary.query, query ?? NOTHING, enums)
  const schemes = schemesOf(request, query).join(' ')
  summary.security[schemes] = (summary.security[schemes] ?? 0) + 1
}

export function isBodiless(method: string): boolean {
  return method === 'GET' || method === 'DELETE'
}

/** Many clients send a Content-Type with every request, so that alone is no body. */
function isSent(method: string, message: Message): boolean {
  const { body } = message
  const length = headerOf(message, 'content-length')
  if (length !== undefined) return Number(length) !== 0
  if (typeof body === 'string' || body instanceof Uint8Array) return body.length > 0
  if (body === undefined || body === null)
    return !isBodiless(method) && headerOf(message, 'transfer-encoding') !== undefined
  // A parser leaves an empty object where nothing came.
  return !isBodiless(method) || typeof body !== 'object' || Object.keys(body).length > 0
}

function count(side: Side, message: Message, enums: Enums): void {
  side.count++
  const isParsed = typeof message.body === 'object' && !(message.body instanceof Uint8Array)
  const type = mediaTypeOf(message) ?? (isParsed ? 'application/json' : undefined)
  if (!type) return
  const bodies = bodiesAt(side, type)
  bodies.count++
  const value = valueOf(message, type)
  if (value !== undefined) observe(bodies.shape, value, enums)
}
