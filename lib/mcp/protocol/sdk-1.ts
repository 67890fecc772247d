import { requirePeer } from '../../peer'
import { FEATURES, IDENTITY, type Handlers, type Sdk } from './tool-handlers'

type Transport = import('@modelcontextprotocol/sdk/shared/transport.js').Transport

const load = (subpath: string): unknown =>
  requirePeer('@modelcontextprotocol/sdk', subpath, 'Serving MCP')

/** Loads version 1 of the SDK, which speaks the revisions before 2026-07-28. */
export function loadSdk1(): Sdk {
  const types = load('/types.js') as typeof import('@modelcontextprotocol/sdk/types.js')
  const { McpServer } = load(
    '/server/mcp.js',
  ) as typeof import('@modelcontextprotocol/sdk/server/mcp.js')
  const { StdioServerTransport } = load(
    '/server/stdio.js',
  ) as typeof import('@modelcontextprotocol/sdk/server/stdio.js')
  const { StreamableHTTPServerTransport } = load(
    '/server/streamableHttp.js',
  ) as typeof import('@modelcontextprotocol/sdk/server/streamableHttp.js')

  async function connect(transport: Transport, handlers: Handlers): Promise<() => Promise<void>> {
    const { server } = new McpServer(IDENTITY, FEATURES)
    server.setRequestHandler(types.ListToolsRequestSchema, handlers.list)
    server.setRequestHandler(types.CallToolRequestSchema, handlers.call)
    await server.connect(transport)
    return () => server.close()
  }

  return {
    async overHttp(handlers, req, res, body) {
      const transport = new StreamableHTTPServerTransport({ enableJsonResponse: true })
      const close = await connect(transport, handlers)
      res.once('close', () => void close())
      await transport.handleRequest(req, res, body)
    },
    overStdio: (handlers) => connect(new StdioServerTransport(), handlers),
  }
}
