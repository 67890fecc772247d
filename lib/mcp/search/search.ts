import type { JsonObject } from '../../schema/json'
import type { OpenOperation } from '../../schema/operations'
import type { Api } from '../documents/operation-index'
import { brief, describeWithin, sizeOf } from './describe-operation'
import { rank } from './rank'

export const MAX_RESULT_BYTES = 32_000
export const MAX_LIMIT = 50
const DEFAULT_LIMIT = 10
/** Kept free for the fields around the endpoints. */
const MARGIN = 400

/** Finds operations, and describes as much of them as fits. `notesOn` adds to each, and `extra` to the whole. */
export function search(
  api: Api,
  query: string,
  limit: number | undefined,
  notesOn: (operation: OpenOperation) => JsonObject,
  extra: JsonObject,
): JsonObject {
  const hits = rank(api, query)
  const wanted = hits.slice(0, Math.min(limit ?? DEFAULT_LIMIT, MAX_LIMIT))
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
    if ((room -= sizeOf(endpoint) + 1) < 0) break
    endpoints.push(endpoint)
  }
  const isCut = endpoints.length < wanted.length || endpoints.some(({ truncated }) => truncated)
  const note =
    'The result was cut to fit. For more of one endpoint, search for its method and path with limit 1.'
  return { endpoints, total: hits.length, ...(isCut && { truncated: true, note }), ...extra }
}
