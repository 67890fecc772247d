import { syncBuiltinESMExports } from 'node:module'
import { confineChildren } from './children'
import { dropDatagrams } from './datagrams'
import { answerLookups } from './dns'
import { refuseNativeClients } from './native'
import { adaptOnLoad } from './on-load'
import { divertSockets } from './sockets'
import { confineThreads } from './threads'
import { releaseDriverTimers } from './timers'

let isOffline = false

/** Cuts this process off for good, and has the usual drivers find an empty database. */
export function goOffline(): void {
  if (isOffline) return
  isOffline = true
  divertSockets()
  dropDatagrams()
  answerLookups()
  refuseNativeClients()
  confineChildren()
  confineThreads()
  releaseDriverTimers()
  syncBuiltinESMExports()
  adaptOnLoad()
}
