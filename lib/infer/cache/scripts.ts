// V8 tells which script a function is in only by a number. Its debugger lists the numbers' files, but that
// costs a fifth of a start-up. A process that has loaded the same modules in the same order has the same list.
import type { Profiler } from 'node:inspector'
import { createRequire } from 'node:module'
import { isAbsolute } from 'node:path'
import { fileURLToPath } from 'node:url'
import { runInThisContext } from 'node:vm'
import type { Inspector } from '../../routes/source/inspector'
import { digestOf } from './digest'

/** What a process has loaded. */
export interface Loaded {
  /** The number that the next script gets. */
  next: number
  modules: Set<string>
  /** Of both, and of the modules' order. */
  digest: string
}

export interface KeptScripts {
  /** The scripts of CommonJS and of Node itself, by their numbers. */
  numbered: [id: string, url: string][]
  /** The app's other scripts. ES modules are compiled as their files arrive, so their numbers vary. */
  others: string[]
}

let marks = 0

export function loadedNow(inspector: Inspector): Loaded {
  // V8 would give the same script for the same text.
  const mark = runInThisContext(`() => ${++marks}`) as object
  const next = Number(inspector.positionOf(mark)?.scriptId)
  const modules = Object.keys(createRequire(__filename).cache)
  return { next, modules: new Set(modules), digest: digestOf([next, ...modules].join('\n')) }
}

export function toKept(scripts: Map<string, string>, { next, modules }: Loaded): KeptScripts {
  const earlier = [...scripts].filter(([id]) => Number(id) < next)
  const isNumbered = (url: string): boolean => url.startsWith('node:') || modules.has(pathOf(url))
  const isOwn = (url: string): boolean => isAbsolute(pathOf(url)) && !url.includes('node_modules')
  const others = earlier.flatMap(([, url]) => (!isNumbered(url) && isOwn(url) ? pathOf(url) : []))
  // Only a file's name is stored: the URL of any other script may be its whole text.
  const isKept = (url: string): boolean =>
    isNumbered(url) || (others.length === 0 && isAbsolute(pathOf(url)))
  const numbered = earlier.filter(([, url]) => isKept(url))
  return {
    numbered: numbered.map(([id, url]) => [id, url.replace(/^(file:.*?)[?#].*/, '$1')]),
    others,
  }
}

/** Gives the list for this process, unless it has other scripts that V8 does not name cheaply. */
export function fromKept(
  { numbered, others }: KeptScripts,
  { next }: Loaded,
): Map<string, string> | undefined {
  const scripts = new Scripts(numbered)
  scripts.firstLater = next
  if (others.length === 0) return scripts
  const missing = new Set(others)
  for (const { scriptId, url } of scriptsThatRan()) {
    if (Number(scriptId) >= next) continue
    const kept = scripts.get(scriptId)
    if (kept && !kept.startsWith('node:') && pathOf(kept) !== pathOf(url)) return undefined
    if (!kept || kept.startsWith('node:')) scripts.set(scriptId, url)
    missing.delete(pathOf(url))
  }
  return missing.size === 0 ? scripts : undefined
}

/** What is loaded after the list was made is routebook's own. */
class Scripts extends Map<string, string> {
  firstLater = Infinity

  override get(id: string): string | undefined {
    return Number(id) >= this.firstLater ? __filename : super.get(id)
  }
}

/** Lists the scripts of which a function that has run is still there. This starts no profiler. */
function scriptsThatRan(): Profiler.ScriptCoverage[] {
  const session = new (require('node:inspector') as typeof import('node:inspector')).Session()
  let found: Profiler.ScriptCoverage[] = []
  session.connect()
  session.post('Profiler.getBestEffortCoverage', (error, answer) => {
    if (!error) found = answer.result
  })
  session.disconnect()
  return found
}

function pathOf(url: string): string {
  return url.startsWith('file:') ? fileURLToPath(url) : url
}
