import cluster from 'node:cluster'
import { Server } from 'node:net'

/** Makes `listen()` succeed without binding anything, and tells of each server that calls it. */
export function preventListening(onListen: (server: Server) => void): void {
  Server.prototype.listen = function listen(this: Server, ...args: unknown[]): Server {
    const [first] = args
    const port = Number(
      typeof first === 'object' && first !== null ? Reflect.get(first, 'port') : first,
    )
    const callback = args.at(-1)
    if (typeof callback === 'function') this.once('listening', callback as () => void)
    this.address = () => ({ address: '127.0.0.1', family: 'IPv4', port: port || 0 })
    Object.defineProperty(this, 'listening', { value: true, configurable: true })
    onListen(this)
    process.nextTick(() => this.emit('listening'))
    return this
  }
  // A clustered entry builds its app only in a worker, so it is told that it is one.
  Object.assign(cluster, {
    isPrimary: false,
    isMaster: false,
    isWorker: true,
    worker: { id: 1, process },
  })
}
