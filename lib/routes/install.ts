import { realpathSync } from 'node:fs'
import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import { instrument } from './instrument'

const PACKAGES = ['express', 'router']
const LOADED_COPY = /[\\/]node_modules[\\/](?:express|router)[\\/]index\.js$/

/** Extends the `express` and `router` that the entry and routebook resolve, and any already loaded. */
export function install(entry: string | undefined = process.argv[1]): void {
  const bases = [realPath(entry ?? 'index.js')]
  // An ES module bundle has no `__filename`.
  if (typeof __filename === 'string') bases.push(__filename)

  const files = new Set<string>()
  for (const base of bases) {
    const from = createRequire(base)
    for (const name of PACKAGES) {
      attempt(() => {
        const file = from.resolve(name)
        if (files.has(file)) return
        files.add(file)
        // By name, since that is what tracers' hooks on `require` look for.
        instrument(from(name) as object)
      })
    }
  }
  for (const [file, module] of Object.entries(createRequire(bases[0] ?? '/').cache)) {
    if (!LOADED_COPY.test(file) || files.has(file)) continue
    attempt(() => {
      instrument(module?.exports as object)
    })
  }
}

function realPath(file: string): string {
  try {
    return realpathSync(file)
  } catch {
    return resolve(file)
  }
}

/** Both packages are optional, and a package of the same name may be something else. */
function attempt(action: () => void): void {
  try {
    action()
  } catch {
    // There is nothing to extend.
  }
}
