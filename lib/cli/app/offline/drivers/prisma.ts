import Module from 'node:module'
import { isMainThread } from 'node:worker_threads'
import { pathToFileURL } from 'node:url'
import type { Driver } from '../driver'
import { intercept, membersOf } from '../patch'
import { clientClass } from '../prisma/client'
import { resolve } from '../prisma/import-hook'
import { isPlaceholder, isUngenerated, STAND_IN, usesPrisma } from '../prisma/locate'

/** A client that is generated into the app's own folders may bring a copy of the runtime. */
const RUNTIME = /[\\/]runtime[\\/][\w-]+\.js$/

/** Its client is generated code, which may lie anywhere or be missing, so loading is watched. */
export const prisma: Driver = {
  packages: ['@prisma/client'],
  prepare() {
    intercept(Module.prototype, '_compile', (load, args, module) => {
      const result = load(...args)
      if (RUNTIME.test(String(args[1])) && 'getPrismaClient' in membersOf(module.exports))
        module.exports = { ...membersOf(module.exports), getPrismaClient: clientClass }
      return result
    })
    intercept(Module, '_resolveFilename', (find, args) => {
      const request = String(args[0])
      try {
        const file = String(find(...args))
        return request.startsWith('.prisma/client') && isPlaceholder(file) ? STAND_IN : file
      } catch (error) {
        if (isUngenerated(request, membersOf(args[1]).filename)) return STAND_IN
        throw error
      }
    })
    // Hooks on import cost a thread on older Node, so other apps do without.
    if (!isMainThread || !usesPrisma()) return
    const { registerHooks } = membersOf(Module)
    if (typeof registerHooks === 'function') Reflect.apply(registerHooks, Module, [{ resolve }])
    else Module.register(pathToFileURL(require.resolve('../prisma/import-hook')))
  },
}
