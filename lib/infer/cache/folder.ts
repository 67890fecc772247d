// Many processes share the folder with no lock. A file is replaced whole, and carries its own checksum.
import { randomBytes } from 'node:crypto'
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs'
import { utimesSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { findUp, MAX_FILE_BYTES } from '../../files'
import { digestOf } from './digest'

const MAX_FILES_OF_APP = 16
const MAX_FILES = 128
const MAX_BYTES = MAX_FILE_BYTES
/** A draft that is older was left by a process that died. */
const DRAFT_LIFE_MS = 60_000
const HEAD = '{"checksum":"'
const NECK = '","content":'

interface Stored {
  name: string
  usedAt: number
  size: number
}

/** One app's part of `node_modules/.cache/routebook`. */
export class CacheFolder {
  private constructor(
    private readonly path: string,
    private readonly app: string,
  ) {}

  /** Finds the folder for the app that a file is of. There is none where no `node_modules` is above it. */
  static near(file: string): CacheFolder | undefined {
    const packages = findUp(dirname(file), 'node_modules')
    const app = digestOf(file).slice(0, 8)
    return packages ? new CacheFolder(join(packages, '.cache', 'routebook'), app) : undefined
  }

  /** Gives the keys that begin so, the last used first. */
  keys(start: string): string[] {
    return this.list(`${this.app}-${start}`)
      .filter(({ name }) => name.endsWith('.json'))
      .map(({ name }) => name.slice(this.app.length + 1, -'.json'.length))
  }

  /** Gives undefined for a file that is missing, or is not as it was written under that key. */
  read(key: string): unknown {
    try {
      const file = this.fileOf(key)
      const stats = statSync(file)
      if (!stats.isFile() || stats.size > MAX_BYTES) return undefined
      const text = readFileSync(file, 'utf8')
      const content = text.slice(text.indexOf(NECK) + NECK.length, -1)
      return text === sealed(key, content) ? JSON.parse(content) : undefined
    } catch {
      return undefined
    }
  }

  write(key: string, content: unknown): void {
    const file = this.fileOf(key)
    // Threads share a process id, and so may containers that share the folder.
    const draft = `${file}.${randomBytes(6).toString('hex')}.tmp`
    mkdirSync(this.path, { recursive: true })
    try {
      writeFileSync(draft, sealed(key, JSON.stringify(content)), { flag: 'wx' })
      renameSync(draft, file)
    } finally {
      remove(draft)
    }
    this.prune()
  }

  /** Marks a file as used, so that it is among the last to go. */
  touch(key: string): void {
    try {
      utimesSync(this.fileOf(key), new Date(), new Date())
    } catch {
      // A cache that is read-only is still of use.
    }
  }

  delete(key: string): void {
    remove(this.fileOf(key))
  }

  private fileOf(key: string): string {
    return join(this.path, `${this.app}-${key}.json`)
  }

  /** An app has a limit of its own, so that one that changes often pushes out no other. */
  private prune(): void {
    let [files, own, bytes] = [0, 0, 0]
    for (const { name, usedAt, size } of this.list('')) {
      const isOwn = name.startsWith(this.app)
      const isOver =
        files >= MAX_FILES || bytes + size > MAX_BYTES || (isOwn && own >= MAX_FILES_OF_APP)
      if (name.endsWith('.tmp')) {
        if (Date.now() - usedAt > DRAFT_LIFE_MS) remove(join(this.path, name))
      } else if (isOver) remove(join(this.path, name))
      else [files, own, bytes] = [files + 1, own + Number(isOwn), bytes + size]
    }
  }

  private list(start: string): Stored[] {
    try {
      return readdirSync(this.path)
        .filter((name) => name.startsWith(start))
        .flatMap((name): Stored[] => {
          const stats = statSync(join(this.path, name), { throwIfNoEntry: false })
          return stats ? [{ name, usedAt: stats.mtimeMs, size: stats.size }] : []
        })
        .sort((a, b) => b.usedAt - a.usedAt)
    } catch {
      return []
    }
  }
}

function sealed(key: string, content: string): string {
  return `${HEAD}${digestOf(`${key}\n${content}`)}${NECK}${content}}`
}

function remove(file: string): void {
  try {
    rmSync(file, { force: true })
  } catch {
    // On Windows, another process may have it open.
  }
}
