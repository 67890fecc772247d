// Runs in the compiler's thread, whose `fs` is its own. The compiler, ts-morph and the reader each have
// their own ways to the disk, and all of them end here, so none can be forgotten.
import fs from 'node:fs'
import { resolve } from 'node:path'
import type { ts } from 'ts-morph'
import { digestOf } from './digest'
import { seeking, soughtEndings } from './listing'
import { NOTHING, see, type DiskRead, type ReadKind } from './disk-reads'

type Call = (...args: unknown[]) => unknown

/** Nothing reads in these ways now. If something comes to, its reading is not kept. */
const UNWATCHED = ['openSync', 'opendirSync', 'accessSync', 'readlinkSync', 'globSync']

/** Notes every read of the disk. It must be made before the compiler is loaded, which keeps some functions. */
export class DiskWatch {
  private readonly seen = new Map<string, DiskRead>()
  private isOn = false
  private isReliable = true

  constructor() {
    const { native } = fs.realpathSync
    this.wrap(fs, 'readFileSync', (read, [path, options]) => this.read(read, path, options))
    for (const name of ['existsSync', 'statSync', 'lstatSync']) this.watch(fs, name, 'type')
    this.watch(fs, 'readdirSync', 'entries')
    this.watch(fs, 'realpathSync', 'target')
    this.watch(Object.assign(fs.realpathSync, { native }), 'native', 'target')
    for (const name of UNWATCHED.filter((each) => each in fs)) {
      this.wrap(fs, name, (call, args) => {
        this.isReliable = false
        return call(...args)
      })
    }
  }

  /** Begins with the modules that do the reading, since another routebook or compiler may read otherwise. */
  start(system: ts.System, modules: string[]): void {
    for (const file of modules) this.note(['content', file, see('content', file)])
    const list = system.readDirectory.bind(system)
    system.readDirectory = (path, extensions, exclude, include, depth) => {
      // A tsconfig takes JSON only by a pattern that names it.
      const takesJson = include?.some((pattern) => pattern.endsWith('.json'))
      const endings = extensions?.filter((each) => each !== '.json' || takesJson)
      return seeking(endings, () => list(path, extensions, exclude, include, depth))
    }
    this.isOn = true
  }

  /** Gives the reads, the likeliest to change first. There are none if one saw two things. */
  reads(): DiskRead[] | undefined {
    if (!this.isReliable) return undefined
    const wasRead = (path: string): boolean =>
      (this.seen.get(keyOf(['content', path, '']))?.[2] ?? NOTHING) !== NOTHING
    const isInstalled = ([, path]: DiskRead): number => Number(path.includes('node_modules'))
    return [...this.seen.values()]
      .filter(([kind, path, seen]) => !(kind === 'type' && seen === 'file' && wasRead(path)))
      .sort((a, b) => isInstalled(a) - isInstalled(b))
  }

  /** The digest is of the very bytes that the compiler gets, whatever the file holds a moment later. */
  private read(read: Call, path: unknown, options: unknown): unknown {
    let bytes: Buffer | undefined
    try {
      bytes = read(path) as Buffer
    } finally {
      this.note(['content', this.toAbsolute(path), bytes ? digestOf(bytes) : NOTHING])
    }
    const encoding: unknown =
      typeof options === 'object' && options ? Reflect.get(options, 'encoding') : options
    return encoding ? bytes.toString(encoding as BufferEncoding) : bytes
  }

  private watch(holder: object, name: string, kind: ReadKind): void {
    this.wrap(holder, name, (call, args) => {
      const path = this.toAbsolute(args[0])
      const endings = kind === 'entries' && soughtEndings()
      const detail = endings ? [endings] : []
      const read = (): DiskRead => [kind, path, see(kind, path, detail[0]), ...detail] as DiskRead
      if (!this.seen.has(keyOf([kind, path, '', detail[0]]))) this.note(read())
      try {
        return call(...args)
      } finally {
        this.note(read())
      }
    })
  }

  private wrap(holder: object, name: string, run: (call: Call, args: unknown[]) => unknown): void {
    const call = Reflect.get(holder, name) as Call
    Reflect.set(holder, name, (...args: unknown[]) => {
      if (!this.isOn) return call(...args)
      // These functions call each other.
      this.isOn = false
      try {
        return run(call, args)
      } finally {
        this.isOn = true
      }
    })
  }

  private toAbsolute(path: unknown): string {
    if (typeof path !== 'string') this.isReliable = false
    return resolve(String(path))
  }

  private note(read: DiskRead): void {
    const earlier = this.seen.get(keyOf(read))
    if (!earlier) this.seen.set(keyOf(read), read)
    else if (earlier[2] !== read[2]) this.isReliable = false
  }
}

function keyOf([kind, path, , detail = '']: DiskRead): string {
  return `${kind}\0${path}\0${detail}`
}
