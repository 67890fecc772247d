import type { CallMode } from '../../../types/mcp'
import type { JsonObject } from '../../schema/json'
import type { Store } from '../../store/store'
import { keyOf } from '../documents/operation-index'
import type { VersionState } from '../documents/versions'
import type { Signal } from './signal'

/** Past this many messages for one operation, category and source, new ones are only counted. */
const MAX_MESSAGES = 50
const MAX_LOG_ROWS = 1_000_000
const DAY = 24 * 60 * 60 * 1000

export interface StoredSignal extends Signal {
  count: number
  first_at: number
  last_at: number
}

/** The owner's word on an operation, and on one category or, if that is empty, on all. */
export interface Hint {
  operation: string
  category: string
  hint: string
  at: number
}

export function addSignal(store: Store, { operation, category, source, message }: Signal): void {
  const known = store.all<Pick<Signal, 'message'>>(
    'SELECT message FROM signals WHERE operation = ? AND category = ? AND source = ?',
    operation,
    category,
    source,
  )
  const fits = known.length < MAX_MESSAGES || known.some((each) => each.message === message)
  store.run(
    `INSERT INTO signals VALUES (?, ?, ?, ?, 1, ?, ?) ON CONFLICT DO UPDATE SET count = count + 1, last_at = excluded.last_at`,
    ...[
      operation,
      category,
      source,
      fits ? message.replaceAll('\0', '') : '(other messages)',
      Date.now(),
      Date.now(),
    ],
  )
}

export function readSignals(store: Store, operation?: string): StoredSignal[] {
  return operation === undefined
    ? store.all('SELECT * FROM signals')
    : store.all('SELECT * FROM signals WHERE operation = ?', operation)
}

export function readHints(store: Store, operation?: string): Hint[] {
  const all = store.all<Hint>('SELECT * FROM hints ORDER BY at')
  return all.filter((hint) => operation === undefined || keyOf(hint.operation) === keyOf(operation))
}

/** Stores a hint, and forgets the signals that it answers. They start again from nothing if they come back. */
export function resolve(store: Store, operation: string, category: string, hint: string): void {
  store.write(() => {
    removeHint(store, operation, category)
    store.run('INSERT INTO hints VALUES (?, ?, ?, ?)', operation, category, hint, Date.now())
    store.run(
      "DELETE FROM signals WHERE operation = ? AND ? IN (category, '')",
      operation,
      category,
    )
  })
}

export function removeHint(store: Store, operation: string, category: string): boolean {
  const found = readHints(store, operation).filter((hint) => hint.category === category)
  for (const hint of found)
    store.run('DELETE FROM hints WHERE operation = ? AND category = ?', hint.operation, category)
  return found.length > 0
}

/** The latest comes last. */
export function readPromotions(store: Store): [name: string, mode: CallMode][] {
  return store
    .all<{ operation: string; mode: CallMode }>('SELECT * FROM promotions ORDER BY at')
    .map(({ operation, mode }) => [operation, mode])
}

export function promote(store: Store, operation: string, mode: CallMode): void {
  store.run('INSERT OR REPLACE INTO promotions VALUES (?, ?, ?)', operation, mode, Date.now())
}

/** A document that a server has served. The current one has the version ''. */
export interface Served extends VersionState {
  document: JsonObject
}

export function readServed(store: Store): Served[] {
  return store
    .all<
      Record<'version' | 'document', string> &
        Record<'target' | 'guidance', string | null> &
        Pick<Served, 'state'>
    >('SELECT * FROM documents ORDER BY rowid')
    .map(({ version, state, target, guidance, document }) => ({
      version,
      state,
      migrateTo: target ?? undefined,
      guidance: guidance ?? undefined,
      document: JSON.parse(document) as JsonObject,
    }))
}

export function writeServed(store: Store, all: Served[]): void {
  store.run('DELETE FROM documents')
  for (const { version, state, migrateTo = null, guidance = null, document } of all)
    store.run(
      'INSERT INTO documents VALUES (?, ?, ?, ?, ?)',
      version,
      state,
      migrateTo,
      guidance,
      JSON.stringify(document),
    )
}

export function prune(store: Store, days: number): void {
  const oldest = Date.now() - days * DAY
  store.run('DELETE FROM wire_log WHERE at < ?', oldest)
  store.run('DELETE FROM wire_log WHERE id <= (SELECT max(id) FROM wire_log) - ?', MAX_LOG_ROWS)
  store.run('DELETE FROM signals WHERE last_at < ?', oldest)
}

export function readFiled(store: Store): Set<string> {
  return new Set(
    store.all<{ mark: string }>('SELECT mark FROM filed_issues').map(({ mark }) => mark),
  )
}

export function noteFiled(store: Store, mark: string, url: string): void {
  store.run('INSERT OR REPLACE INTO filed_issues VALUES (?, ?)', mark, url)
}
