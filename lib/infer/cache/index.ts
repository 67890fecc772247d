// A reading follows from three things: what was asked for, what the compiler saw on disk, and what the
// running app answered. The first is an entry's key, and the others are checked each time that it is used.
import { debuglog } from 'node:util'
import { messageOf, type Code } from '../../errors'
import { inspect, openInspector, type Inspector } from '../../routes/source/inspector'
import type { Library } from '../libraries/library'
import type { Request } from '../live/protocol'
import type { Manifest } from '../manifest'
import { digestOf } from './digest'
import { CacheFolder } from './folder'
import { answersAlike, toRounds, type AnswerFunction, type Round } from './interview'
import { allLibraries, librariesNamed } from './libraries'
import { readAgain, type DiskRead } from './disk-reads'
import { fromKept, loadedNow, toKept, type KeptScripts, type Loaded } from './scripts'

const debug = debuglog('routebook')
const MAX_SCRIPT_LISTS = 4

export interface Reading {
  manifest: Manifest
  warnings: [Code, string][]
}

export interface Found extends Reading {
  /** Where the running app is still to be asked: asks it, and tells whether the reading holds. */
  confirm: (() => boolean) | undefined
}

/** The running app, as a reading begins. */
export interface Interviewee {
  /** What the reader is told unasked. */
  opening: unknown
  answer: AnswerFunction
}

export type Meet = (inspector: Inspector | undefined, libraries: Library[]) => Interviewee

/** What a reading has followed from. */
export interface Grounds {
  reads: DiskRead[] | undefined
  opening: unknown
  exchanges: [Request, unknown][]
}

interface Interview {
  rounds: Round[]
  /** Those that have recognised or probed something. */
  libraries: string[]
}

interface Entry extends Reading, Interview {
  reads: DiskRead[]
}

/** The stored readings of one set of routes. No fault of it reaches the app: at worst it has nothing. */
export class ReadingCache {
  private readonly stale: string[] = []
  private loaded: Loaded | undefined

  private constructor(
    private readonly folder: CacheFolder,
    private readonly prefix: string,
    private readonly routeKeys: string[],
  ) {}

  /** `near` is a file of the app, and `asked` all else that the reading is asked for. */
  static open(near: string, routeKeys: string[], asked: unknown): ReadingCache | undefined {
    try {
      // Under Plug'n'Play the compiler finds packages through Yarn, and not by reading the disk.
      const folder = process.versions.pnp ? undefined : CacheFolder.near(near)
      const setting = [__dirname, process.version, process.cwd()]
      const key = digestOf(JSON.stringify([routeKeys, asked, setting]))
      return folder && new ReadingCache(folder, `${key.slice(0, 16)}-`, routeKeys)
    } catch (error) {
      debug('cache: cannot be opened: %s', messageOf(error))
      return undefined
    }
  }

  /**
   * Gives the reading that the compiler would give now, if it is there. With `mayDefer`, the running app is
   * not asked yet, unless it has been seen to answer in more than one way.
   */
  find(meet: Meet, mayDefer: boolean): Found | undefined {
    try {
      this.loaded = inspect(loadedNow)
      const keys = this.folder.keys(this.prefix)
      for (const key of keys) {
        const entry = this.folder.read(key) as Entry | undefined
        const disk = entry && readAgain(entry.reads)
        if (!entry || !disk || 'changed' in disk) {
          debug('cache: %s', disk && 'changed' in disk ? `${disk.changed} has changed` : 'damaged')
          this.stale.push(key)
          continue
        }
        debug('cache: no file has changed')
        const { warnings, rounds, libraries } = entry
        const confirm = (): boolean => this.confirm({ rounds, libraries }, disk.text, meet)
        const isDeferred = mayDefer && keys.length === 1
        if (!isDeferred && !confirm()) continue
        if (disk.isRestamped) this.write(key, { ...entry, reads: disk.reads })
        else this.folder.touch(key)
        const manifest = rekeyed(
          entry.manifest,
          this.routeKeys.map((name, at) => [String(at), name]),
        )
        return { manifest, warnings, confirm: isDeferred ? confirm : undefined }
      }
    } catch (error) {
      debug('cache: cannot be used: %s', messageOf(error))
    }
    return undefined
  }

