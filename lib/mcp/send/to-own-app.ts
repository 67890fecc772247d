import { createServer, type IncomingMessage, type RequestListener } from 'node:http'
import * as stream from 'node:stream'
import type { Outgoing } from './backend'
import { OF_THE_WAY } from '../execute/headers'
import { send, type Answer, type Limits } from './http-request'

// Node has had it since 20.17, and its types do not.
const { duplexPair } = stream as unknown as { duplexPair: () => [stream.Duplex, stream.Duplex] }

/**
 * Sends a call to a listener of this process, over a connection in memory that has the caller's
 * address. Over loopback, the app would take the call for its own machine's.
 */
export function sendInside(
  caller: IncomingMessage,
  listener: RequestListener,
  call: Outgoing,
  limits: Limits,
): Promise<Answer> {
  const [near, far] = duplexPair()
  const { socket } = caller
  const { remoteAddress, remoteFamily, remotePort, localAddress, localPort } = socket
  const ignore = (): stream.Duplex => far
  Object.assign(far, { remoteAddress, remoteFamily, remotePort, localAddress, localPort })
  Object.assign(far, {
    encrypted: Reflect.get(socket, 'encrypted') as unknown,
    address: () => socket.address(),
  })
  Object.assign(far, { setTimeout: ignore, setNoDelay: ignore, setKeepAlive: ignore })
  near.once('close', () => far.destroy())
  far.once('close', () => near.push(null))
  createServer(listener).emit('connection', far)

  // Without these, an app behind a load balancer would take the balancer for the caller.
  const way = Object.entries(caller.headers).filter(([name]) => OF_THE_WAY.test(name))
  const { method, path, query } = call
  const headers = { ...call.headers, ...Object.fromEntries(way) }
  return send(
    { method, path: `${path}${query && `?${query}`}`, headers, createConnection: () => near },
    call.body,
    limits,
  ).finally(() => near.destroy())
}
