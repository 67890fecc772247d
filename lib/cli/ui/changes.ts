import { existsSync, watch, type FSWatcher } from 'node:fs'
import { join, relative } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { tell } from '../output'
import { isSource, snapshotOf, type Snapshot, type Sources } from './sources'

/** A save, a formatter and a checkout each come as many events. They are over after this long. */
const QUIET_MS = 150
/** Events get lost, as in a folder that a container shares with its host, or where no watcher is left. */
const POLL_MS = 2000
/** In a large project, looking unasked takes no more than this share of the time. */
const POLL_SHARE = 0.01
/** A file that changes during this many readings in a row, and never between them, is the app's doing. */
const MAX_ECHOES = 3
/** One that some reading has left alone is far more likely being typed in. */
const MAX_ECHOES_IF_STEADY = 10
/** A pause before the next reading, in which someone who is typing gets to save again. */
const SUSPICIOUS_MS = 1500

/**
 * Gives the sources that have changed since the time before, once they have come to rest. `since` is
 * when the first reading began, and the caller reads again before it asks for more.
 */
export async function* changesTo(
  sources: Sources,
  since: number,
  signal: AbortSignal,
): AsyncGenerator<string[]> {
  const folders = new FolderWatcher(sources, signal)
  const echoes = new Map<string, number>()
  const steady = new Set<string>()
  let read: Snapshot = new Map()
  try {
    while (!signal.aborted) {
      let now = folders.look()
      // A file that the reading has led to is new to us, but has changed only if it did so since.
      const meanwhile = differences(read, now).filter(
        (file) => read.has(file) || (now.get(file)?.changedAt ?? 0) >= since,
      )
      for (const file of now.keys()) if (!meanwhile.includes(file)) steady.add(file)
      const changed = new Set(withoutEchoes(meanwhile, echoes, steady))
      const quiet = [...changed].some((file) => echoes.get(file) !== 1) ? SUSPICIOUS_MS : QUIET_MS
      for (let isResting = false; !isResting;) {
        await (changed.size > 0 ? sleep(quiet, undefined, { signal }) : folders.event())
        const before = now
        now = folders.look()
        const latest = differences(before, now)
        for (const file of latest) {
          changed.add(file)
          echoes.delete(file)
        }
        isResting = changed.size > 0 && latest.length === 0
      }
      read = now
      since = Date.now()
      yield [...changed]
    }
  } catch (error) {
    if (!signal.aborted) throw error
  } finally {
    folders.close()
  }
}

function differences(before: Snapshot, after: Snapshot): string[] {
  return [
    ...[...after].filter(([file, { stamp }]) => before.get(file)?.stamp !== stamp),
    // One that is still there has only ceased to be a source.
    ...[...before].filter(([file]) => !after.has(file) && !existsSync(file)),
  ].map(([file]) => file)
}

/** What the app has another program write is not known as its output, and must not start a loop either. */
function withoutEchoes(
  changed: string[],
  echoes: Map<string, number>,
  steady: Set<string>,
): string[] {
  for (const file of echoes.keys()) if (!changed.includes(file)) echoes.delete(file)
  return changed.filter((file) => {
    const times = (echoes.get(file) ?? 0) + 1
    echoes.set(file, times)
    const limit = steady.has(file) ? MAX_ECHOES_IF_STEADY : MAX_ECHOES
    if (times === limit)
      tell(
        `${relative('.', file)} changes each time the app is read, so that starts no new reading. If it was you, save it again.`,
      )
    return times < limit
  })
}

/** Watches folders, not files: an editor that saves by renaming leaves a file's watcher with the old one. */
class FolderWatcher {
  private watchers: FSWatcher[] = []
  private pause = POLL_MS
  private stirred = new AbortController()

  constructor(
    private readonly sources: Sources,
    private readonly signal: AbortSignal,
  ) {
    signal.addEventListener('abort', () => this.close())
  }

  /** Takes a snapshot, and watches anew, since a folder may be another one under the same name. */
  look(): Snapshot {
    const started = Date.now()
    const old = this.watchers.splice(0)
    this.stirred = new AbortController()
    const snapshot = snapshotOf(this.sources, (folder) => this.watch(folder))
    for (const watcher of old) watcher.close()
    this.pause = Math.max(POLL_MS, (Date.now() - started) / POLL_SHARE)
    return snapshot
  }

  /** Waits until something may have changed since the last look. */
  async event(): Promise<void> {
    await sleep(this.pause, undefined, { signal: this.stirred.signal }).catch(() => undefined)
    await sleep(QUIET_MS / 2, undefined, { signal: this.signal })
  }

  close(): void {
    for (const watcher of this.watchers.splice(0)) watcher.close()
    this.stirred.abort()
  }

  private watch(folder: string): void {
    try {
      const watcher = watch(folder, (type, name) => {
        if (type === 'rename' || !name || isSource(this.sources, join(folder, name)))
          this.stirred.abort()
      })
      this.watchers.push(watcher.on('error', () => this.stirred.abort()))
    } catch {
      // The next look finds what has changed there.
    }
  }
}
