import { closeSync, openSync, readSync } from 'node:fs'
import { readDocument } from '../../schema/read'
import { withStore } from '../../store/store'
import { mediaTypeOf } from './body'
import { Capture } from '../persist/session-writer'
import { readHar } from './har'
import type { Enums } from '../learn/closed-sets'
import { KnownPaths } from '../learn/known-paths'
import { createSession, findSession, touchSession, type Session } from '../persist/sessions'
import { readSummaries, takeSnapshot, writeSummary, type Snapshot } from '../persist/summary-rows'
import { mergeSummaries, samplesIn, summaryAt, type Summaries } from '../learn/summary'

export interface ImportOptions {
  db: string
  name?: string
  /** The session to take from each database. */
  from?: string
  /** The origin to take from each HAR file. */
  origin?: string
  /** The file of a document whose paths are then not guessed. */
  spec?: string
  consumer: Session['consumer']
  enums: Enums
}

/** Merges HAR files and sessions of other databases into a new session. If one is bad, nothing is stored. */
export function importFiles(
  files: string[],
  options: ImportOptions,
): { id: string; snapshot: Snapshot; notes: string[] } {
  const { name, consumer } = options
  const capture = new Capture(
    consumer,
    options.enums,
    options.spec === undefined ? undefined : new KnownPaths(readDocument(options.spec)),
  )
  /** An app's paths are its routes, so nothing in them is to be guessed. */
  const exact: Summaries = new Map()
  let target: string | null = null
  const notes: string[] = []

  for (const file of files) {
    if (isDatabase(file)) {
      withStore(file, { mustExist: true }, (store) => {
        const session = findSession(store, { id: options.from })
        const summaries = readSummaries(store, session.id, { enums: options.enums })
        if (session.kind === 'proxy') capture.learner.merge(summaries)
        else for (const [key, summary] of summaries) mergeSummaries(summaryAt(exact, key), summary)
        target ??= session.target
        notes.push(`${file}: took the session ${session.name ?? session.id}.`)
      })
      continue
    }
    const { entries, skipped } = readHar(file, options.origin)
    for (const entry of entries) {
      const watch = capture.recorder?.begin(entry, entry.at)
      const { body } = entry.response
      if (mediaTypeOf(entry.response) === 'text/event-stream')
        watch?.stream(String(body), entry.at + entry.duration)
      capture.observe(entry, watch, entry.at + entry.duration)
    }
    target ??= entries[0]?.origin ?? null
    notes.push(
      `${file}: took ${entries.length} of ${entries.length + skipped} entries, the calls to ${entries[0]?.origin ?? ''}.`,
    )
  }

  return withStore(options.db, {}, (store) =>
    store.write(() => {
      const created = createSession(store, { kind: 'import', name, target, consumer })
      capture.save(store, created.id)
      const session = touchSession(store, created.id, samplesIn(exact), 0) ?? created
      for (const [key, summary] of exact) {
        const guessed = capture.learner.summaries.get(key)
        writeSummary(store, session, key, guessed ? mergeSummaries(summary, guessed) : summary)
      }
      return { id: session.id, snapshot: takeSnapshot(store, session.id), notes }
    }),
  )
}

function isDatabase(file: string): boolean {
  const start = Buffer.alloc(15)
  let descriptor: number | undefined
  try {
    readSync((descriptor = openSync(file, 'r')), start)
  } catch {
    // The reader of HAR files says why.
  }
  if (descriptor !== undefined) closeSync(descriptor)
  return start.toString() === 'SQLite format 3'
}
