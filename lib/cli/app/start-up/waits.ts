import { createHook } from 'node:async_hooks'
import { inspect } from 'node:util'
import { promiseHooks } from 'node:v8'
import { lazy } from '../../../lazy'
import { callerOf, isOwnFrame, nameOfLocation, locationOfFrame } from '../own-code'
import type { Sequel } from './continuation'

/** One place where the app's own code is waiting. */
export interface Wait {
  /** For a message: `a timer of 4 s at app.js:3`. */
  name: string
  sequel: Sequel
  /** For a timer, its length in milliseconds. */
  delay?: number | undefined
  /** Whether the same place has waited before, as a heartbeat does. */
  isRepeated: boolean
}

interface Noted {
  frame: NodeJS.CallSite
  isRepeated: boolean
}

/** A timer longer than this is a schedule, and no step of starting. */
const MAX_DELAY_MS = 60_000
const MAX_RECENT = 100
const MACHINERY = /^node:(?:internal\/(?:promise_hooks|async_hooks|timers)|timers)/

const reading = lazy(() => require('./continuation') as typeof import('./continuation'))

/** Keeps track of the promises and timers that the app's own code waits for. */
export class Waits {
  private readonly promises = new Map<Promise<unknown>, Noted>()
  private readonly timers = new Map<NodeJS.Timeout, Noted>()
  /** What was awaited since the app last changed, settled or not. */
  private recent: [Promise<unknown>, Noted][] = []
  private readonly locations = new Set<string>()
  readonly stop: () => void

  constructor() {
    const timers = createHook({
      init: (_id, type, _trigger, resource) => {
        const noted = type === 'Timeout' && this.note()
        if (noted) this.timers.set(resource as NodeJS.Timeout, noted)
      },
    }).enable()
    const stopPromises = promiseHooks.createHook({
      init: (promise, parent: Promise<unknown> | undefined) => {
        const noted = parent && this.note()
        if (!noted) return
        this.promises.set(promise, noted)
        if (this.recent.push([parent, noted]) > MAX_RECENT) void this.recent.shift()
      },
      settled: (promise) => this.promises.delete(promise),
    }) as () => void
    this.stop = () => {
      timers.disable()
      stopPromises()
    }
  }

  /** Is told when the app gains a route or listens: what it waited for before has then led somewhere. */
  noteChange(): void {
    this.recent = []
    this.locations.clear()
  }

  pending(): Wait[] {
    const waits = [...this.promises.values()].flatMap((noted) => describe(noted))
    for (const [timer, noted] of this.timers) {
      const state = timer as { _destroyed?: boolean; _repeat?: unknown; _idleTimeout?: number }
      const { _idleTimeout: delay = 0 } = state
      if (state._destroyed || state._repeat || delay > MAX_DELAY_MS) this.timers.delete(timer)
      else if (timer.hasRef()) waits.push(...describe(noted, delay))
    }
    return waits
  }

  /** Lists the waits that ended in an error, after which the app did nothing more. */
  abandoned(): (Wait & { promise: Promise<unknown> })[] {
    return this.recent
      .filter(([promise]) =>
        /^\w+ (?:\[\w+\] )?\{\s*<rejected>/.test(inspect(promise, { depth: 0 })),
      )
      .flatMap(([promise, noted]) => describe(noted).map((wait) => ({ ...wait, promise })))
  }

  private note(): Noted | undefined {
    const frame = callerOf(MACHINERY)
    if (!isOwnFrame(frame)) return undefined
    const key = `${frame.getFileName() ?? ''}:${frame.getPosition()}`
    const isRepeated = this.locations.has(key)
    this.locations.add(key)
    return { frame, isRepeated }
  }
}

const sequels = new WeakMap<NodeJS.CallSite, Sequel>()

function describe({ frame, isRepeated }: Noted, delay?: number): Wait[] {
  const location = locationOfFrame(frame)
  if (!location) return []
  const sequel = sequels.get(frame) ?? reading().sequelAt(location)
  sequels.set(frame, sequel)
  const what = delay === undefined ? 'a promise' : `a timer of ${delay / 1000} s`
  const name = `${what} at ${nameOfLocation(location)}`
  return sequel === 'nothing' ? [] : [{ name, sequel, delay, isRepeated }]
}
