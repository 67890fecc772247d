import { pathToFileURL } from 'node:url'
import { setImmediate as tick } from 'node:timers/promises'
import { isApp, isRouter, type App, type Router } from '../../routes/internals'

const FACTORY =
  /^(?:default|(?:create|build|make|get|init|setup)(?:Express)?(?:App|Application|Server))$/

type Export = [name: string, value: unknown]

let imported: Promise<unknown> | undefined

/** Lists the entry's exports. Gives undefined while it has not run to its end, or if it threw. */
export async function exportsOf(entry: string): Promise<Export[] | undefined> {
  const main = (process as { mainModule?: NodeJS.Module }).mainModule
  if (main) return main.loaded ? valuesOf({ default: main.exports as unknown }) : undefined
  // An ES module is run once, however often it is imported.
  imported ??= import(pathToFileURL(entry).href).catch(() => undefined)
  const namespace = await Promise.race([imported, afterHooks()])
  return namespace === undefined ? undefined : valuesOf(namespace)
}

/** Gives the thread of the module hooks time to answer. */
async function afterHooks(): Promise<undefined> {
  await import('node:path')
  await tick()
  return undefined
}

export function isRoot(value: unknown): value is Router | App {
  return isApp(value) || isRouter(value)
}

export function factoryAmong(exported: Export[]): Export | undefined {
  return exported.find(
    ([name, value]) => FACTORY.test(name) && typeof value === 'function' && !isRoot(value),
  )
}

/** Lists a module's exports, and those inside its default, where a CommonJS module has them. */
function valuesOf(exported: unknown): Export[] {
  const own = Object.entries(exported ?? {}) as Export[]
  const inner = own.find(([name]) => name === 'default')?.[1]
  const hasMembers = typeof inner === 'object' || (typeof inner === 'function' && !isRoot(inner))
  return hasMembers ? [...own, ...Object.entries(inner ?? {})] : own
}
