// Runs in the app's process.
import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { hook } from '../../routes/hook'
import type { UsedFiles } from './job'
import { isOwnFile } from './own-code'

const WRITE_FLAGS = fs.constants.O_WRONLY | fs.constants.O_RDWR

/** Notes the app's own files as it uses them, and gives the function that lists them. */
export function noteFiles(): () => UsedFiles {
  const [read, written] = [new Set<string>(), new Set<string>()]
  const note = (names: string[], noteOf: (args: unknown[]) => [Set<string>, unknown]): void => {
    for (const holder of [fs, fs.promises]) {
      for (const name of names.flatMap((each) => [each, `${each}Sync`])) {
        hook(holder, name, (original) => {
          return function (...args: unknown[]) {
            const [files, path] = noteOf(args)
            for (const file of ownFileAt(path)) files.add(file)
            return original.apply(this, args)
          }
        })
      }
    }
  }
  note(['readFile'], ([path]) => [read, path])
  note(['writeFile', 'appendFile', 'unlink', 'rm'], ([path]) => [written, path])
  note(['rename', 'copyFile', 'cp'], ([, path]) => [written, path])
  note(['open'], ([path, flags]) => [isForWriting(flags) ? written : read, path])
  syncBuiltinESMExports()
  return () => ({ loaded: loadedFiles(), read: [...read], written: [...written] })
}

function isForWriting(flags: unknown): boolean {
  if (typeof flags === 'number') return (flags & WRITE_FLAGS) !== 0
  return typeof flags === 'string' && /[wa+]/.test(flags)
}

function ownFileAt(path: unknown): string[] {
  try {
    const file = path instanceof URL ? fileURLToPath(path) : path
    return typeof file === 'string' ? [resolve(file)].filter(isOwnFile) : []
  } catch {
    // The call itself tells the app what is wrong with the path.
    return []
  }
}

/** Only V8 knows of every module, whichever loader has compiled it and in whichever thread. */
function loadedFiles(): string[] {
  const names = Object.keys(require.cache)
  if (process.features.inspector) {
    const session = new (require('node:inspector') as typeof import('node:inspector')).Session()
    session.connect()
    session.on('Debugger.scriptParsed', ({ params }) => names.push(params.url))
    session.post('Debugger.enable')
    session.disconnect()
  }
  const paths = names
    .filter(isOwnFile)
    .map((name) => (name.startsWith('file:') ? new URL(name) : name))
  return [...new Set(paths.flatMap(ownFileAt))]
}
