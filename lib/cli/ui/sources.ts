import { existsSync, readdirSync, realpathSync, statSync, type Dirent, type Stats } from 'node:fs'
import { basename, dirname, join } from 'node:path'

/** The files that a document is made from. Each reading may add to them. */
export interface Sources {
  /** Those that were read, or looked for. */
  files: Set<string>
  /** Folders in which all code and settings count, at any depth. */
  folders: Set<string>
  /** What the app writes itself, which never counts. */
  outputs: Set<string>
}

/** How each source stands at one moment. */
export type Snapshot = Map<string, { stamp: string; changedAt: number }>

/** A project under a stray package.json, such as one in a home folder, may seem to have no end. */
const MAX_FOLDERS = 2000
const SOURCE = /^[^.].*\.(?:[cm]?[jt]sx?|json[c5]?|ya?ml|prisma)$|^\.env(?:\.[\w.-]+)?(?<!\.sw.)$/
const NEVER_SOURCE = /^(?:\.|node_modules$)/
/** At the top of a package, these count only where the app has loaded a file from them. */
const OUTPUT_FOLDER = /^(?:dist|build|out|coverage|logs?|te?mp|uploads|sessions)$/
/** A database or a log may be opened for reading too, and changes whenever the app runs. */
const STORE = /\.(?:log|pid|lock|db|sqlite3?)$/

export function isSource({ files, outputs }: Sources, file: string): boolean {
  if (outputs.has(file)) return false
  return SOURCE.test(basename(file)) || (files.has(file) && !STORE.test(file))
}

/** Looks at every source. `onFolder` is told of each folder that has or may get one, before it is listed. */
export function snapshotOf(sources: Sources, onFolder: (folder: string) => void): Snapshot {
  const used = [...sources.files].filter((file) => isSource(sources, file) && !isSystems(file))
  const files = new Set(used.flatMap((file) => [file, realPathOf(file)]))
  const holders = new Set([...files].flatMap(foldersAbove))
  for (const folder of new Set([...files].map(nearestFolderOf))) onFolder(folder)

  const folders = new Set(sources.folders)
  for (const folder of folders) {
    onFolder(folder)
    for (const entry of entriesOf(folder)) {
      const path = join(folder, entry.name)
      if (!entry.isDirectory()) {
        if (isSource(sources, path)) files.add(path)
      } else if (!NEVER_SOURCE.test(entry.name)) {
        const isOutput = sources.folders.has(folder) && OUTPUT_FOLDER.test(entry.name)
        if (holders.has(path) || (!isOutput && folders.size < MAX_FOLDERS)) folders.add(path)
      }
    }
  }

  const snapshot: Snapshot = new Map()
  for (const file of files) {
    const stats = statsOf(file)
    if (!stats?.isFile()) continue
    const { ino, size, mtimeMs, ctimeMs } = stats
    snapshot.set(file, { stamp: `${ino} ${size} ${mtimeMs}`, changedAt: ctimeMs })
  }
  return snapshot
}

/** These have a new time of change whenever they are looked at. */
function isSystems(file: string): boolean {
  return /^\/(?:proc|sys|dev)\//.test(file)
}

function foldersAbove(path: string): string[] {
  const folder = dirname(path)
  return folder === path ? [] : [folder, ...foldersAbove(folder)]
}

function nearestFolderOf(file: string): string {
  return foldersAbove(file).find(existsSync) ?? dirname(file)
}

// Anything may go at any moment, or be closed to us.
function attempt<T>(look: () => T): T | undefined {
  try {
    return look()
  } catch {
    return undefined
  }
}

const realPathOf = (file: string): string => attempt(() => realpathSync(file)) ?? file
const statsOf = (file: string): Stats | undefined => attempt(() => statSync(file))
const entriesOf = (folder: string): Dirent[] =>
  attempt(() => readdirSync(folder, { withFileTypes: true })) ?? []
