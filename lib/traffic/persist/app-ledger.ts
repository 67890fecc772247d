import { BackgroundStore } from '../../store/background'
import { driver } from '../../store/driver'
import type { Store } from '../../store/store'
import { createSession, listSessions, touchSession, type Session } from './sessions'
import { writeAtSignal } from './last-write'
import type { Enums } from '../learn/closed-sets'
import { readSince, writeSummary } from './summary-rows'
import {
  emptySummary,
  mergeSummaries,
  samplesIn,
  summaryAt,
  unsealSummary,
  screened,
} from '../learn/summary'
import type { Summaries, Summary } from '../learn/summary'

/** What an app has learned. With a database, each process adds its part and reads the others'. */
export class Ledger {
  readonly summaries: Summaries = new Map()
  /** The keys that have changed since the caller last cleared this. */
  readonly changed = new Set<string>()
  readonly database: BackgroundStore | undefined
  /** What is in `summaries` and not yet in the database. It is as bounded as they are. */
  private readonly pending: Summaries = new Map()
  private read: { id: string; revision: number } | undefined
  private droppedStored = 0

  constructor(
    file: string | undefined,
    private readonly name: string,
    private readonly enums: Enums,
    /** Finishes the learning that is waiting, and gives how many samples were ever dropped. */
    private readonly settle: () => number,
  ) {
    if (file === undefined) return
    driver()
    this.database = new BackgroundStore(file, (store) => this.exchange(store))
    writeAtSignal((wait) => this.database?.flush(wait))
  }

  /** Counts a sample of an operation. */
  add(key: string, count: (summary: Summary) => void): void {
    this.changed.add(key)
    if (!this.database) count(summaryAt(this.summaries, key))
    else {
      const sample = emptySummary()
      count(sample)
      for (const table of [this.summaries, this.pending])
        mergeSummaries(summaryAt(table, key), sample)
    }
  }

  private exchange(store: Store): void {
    const dropped = this.settle()
    const find = (): Session | undefined =>
      listSessions(store).find(({ kind, name }) => kind === 'app' && name === this.name)
    const session = find()
    if (this.read && session?.id !== this.read.id) this.forget()
    if (this.pending.size === 0 && dropped === this.droppedStored) {
      if (session) this.take(session, this.newsOf(store, session))
      return
    }
    const [written, news] = store.write(() => {
      const before = find() ?? createSession(store, { kind: 'app', name: this.name })
      const found = this.newsOf(store, before)
      const after =
        touchSession(store, before.id, samplesIn(this.pending), dropped - this.droppedStored) ??
        before
      for (const [key, part] of this.pending) {
        const own = this.summaries.get(key) ?? part
        const stored = found.get(key)
        // Where no other process has written, this one's total is the database's.
        const total = stored ? mergeSummaries(stored, part) : own
        unsealSummary(total, own)
        writeSummary(store, after, key, total)
      }
      return [after, found] as const
    })
    this.pending.clear()
    this.droppedStored = dropped
    this.take(written, news)
  }

  private newsOf(store: Store, { id }: Session): Summaries {
    const news = readSince(store, id, this.read?.id === id ? this.read.revision : -1)
    // A name that the app no longer lists is no longer published.
    return screened(news, this.enums, false)
  }

  /** The session has been deleted, and what was read from it must not be written back. */
  private forget(): void {
    for (const key of this.summaries.keys()) this.changed.add(key)
    this.summaries.clear()
    for (const [key, part] of this.pending) mergeSummaries(summaryAt(this.summaries, key), part)
    this.read = undefined
  }

  private take({ id, revision }: Session, news: Summaries): void {
    for (const [key, summary] of news) {
      unsealSummary(summary, this.summaries.get(key) ?? summary)
      this.summaries.set(key, summary)
      this.changed.add(key)
    }
    this.read = { id, revision }
  }
}
