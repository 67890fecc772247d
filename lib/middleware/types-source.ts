import { existsSync } from 'node:fs'
import type { Options } from '../../types/openapi'
import type { Catalog } from '../document/catalog'
import type { Contribution, OperationSource, Situation } from '../document/sources'
import { messageOf, RoutebookError, warn } from '../errors'
import { lazy } from '../lazy'
import type { Router } from '../routes/internals'
import { registry } from '../routes/registry'
import type { RouteEntry, RouteTable } from '../routes/list/walk'
import { asArray, asObject, getOwn, mapValues, without } from '../schema/json'
import type { Origin } from '../schema/workspace'
import { componentNameOf, operationFor, toManifest } from '../infer/manifest'
import type { Manifest, RouteTypes } from '../infer/manifest'
import type { Report } from '../infer/question'
import type { TypeReader } from '../infer/reader'
import type { ReadOptions } from '../infer/subject'

const walking = lazy(() => require('../routes/list/walk') as typeof import('../routes/list/walk'))
const keying = lazy(() => require('../infer/route-keys') as typeof import('../infer/route-keys'))
const reading = lazy(() => require('../infer/reader') as typeof import('../infer/reader'))
const parsing = lazy(() => require('../schema/parse') as typeof import('../schema/parse'))

/** The handlers' types as a source of operations: read by the compiler, or from a manifest. */
export class TypesSource implements OperationSource {
  revision = 0
  manifest: Manifest | undefined
  /** Why there is no manifest. */
  failure: RoutebookError | undefined
  /** A compiler that the CLI started early. */
  reader: TypeReader | undefined
  tsconfig: string | undefined
  /** What is wrong in the app's `@openapi` blocks, where the compiler has read them. */
  remarks: string[] = []
  private readonly exports = new Set<string>()
  private readonly isCached: boolean
  private readonly readsSchemas: boolean
  private origin: Origin = { minor: '3.1', components: {} }
  private readonly stored: (() => Manifest) | undefined
  /** The table and the number of exports that the manifest is for, and the keys of its routes. */
  private covered:
    { table: RouteTable | undefined; exports: number; keys: Map<RouteEntry, string> } | undefined
  private reports: Partial<Record<string, Report>> = {}
  private loading: Promise<void> | undefined
  private confirm: TypeReader['confirm']

  constructor(
    option: NonNullable<Options['types']>,
    private readonly catalog: Catalog,
  ) {
    const { manifest: given, tsconfig, cache, schemas } = typeof option === 'object' ? option : {}
    // The command that writes the manifest cannot depend on it.
    const manifest = registry.command === 'types' ? undefined : given
    this.tsconfig = tsconfig
    // A command reports the evidence for what it has read, which the cache does not hold.
    this.isCached = cache !== false && !registry.command
    this.readsSchemas = schemas !== false
    const missing = [manifest, tsconfig].find(
      (file) => typeof file === 'string' && !existsSync(file),
    )
    if (typeof missing === 'string') {
      const remedy =
        missing === manifest ? ` Write it with: routebook types <entry> -o ${missing}` : ''
      throw new RoutebookError(
        'ROUTEBOOK_CANNOT_READ',
        `The option "types" names ${missing}, which is not there from ${process.cwd()}.${remedy}`,
      )
    }
    if (typeof manifest === 'string')
      this.stored = lazy(() => toManifest(parsing().readData(manifest), manifest))
    else if (manifest) {
      const checked = toManifest(manifest, 'The option "types.manifest"')
      this.stored = () => checked
    }
  }

  get isLoading(): boolean {
    return !!this.loading
  }

  get usesCompiler(): boolean {
    return !this.stored
  }

  /** Notes that an exported type is wanted, and gives its component's name. */
  export(name: string): string {
    this.exports.add(name)
    return componentNameOf(name)
  }

  /**
   * Brings the types up to date with an app router's routes. Gives a promise, which never rejects, if that
   * takes time. `mayDefer` says that nothing needs them yet, so the cache may check the running app later.
   */
  load(
    appRouter: Router | undefined,
    isAwaited = true,
    mayDefer = false,
  ): Promise<void> | undefined {
    if (this.loading) {
      if (isAwaited) this.reader?.keepAlive()
      return this.loading.then(() => this.load(appRouter, isAwaited, mayDefer))
    }
    if (!mayDefer && !isAwaited) this.confirmNow()
    const table = appRouter && walking().routeTable(appRouter)
    const isCovered =
      this.covered && this.covered.table === table && this.covered.exports === this.exports.size
    if (isCovered && (mayDefer || this.isConfirmed())) return undefined
    const covered = {
      table,
      exports: this.exports.size,
      keys: table ? keying().routeKeys(table) : new Map<RouteEntry, string>(),
    }
    const settle = (result: () => Manifest): void => {
      this.covered = covered
      this.take(result)
    }
    if (this.stored) {
      settle(this.stored)
      return undefined
    }

    const read = async (): Promise<Manifest> => {
      this.confirm = undefined
      this.reader ??= new (reading().TypeReader)()
      if (isAwaited) this.reader.keepAlive()
      const { reader } = this
      const manifest = await reader.read(table, this.optionsToRead(mayDefer))
      this.reports = reader.reports
      this.remarks = reader.remarks
      this.confirm = reader.confirm
      return manifest
    }
    this.loading = read()
      .then(
        (manifest) => settle(() => manifest),
        (error: unknown) =>
          settle(() => {
            throw error
          }),
      )
      .finally(() => (this.loading = this.reader = undefined))
    return this.load(appRouter, isAwaited, mayDefer)
  }

