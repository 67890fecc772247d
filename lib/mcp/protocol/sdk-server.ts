import type { IncomingMessage, ServerResponse } from 'node:http'
import { lazy } from '../../lazy'
import { requirePeer } from '../../peer'
import { parseOrNothing } from '../../schema/parse'
import { VERSION } from '../../version'
import type { Backend } from '../send/backend'
import type { Gateway } from './gateway'
import { Problem } from '../problem'
import { TOOL_LIST } from './tool-list'

type Open = () => Backend | Promise<Backend>
type Transport = import('@modelcontextprotocol/sdk/shared/transport.js').Transport

const load = (subpath: string): unknown =>
  requirePeer('@modelcontextprotocol/sdk', subpath, 'Serving MCP')

/** Loads the SDK. Throws the command that installs it if it is missing. */
export const sdk = lazy(() => ({
  ...(load('/types.js') as typeof import('@modelcontextprotocol/sdk/types.js')),
  ...(load('/server/mcp.js') as typeof import('@modelcontextprotocol/sdk/server/mcp.js')),
  ...(load('/server/stdio.js') as typeof import('@modelcontextprotocol/sdk/server/stdio.js')),
  ...(load(
    '/server/streamableHttp.js',
  ) as typeof import('@modelcontextprotocol/sdk/server/streamableHttp.js')),
}))

/** Serves the tools on a transport. Gives the function that ends that. */
export async function connect(
  transport: Transport,
  gateway: Gateway,
  open: Open,
): Promise<() => Promise<void>> {
  const { McpServer, ListToolsRequestSchema, CallToolRequestSchema } = sdk()
  const { server } = new McpServer(
    { name: 'routebook', version: VERSION },
    { capabilities: { tools: {} } },
  )
  server.setRequestHandler(ListToolsRequestSchema, () => ({ tools: TOOL_LIST }))
  server.setRequestHandler(CallToolRequestSchema, async ({ params }) => {
    const result = await gateway.call(params.name, params.arguments ?? {}, open)
    return {
      content: [{ type: 'text', text: JSON.stringify(result) }],
      ...(result instanceof Problem && { isError: true }),
    }
  })
  await server.connect(transport)
  return () => server.close()
}

/** Answers one request of Streamable HTTP. Each has a server of its own, so there is no session. */
export async function serveHttp(
  req: IncomingMessage & { body?: unknown },
  res: ServerResponse,
  gateway: Gateway,
  open: Open,
): Promise<void> {
  if (!isAllowed(req, gateway.options.allowedOrigins ?? [])) {
    refuse(res, 403, 'This origin is not among allowedOrigins.')
    return
  }
  if (req.method !== 'POST') {
    refuse(
      res.setHeader('allow', 'POST'),
      405,
      'This server keeps no session, and takes only POST.',
    )
    return
  }
  const isRaw = typeof req.body === 'string' || Buffer.isBuffer(req.body)
  const body = !req.readableEnded
    ? undefined
    : ((isRaw ? parseOrNothing(String(req.body)) : req.body) ?? null)
  const transport = new (sdk().StreamableHTTPServerTransport)({ enableJsonResponse: true })
  const close = await connect(transport, gateway, open)
  res.once('close', () => void close())
  await transport.handleRequest(req, res, body)
}

/** A page that rebinds its name to this machine is same-origin, so only a loopback origin is trusted for that. */
function isAllowed({ headers: { origin, host } }: IncomingMessage, allowed: string[]): boolean {
  if (
    origin === undefined ||
    allowed.some((each) => each.replace(/\/$/, '').toLowerCase() === origin)
  )
    return true
  return (
    /^https?:\/\/(?:localhost|127\.0\.0\.1|\[::1\])(?::\d+)?$/.test(origin) &&
    new URL(origin).host === host
  )
}

export function refuse(res: ServerResponse, status: number, message: string): void {
  res.writeHead(status, { 'content-type': 'application/json' })
  res.end(JSON.stringify({ jsonrpc: '2.0', error: { code: -32000, message }, id: null }))
}
