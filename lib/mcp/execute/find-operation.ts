import type { Translation } from '../../../types/mcp'
import { keyOf, nameOf, type Api, type Found } from '../documents/operation-index'
import type { Backend } from '../send/backend'
import { parseEndpoint, spell } from './parse-endpoint'
import { invalidCall, Problem } from '../problem'
import { sunsetProblem, type Pinned, type Versions } from '../documents/versions'

/** Which operation of which version a call is for. */
export interface Route {
  method: string
  path: string
  /** What the endpoint itself had after its `?`. */
  query: string
  api: Api | undefined
  found: Found | undefined
  pinned: Pinned | undefined
  translation: Translation | undefined
}

export function noDocument(): Problem {
  return new Problem(
    'BMCP005',
    'No document is loaded.',
    'The owner must call loadSpec() or discover().',
  )
}

export function unknownOperation(method: string, path: string, others: string[] = []): Problem {
  const fix =
    others.length > 0
      ? `That path has ${[...new Set(others)].join(', ')}.`
      : 'Find the operation with search. A slash inside a value is written %2F.'
  return new Problem('ROUTEBOOK_UNKNOWN_OPERATION', `The API has no ${method} ${path}.`, fix)
}

export function routeCall(
  given: { method: string; endpoint: string; version?: string },
  backend: Backend,
  versions: Versions,
): Route {
  const method = given.method.trim().toUpperCase()
  // TRACE would hand the agent the owner's credentials.
  if (!/^[A-Z][A-Z-]{2,15}$/.test(method) || /^(?:TRACE|TRACK|CONNECT)$/.test(method))
    throw invalidCall(
      `The method ${JSON.stringify(given.method)} cannot be used.`,
      'Use the one that search gives.',
    )
  const pinned = given.version === undefined ? undefined : versions.get(given.version)
  const api = pinned?.api ?? backend.declared
  if (!api && !backend.forwardsAll) throw noDocument()
  const { path, query } = parseEndpoint(given.endpoint)
  const found = api?.find(method, path)
  const translation = found && pinned?.translations.get(keyOf(nameOf(found.operation)))
  if (pinned?.status.state === 'sunset' && !translation) throw sunsetProblem(pinned.status)
  if (!found && (pinned ?? !backend.forwardsAll))
    throw unknownOperation(
      method,
      path,
      api?.at(path).map(({ operation }) => operation.method),
    )
  return { method, path: found ? spell(found) : path, query, api, found, pinned, translation }
}
