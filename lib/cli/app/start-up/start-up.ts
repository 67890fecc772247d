import type { Server } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { instanceOf } from '../../../middleware/instance'
import { isRouter, type Router } from '../../../routes/internals'
import { registry } from '../../../routes/registry'
import { routeTable } from '../../../routes/list/walk'
import { tell } from '../../output'
import type { Failure, Job } from '../job'
import type { Connections } from './connections'
import { failureOf } from './crashes'
import { preventListening } from './no-listen'
import { Waits, type Wait } from './waits'

/** How long no route must be added before an app that keeps the process alive counts as built. */
const QUIET_MS = { listening: 500, otherwise: 2000 }
/** How long to wait for what may add routes, though nothing shows that it will. */
const GRACE_MS = 5000
/** How long a connection may be silent, or a start with none that can be seen stand still. */
const STALL_MS = { connection: 3000, otherwise: 10_000 }

/** Is thrown when start-up cannot finish. */
export class Unfinished extends Error {
  constructor(readonly failure: Failure) {
    super(failure.what)
  }
}

/** Watches an entry start, and knows when it has finished. */
export class StartUp {
  /** Routers and `openapi()` instances. */
  readonly made = new Set<object>()
  readonly servers: Server[] = []
  private readonly waits = new Waits()
  private readonly startedAt = Date.now()
  private changedAt = Date.now()
  private isIdle = false

  /** `exported` says what the entry gives its importers, once it has run to its end. */
  constructor(
    private readonly job: Job,
    private readonly connections: Connections | undefined,
    private readonly exported: () => Promise<'app' | 'factory' | undefined>,
  ) {
    const noteChange = (): void => {
      this.changedAt = Date.now()
      this.waits.noteChange()
    }
    registry.observer = (each) => {
      this.made.add(each)
      noteChange()
    }
    preventListening((server) => {
      this.servers.push(server)
      noteChange()
    })
  }

  /** Whether the app has routes, and has been handed to a server or to the entry's importers. */
  private async isHandedOver(): Promise<boolean> {
    if (this.servers.length > 0) return this.made.size > 0
    return this.hasRoutes() && (await this.exported()) === 'app'
  }

  /** Settles when start-up has finished, or with `goal` if that is sooner. Rejects if it cannot. */
  async finished(goal?: Promise<unknown>): Promise<unknown> {
    const reached: [unknown?] = []
    const reaching = goal?.then((value) => reached.push(value))
    if (goal) this.changedAt = Date.now()
    this.isIdle = false
    do await Promise.race([this.pause(), reaching ?? new Promise(() => undefined)])
    while (reached.length === 0 && !(await this.hasFinished()))
    const skipped = await this.skipped()
    if (skipped) throw new Unfinished(skipped)
    return reached[0]
  }

  /** Whether the app has all its routes, even if an error has kept it from listening. */
  async isBuilt(): Promise<boolean> {
    if (await this.skipped()) return false
    const wouldListen = this.waits.abandoned().some(({ sequel }) => sequel === 'listens')
    return (wouldListen && this.hasAppWithRoutes()) || this.isHandedOver()
  }

  /** Gives the error that made the app leave out a part of its start that matters. */
  private async skipped(): Promise<Failure | undefined> {
    const isHandedOver = await this.isHandedOver()
    const lost = this.waits.abandoned().find((wait) => mayAddRoutes(wait, isHandedOver))
    return lost && failureOf(await lost.promise.catch((error: unknown) => error))
  }

  stop(): void {
    this.waits.stop()
  }

  private hasRoutes(): boolean {
    return [...this.made].some(isRouterWithRoutes)
  }

  /** A router's routes do not count until an app has them: a `listen()` of the user's own may mount it. */
  private hasAppWithRoutes(): boolean {
    return [...this.made].some((each) => isRouterWithRoutes(each) && registry.routerApps.has(each))
  }

