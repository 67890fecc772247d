// A read is one thing that the compiler asked of the disk, with what it saw. One that found nothing counts too.
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs'
import { join, sep } from 'node:path'
import { decodeText } from '../../files'
import { digestOf } from './digest'

/** A file's `content`, the `type` of a path, the `target` of its links, or a folder's `entries`. */
export type ReadKind = 'content' | 'type' | 'target' | 'entries'

/** `detail` is the stamp of an installed file, or the extensions that a folder was listed for. */
export type DiskRead = [kind: ReadKind, path: string, seen: string, detail?: string | undefined]

export const NOTHING = 'none'

/** File systems count time in steps of up to this, so a file can change twice under one stamp. */
const CLOCK_STEP_MS = 2000

/** Reads the disk. It never throws: what cannot be read is nothing, as it is to the compiler. */
export function see(kind: ReadKind, path: string, detail?: string): string {
  try {
    if (kind === 'content') return digestOf(readFileSync(path))
    if (kind === 'entries') return digestOf(entriesOf(path, detail?.split(' ')).join('/'))
    if (kind === 'target') {
      const target = realpathSync.native(path)
      return target === path ? 'itself' : target
    }
    if (!existsSync(path)) return NOTHING
    return statSync(path).isDirectory() ? 'folder' : 'file'
  } catch {
    return NOTHING
  }
}

/** A log or a database that comes to lie among the sources is no change to them. */
function entriesOf(folder: string, extensions: string[] | undefined): string[] {
  const counts = (name: string): boolean => extensions?.some((each) => name.endsWith(each)) ?? true
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => !entry.isFile() || counts(entry.name))
    .map((entry) => `${entry.name} ${String(entry.isFile())} ${String(entry.isDirectory())}`)
    .sort()
}

/** What the disk has now, where that is what the compiler saw. */
export interface Unchanged {
  /** The same reads, with today's stamps. */
  reads: DiskRead[]
  isRestamped: boolean
  /** The text of the app's own files. */
  text: () => string
}

/** Repeats some reads. Gives the path of the first that differs, if one does. */
export function readAgain(before: DiskRead[]): Unchanged | { changed: string } {
  const ownModules = join(__dirname, '..', '..') + sep
  const own: Buffer[] = []
  const reads: DiskRead[] = []
  let isRestamped = false
  for (const read of before) {
    const [kind, path, seen, detail] = read
    const isContent = kind === 'content' && seen !== NOTHING
    const isInstalled =
      /[\\/]node_modules[\\/]/.test(path) || (path.startsWith(ownModules) && path.endsWith('.js'))
    if (isContent && isInstalled) {
      const stamp = stampOf(path)
      const isUntouched = stamp !== undefined && stamp === detail
      if (!isUntouched && see(kind, path) !== seen) return { changed: path }
      isRestamped ||= stamp !== undefined && !isUntouched
      reads.push([kind, path, seen, stamp ?? ''])
      continue
    }
    const bytes = isContent ? bytesOf(path) : undefined
    if ((bytes ? digestOf(bytes) : see(kind, path, detail)) !== seen) return { changed: path }
    if (bytes) own.push(bytes)
    reads.push(read)
  }
  let text: string | undefined
  return {
    reads,
    isRestamped,
    text: () => (text ??= own.map((each) => decodeText(each)).join('\n')),
  }
}

function bytesOf(path: string): Buffer | undefined {
  try {
    return readFileSync(path)
  } catch {
    return undefined
  }
}

/**
 * Spares reading megabytes of packages that nothing has touched. A tool can put back a file's size and
 * its time of modification, but not its time of change, which the system sets at each write.
 */
function stampOf(path: string): string | undefined {
  try {
    const { ctimeMs, mtimeMs, size, ino } = statSync(path)
    const isSettled = ctimeMs > 0 && Date.now() - ctimeMs > CLOCK_STEP_MS
    return isSettled ? `${ctimeMs} ${mtimeMs} ${size} ${ino}` : undefined
  } catch {
    return undefined
  }
}
