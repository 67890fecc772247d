import type { Message } from '../../../types/traffic'
import type { JsonObject } from '../../schema/json'
import { headerOf } from '../capture/body'

/** Only these names count, so that no client's text becomes the name of a scheme. */
const HEADERS = [
  'x-api-key',
  'api-key',
  'apikey',
  'x-auth-token',
  'x-access-token',
  'private-token',
]
export const QUERY_KEYS = ['api_key', 'apikey', 'apiKey', 'api-key', 'access_token']

/** Names the schemes that a request uses. */
export function schemesOf(request: Message, query: JsonObject | undefined): string[] {
  const authorization = headerOf(request, 'authorization')
  const schemes = HEADERS.filter((name) => request.headers?.[name] !== undefined).map(
    (name) => `header.${name}`,
  )
  if (authorization) {
    const kind = /^(?:bearer|basic)(?= )/i.exec(authorization)?.[0].toLowerCase()
    schemes.unshift(kind ? `${kind}Auth` : 'header.authorization')
  }
  if (query)
    schemes.push(...QUERY_KEYS.filter((name) => name in query).map((name) => `query.${name}`))
  return schemes
}

/** Gives the Security Scheme Object for such a name. */
export function schemeNamed(scheme: string): JsonObject {
  const [place = '', name] = scheme.split('.')
  return name
    ? { type: 'apiKey', in: place, name }
    : { type: 'http', scheme: place.replace('Auth', '') }
}
