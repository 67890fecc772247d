import type { Server } from 'node:net'
import { relative } from 'node:path'
import { messageOf, RoutebookError } from '../../errors'
import { isApp, isRouter, type Router } from '../../routes/internals'
import { registry, routerOf } from '../../routes/registry'
import { routeTable } from '../../routes/list/walk'
import type { TypeReader } from '../../infer/reader'
import { count, tell } from '../output'
import { exportsOf, factoryAmong, isRoot } from './exports'
import { failureOf } from './start-up/crashes'
import { Unfinished, type StartUp } from './start-up/start-up'

export interface Found {
  entry: string
  router: Router
  /** The app's own `openapi()` instances. */
  instances: object[]
  /** The servers that it has told to listen. */
  servers: Server[]
  /** The compiler, where it was started while the entry ran. */
  reader?: TypeReader | undefined
}

/** Gives the entry's app once that is built. */
export async function findApp(entry: string, startUp: StartUp): Promise<Found> {
  const { made, servers } = startUp
  await startUp.finished()
  let named: unknown[] = servers.flatMap((server) => server.listeners('request')).filter(isRoot)
  if (servers.length === 0) {
    const exported = (await exportsOf(entry)) ?? []
    named = await Promise.all(exported.map(([, value]) => valueOf(value, startUp)))
    const factory = factoryAmong(exported)
    const hasApp =
      named.some(isRoot) || [...made].some((each) => registry.routerApps.has(each as Router))
    if (factory && !hasApp) named = [await valueOf(callFactory(...factory), startUp)]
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
  return { entry, router, servers, instances: [...made].filter((each) => !isRouter(each)) }
}

/** Waits for a promise of the entry's, for as long as start-up goes on. */
function valueOf(value: unknown, startUp: StartUp): unknown {
  return value instanceof Promise ? startUp.finished(value) : value
}

async function callFactory(name: string, factory: unknown): Promise<unknown> {
  try {
    return await (factory as () => unknown)()
  } catch (error) {
    throw new Unfinished({
      ...failureOf(error),
      what: `made no app, so routebook called its export "${name}" with no arguments, which threw: ${messageOf(error)}`,
      isFactory: true,
    })
  }
}

function routersAmong(values: unknown[]): Router[] {
  return [...new Set(values.filter(isRoot).flatMap((root) => routerOf(root) ?? []))]
}

function sizeOf(router: Router): number {
  return routeTable(router).routes.length
}
