import type { Copy } from './packages'
import type { Members } from './patch'

/** What it takes for one driver to start with no server. */
export interface Driver {
  /** The packages that it is made of. Their long timers do not keep the process alive. */
  packages: string[]
  /** Answers the sockets that those packages open. */
  protocol?: Protocol
  /** By package: changes a copy once the app has loaded it, and throws if that does not fit. */
  adapt?: Record<string, (copy: LoadedCopy) => void>
  /** Runs before the app, for a driver whose code is not all in its packages. */
  prepare?: () => void
}

export interface LoadedCopy {
  /** Gives the exports of the first of these files that the copy has; `.` is its main file. */
  load: (...files: string[]) => Members
  replaceExports: (file: string, exports: unknown) => void
}

/**
 * Starts the server's side of a connection, and gives a reader. That takes one request from the
 * start of what has arrived and gives its length, or 0 while it is incomplete.
 */
export type Protocol = (client: Client) => (received: Buffer) => number

export interface Client {
  copy: Copy
  send: (reply: Buffer | string) => void
  hangUp: () => void
}
