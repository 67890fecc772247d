import { RoutebookError } from '../../errors'
import type { Store } from '../../store/store'
import type { Session } from './sessions'
import type { Enums } from '../learn/closed-sets'
import { samplesIn, screened, sealSummary, type Summaries, type Summary } from '../learn/summary'

/** A session's summaries at one moment. */
export interface Snapshot {
  number: number
  taken_at: number
  samples: number
  operations: number
}

/** Reads a session's summaries or a snapshot's, with only the values that may be published. */
export function readSummaries(
  store: Store,
  session: string,
  { snapshot, enums = true }: { snapshot?: number; enums?: Enums } = {},
): Summaries {
  const stored = snapshot ? readSnapshot(store, session, snapshot) : readSince(store, session, -1)
  return screened(stored, enums)
}

/** Reads the summaries that have changed after a revision, as they are stored. */
export function readSince(store: Store, session: string, after: number): Summaries {
  const rows = store.all<{ operation: string; summary: string }>(
    'SELECT operation, summary FROM summaries WHERE session = ? AND revision > ?',
    session,
    after,
  )
  return new Map(rows.map(({ operation, summary }) => [operation, JSON.parse(summary) as Summary]))
}

/** Stores a summary, sealed, or removes it. */
export function writeSummary(
  store: Store,
  { id, revision }: Session,
  key: string,
  summary: Summary | undefined,
): void {
  if (!summary) store.run('DELETE FROM summaries WHERE session = ? AND operation = ?', id, key)
  else {
    const text = JSON.stringify(sealSummary(summary))
    store.run('INSERT OR REPLACE INTO summaries VALUES (?, ?, ?, ?)', id, key, revision, text)
  }
}

export function listSnapshots(store: Store, session: string): Snapshot[] {
  return store.all<Snapshot>(
    'SELECT number, taken_at, samples, operations FROM snapshots WHERE session = ? ORDER BY number',
    session,
  )
}

/** Copies a session's stored summaries to a new snapshot, unless the last one is the same. */
export function takeSnapshot(store: Store, session: string): Snapshot {
  return store.write(() => {
    const summaries = readSummaries(store, session)
    const [samples, operations] = [samplesIn(summaries), summaries.size]
    const last = listSnapshots(store, session).at(-1)
    if (last?.samples === samples && last.operations === operations) return last
    const snapshot = { number: (last?.number ?? 0) + 1, taken_at: Date.now(), samples, operations }
    store.run(
      'INSERT INTO snapshots VALUES (?, ?, ?, ?, ?, ?)',
      ...[session, snapshot.number, snapshot.taken_at, samples, operations],
      JSON.stringify(Object.fromEntries(summaries)),
    )
    return snapshot
  })
}

function readSnapshot(store: Store, session: string, number: number): Summaries {
  const [row] = store.all<{ summaries: string }>(
    'SELECT summaries FROM snapshots WHERE session = ? AND number = ?',
    session,
    number,
  )
  if (row) return new Map(Object.entries(JSON.parse(row.summaries) as Record<string, Summary>))
  const last = listSnapshots(store, session).at(-1)
  throw new RoutebookError(
    'ROUTEBOOK_NO_SNAPSHOT',
    `The session has no snapshot ${number}. ${last ? `Its last is ${last.number}.` : 'Take one with: routebook traffic aggregate'}`,
  )
}
