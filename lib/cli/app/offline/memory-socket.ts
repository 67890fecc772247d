import type { Socket } from 'node:net'
import type { Protocol } from './driver'
import type { Copy } from './packages'

const sockets = new WeakSet<object>()

export function isInMemory(socket: unknown): socket is Socket {
  return typeof socket === 'object' && socket !== null && sockets.has(socket)
}

/** Connects a socket to a protocol in this process. It has no handle to keep the process alive. */
export function connectInMemory(socket: Socket, protocol: Protocol, copy: Copy): void {
  sockets.add(socket)
  let isOpen = true
  // A turn of the event loop for each reply lets timers run beside an app that polls.
  const deliver = (data: Buffer | string | null): void => {
    if (isOpen) setImmediate(() => socket.destroyed || socket.push(data))
    isOpen &&= data !== null
  }
  setImmediate(() => {
    if (socket.destroyed) return
    Object.assign(socket, { connecting: false })
    socket.emit('connect')
    socket.emit('ready')
  })

  const read = protocol({ copy, send: deliver, hangUp: () => deliver(null) })
  let received = Buffer.alloc(0)
  socket._write = (chunk: Buffer | string, encoding, done) => {
    const bytes = typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk
    received = Buffer.concat([received, bytes])
    while (received.length > 0) {
      const length = read(received)
      if (length === 0) break
      received = received.subarray(length)
    }
    done()
  }
  socket._writev = undefined
  socket._read = () => undefined
  socket._final = (done) => {
    deliver(null)
    done()
  }
  // A blocking read that timed out would be retried.
  socket.setTimeout = socket.ref = socket.unref = () => socket
}
