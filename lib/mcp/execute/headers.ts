import { validateHeaderName, validateHeaderValue } from 'node:http'
import { isObject, type JsonObject } from '../../schema/json'
import type { OpenOperation } from '../../schema/operations'
import { invalidCall } from '../problem'

export type Headers = Record<string, string>

/** These say how a request travelled and from where. */
export const OF_THE_WAY = /^(?:host|forwarded|via|x-forwarded-.*|.*-ip|x-url-scheme)$/
/** These frame the message, change its method or its path, or are a gateway's word for who is calling. */
const RESERVED =
  /^(?:content-(?:length|encoding)|transfer-encoding|accept-encoding|connection|keep-alive|upgrade|te|trailer|expect|proxy.*|.*method-override|x-(?:http-)?method|x-(?:original|rewrite|envoy|middleware|ssl|auth-request|amzn-oidc|goog-authenticated|ms-client-principal).*|(?:x-)?remote-.*)$/

/** Gives the headers that an agent may set, in lower case, and the names of the others. */
export function siftHeaders(
  given: JsonObject,
  operation: OpenOperation | undefined,
  isReserved: (name: string) => boolean,
): [kept: Headers, ignored: string[]] {
  const entries = Object.entries(given).map(([name, value]): [string, string] => {
    const described = operation?.parameters.find(
      (each) => each.in === 'header' && String(each.name).toLowerCase() === name.toLowerCase(),
    )
    const text = toHeaderText(value, described)
    try {
      validateHeaderName(name)
      validateHeaderValue(name, text)
    } catch {
      throw invalidCall(
        `The header ${JSON.stringify(name)} has a character that HTTP does not allow.`,
        'Remove it.',
      )
    }
    return [name.toLowerCase(), text]
  })
  // CGI and its heirs read an underscore as a dash.
  const isIgnored = ([name]: [string, string]): boolean =>
    [name, name.replaceAll('_', '-')].some(
      (each) => OF_THE_WAY.test(each) || RESERVED.test(each) || isReserved(each),
    )
  return [
    Object.fromEntries(entries.filter((each) => !isIgnored(each))),
    entries.filter(isIgnored).map(([name]) => name),
  ]
}

function toHeaderText(value: unknown, { content, explode }: JsonObject = {}): string {
  if (content && typeof value !== 'string') return JSON.stringify(value)
  const pieces = isObject(value)
    ? Object.entries(value).map((pair) => pair.map(String).join(explode ? '=' : ','))
    : [value].flat()
  return pieces.map(String).join(',')
}

/** Reads the usual headers of rate limits. */
export function rateLimitsIn(headers: JsonObject): JsonObject | undefined {
  const joint = typeof headers.ratelimit === 'string' ? headers.ratelimit : ''
  const read = (name: string, short: string): unknown =>
    headers[`ratelimit-${name}`] ??
    headers[`x-ratelimit-${name}`] ??
    headers[`x-rate-limit-${name}`] ??
    new RegExp(`\\b(?:${name}|${short})=(\\d+)`).exec(joint)?.[1]
  const all = {
    limit: read('limit', 'q'),
    remaining: read('remaining', 'r'),
    reset: read('reset', 't'),
    retryAfter: headers['retry-after'],
  }
  const found = Object.entries(all).filter(([, value]) => value !== undefined)
  if (found.length === 0) return undefined
  return Object.fromEntries(
    found.map(([name, value]) => [name, Number.isFinite(Number(value)) ? Number(value) : value]),
  )
}
