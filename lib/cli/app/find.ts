import type { Server } from 'node:net'
import { relative } from 'node:path'
import { pathToFileURL } from 'node:url'
import { messageOf, RoutebookError } from '../../errors'
import { instanceOf } from '../../middleware/instance'
import { isApp, isRouter, type App, type Router } from '../../routes/internals'
import { registry, routerOf } from '../../routes/registry'
import { routeTable } from '../../routes/walk'
import type { TypeReader } from '../../typescript/reader'
import { count, tell } from '../output'
import { preventListening } from './no-listen'

export interface Found {
  entry: string
  router: Router
  /** The app's own `openapi()` instances. */
  instances: object[]
  /** The compiler, where it was started while the entry ran. */
  reader?: TypeReader | undefined
}

/** How long no route must be added before an app that keeps the process alive counts as built. */
const QUIET_MS = { listening: 500, otherwise: 2000 }
const FACTORY =
  /^(?:default|(?:create|build|make|get|init|setup)(?:Express)?(?:App|Application|Server))$/

/** Watches the entry run, and gives its app once that is built. */
export async function findApp(entry: string, patience: number | undefined): Promise<Found> {
  const made = new Set<object>()
  const servers: Server[] = []
  let changedAt = Date.now()
  registry.observer = (each) => {
    made.add(each)
    changedAt = Date.now()
  }
  preventListening((server) => {
    servers.push(server)
    changedAt = Date.now()
  })

  const hasRoutes = (): boolean => [...made].some((each) => isRouter(each) && sizeOf(each) > 0)
  /** Settles when the process has nothing left to do, or has routes and has stopped adding any. */
  const settled = (): Promise<void> =>
    new Promise((done) => {
      const end = (): void => {
        clearInterval(timer)
        process.off('beforeExit', end)
        done()
      }
      const timer = setInterval(() => {
        // An entry that awaits ready() is waiting for routebook.
        if (servers.length === 0 && [...made].some((each) => instanceOf(each)?.types?.isLoading))
          changedAt = Date.now()
        const quiet = servers.length > 0 ? QUIET_MS.listening : (patience ?? QUIET_MS.otherwise)
        if (
          Date.now() - changedAt < quiet ||
          !(hasRoutes() || (servers.length > 0 && made.size > 0))
        )
          return
        if (servers.length === 0)
          tell(
            `The entry has not listened, and is read after ${quiet / 1000} s with no new route. If it needs longer, pass --wait.`,
          )
        end()
      }, 50).unref()
      process.once('beforeExit', end)
    })
  /** Waits for a promise of the entry's, unless the process runs out of work first. */
  const orIdle = (work: unknown): Promise<unknown> =>
    Promise.race([
      work,
      new Promise((done) =>
        process.once('beforeExit', () => {
          done(undefined)
        }),
      ),
    ])

  await settled()
  const listening = servers.flatMap((server) => server.listeners('request'))
  let named: unknown[] = listening.filter(isRoot)
  if (named.length === 0) {
    const exported = await orIdle(servers.length > 0 ? {} : import(pathToFileURL(entry).href))
    named =
      ((await orIdle(Promise.all(valuesOf(exported).map(([, value]) => value)))) as
        unknown[] | undefined) ?? []
    const factory = valuesOf(exported).find(
      ([name, value]) => FACTORY.test(name) && typeof value === 'function' && !isRoot(value),
    )
    const hasApp =
      named.some(isRoot) || [...made].some((each) => registry.routerApps.has(each as Router))
    if (factory && !hasApp) named = [await orIdle(callFactory(...factory))]
  }

  const unmounted = [...made].filter(
    (each) => !registry.parents.has(registry.routerApps.get(each as Router) ?? each),
  )
  const choices = [
    named.filter(isApp),
    unmounted.filter((each) => registry.routerApps.has(each as Router)),
    named,
    unmounted,
  ]
  const routers = choices.map(routersAmong).find((each) => each.length > 0) ?? []
  const [router] = routers.toSorted((a, b) => sizeOf(b) - sizeOf(a))
  if (!router) {
    throw new RoutebookError(
      'ROUTEBOOK_NO_APP',
      `${relative('.', entry)} made no Express app or router that has anything on it. ` +
        'Name a file that listens with the app, or exports it or a createApp() function.',
    )
  }
  if (routers.length > 1) {
    tell(`Of ${routers.length} apps, this is the largest, with ${count(sizeOf(router), 'route')}.`)
  }
  return { entry, router, instances: [...made].filter((each) => !isRouter(each)) }
}

async function callFactory(name: string, factory: unknown): Promise<unknown> {
  try {
    return await (factory as () => unknown)()
  } catch (error) {
    throw new RoutebookError(
      'ROUTEBOOK_NO_APP',
      `The entry made no app, so routebook called its export "${name}" with no arguments, which threw: ${messageOf(error)}. ` +
        'Name a file that calls it with what it needs.',
    )
  }
}

function isRoot(value: unknown): value is Router | App {
  return isApp(value) || isRouter(value)
}

function routersAmong(values: unknown[]): Router[] {
  return [...new Set(values.filter(isRoot).flatMap((root) => routerOf(root) ?? []))]
}

function sizeOf(router: Router): number {
  return routeTable(router).routes.length
}

/** Lists a module's exports, and those inside its default, where a CommonJS module has them. */
function valuesOf(exported: unknown): [string, unknown][] {
  const own = Object.entries(exported ?? {}) as [string, unknown][]
  const inner = own.find(([name]) => name === 'default')?.[1]
  return typeof inner === 'object' && inner !== null ? [...own, ...Object.entries(inner)] : own
}
