import { buildDocument } from '../document/build'
import { Catalog } from '../document/catalog'
import { annotationsOn } from '../document/sources'
import type { App, Router } from '../routes/internals'
import { asRoot } from '../routes/list/list-endpoints'
import { mountPathOf } from '../routes/list/app-router'
import { routerOf } from '../routes/registry'
import { knownRoutes, routeTable, type RouteTable } from '../routes/list/walk'
import type { JsonObject } from '../schema/json'
import {
  documentedRouterOf,
  minimumDocument,
  sourcesOf,
  templateOptions,
  type Instance,
} from './instance'
import type { BuiltDocument } from '../serve/host'
import { toBuiltDocument } from '../serve/built-document'

interface Kept {
  built: BuiltDocument
  table: RouteTable | undefined
  /** Gives a number that goes up when anything but the routes has changed. */
  revision(): number
  builtAt: number
  mountPath: string | undefined
}

const builtDocuments = new WeakMap<Instance, WeakMap<object, Kept>>()

/** Gives an instance's current document of a app router, building it only if something has changed. */
export function currentDocumentOf(
  instance: Instance,
  appRouter: Router | undefined,
): BuiltDocument {
  // A manifest loads at once, and the compiler catches up in the background.
  void instance.types?.load(documentedRouterOf(instance), false)
  let byRouter = builtDocuments.get(instance)
  if (!byRouter) builtDocuments.set(instance, (byRouter = new WeakMap()))
  const table = appRouter && routeTable(appRouter)
  const mountPath = appRouter && mountPathOf(appRouter)
  const kept = byRouter.get(appRouter ?? instance)
  const isCurrent = kept?.table === table && kept?.mountPath === mountPath
  if (kept && isCurrent && kept.builtAt === kept.revision()) return kept.built

  const origins = table?.routes.flatMap((route) => annotationsOn(route).map(({ origin }) => origin))
  const inputs = [...new Set([instance.catalog, ...sourcesOf(instance), ...(origins ?? [])])]
  const revision = (): number => inputs.reduce((sum, input) => sum + input.revision, 0)
  const built = toBuiltDocument(writeDocument(instance, appRouter))
  byRouter.set(appRouter ?? instance, { built, table, revision, builtAt: revision(), mountPath })
  return built
}

const withoutTraffic = new WeakMap<Instance, Instance>()

/** Gives the current document as it would be had nothing been learned from traffic. */
export function declaredDocument(instance: Instance): JsonObject {
  let twin = instance.traffic ? withoutTraffic.get(instance) : instance
  if (!twin) {
    twin = Object.create(instance, { traffic: { value: undefined } }) as Instance
    withoutTraffic.set(instance, twin)
  }
  return currentDocumentOf(twin, documentedRouterOf(instance)).document
}

export function writeDocument(
  instance: Instance,
  appRouter: Router | undefined,
  version?: string,
): JsonObject {
  const mountPath = appRouter && plainMountPath(appRouter)
  return build(instance, instance.catalog, appRouter, { version, mountPath })
}

function plainMountPath(appRouter: Router): string | undefined {
  const path = mountPathOf(appRouter)
  return path && !/[:*?+(){}]/.test(path) ? path : undefined
}

export function generateDocument(
  instance: Instance,
  base: unknown,
  root: unknown,
  basePath?: string,
): JsonObject {
  void instance.types?.load(documentedRouterOf(instance), false)
  instance.types?.confirmNow()
  const catalog = new Catalog(base, minimumDocument(instance.flavour))
  catalog.fallback = instance.catalog.fallback
  const appRouter =
    root === undefined || root === null ? undefined : asRoot(root, 'generateDocument()')
  // Sources know the routes by the table of an app's router.
  const router = appRouter && (routerOf(appRouter) ?? appRouter)
  return JSON.parse(JSON.stringify(build(instance, catalog, router, { basePath }))) as JsonObject
}

function build(
  instance: Instance,
  catalog: Catalog,
  root: Router | App | undefined,
  overrides: { version?: string; basePath?: string; mountPath?: string },
): JsonObject {
  const { options, flavour: defaults } = instance
  return buildDocument(catalog, root ? knownRoutes(routeTable(root)) : [], {
    ...templateOptions(instance),
    include: options.include ?? defaults.include,
    sources: sourcesOf(instance),
    isCompat: defaults.isCompat,
    names: options.names ?? (!!instance.types && !defaults.isCompat),
    validation: options,
    ...overrides,
  })
}
