import { existsSync, lstatSync } from 'node:fs'
import { dirname } from 'node:path'
import type { CallMode, CommonMcpOptions } from '../../../types/mcp'
import { messageOf, warn } from '../../errors'
import { diffDocuments } from '../../schema/diff'
import { BackgroundStore } from '../../store/background'
import { driver } from '../../store/driver'
import { DEFAULT_DB, isBusy, type Store } from '../../store/store'
import type { Api } from '../documents/operation-index'
import type { Versions } from '../documents/versions'
import {
  addSignal,
  prune,
  readHints,
  readPromotions,
  readServed,
  readSignals,
  writeServed,
  type Served,
} from './records'
import type { Signal } from './signal'
import { writeEntry, type LogEntry } from './wire-log'

const MAX_WAITING = 1000
const MAX_BREAKS = 200
const PRUNE_EVERY = 60 * 60 * 1000
const FIRST_WAIT = 2000

interface Happening {
  entry?: LogEntry
  signals: Signal[]
}

/** A running server's side of the database. No failure of it fails a call. */
export class Journal {
  private readonly file: string | undefined
  private opened: BackgroundStore | undefined
  private waiting: Happening[] = []
  private dropped = 0
  private prunedAt = 0
  private wasRead = false
  private published: [Api | undefined, number] | undefined
  private unsaved: Served[] | undefined

  constructor(private readonly options: CommonMcpOptions) {
    if (options.db === false) return
    try {
      driver()
      this.file = options.db ?? DEFAULT_DB
    } catch (error) {
      // A file that is there may hold demotions, which must not be passed over.
      if (options.db !== undefined || mayExist(DEFAULT_DB)) throw error
      warn('ROUTEBOOK_MISSING_PEER', `MCP calls are not logged. ${messageOf(error)}`)
    }
  }

  /** Throws if there is a file that must not be touched. */
  assertUsable(): void {
    if (this.database?.isRefused && this.database.failure) throw this.database.failure
  }

  /** Keeps what is served, for the commands to read. */
  publish(api: Api | undefined, versions: Versions): void {
    if (this.published && this.published[0] === api && this.published[1] === versions.revision)
      return
    this.published = [api, versions.revision]
    const pinned = versions.all.map((each) => ({ ...each.status, document: each.api.document }))
    this.unsaved = api
      ? [{ version: '', state: 'active', document: api.document }, ...pinned]
      : pinned
    this.database?.flush()
  }

  /** Tells whether it is stored, or is waiting for a lock. */
  record(describe: () => Happening): boolean {
    const { database } = this
    if (!database || database.isRefused) return false
    try {
      if (this.waiting.length >= MAX_WAITING)
        throw new Error('too many are waiting for the database')
      this.waiting.push(describe())
    } catch (error) {
      this.dropped++
      warn('ROUTEBOOK_LOGGING_FAILED', `An MCP call was not logged: ${messageOf(error)}.`)
      return false
    }
    database.flush()
    return !database.failure || isBusy(database.failure)
  }

  /** Gives undefined if there may be some that cannot be read. */
  promotions(): [name: string, mode: CallMode][] | undefined {
    if (this.options.db === false) return []
    // With no driver, another process may still have made the file since the start.
    const read = this.database?.use(readPromotions, FIRST_WAIT)
    this.wasRead ||= read !== undefined
    return read ?? (this.wasRead || mayExist(this.file ?? DEFAULT_DB) ? undefined : [])
  }

  hintsOn(operation: string): string[] {
    const hints = this.database?.use((store) => readHints(store, operation)) ?? []
    return hints.map(({ hint }) => hint)
  }

  /** Gives what an agent may be told of an operation's signals: counts without their messages. */
  countsOn(operation: string): object[] {
    const observed = new Map<string, { category: string; source: string; count: number }>()
    for (const { category, source, count } of this.database?.use((store) =>
      readSignals(store, operation),
    ) ?? [])
      observed.set(category + source, {
        category,
        source,
        count: count + (observed.get(category + source)?.count ?? 0),
      })
    return [...observed.values()]
  }

  health(): { state: 'off' | 'ok' | 'failing'; waiting: number; dropped: number } {
    this.database?.flush()
    return {
      state: !this.database ? 'off' : this.database.failure ? 'failing' : 'ok',
      waiting: this.waiting.length,
      dropped: this.dropped,
    }
  }

  close(): void {
    this.opened?.close()
    this.opened = undefined
  }

  /** It is opened at first use, so an app that no agent calls makes no file. */
  private get database(): BackgroundStore | undefined {
    if (this.file && !this.opened) {
      this.opened = new BackgroundStore(this.file, (store) => this.save(store))
      this.opened.flush(FIRST_WAIT)
    }
    return this.opened
  }

  private save(store: Store): void {
    const isPruneDue = Date.now() - this.prunedAt > PRUNE_EVERY
    if (!isPruneDue && !this.unsaved && this.waiting.length === 0) return
    store.write(() => {
      if (isPruneDue) prune(store, this.options.retention?.days ?? 90)
      if (this.unsaved) replaceServed(store, this.unsaved)
      for (const { entry, signals } of this.waiting) {
        if (entry) writeEntry(store, entry)
        for (const signal of signals) addSignal(store, signal)
      }
    })
    if (isPruneDue) this.prunedAt = Date.now()
    this.unsaved = undefined
    this.waiting = []
  }
}

/** A file in a folder that cannot be read, or behind a broken link, may be there. */
function mayExist(file: string): boolean {
  try {
    lstatSync(file)
    return true
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException
    if (code !== 'ENOENT') return code !== 'ENOTDIR'
    const folder = dirname(file)
    return folder !== file && !existsSync(folder) && mayExist(folder)
  }
}

function replaceServed(store: Store, served: Served[]): void {
  const before = readServed(store)
  if (
    JSON.stringify(before.map(({ document }) => document)) !==
    JSON.stringify(served.map(({ document }) => document))
  ) {
    const [old, now] = [before, served].map(
      (all) => all.find(({ version }) => version === '')?.document,
    )
    const breaks = old && now ? diffDocuments(old, now).filter(({ breaking }) => breaking) : []
    for (const { operation, place, message } of breaks.slice(0, MAX_BREAKS))
      addSignal(store, {
        operation,
        category: 'breaking-change',
        source: 'document',
        message: `The document changed: ${place || 'it'} ${message}.`,
      })
  }
  writeServed(store, served)
}
