import type { JsonObject } from '../../schema/json'
import type { OpenOperation } from '../../schema/operations'
import type { Api } from '../documents/operation-index'
import { brief, describeWithin, sizeOf } from './describe-operation'
import { exactMatches } from './exact'
import { rank } from './rank'

export const MAX_RESULT_BYTES = 32_000
export const MAX_LIMIT = 50
const DEFAULT_LIMIT = 10
/** Kept free for the fields around the endpoints. */
const MARGIN = 400

export interface Page {
  query: string
  limit?: number
  offset?: number
}

/** Finds operations, and describes as much of them as fits. `notesOn` adds to each, and `extra` to the whole. */
export function search(
  api: Api,
  { query, limit = DEFAULT_LIMIT, offset = 0 }: Page,
  notesOn: (operation: OpenOperation) => JsonObject,
  extra: JsonObject,
): JsonObject {
  const exact = exactMatches(api, query)
  const hits = [...new Set([...exact, ...rank(api, query)])]
  // Exact matches have their pages to themselves. What is only alike follows, for whoever asks.
  const end = offset < exact.length ? exact.length : hits.length
  const wanted = hits.slice(offset, Math.min(end, offset + Math.min(limit, MAX_LIMIT)))
  const endpoints: JsonObject[] = []
  let room = MAX_RESULT_BYTES - MARGIN - sizeOf(extra)
  for (const [index, open] of wanted.entries()) {
    const { path, method, operation } = open
    const summary = brief(operation.summary, 200) ?? ''
    const head = {
      path,
      method,
      summary,
      operationId: brief(operation.operationId),
      deprecated: operation.deprecated,
      ...notesOn(open),
    }
    // The best hit is the likeliest to be called, so it may take half.
    const share = room / (index === 0 ? Math.min(2, wanted.length) : wanted.length - index)
    const endpoint = { ...head, ...describeWithin(api.document, open, share - sizeOf(head) - 16) }
    // A page with nothing on it would never lead to the next.
    if ((room -= sizeOf(endpoint) + 1) < 0 && index > 0) break
    endpoints.push(endpoint)
  }
  const isCut = endpoints.length < wanted.length || endpoints.some(({ truncated }) => truncated)
  const note =
    'The result was cut to fit. For more of one endpoint, search for its method and path with limit 1.'
  const nextOffset = offset + endpoints.length
  return {
    endpoints,
    total: hits.length,
    ...(nextOffset < hits.length && { nextOffset }),
    ...(isCut && { truncated: true, note }),
    ...extra,
  }
}
