import { once } from 'node:events'
import type { AddressInfo, Server } from 'node:net'
import { messageOf, RoutebookError } from './errors'

/** Has a server listen, and gives its origin. */
export async function listen(server: Server, host: string, port: number): Promise<string> {
  try {
    await once(server.listen(port, host), 'listening')
  } catch (error) {
    throw new RoutebookError(
      'ROUTEBOOK_CANNOT_LISTEN',
      `Cannot listen on ${host}:${port}: ${messageOf(error)}. Choose another port.`,
    )
  }
  return `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`
}
