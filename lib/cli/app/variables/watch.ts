// Runs in the app's process.
import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { basename, dirname, join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { decodeText } from '../../../files'
import { hook } from '../../../routes/hook'
import { callerOf, isOwnFrame } from '../own-code'
import { EXAMPLE, parseEnv } from './env-file'

const ENV_FILE = /^\.env(?:\.|$)|\.env$/

export interface Seen {
  /** The unset names that the app's own code read. */
  own: Set<string>
  packaged: Set<string>
  /** What the app read from its own files. */
  secrets: Record<string, string>
}

/**
 * Watches the app load its variables. Loaders leave alone what is set, so an example's value is
 * taken back once the app opens a file that has the real one.
 */
export function watchVariables(examples: string[]): Seen {
  const seen: Seen = { own: new Set(), packaged: new Set(), secrets: {} }
  const { env } = process
  const { existsSync, readFileSync } = fs
  const withdrawable = new Set(examples)
  /** Tells whether a path is of an env file that a fresh clone lacks, and that is taken as empty. */
  const open = (path: unknown): boolean => {
    const file = path instanceof URL ? fileURLToPath(path) : typeof path === 'string' ? path : ''
    const name = basename(file)
    if (!ENV_FILE.test(name) || EXAMPLE.test(name) || /\.(?:[cm]?[jt]s|json|vault)$/.test(name))
      return false
    if (!existsSync(file)) {
      // An app that finds no file for its mode may go on to `.env`, and must still get there.
      const isOfMode = name === `.env.${env.NODE_ENV ?? 'development'}`
      return name === '.env' || (isOfMode && !existsSync(join(dirname(file), '.env')))
    }
    const values = fs.statSync(file).isFile() ? parseEnv(decodeText(readFileSync(file))) : {}
    for (const [key, value] of Object.entries(values)) {
      seen.secrets[key] = value
      if (withdrawable.delete(key)) Reflect.deleteProperty(env, key)
    }
    return false
  }

  hook<typeof fs>(fs, 'readFileSync', (original) => (path: unknown, options: unknown) => {
    if (open(path)) return options ? '' : Buffer.alloc(0)
    return original.call(fs, path, options)
  })
  hook<typeof fs>(fs, 'existsSync', () => (path: fs.PathLike) => {
    return existsSync(path) || (examples.length > 0 && basename(String(path)) === '.env')
  })
  syncBuiltinESMExports()
  hook<NodeJS.Process>(process, 'loadEnvFile', (original) => (path: unknown) => {
    return open(path ?? resolve('.env')) ? undefined : original.call(process, path)
  })
  process.env = new Proxy(env, {
    get(_, name): unknown {
      const value: unknown = Reflect.get(env, name)
      if (value === undefined && typeof name === 'string' && !seen.own.has(name))
        seen[isOwnFrame(callerOf()) ? 'own' : 'packaged'].add(name)
      return value
    },
    // The environment refuses a property that is defined on it through a proxy.
    set: (_, name, value) => Reflect.set(env, name, value),
  })
  return seen
}
