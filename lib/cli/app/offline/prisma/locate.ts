import { existsSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, isAbsolute, join, resolve, sep } from 'node:path'
import { projectFolders, readSchema } from './schema'

/** The module that takes the place of a client that was never generated. */
export const STAND_IN = join(__dirname, 'ungenerated.js')

let isInstalled: boolean | undefined

export function usesPrisma(): boolean {
  if (isInstalled !== undefined) return isInstalled
  // A look-up that fails asks this again.
  isInstalled = false
  isInstalled = projectFolders().some((folder) => find('@prisma/client', join(folder, 'index.js')))
  return isInstalled
}

/** Prisma's install script leaves a client that only throws. */
export function isPlaceholder(file: string): boolean {
  return file === STAND_IN || readFileSync(file, 'utf8').includes('did not initialize yet')
}

/** Tells whether a request is for a file that `prisma generate` has yet to write. */
export function isUngenerated(request: string, parent: unknown): boolean {
  if (request.startsWith('.prisma/client')) return true
  const isRelative = request.startsWith('.') && typeof parent === 'string'
  if (!(isRelative || isAbsolute(request)) || !usesPrisma()) return false
  const file = (isRelative ? resolve(dirname(parent), request) : request) + sep
  return readSchema().outputs.some((output) => file.startsWith(output + sep) && !existsSync(output))
}

/** Tells whether the `@prisma/client` that a file imports has no generated client behind it. */
export function lacksDefaultClient(parent: string): boolean {
  const main = find('@prisma/client', parent)
  if (!main) return false
  const client = find('.prisma/client/index.js', main)
  return !client || isPlaceholder(client)
}

export function find(request: string, parent: string): string | undefined {
  try {
    return createRequire(parent).resolve(request)
  } catch {
    return undefined
  }
}
