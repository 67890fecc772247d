import { PassThrough } from 'node:stream'
import { requirePeer } from '../../peer'
import { parseOrNothing } from '../../schema/parse'
import { FEATURES, IDENTITY, refuse, type Handlers, type Sdk } from './tool-handlers'
import { MAX_BODY_BYTES, readText, toRequest, writeResponse } from './web-messages'

type Main = typeof import('@modelcontextprotocol/server')
type Tools = import('@modelcontextprotocol/server').ListToolsResult

const load = (subpath: string): unknown =>
  requirePeer('@modelcontextprotocol/server', subpath, 'Serving MCP')

/** Loads version 2 of the SDK, which speaks the revision of 2026-07-28 and the older ones. */
export function loadSdk2(): Sdk {
  const { McpServer, WebStandardStreamableHTTPServerTransport, createMcpHandler, isLegacyRequest } =
    load('') as Main
  const { serveStdio, StdioServerTransport } = load(
    '/stdio',
  ) as typeof import('@modelcontextprotocol/server/stdio')

  function serverOf(handlers: Handlers): InstanceType<Main['McpServer']>['server'] {
    const { server } = new McpServer(IDENTITY, FEATURES)
    server.setRequestHandler('tools/list', () => handlers.list() as Tools)
    server.setRequestHandler('tools/call', handlers.call)
    return server
  }

  return {
    async overHttp(handlers, req, res, body) {
      const text = body === undefined ? await readText(req) : ''
      if (text === undefined) {
        refuse(res, 413, `The request's body is over ${MAX_BODY_BYTES} bytes.`)
        return
      }
      const request = toRequest(req, text)
      const parsedBody = body === undefined ? parseOrNothing(text) : body
      if (await isLegacyRequest(request, parsedBody)) {
        // The SDK's own fallback would answer with a stream of events, where version 1 gives JSON.
        const transport = new WebStandardStreamableHTTPServerTransport({ enableJsonResponse: true })
        const server = serverOf(handlers)
        await server.connect(transport)
        res.once('close', () => void server.close())
        await writeResponse(await transport.handleRequest(request, { parsedBody }), res)
      } else {
        // A handler for each request, since the tools run as its caller.
        const handler = createMcpHandler(() => serverOf(handlers), { legacy: 'reject' })
        res.once('close', () => void handler.close())
        await writeResponse(await handler.fetch(request, { parsedBody }), res)
      }
    },
    overStdio(handlers) {
      // At the end of its input the SDK drops the calls under way. A script that pipes some in wants their answers.
      const input = process.stdin.pipe(new PassThrough(), { end: false })
      const transport = new StdioServerTransport(input)
      const serving = serveStdio(() => serverOf(handlers), { transport })
      return Promise.resolve(async () => {
        process.stdin.unpipe(input)
        await serving.close()
      })
    },
  }
}
