import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { extname, join } from 'node:path'
import { messageOf, RoutebookError } from '../../errors'
import { isFile } from '../../files'
import { toResource, type Resource } from '../resource'

export const HTML = 'text/html; charset=utf-8'
export const SCRIPT = 'text/javascript; charset=utf-8'
const TYPES: Record<string, string> = {
  '.css': 'text/css; charset=utf-8',
  '.png': 'image/png',
  '.html': HTML,
}

/** Where to look for a UI's files. */
export interface SearchPaths {
  /** The option `uiFolder`. */
  folder?: string | undefined
  /** A file of the app's, from which packages are resolved. */
  entry?: string | undefined
}

/** An optional peer that has a build for browsers. */
export interface Peer {
  name: string
  /** A module that every release lets one resolve. */
  id: string
  /** The way from that module's folder to the build's. */
  folder: string
  build: string
}

/** Finds a peer's build: in `uiFolder`, then as the app would, and last beside routebook. */
export function findBuild({ name, id, folder, build }: Peer, searchPaths: SearchPaths): string {
  const deployed = searchPaths.folder === undefined ? undefined : join(searchPaths.folder, build)
  if (deployed && isFile(deployed)) return deployed
  const starts = [searchPaths.entry ?? [], join(process.cwd(), 'index.js')].flat()
  for (const start of [...starts, undefined]) {
    try {
      const resolved = (start ? createRequire(start) : require).resolve(id)
      const file = join(resolved, '..', folder, build)
      if (isFile(file)) return file
    } catch {
      // The next place may have it.
    }
  }
  const otherwise = deployed ? `, or deploy its ${build} as ${deployed}` : ''
  throw new RoutebookError(
    'ROUTEBOOK_MISSING_PEER',
    `The UI needs ${name}: npm install ${name}${otherwise}`,
  )
}

const assets = new Map<string, Resource>()

/** Reads a UI's file, once. `find` may throw, and `amend` changes its text. */
export function assetOf(find: () => string, amend?: (text: string) => string): Resource {
  try {
    const file = find()
    let asset = assets.get(file)
    if (!asset) {
      const bytes = readFileSync(file)
      asset = toResource(amend?.(bytes.toString()) ?? bytes, TYPES[extname(file)] ?? SCRIPT)
      assets.set(file, asset)
    }
    return asset
  } catch (error) {
    throw new RoutebookError(
      'ROUTEBOOK_NO_UI_FILES',
      `A file of the UI cannot be read (${messageOf(error).split('\n')[0] ?? ''}). In a bundled app, ` +
        'deploy the files of swagger-ui-dist and set the option "uiFolder" to their folder.',
    )
  }
}
