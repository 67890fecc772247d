import { createRequire } from 'node:module'
import { join } from 'node:path'
import { RoutebookError } from './errors'

/** Loads a module of an optional peer: from beside routebook, else, as under npx, from the app. */
export function requirePeer(name: string, subpath: string, purpose: string): unknown {
  const id = name + subpath
  // The name is a variable so that a bundler leaves the peer out.
  for (const load of [require, createRequire(join(process.cwd(), 'index.js'))]) {
    try {
      return load(id) as unknown
    } catch (error) {
      const { message } = error as Error
      if (!message.includes(`'${id}'`) && !message.includes(`"${id}"`)) throw error
    }
  }
  throw new RoutebookError(
    'ROUTEBOOK_MISSING_PEER',
    `${purpose} needs ${name}: npm install ${name}`,
  )
}