  /** For a caller that cannot wait, and that `ready()` has promised the types to. It blocks if they are stale. */
  confirmNow(): void {
    if (this.loading || this.isConfirmed()) return
    const table = this.covered?.table
    this.take(() => new (reading().TypeReader)().readNow(table, this.optionsToRead(false)))
  }

  /** Makes the check that the cache has left for later, if it has. After a no, the types must be read again. */
  private isConfirmed(): boolean {
    const { confirm } = this
    this.confirm = undefined
    return confirm?.() ?? true
  }

  private optionsToRead(mayDefer: boolean): ReadOptions {
    const { tsconfig, isCached: cache, readsSchemas: schemas } = this
    return { tsconfig, names: [...this.exports], cache, mayDefer, schemas }
  }

  private take(result: () => Manifest): void {
    try {
      this.manifest = result()
      this.failure = undefined
      this.origin = { minor: '3.1', components: this.manifest.components }
    } catch (error) {
      const code = error instanceof RoutebookError ? error.code : 'ROUTEBOOK_TYPES_FAILED'
      this.manifest = undefined
      this.failure = new RoutebookError(
        code,
        `The handlers' types could not be read. ${messageOf(error)}`,
      )
      warn(code, this.failure.message)
    }
    this.catalog.fallBackOn(this.origin)
    this.revision++
  }

  /** Gives what is known of a route, with a `problem` if that is nothing. */
  typesOf(route: RouteEntry): RouteTypes {
    const found = getOwn(this.manifest?.routes, this.covered?.keys.get(route) ?? '') as
      RouteTypes | undefined
    if (found) return found
    if (this.failure) return { problem: this.failure.message.replace(/\.$/, '') }
    if (!this.covered?.keys.has(route))
      return { problem: 'it is not among the routes of the app that the instance is mounted in' }
    return { problem: 'the manifest lacks it; write the manifest again with routebook types' }
  }

  describe(route: RouteEntry, { document, method, template }: Situation): Contribution | undefined {
    const operation = operationFor(this.typesOf(route), method, template.outline)
    // What the base document says of all its operations is stronger.
    const own = operation && document.security ? without(operation, 'security') : operation
    // OpenAPI 3.0 has scopes only for OAuth.
    const scopesOf = (scopes: unknown, name: string): unknown =>
      /^o/.test(String(this.manifest?.components.securitySchemes?.[name]?.type)) ? scopes : []
    const security =
      String(document.openapi).startsWith('3.0') && own?.security
        ? { security: asArray(own.security).map((each) => mapValues(asObject(each), scopesOf)) }
        : undefined
    return own && { operation: { ...own, ...security }, origin: this.origin }
  }

  get head(): OperationSource['head'] {
    return this.manifest?.document
  }

  isNoOperation(route: RouteEntry): boolean {
    return !!this.typesOf(route).isNoOperation
  }

  handlerNameOf(route: RouteEntry): string | undefined {
    return this.typesOf(route).handler
  }

  /** Gives the evidence for a route, where the compiler has read it. */
  reportOf(route: RouteEntry): Report | undefined {
    return this.reports[this.covered?.keys.get(route) ?? '']
  }

  declared(route: RouteEntry): Contribution | undefined {
    const { declared } = this.typesOf(route)
    return declared && { operation: declared, origin: this.origin }
  }

  /** Throws if the types, or one that `schemaOf()` asked for, could not be had. */
  assertLoaded(): void {
    if (this.failure) throw this.failure
    for (const name of this.exports) {
      const problem = getOwn(this.manifest?.exports, name)
      if (problem === null) continue
      const why =
        typeof problem === 'string' ? problem : 'the manifest lacks it; write the manifest again'
      throw new RoutebookError('ROUTEBOOK_UNKNOWN_TYPE', `schemaOf('${name}') has no type: ${why}.`)
    }
  }
}
