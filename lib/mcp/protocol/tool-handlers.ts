import type { IncomingMessage, ServerResponse } from 'node:http'
import type { JsonObject } from '../../schema/json'
import { VERSION } from '../../version'
import { Problem } from '../problem'
import type { Backend } from '../send/backend'
import type { Gateway } from './gateway'
import { TOOL_LIST, unknownTool } from './tool-list'

const INVALID_PARAMS = -32602

export const IDENTITY = { name: 'routebook', version: VERSION }
export const FEATURES = { capabilities: { tools: { listChanged: false } } }

export type Open = () => Backend | Promise<Backend>

/** The answers to `tools/list` and `tools/call`, which both versions of the SDK take. */
export interface Handlers {
  list: () => { tools: typeof TOOL_LIST }
  call: (request: {
    params: { name: string; arguments?: JsonObject }
  }) => Promise<{ content: { type: 'text'; text: string }[]; isError?: true }>
}

/** One version of the official SDK. */
export interface Sdk {
  /** Answers one POST. `body` is undefined while it is still in the stream. */
  overHttp(
    handlers: Handlers,
    req: IncomingMessage,
    res: ServerResponse,
    body: unknown,
  ): Promise<void>
  /** Gives the function that ends the serving. */
  overStdio(handlers: Handlers): Promise<() => Promise<void>>
}

export function handlersOf(gateway: Gateway, open: Open): Handlers {
  return {
    list: () => ({ tools: TOOL_LIST }),
    async call({ params: { name, arguments: given = {} } }) {
      if (!TOOL_LIST.some((tool) => tool.name === name)) {
        const problem = unknownTool(name)
        throw Object.assign(new Error(`${problem.problem} ${problem.fix}`), {
          code: INVALID_PARAMS,
          data: problem.toJSON(),
        })
      }
      const result = await gateway.call(name, given, open)
      return {
        content: [{ type: 'text', text: JSON.stringify(result) }],
        ...(isFailure(result) && { isError: true }),
      }
    },
  }
}

/** A host shows the model a failure of the API, or of its arguments, only by this flag. */
function isFailure(result: object): boolean {
  return result instanceof Problem || ('status' in result && Number(result.status) >= 400)
}

export function refuse(res: ServerResponse, status: number, message: string): void {
  res.writeHead(status, { 'content-type': 'application/json' })
  res.end(JSON.stringify({ jsonrpc: '2.0', error: { code: -32000, message }, id: null }))
}
