import { errorMonitor } from 'node:events'
import { Socket } from 'node:net'
import { hook } from '../../../routes/hook'

const UNREACHABLE = /^(?:ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(?:HOST|NET)UNREACH|ETIMEDOUT)$/

/** Watches the connections that the app opens. */
export class Connections {
  private readonly sockets = new Map<Socket, string>()
  private bytes = 0
  private heardAt = Date.now()

  /** `onRefusal` is told why a service could not be reached. */
  constructor(onRefusal: (why: string) => void) {
    const watch = (socket: Socket, args: unknown[]): void => {
      const address = addressIn(args)
      if (!address) return
      this.sockets.set(socket, address)
      this.heardAt = Date.now()
      socket.once(errorMonitor as never, ({ code = '' }: NodeJS.ErrnoException) => {
        if (UNREACHABLE.test(code)) onRefusal(`could not reach ${address} (${code})`)
      })
    }
    hook<Socket>(
      Socket.prototype,
      'connect',
      (original) =>
        function connect(...args: unknown[]) {
          watch(this, args)
          return original.apply(this, args)
        },
    )
  }

  get hasAny(): boolean {
    return this.sockets.size > 0
  }

  /** Whether some service has answered, so that going offline would lose something. */
  get hasAnswer(): boolean {
    return [...this.sockets.keys()].some((socket) => socket.bytesRead > 0)
  }

  /** Gives the addresses of the connections that are open and have had no answer. */
  unanswered(): string[] {
    return [...this.sockets]
      .filter(
        ([each]) =>
          !each.destroyed && (each.connecting || (each.bytesWritten > 0 && !each.bytesRead)),
      )
      .map(([, address]) => address)
  }

  /** Gives the milliseconds since a connection was opened or last brought anything. */
  silence(): number {
    const bytes = [...this.sockets.keys()].reduce((sum, socket) => sum + socket.bytesRead, 0)
    if (bytes !== this.bytes) [this.bytes, this.heardAt] = [bytes, Date.now()]
    return Date.now() - this.heardAt
  }
}

/** Gives `host:port`, or nothing for a pipe, which runners use to talk to themselves. */
function addressIn(args: unknown[]): string | undefined {
  const [first, second] = args.flat()
  const { port, host } = (
    typeof first === 'object' ? (first ?? {}) : { port: first, host: second }
  ) as {
    port?: unknown
    host?: unknown
  }
  return Number(port)
    ? `${typeof host === 'string' ? host : 'localhost'}:${Number(port)}`
    : undefined
}
