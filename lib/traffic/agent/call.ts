import type { Store } from '../../store/store'
import { PARAMETER, withNamedParameters } from '../learn/split-path'
import { emptySummary } from '../learn/summary'

/**
 * One call by an agent, as it is stored. A tag is a keyed hash whose key is never stored: two tags
 * show whether two values were equal, and nothing else.
 */
export interface AgentCall {
  at: number
  duration: number
  /** The tag of the MCP session, or empty. */
  conversation: string
  /** A tool, a JSON-RPC method, or an operation such as `GET /users/{}`. */
  tool: string
  /** The tag of all the arguments. */
  input: string
  /** The tag of the whole result. */
  output: string
  /** The tags of the ids and names in the arguments, and of those in the result. */
  asked: string[]
  given: string[]
  /** The names of the fields of the thing that the result describes. */
  fields: string[]
  failed: boolean
}

export function writeCalls(store: Store, session: string, from: number, calls: AgentCall[]): void {
  calls.forEach((call, index) => {
    store.run(
      'INSERT INTO agent_calls VALUES (?, ?, ?)',
      session,
      from + index,
      JSON.stringify(call),
    )
  })
}

/** Gives a session's calls in the order in which they began. */
export function readCalls(store: Store, session: string): AgentCall[] {
  const calls = store
    .all<{ call: string }>(
      'SELECT call FROM agent_calls WHERE session = ? ORDER BY number',
      session,
    )
    .map(({ call }) => JSON.parse(call) as AgentCall)
  const names = new Map(
    [...new Set(calls.map(({ tool }) => tool))].map((tool) => [tool, withNames(tool)]),
  )
  return calls
    .map((call) => ({ ...call, tool: names.get(call.tool) ?? call.tool }))
    .sort((a, b) => a.at - b.at)
}

function withNames(tool: string): string {
  if (!tool.includes(PARAMETER)) return tool
  return (
    withNamedParameters(new Map([[tool, emptySummary()]]))
      .keys()
      .next().value ?? tool
  )
}

/** For an operation in whose path a word has turned out to be a value. */
export function renameTool(store: Store, session: string, from: string, to: string): void {
  store.run(
    `UPDATE agent_calls SET call = json_set(call, '$.tool', ?) WHERE session = ? AND json_extract(call, '$.tool') = ?`,
    ...[to, session, from],
  )
}
