import { types } from 'node:util'
import type { Named } from '../libraries/library'
import { dataOf, isObjectLike } from './descriptors'

interface Scopes {
  /** The source of a function of the app's own. */
  fileOf(fn: object): string | undefined
  /** The variables of the module that a function is in. */
  topLevelOf(fn: object): object | undefined
}

/** Finds the names that the app's modules give objects: as exports, or as variables in reach of the functions `met`. */
export function namesIn(
  modules: ReadonlyMap<string, { exports: unknown } | undefined>,
  met: readonly object[],
  scopes: Scopes,
): Map<object, Named> {
  const names = new Map<object, Named>()
  const note = (holder: unknown, file: string): void => {
    if (!isObjectLike(holder) || types.isProxy(holder)) return
    // A compiler writes a module's exports as getters.
    const isCompiled = dataOf(holder, '__esModule') === true
    for (const name of Object.keys(holder)) {
      const value: unknown = isCompiled ? Reflect.get(holder, name) : dataOf(holder, name)
      if (name === 'default') note(isPlain(value) ? value : undefined, file)
      else if (isObjectLike(value) && !names.has(value)) names.set(value, { name, file })
    }
  }
  for (const [file, module] of [...modules].sort(([a], [b]) => (a < b ? -1 : 1)))
    if (isPlain(module?.exports)) note(module?.exports, file)
  const seen = new Set<string>()
  for (const fn of met.filter((each) => typeof each === 'function')) {
    const file = scopes.fileOf(fn)
    if (!file || seen.has(file)) continue
    seen.add(file)
    note(scopes.topLevelOf(fn), file)
  }
  return names
}

function isPlain(value: unknown): boolean {
  return isObjectLike(value) && !types.isProxy(value) && dataOf(value, 'constructor') === Object
}
