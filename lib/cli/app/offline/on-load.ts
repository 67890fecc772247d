import Module, { createRequire } from 'node:module'
import { join } from 'node:path'
import { messageOf, warn } from '../../../errors'
import type { LoadedCopy } from './driver'
import { driverOf, DRIVERS } from './drivers'
import { copyHolding, type Copy } from './packages'
import { intercept, membersOf } from './patch'

/** Adapts each copy of a driver when it is first loaded. `import` of CommonJS passes here too. */
export function adaptOnLoad(): void {
  const seen = new Set<Copy>()
  // Any later, and Node would already have kept the exports for `import`.
  intercept(Module.prototype, '_compile', (load, args, module) => {
    const file = String(args[1])
    const copy = copyHolding(file)
    const adapt = copy && !seen.has(copy) && driverOf(copy)?.adapt?.[copy.name]
    if (!adapt) return load(...args)
    // The first file to start loading is the last to finish, so the package is whole after it.
    seen.add(copy)
    let result: unknown
    try {
      result = load(...args)
    } catch (error) {
      seen.delete(copy)
      throw error
    }
    // Otherwise Node would take the adapter's require() for a cycle.
    module.loaded = true
    warnIfUnfit(copy.name, () => adapt(open(copy)))
    return result
  })
  for (const { packages, prepare } of DRIVERS) {
    if (prepare) warnIfUnfit(packages.join(), prepare)
  }
}

function warnIfUnfit(name: string, adapt: () => void): void {
  try {
    adapt()
  } catch (error) {
    warn(
      'ROUTEBOOK_OFFLINE_DRIVER',
      `This version of ${name} cannot be stood in for offline: ${messageOf(error)}. ` +
        'It still reaches no server, but its calls may fail.',
    )
  }
}

function open({ root }: Copy): LoadedCopy {
  const from = createRequire(join(root, 'package.json'))
  const find = (...files: string[]): string => {
    for (const file of files) {
      try {
        return from.resolve(join(root, file))
      } catch {
        // Another version keeps it under the next name.
      }
    }
    throw new Error(`it has no ${files.join(' or ')}`)
  }
  return {
    load: (...files) => membersOf(from(find(...files))),
    replaceExports: (file, exports) => {
      membersOf(from.cache[find(file)]).exports = exports
    },
  }
}
