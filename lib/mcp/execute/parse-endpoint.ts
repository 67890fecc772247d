import { unescape } from 'node:querystring'
import type { Found } from '../documents/operation-index'
import { invalidCall, Problem } from '../problem'

const MAX_LENGTH = 8192

/** Takes an agent's endpoint apart. The path has no dot segments left, so it cannot climb out of the base URL. */
export function parseEndpoint(endpoint: string): { path: string; query: string } {
  if (!/^\/(?![/\\])/.test(endpoint)) {
    throw new Problem(
      'BMCP008',
      'The endpoint is not a path, and calls go to this API only.',
      'Give a path that starts with one slash, such as /users/42.',
    )
  }
  if (endpoint.length > MAX_LENGTH || /\p{Cc}|\p{Cs}/u.test(endpoint))
    throw invalidCall(
      `The endpoint has a control character, or over ${MAX_LENGTH} characters.`,
      'Give a plain path.',
    )
  const [, given = '', query = ''] = /^([^?#]*)\??([^#]*)/s.exec(endpoint) ?? []
  const unfilled = /\{[^/{}]*\}/.exec(given)?.[0]
  if (unfilled)
    throw invalidCall(`The endpoint still has ${unfilled} in it.`, 'Put the value in its place.')

  const segments: string[] = []
  for (const segment of given
    .split(/[/\\]/)
    .filter(Boolean)
    .map((each) => unescape(each))) {
    if (segment === '..') segments.pop()
    else if (segment === '.') continue
    else if (/(?:^|[/\\])\.\.?\s*(?:[/\\;]|$)|\p{Cc}/u.test(decodedFully(segment)))
      throw invalidCall(
        'The endpoint hides a dot segment or a control character in its escapes.',
        'Give a plain path.',
      )
    else segments.push(encodeSegment(segment))
  }
  return {
    path: `/${segments.join('/')}${segments.length > 0 && given.endsWith('/') ? '/' : ''}`,
    query,
  }
}

/** Spells a path as the document does, so that what is sent is the operation that was judged. */
export function spell({ operation, params }: Found): string {
  const path = operation.path
    .replace(/[?#].*/, '')
    .replace(/\{([^}]*)\}/g, (_, name: string) => encodeSegment(params[name] ?? ''))
  return path.replace(/[^!-~]+/g, (text) => encodeURIComponent(text))
}

/** Gives the paths that one server or another would take a path for. */
export function readingsOf(path: string): string[] {
  const decoded = decodedFully(path).replaceAll('\\', '/')
  const bare = decoded
    .replace(/[?#].*/s, '')
    .replace(/;[^/]*/g, '')
    .replace(/[\s.]+(?=\/|$)/g, '')
  return [...new Set([path, decoded, bare, bare.replace(/\.\w+\/?$/, '')])]
}

/** The delimiters of OpenAPI's path styles stay as they are. */
function encodeSegment(text: string): string {
  return encodeURIComponent(text).replace(/%(?:2C|3B|3D|3A|40|24)/g, (escape) =>
    decodeURIComponent(escape),
  )
}

function decodedFully(text: string): string {
  let decoded = text
  for (let round = 0; round < 4; round++) decoded = unescape(decoded)
  return decoded
}
