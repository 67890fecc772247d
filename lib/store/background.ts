import { messageOf, RoutebookError, warn } from '../errors'
import { isBusy, Store } from './store'

const INTERVAL = 1000
/** A server's event loop is never held longer than this by another process's lock. */
const SHORT_WAIT = 5
const LAST_WAIT = 5000

const running = new Set<BackgroundStore>()

function closeAll(): void {
  for (const each of running) each.close()
}

/**
 * The store of a running server. It calls `save` each second and at exit, and never throws: after a
 * failure the caller still has its data, and the next turn tries again.
 */
export class BackgroundStore {
  /** Why the last use failed, if it did. */
  failure: RoutebookError | undefined
  private store: Store | undefined
  private readonly timer = setInterval(() => this.flush(), INTERVAL).unref()
  private isClosed = false

  constructor(
    readonly file: string,
    private readonly save: (store: Store) => void,
  ) {
    if (running.size === 0) process.once('exit', closeAll)
    running.add(this)
  }

  /** Whether the file is one that must not be touched. */
  get isRefused(): boolean {
    return this.failure?.code === 'ROUTEBOOK_BAD_DATABASE'
  }

  /** Gives undefined if the database could not be used. */
  use<T>(work: (store: Store) => T, wait = SHORT_WAIT): T | undefined {
    if (this.isRefused || this.isClosed) return undefined
    try {
      this.store ??= new Store(this.file, { wait })
      this.store.waitForLocks(wait)
      const result = work(this.store)
      this.failure = undefined
      return result
    } catch (error) {
      this.failure =
        error instanceof RoutebookError
          ? error
          : new RoutebookError(
              'ROUTEBOOK_DATABASE_FAILED',
              `Cannot use the database ${this.file}: ${messageOf(error)}.`,
            )
      if (!isBusy(error)) warn(this.failure.code, this.failure.message)
      return undefined
    }
  }

  flush(wait?: number): void {
    this.use(this.save, wait)
  }

  close(): void {
    this.flush(LAST_WAIT)
    this.isClosed = true
    clearInterval(this.timer)
    running.delete(this)
    if (running.size === 0) process.off('exit', closeAll)
    this.store?.close()
    this.store = undefined
  }
}
