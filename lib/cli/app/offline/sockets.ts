import { Socket } from 'node:net'
import tls from 'node:tls'
import { driverOf } from './drivers'
import { connectInMemory, isInMemory } from './memory-socket'
import { callingCopy } from './packages'
import { intercept, isMethod, membersOf } from './patch'
import { refusal } from './refusal'

/** Answers a known driver's sockets from memory and refuses all others, HTTP's and fetch's too. */
export function divertSockets(): void {
  Socket.prototype.connect = function connect(this: Socket, ...given: unknown[]): Socket {
    // net.connect() passes its arguments on as one array.
    const args: unknown[] = Array.isArray(given[0]) ? given[0] : given
    const callback = args.at(-1)
    if (isMethod(callback)) this.once('connect', callback)
    Object.assign(this, { connecting: true })
    const copy = callingCopy()
    const protocol = driverOf(copy)?.protocol
    if (copy && protocol) connectInMemory(this, protocol, copy)
    else setImmediate(() => this.destroy(refusalOf(args)))
    return this
  }

  // There is nothing to encrypt in memory, so a driver gets a plain socket that claims to be secure.
  intercept(tls, 'connect', (connect, args) => {
    const { socket: upgraded } = membersOf(args[0])
    if (upgraded ? !isInMemory(upgraded) : !driverOf(callingCopy())?.protocol)
      return connect(...args)
    const socket = isInMemory(upgraded) ? upgraded : new Socket().connect(0)
    const callback = args.at(-1)
    if (isMethod(callback)) socket.once('secureConnect', callback)
    setImmediate(() => socket.emit('secureConnect'))
    return Object.assign(socket, { encrypted: true, authorized: true })
  })
}

function refusalOf([first, second]: unknown[]): Error {
  const isPath = typeof first === 'string' && Number.isNaN(Number(first))
  const positional = isPath ? { path: first } : { port: first, host: second }
  const { path, host, port } = membersOf(typeof first === 'object' ? first : positional)
  if (typeof path === 'string' && path) return Object.assign(refusal(path), { address: path })
  const address = typeof host === 'string' && host ? host : 'localhost'
  return Object.assign(refusal(`${address}:${String(port)}`), { address, port: Number(port) })
}
