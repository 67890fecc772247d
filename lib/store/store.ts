import { existsSync, mkdirSync, statSync } from 'node:fs'
import { dirname, resolve } from 'node:path'
import { messageOf, RoutebookError } from '../errors'
import { driver, type Connection, type Statement, type Value } from './driver'
import { APPLICATION_ID, MIGRATIONS } from './migrations'

export const DEFAULT_DB = 'routebook.db'

/** A larger file is not read through when it is opened, since that would hold up start-up. */
const MAX_CHECKED_BYTES = 64 * 1024 * 1024
const SMALLEST_PAGE = 512

export interface StoreOptions {
  /** How long to wait for another process's lock, in milliseconds. */
  wait?: number
  /** Refuses to make a new file. */
  mustExist?: boolean
  migrations?: string[]
}

/** One SQLite file of routebook's. Every failure is a `RoutebookError` that names the file. */
export class Store {
  private readonly connection: Connection
  private readonly statements = new Map<string, Statement>()
  private isWriting = false

  constructor(
    readonly file: string,
    { wait = 10_000, mustExist = false, migrations = MIGRATIONS }: StoreOptions = {},
  ) {
    const open = driver()
    const path = resolve(file)
    const found = existsSync(path) ? statSync(path) : undefined
    if (!found && mustExist) {
      throw new RoutebookError('ROUTEBOOK_CANNOT_READ', `There is no database at ${file}.`)
    }
    // SQLite takes a file of one byte for an empty one, and would write over it.
    if (found && (!found.isFile() || (found.size > 0 && found.size < SMALLEST_PAGE)))
      throw this.refusal('is not a routebook database')
    this.connection = this.attempt(() => {
      mkdirSync(dirname(path), { recursive: true })
      return open(path)
    })
    try {
      this.waitForLocks(wait)
      const version = this.versionWithin(migrations)
      if (version > 0 && (found?.size ?? 0) <= MAX_CHECKED_BYTES) this.assertWhole()
      if (version < migrations.length) this.migrate(migrations)
      this.useWal(wait)
      // Without secure_delete, what was replaced would stay readable in the file's free pages.
      this.exec('PRAGMA synchronous = NORMAL; PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON')
    } catch (error) {
      this.connection.close()
      throw error
    }
  }

  all<Row>(sql: string, ...values: Value[]): Row[] {
    return this.using(sql, (statement) => statement.all(values) as Row[])
  }

  /** Gives the number of rows that were changed. */
  run(sql: string, ...values: Value[]): number {
    return this.using(sql, (statement) => Number(statement.run(values).changes))
  }

  /** Does all of some work or none of it. The lock is taken first, so what it reads stays true. */
  write<T>(work: () => T): T {
    if (this.isWriting) return work()
    this.exec('BEGIN IMMEDIATE')
    this.isWriting = true
    try {
      const result = work()
      this.exec('COMMIT')
      return result
    } catch (error) {
      try {
        this.connection.exec('ROLLBACK')
      } catch {
        // SQLite has rolled back by itself, as it does on a full disk.
      }
      throw error
    } finally {
      this.isWriting = false
    }
  }

  waitForLocks(milliseconds: number): void {
    this.exec(`PRAGMA busy_timeout = ${Math.round(milliseconds)}`)
  }

  close(): void {
    try {
      this.waitForLocks(0)
      // libsql keeps the file open until a garbage collection, and so would leave the log behind.
      this.exec('PRAGMA wal_checkpoint(TRUNCATE)')
    } catch {
      // The log is part of the database, and the next to open it takes it in.
    }
    this.statements.clear()
    this.connection.close()
  }

  private exec(sql: string): void {
    this.attempt(() => this.connection.exec(sql))
  }

  private using<T>(sql: string, use: (statement: Statement) => T): T {
    return this.attempt(() => {
      const statement = this.statements.get(sql) ?? this.connection.prepare(sql)
      // One that fails is not kept, since libsql leaves it unreset.
      this.statements.delete(sql)
      const result = use(statement)
      this.statements.set(sql, statement)
      return result
    })
  }

  private versionWithin(migrations: string[]): number {
    const [{ id, version, tables } = { id: 0, version: 0, tables: 0 }] = this.all<
      Record<'id' | 'version' | 'tables', number>
    >(
      `SELECT application_id AS id, user_version AS version, (SELECT count(*) FROM sqlite_master) AS tables
       FROM pragma_application_id, pragma_user_version`,
    )
    if (id !== APPLICATION_ID && (id !== 0 || version !== 0 || tables > 0))
      throw this.refusal('is not a routebook database')
    if (version <= migrations.length) return version
    throw this.refusal(
      `has format ${version}, and this routebook reads up to ${migrations.length}`,
      'Update routebook',
    )
  }

  private assertWhole(): void {
    const [row] = this.all<{ quick_check: string }>('PRAGMA quick_check(1)')
    if (row?.quick_check !== 'ok') throw this.refusal('is damaged')
  }

  private migrate(migrations: string[]): void {
    this.write(() => {
      // Another process may have done it while this one waited for the lock.
      for (const sql of migrations.slice(this.versionWithin(migrations))) this.exec(sql)
      this.exec(
        `PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${migrations.length}`,
      )
    })
  }

  /** SQLite does not wait for the lock that this change needs. */
  private useWal(wait: number): void {
    for (const deadline = Date.now() + wait; ;) {
      try {
        this.exec('PRAGMA journal_mode = WAL')
        return
      } catch (error) {
        if (!isBusy(error) || Date.now() >= deadline) throw error
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5)
      }
    }
  }

  private attempt<T>(work: () => T): T {
    try {
      return work()
    } catch (error) {
      const message = messageOf(error)
      if (/not a database/.test(message)) throw this.refusal('is not a routebook database')
      if (/malformed/.test(message)) throw this.refusal('is damaged')
      throw new RoutebookError(
        /is locked/.test(message) ? 'ROUTEBOOK_DATABASE_BUSY' : 'ROUTEBOOK_DATABASE_FAILED',
        `Cannot use the database ${this.file}: ${message}.`,
        { cause: error },
      )
    }
  }

  private refusal(problem: string, remedy = 'Name another file'): RoutebookError {
    return new RoutebookError(
      'ROUTEBOOK_BAD_DATABASE',
      `${this.file} ${problem}, so it is left as it is. ${remedy}.`,
    )
  }
}

/** Opens a file for one piece of work. */
export function withStore<T>(file: string, options: StoreOptions, work: (store: Store) => T): T {
  const store = new Store(file, options)
  try {
    return work(store)
  } finally {
    store.close()
  }
}

/** Tells a failure that is only another process holding the lock. */
export function isBusy(error: unknown): boolean {
  return error instanceof RoutebookError && error.code === 'ROUTEBOOK_DATABASE_BUSY'
}