  /** Stores a reading, unless its files have changed since the compiler saw them. */
  keep(reading: Reading, { reads, opening, exchanges }: Grounds, inspector?: Inspector): void {
    try {
      const disk = reads ? readAgain(reads) : { changed: 'a file' }
      if ('changed' in disk) throw new Error(`${disk.changed} has changed while it was read`)
      const { rounds, moments } = toRounds(opening, exchanges, disk.text)
      const written = moments.length > 0 ? JSON.stringify(reading) : ''
      if (moments.some((moment) => written.includes(String(moment))))
        throw new Error('it holds the time of this start')
      const libraries = librariesIn(opening, exchanges)
      const key = this.prefix + digestOf(rounds.at(-1)?.[1] ?? '').slice(0, 16)
      for (const each of this.stale) if (each !== key) this.folder.delete(each)
      if (inspector) this.keepScripts(inspector.scripts())
      // A path may hold a secret, as that of a webhook does.
      const manifest = rekeyed(
        reading.manifest,
        this.routeKeys.map((name, at) => [name, String(at)]),
      )
      this.write(key, {
        ...reading,
        manifest,
        reads: disk.reads,
        rounds,
        libraries,
      } satisfies Entry)
    } catch (error) {
      debug('cache: the reading is not kept: %s', messageOf(error))
    }
  }

  private confirm(interview: Interview, text: () => string, meet: Meet): boolean {
    const inspector = openInspector()
    try {
      const fits = this.fitsApp(interview, text, meet, inspector)
      debug("cache: the running app's functions and objects %s", fits ? 'are the same' : 'differ')
      return fits
    } catch (error) {
      debug('cache: cannot be used: %s', messageOf(error))
      return false
    } finally {
      inspector?.close()
    }
  }

  /** The short cuts can make the same app seem another, so a no is checked without them. */
  private fitsApp(
    entry: Interview,
    text: () => string,
    meet: Meet,
    inspector?: Inspector,
  ): boolean {
    const fits = (libraries: Library[], scripts: Map<string, string> | undefined): boolean => {
      const told = inspector && scripts && withScripts(inspector, scripts)
      const { opening, answer } = meet(told, libraries)
      return answersAlike(opening, entry.rounds, answer, text)
    }
    const kept = this.keptScripts()
    if (kept && fits(librariesNamed(entry.libraries), kept)) return true
    debug('cache: the scripts are listed afresh')
    const libraries = kept ? allLibraries() : librariesNamed(entry.libraries)
    const scripts = inspector?.scripts()
    if (!fits(libraries, scripts)) return false
    if (scripts && !kept) this.keepScripts(scripts)
    return true
  }

  private keptScripts(): Map<string, string> | undefined {
    const { loaded } = this
    const kept = loaded && (this.folder.read(`scripts-${loaded.digest}`) as KeptScripts | undefined)
    if (!loaded || !kept) return undefined
    this.folder.touch(`scripts-${loaded.digest}`)
    return fromKept(kept, loaded)
  }

  private keepScripts(scripts: Map<string, string>): void {
    if (!this.loaded) return
    // Where the numbers differ at each start, these would push the readings out.
    for (const key of this.folder.keys('scripts-').slice(MAX_SCRIPT_LISTS - 1))
      this.folder.delete(key)
    this.write(`scripts-${this.loaded.digest}`, toKept(scripts, this.loaded))
  }

  private write(key: string, content: unknown): void {
    try {
      this.folder.write(key, content)
    } catch (error) {
      debug('cache: cannot be written: %s', messageOf(error))
    }
  }
}

function rekeyed(manifest: Manifest, keys: [from: string, to: string][]): Manifest {
  const routes = keys.flatMap(([from, to]) => {
    const types = manifest.routes[from]
    return types ? [[to, types] as const] : []
  })
  return { ...manifest, routes: Object.fromEntries(routes) }
}

function withScripts(inspector: Inspector, scripts: Map<string, string>): Inspector {
  return Object.assign(Object.create(inspector) as Inspector, { scripts: () => scripts })
}

function librariesIn(opening: unknown, exchanges: [Request, unknown][]): string[] {
  const used = new Set<unknown>(exchanges.map(([[name, library]]) => name === 'probe' && library))
  const met = new Set<unknown>([opening, ...exchanges.map(([, answer]) => answer)])
  for (const value of met) {
    if (typeof value !== 'object' || value === null) continue
    if ('library' in value) used.add(value.library)
    for (const inner of Object.values(value)) if (typeof inner === 'object') met.add(inner)
  }
  return allLibraries().flatMap(({ name }) => (used.has(name) ? name : []))
}