  /** Lets the app run a little, without keeping the process alive. */
  private pause(): Promise<void> {
    return new Promise((done) => {
      const end = (): void => {
        process.off('beforeExit', idle)
        done()
      }
      const idle = (): void => {
        this.isIdle = true
        // Something must be left to do, or the process ends before the verdict.
        setImmediate(end)
      }
      process.once('beforeExit', idle)
      void sleep(50, undefined, { ref: false }).then(end)
    })
  }

  private async hasFinished(): Promise<boolean> {
    const { patience, timeout } = this.job
    const isListening = this.servers.length > 0
    // An entry that awaits ready() is waiting for routebook.
    if (!isListening && [...this.made].some((each) => instanceOf(each)?.types?.isLoading))
      this.changedAt = Date.now()
    const quiet = Date.now() - this.changedAt
    const isLate = Date.now() - this.startedAt > timeout
    const enough = isListening ? QUIET_MS.listening : (patience ?? QUIET_MS.otherwise)
    if (!this.isIdle && !isLate && quiet < enough) return false

    const isHandedOver = await this.isHandedOver()
    const waits = this.waits.pending().filter((wait) => !isHeartbeat(wait, isHandedOver))
    const needed = waits.filter((wait) => mayAddRoutes(wait, isHandedOver))
    const unanswered = (this.connections?.unanswered() ?? []).map((to) => `an answer from ${to}`)
    const names = [
      ...new Set([...unanswered, ...(needed.length > 0 ? needed : waits).map(({ name }) => name)]),
    ]
    const awaited = names.slice(0, 3).join(' and ')
    const hasApp = isHandedOver || this.hasRoutes() || (await this.exported()) === 'factory'
    const isTold = hasApp && patience !== undefined && quiet >= patience

    if (this.isIdle && needed.length > 0 && !isTold)
      throw new Unfinished({ kind: 'stalled', what: `stopped at ${awaited}, which never settles` })
    if (this.isIdle) return true
    const isHeld = needed.length > 0 || unanswered.length > 0 || !hasApp
    if (isHeld && !isTold) {
      const waiting = awaited ? `. It was waiting for ${awaited}` : ''
      const state = hasApp ? 'had not finished starting' : 'had not built an app'
      if (isLate)
        throw new Unfinished({ kind: 'late', what: `${state} after ${timeout / 1000} s${waiting}` })
      if (this.isStalled(quiet, waits, unanswered.length > 0))
        throw new Unfinished({ kind: 'stalled', what: `stalled${awaited && ` on ${awaited}`}` })
      return false
    }
    const doubts = waits.filter(({ sequel }) => sequel !== 'listens')
    const mayEnd = doubts.some(({ delay = 0 }) => delay <= GRACE_MS)
    if (mayEnd && quiet < GRACE_MS + QUIET_MS.listening && !isLate && !isTold) return false

    if (doubts.length > 0)
      tell(
        `warning: The app is read while it waits for ${awaited}. Routes that it adds after that are missing.`,
      )
    else if (!isHandedOver && this.hasRoutes())
      tell(
        `The entry has not listened, and is read after ${enough / 1000} s with no new route. If it needs longer, pass --wait.`,
      )
    return true
  }

  /** Tells a start that waits for a service, and may get on without it. */
  private isStalled(quiet: number, waits: Wait[], isUnanswered: boolean): boolean {
    const { connections } = this
    if (!connections || waits.some(({ delay }) => delay !== undefined)) return false
    const still = Math.min(quiet, connections.silence())
    if (isUnanswered) return still > STALL_MS.connection
    return still > STALL_MS.otherwise && (connections.hasAny || waits.length > 0)
  }
}

function isRouterWithRoutes(made: object): made is Router {
  return isRouter(made) && routeTable(made).routes.length > 0
}

/** Until an app is handed over, any call that is still to come may be a part of building it. */
function mayAddRoutes({ sequel }: Wait, isHandedOver: boolean): boolean {
  return sequel === 'routes' || (sequel === 'unknown' && !isHandedOver)
}

function isHeartbeat({ isRepeated, delay, sequel }: Wait, isHandedOver: boolean): boolean {
  return isRepeated && isHandedOver && (delay !== undefined || sequel !== 'routes')
}
