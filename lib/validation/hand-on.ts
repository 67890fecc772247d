import { asObject, isObject, setOwn, type JsonObject } from '../schema/json'
import type { Stripped } from './body'
import { defaultOf } from './defaults'
import { setUploads } from './files'
import type { Incoming } from './incoming'
import type { Pairs } from './pairs'
import type { Parameter } from './parameter'
import { toObject } from './styles'
import type { Outcome } from './value'

/** What was read of a parameter, if it is there, and the pairs that it was read from. */
export interface Reading {
  parameter: Parameter
  outcome: Outcome | undefined
  names: string[] | undefined
}

/** Puts converted values and defaults on a request that has passed. */
export function handOn(
  req: Incoming,
  readings: Reading[],
  pairs: { query: Pairs | undefined; cookies: Pairs | undefined },
  body: Outcome | undefined,
  fillsDefaults: boolean,
): void {
  let query: JsonObject | undefined
  let cookies: JsonObject | undefined
  for (const { parameter, outcome, names } of readings) {
    const { part, name, check } = parameter
    const value = outcome || !fillsDefaults ? outcome?.value : defaultOf(check.shape)
    let holder: JsonObject
    if (part === 'query') holder = query ??= current(req.query, pairs.query)
    else if (part === 'cookies') holder = cookies ??= current(req.cookies, pairs.cookies)
    else holder = part === 'headers' ? req.headers : (req.params ??= {})

    if (parameter.isWholeQuery && isObject(value)) query = value
    else if (value !== undefined) {
      for (const key of names ?? []) if (key !== name) Reflect.deleteProperty(holder, key)
      setOwn(holder, name, value)
    } else if (names && Object.hasOwn(holder, name)) Reflect.deleteProperty(holder, name)
  }
  if (query) setQuery(req, query)
  if (cookies) req.cookies = cookies
  if (body) req.body = body.value
}

export function setStripped(req: Incoming, { body, uploads }: Stripped): void {
  req.body = body
  if (uploads) setUploads(req, uploads)
}

/** On Express 5 `query` is a getter on the prototype, which parses the URL again at each read. */
export function setQuery(req: Incoming, value: JsonObject): void {
  Object.defineProperty(req, 'query', {
    value,
    writable: true,
    enumerable: true,
    configurable: true,
  })
}

/** What the app's own parser gave, so that undeclared names stay as they were. */
function current(parsed: unknown, pairs: Pairs | undefined): JsonObject {
  return parsed === undefined && pairs ? toObject(pairs) : asObject(parsed)
}
