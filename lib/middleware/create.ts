import type { Middleware } from '../../types/openapi'
import type { Drift } from '../../types/traffic'
import { Catalog } from '../document/catalog'
import { mark } from '../document/marks'
import { describeValue, RoutebookError } from '../errors'
import type { Guard } from '../guard/host'
import { lazy } from '../lazy'
import { isSandboxed } from '../routes/source/main-realm'
import { registry } from '../routes/registry'
import { appRouterOf } from '../routes/list/app-router'
import { isObject, type JsonObject } from '../schema/json'
import { peek } from '../peek'
import { asOperation, refuseRequest, refuseStrayFields } from './check-operation'
import { componentMethods } from './components'
import { guardHostOf } from './guard-host'
import {
  documentedRouterOf,
  INSTANCE,
  minimumDocument,
  type EntryDefaults,
  type Instance,
} from './instance'
import { checkOptions, checkRouteOptions, misplacedOption } from './options'

export const DEFAULT_PREFIX = '/openapi'

const serving = lazy(
  () => require('../serve/document-routes') as typeof import('../serve/document-routes'),
)
const hosting = lazy(() => require('./serve-host') as typeof import('./serve-host'))
const documents = lazy(() => require('./live-document') as typeof import('./live-document'))
const guarding = lazy(() => require('../guard/valid-path') as typeof import('../guard/valid-path'))
const compiling = lazy(() => require('../guard/ready') as typeof import('../guard/ready'))
const typing = lazy(() => require('./types-source') as typeof import('./types-source'))
const learning = lazy(() => require('./traffic-source') as typeof import('./traffic-source'))
const watching = lazy(() => require('./watch-traffic') as typeof import('./watch-traffic'))
const ui = lazy(() => require('../serve/ui/serve-ui') as typeof import('../serve/ui/serve-ui'))
const choosing = lazy(() => require('../serve/ui/choose') as typeof import('../serve/ui/choose'))

