import Module from 'node:module'
import { messageOf } from '../../../errors'
import { hook } from '../../../routes/hook'
import { isOwnFile } from '../own-code'

const NOT_BUILT =
  /Cannot find module '[^']*\.node'|Could not locate the bindings file|No native build was found|NODE_MODULE_VERSION|invalid ELF header|Could not load the "sharp" module/

/**
 * Puts an inert stand-in in the place of a package of the app's whose addon was not built, as after
 * an install with no scripts. Routes do not depend on a hash or on an image.
 */
export function standInForAddons(onStandIn: (name: string) => void): void {
  hook<typeof Module>(
    Module,
    '_load',
    (original) =>
      function load(...args: unknown[]) {
        const [request, parent] = args as [string, { filename?: string } | undefined]
        // A package may have a fallback of its own for an addon, and must see it fail.
        const isDirect = !parent?.filename || isOwnFile(parent.filename)
        if (!isDirect || request.startsWith('.') || isOwnFile(request))
          return original.apply(this, args)
        try {
          return original.apply(this, args)
        } catch (error) {
          if (!NOT_BUILT.test(messageOf(error))) throw error
          onStandIn(/.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(request)?.[1] ?? request)
          return inert()
        }
      },
  )
}

function inert(): unknown {
  return new Proxy(function standIn(): void {}, {
    get: (target, name): unknown => {
      if (name === 'prototype') return target.prototype
      if (name === Symbol.toPrimitive) return () => ''
      return typeof name === 'symbol' || name === 'then' ? undefined : inert()
    },
    apply: inert,
    construct: () => inert() as object,
  })
}
