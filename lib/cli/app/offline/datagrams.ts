import { Socket } from 'node:dgram'
import { intercept, isMethod } from './patch'

/** Drops datagrams without an error, as the network does when nothing listens. */
export function dropDatagrams(): void {
  intercept(Socket.prototype, 'send', (_, args) => {
    const callback = args.at(-1)
    if (isMethod(callback)) setImmediate(callback, null, 0)
  })
  // Joining a group announces it to the network.
  for (const name of ['addMembership', 'addSourceSpecificMembership'])
    intercept(Socket.prototype, name, () => undefined)
}