export function createOpenApi(defaults: EntryDefaults, args: unknown[]): object {
  const [prefix, base, given] = readArguments(args)
  const options = checkOptions(given, defaults)
  const uis = lazy(() => (options.htmlui ? choosing().chooseUis(options, defaults.isCompat) : []))
  // A missing peer is told of at set-up. Swagger UI is always there, and can wait for a request.
  if (options.htmlui !== true && options.htmlui !== 'swagger-ui') uis()
  const catalog = new Catalog(base, minimumDocument(defaults))
  const start = new RegExp(
    `^(?:\\w+://[^/]*)?${prefix.replace(/\/$/, '').replace(/[^\w/]/g, '\\$&')}`,
    'i',
  )

  const openapi: Middleware = (req, res, next) => {
    watch?.(req, res)
    const isOurs =
      (peek(req, 'method') === 'GET' || peek(req, 'method') === 'HEAD') &&
      start.test(peek(req, 'url') ?? '')
    if (isOurs) serving().serve(serveHost(), uis(), req, res, next)
    else next()
  }
  const instance: Instance = {
    flavour: defaults,
    prefix,
    options,
    catalog,
    types: options.types ? new (typing().TypesSource)(options.types, catalog) : undefined,
    traffic: options.traffic
      ? new (learning().TrafficSource)(options.traffic === true ? {} : options.traffic)
      : undefined,
    middleware: mark(openapi, { type: 'instance' }),
    seenScope: undefined,
  }
  const watch = instance.traffic && watching().watchTraffic(instance, instance.traffic)
  const serveHost = lazy(() => hosting().serveHostOf(instance))
  const host = guardHostOf(instance)
  const guards: Guard[] = []
  // Checks and traffic need the types from the first request on. The document may never be asked for.
  const loadTypes = (isAwaited: boolean): Promise<void> | undefined =>
    instance.types?.load(
      documentedRouterOf(instance),
      isAwaited,
      guards.length === 0 && !instance.traffic,
    )

  Object.assign(openapi, componentMethods(catalog, openapi), {
    routePrefix: prefix,
    options: given,

    path(operation?: unknown): Middleware {
      const path: Middleware = (_req, _res, next) => {
        next()
      }
      const checked = asOperation(operation, 'path()')
      return mark(path, {
        type: 'annotation',
        operation: checked,
        origin: catalog,
        enforced: false,
      })
    },

    validPath(operation?: unknown, routeOptions: unknown = {}): Middleware {
      const checked = asOperation(operation, 'validPath()')
      if (!defaults.isCompat) refuseStrayFields(checked)
      const own = checkRouteOptions(routeOptions, defaults)
      const keywords = [options.keywords ?? [], own.keywords ?? []].flat()
      const merged = {
        ...options,
        ...own,
        keywords,
        formats: { ...options.formats, ...own.formats },
      }
      const annotation = {
        type: 'annotation',
        operation: checked,
        origin: catalog,
        enforced: true,
        options: merged,
      } as const
      const validPath: Middleware = (req, res, next) => {
        running().handle(req, res, next)
      }
      const isBare = operation === undefined
      const guard = { host, handler: validPath, annotation, options: merged, isBare }
      const running = lazy(() => new (guarding().ValidPath)(guard))
      guards.push(guard)
      return mark(validPath, annotation)
    },

    hide(given?: unknown): Middleware {
      refuseRequest(given, 'hide()')
      const hide: Middleware = (_req, _res, next) => {
        next()
      }
      return mark(hide, { type: 'hidden' })
    },

    swaggerui: (settings?: unknown): Middleware => ui().swaggerUiMiddleware(serveHost(), settings),

    async ready(): Promise<void> {
      // Routes that are added later in the same tick count too.
      await Promise.resolve()
      if (instance.types)
        instance.seenScope ??= guards.map(({ handler }) => appRouterOf(handler)).find(Boolean)
      await loadTypes(true)
      instance.types?.assertLoaded()
      if (guards.length > 0) compiling().compileAll(host, guards)
      instance.traffic?.assertOpen()
    },

    drift(): Drift {
      if (instance.traffic) return instance.traffic.drift(documents().declaredDocument(instance))
      throw new RoutebookError(
        'ROUTEBOOK_TRAFFIC_OFF',
        'drift() needs the option "traffic": openapi(document, { traffic: true }).',
      )
    },

    generateDocument: (document: unknown = {}, root?: unknown, basePath?: string): JsonObject =>
      documents().generateDocument(instance, document, root, basePath),

    schemaOf(name: unknown): { $ref: string } {
      if (typeof name !== 'string' || !/^(?:.+#)?[\w$]+$/.test(name)) {
        throw new RoutebookError(
          'ROUTEBOOK_BAD_ARGUMENT',
          `schemaOf() got ${describeValue(name)}. Pass the name of an exported type.`,
        )
      }
      if (!instance.types) {
        throw new RoutebookError(
          'ROUTEBOOK_TYPES_OFF',
          `schemaOf('${name}') needs the option "types": openapi(document, { types: true }).`,
        )
      }
      return { $ref: `#/components/schemas/${instance.types.export(name)}` }
    },
  })

  Object.defineProperty(openapi, 'document', {
    enumerable: true,
    get: () => documents().currentDocumentOf(instance, documentedRouterOf(instance)).copy(),
    set: (document: unknown) => {
      catalog.replace(document)
    },
  })
  Object.defineProperty(openapi, INSTANCE, { value: instance })
  // The compiler starts once the app is built, so that it is mostly done before anything needs it.
  // Jest may have torn its sandbox down by then, and fails a run that loads a module afterwards.
  if (instance.types?.usesCompiler && !registry.command && !isSandboxed()) {
    setImmediate(() => void (documentedRouterOf(instance) && loadTypes(false))).unref()
  }
  registry.observer?.(openapi)
  return openapi
}

function readArguments(args: unknown[]): [prefix: string, base: unknown, options: unknown] {
  const hasRoute = typeof args[0] === 'string' || (args.length === 3 && args[0] === undefined)
  const [route, base, options] = hasRoute ? args : [undefined, ...args]
  if (typeof args[2] === 'function') {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_ARGUMENT',
      'openapi itself was mounted as middleware. Call it first: app.use(openapi()).',
    )
  }
  const prefix = typeof route === 'string' && route !== '' ? route : DEFAULT_PREFIX
  if (!/^\/[^:*?#{}()\s]*$/.test(prefix)) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_ARGUMENT',
      `The route of openapi() is ${describeValue(prefix)}. Give a plain path such as "/openapi"; ` +
        'for a path with parameters, mount the instance under it. A base document goes in as an object.',
    )
  }
  const misplaced = isObject(base) && misplacedOption(base)
  if (misplaced) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_ARGUMENT',
      `"${misplaced}" is an option, but it is in the base document. ` +
        `Options come after the document: openapi({}, { ${misplaced}: … }).`,
    )
  }
  return [prefix, base ?? {}, options ?? {}]
}
