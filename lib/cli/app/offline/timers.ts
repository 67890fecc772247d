import timers from 'node:timers'
import { driverOf } from './drivers'
import { callingCopy } from './packages'
import { intercept } from './patch'

/** Replies come at once, so a driver's timer of this length is a heartbeat or an idle limit. */
const LONG_MS = 1000

/** Keeps the housekeeping of drivers and their pools from holding the process open. */
export function releaseDriverTimers(): void {
  for (const owner of [globalThis, timers]) {
    for (const name of ['setTimeout', 'setInterval']) {
      intercept(owner, name, (start, args) => {
        const timer = start(...args) as NodeJS.Timeout
        return Number(args[1]) >= LONG_MS && driverOf(callingCopy()) ? timer.unref() : timer
      })
    }
  }
}
