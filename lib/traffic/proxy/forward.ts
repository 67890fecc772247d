import { once } from 'node:events'
import http, { IncomingMessage, type ServerResponse } from 'node:http'
import https from 'node:https'
import type { Socket } from 'node:net'
import { messageOf, RoutebookError } from '../../errors'
import { listen } from '../../listen'

/** How long requests that are under way may go on once the proxy is told to stop. */
const GRACE = 2000
/** Node takes 16 kB by default, and browsers this much. */
const MAX_RESPONSE_HEADERS = 256 * 1024

/** Is told of each request. What it gives is told of the target's response. */
export type Onlooker = (req: IncomingMessage) => ((response: IncomingMessage) => void) | undefined

/** Node hands every `Upgrade` over. One to h2c, which Java's client always offers, is a plain request. */
class Request extends IncomingMessage {
  onResponse: ReturnType<Onlooker>
  declare private isOffered: boolean | null
  get upgrade(): boolean {
    return (
      !!this.isOffered &&
      (this.method === 'CONNECT' || /^websocket$/i.test(this.headers.upgrade ?? ''))
    )
  }
  set upgrade(value: boolean | null) {
    this.isOffered = value
  }
}

/** Takes the URL of an API, which becomes part of a session and of its documents. */
export function toTarget(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined
  if (
    url &&
    /^https?:$/.test(url.protocol) &&
    !(url.username + url.password + url.search + url.hash)
  )
    return url
  throw new RoutebookError(
    'ROUTEBOOK_BAD_ARGUMENT',
    'The target must be an http or https URL with no credentials and no query, such as http://localhost:3000.',
  )
}

/** Listens, and passes each request to the target and nowhere else. */
export async function forward(
  target: URL,
  host: string,
  port: number,
  onlooker: Onlooker,
): Promise<{ url: string; close(): Promise<void> }> {
  const isLocal = target.hostname === host || /^(?:localhost|127\.0\.0\.1)$/.test(target.hostname)
  if (isLocal && Number(target.port || 80) === port) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_ARGUMENT',
      `The target is on port ${port}, as the proxy would be. Give the proxy another port.`,
    )
  }
  const { createProxyServer } = await import('httpxy')
  const agent = new (target.protocol === 'https:' ? https : http).Agent({ keepAlive: true })
  const proxy = createProxyServer({
    target,
    agent,
    changeOrigin: true,
    preserveHeaderKeyCase: true,
    // httpxy builds the options of every request on this object, for plain HTTP too.
    ssl: { maxHeaderSize: MAX_RESPONSE_HEADERS } as https.ServerOptions,
  })
  const sockets = new Set<Socket>()
  const problemOf = (error: unknown): string =>
    `No answer could be had from ${target.origin}: ${messageOf(error)}`

  proxy.on('proxyRes', (response, req, res) => {
    keepSendable(req, response)
    if (response.headers['transfer-encoding'])
      response.once('end', () => res.addTrailers(response.trailers))
    if (req instanceof Request) req.onResponse?.(response)
    // A stream's first event may be long in coming, and its client waits for the headers.
    if (response.headers['content-length'] === undefined)
      setImmediate(() => res.headersSent || res.flushHeaders())
  })
  const server = http.createServer(
    { IncomingMessage: Request, requestTimeout: 0, maxHeaderSize: 64 * 1024 },
    (req, res) => {
      if (!req.url?.startsWith('/'))
        return refuse(res, 400, `This proxy forwards only to ${target.origin}. Send it a path.`)
      if (req.headers.upgrade) Object.assign(req, { headers: withoutUpgrade(req.headers) })
      // Node throws if trailers are announced for a body that cannot have them.
      if (!req.headers['transfer-encoding']) delete req.headers.trailer
      res.sendDate = false
      req.onResponse = onlooker(req)
      proxy.web(req, res).catch((error: unknown) => refuse(res, 502, problemOf(error)))
    },
  )
  server.on('upgrade', (req: IncomingMessage, socket: Socket, head: Buffer) => {
    sockets.add(socket.once('close', () => sockets.delete(socket)))
    if (!req.url?.startsWith('/')) return void socket.destroy()
    proxy.ws(req, socket, {}, head).catch(() => socket.destroy())
  })
  proxy.on('proxyReqWs', (request, _req, socket) => {
    request.once('error', (error) => {
      if (socket.bytesWritten === 0)
        socket.write(`HTTP/1.1 502 Bad Gateway\r\nconnection: close\r\n\r\n${problemOf(error)}\n`)
    })
    request.once('upgrade', (_response, upstream: Socket) =>
      socket.once('close', () => upstream.destroy()),
    )
  })

  return {
    url: await listen(server, host, port),
    async close() {
      const idle = setInterval(() => server.closeIdleConnections(), 20)
      const timer = setTimeout(() => server.closeAllConnections(), GRACE)
      for (const socket of sockets) socket.destroy()
      await once(server.close(), 'close')
      clearInterval(idle)
      clearTimeout(timer)
      agent.destroy()
    },
  }
}

/** Node reads some responses that it throws on writing, and that would end the process. */
function keepSendable({ method, httpVersion }: IncomingMessage, response: IncomingMessage): void {
  const { statusCode = 0, statusMessage = '', headers } = response
  const hasChunks = !!headers['transfer-encoding'] && method !== 'HEAD' && httpVersion !== '1.0'
  if (!hasChunks || statusCode === 204 || statusCode === 304) delete headers.trailer
  if (statusCode < 100) response.statusCode = 502
  response.statusMessage = statusMessage.replace(/\p{Cc}/gu, ' ')
}

function withoutUpgrade(headers: IncomingMessage['headers']): IncomingMessage['headers'] {
  return Object.fromEntries(
    Object.entries(headers).filter(
      ([name]) => !/^(?:upgrade|http2-settings|connection)$/.test(name),
    ),
  )
}

function refuse(res: ServerResponse, status: number, detail: string): void {
  if (res.headersSent) return void res.destroy()
  res.writeHead(status, { 'content-type': 'application/problem+json' })
  res.end(JSON.stringify({ title: http.STATUS_CODES[status], status, detail }))
}
