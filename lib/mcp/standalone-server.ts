import { once } from 'node:events'
import { createServer } from 'node:http'
import type { LookupFunction } from 'node:net'
import { resolve } from 'node:path'
import type {
  AuthHandler,
  DiscoverOptions,
  McpApiOptions,
  PinnedEndpoint,
  StartOptions,
  Translation,
} from '../../types/mcp'
import type { Document } from '../../types/openapi'
import { describeValue } from '../errors'
import { listen } from '../listen'
import type { Api } from './documents/operation-index'
import type { Backend } from './send/backend'
import { askForCredentials } from './execute/credentials'
import { discover } from './documents/discover'
import { toApi, watchDocument } from './documents/document-source'
import { Gateway } from './protocol/gateway'
import { BASE_URL, checkOptions, FOR_APIS, FOR_START, FOR_TRANSLATIONS } from './options'
import { Problem } from './problem'
import { sdk, serveHttp, serveStdio } from './protocol/sdk-server'
import { refuse } from './protocol/tool-handlers'
import { noDocument } from './execute/find-operation'
import { sendUpstream } from './send/to-remote-api'

/** An MCP server for any API that has an OpenAPI document. */
export class McpApi {
  readonly #options: McpApiOptions
  readonly #gateway: Gateway
  #api: Api | undefined
  #state: object = {}
  #lookup: LookupFunction | undefined
  #auth: AuthHandler | undefined
  #file: string | undefined
  #unwatch: (() => void) | undefined
  #running: Promise<{ url?: string; close: () => Promise<void> }> | undefined

  constructor(options: McpApiOptions = {}) {
    checkOptions(options, FOR_APIS, 'McpApi')
    if (options.mode === 'proxy' && !options.upstream)
      throw new Problem(
        'BMCP015',
        'The mode "proxy" has no upstream.',
        'Give the option "upstream".',
      )
    this.#options = options
    this.#gateway = new Gateway(options)
  }

  /** Loads a document, or its file. If it is bad, the one before stays. */
  async loadSpec(source: string | object): Promise<void> {
    this.#replace(toApi(source), undefined)
    this.#file = typeof source === 'string' ? resolve(source) : undefined
    this.#watch()
    return Promise.resolve()
  }

  /** Finds a running API's document, or makes one by probing. It loads that, and gives it. */
  async discover(options: DiscoverOptions): Promise<Document> {
    const { document, guard } = await discover(options)
    this.#replace(toApi(document), this.#options.upstream ? undefined : guard.lookup)
    return document as Document
  }

  /** Sets the function that gives each call its credentials. */
  auth(handler: AuthHandler): void {
    if (typeof handler !== 'function')
      throw new Problem('BMCP010', `auth() got ${describeValue(handler)}.`, 'Pass a function.')
    this.#auth = handler
  }

  /** Pins a version to a list of endpoints, a document or its file, by default the one that is loaded. */
  pinVersion(
    version: string,
    endpoints?: PinnedEndpoint[] | object | string,
    baseUrl?: string,
  ): void {
    checkOptions({ baseUrl }, { baseUrl: BASE_URL }, 'pinVersion()')
    const api = endpoints === undefined ? this.#api : toApi(endpoints, this.#api)
    if (!api) throw noDocument()
    this.#gateway.versions.pin(version, api, baseUrl)
    this.#publish()
  }

  /** Has the answers of an active version say where to migrate. */
  deprecateVersion(version: string, migrateTo?: string, guidance?: string): void {
    this.#gateway.versions.deprecate(version, migrateTo, guidance)
    this.#publish()
  }

  /** Stops serving a deprecated version, apart from the operations that have a translation. */
  sunsetVersion(version: string): void {
    this.#gateway.versions.sunset(version)
    this.#publish()
  }

  /** Has one operation of a pinned version answered by the current API. */
  onTranslate(translation: Translation): void {
    checkOptions(translation, FOR_TRANSLATIONS, 'onTranslate()', ['version', 'endpoint'])
    this.#gateway.versions.translate(translation)
  }

  /** Starts serving. Over HTTP it gives the URL. */
  async start(options: StartOptions = {}): Promise<{ url?: string }> {
    checkOptions(options, FOR_START, 'start()')
    if (this.#running)
      throw new Problem('BMCP006', 'The server has already started.', 'Call stop() first.')
    if (!this.#api && this.#options.mode !== 'proxy') throw noDocument()
    sdk()
    const { port, host = '127.0.0.1', transport = port === undefined ? 'stdio' : 'http' } = options
    try {
      this.#gateway.journal.assertUsable()
      const { url } = await (this.#running =
        transport === 'http' ? this.#listen(host, port ?? 3333) : this.#overStdio())
      this.#publish()
      this.#watch()
      return { url }
    } catch (error) {
      this.#running = undefined
      this.#gateway.journal.close()
      throw error
    }
  }

  /** Stops serving and watching the file, and closes the database. */
  async stop(): Promise<void> {
    const running = this.#running
    this.#running = undefined
    this.#unwatch?.()
    await (await running)?.close()
    this.#gateway.journal.close()
  }

  async #overStdio(): Promise<{ url?: string; close: () => Promise<void> }> {
    return { close: await serveStdio(this.#gateway, () => this.#backend()) }
  }

  async #listen(host: string, port: number): Promise<{ url: string; close: () => Promise<void> }> {
    const server = createServer((req, res) => {
      if (!/^\/mcp\/?(?:\?|$)/.test(req.url ?? '')) refuse(res, 404, 'The MCP server is at /mcp.')
      else serveHttp(req, res, this.#gateway, () => this.#backend()).catch(() => res.destroy())
    })
    const close = async (): Promise<void> => {
      server.close().closeAllConnections()
      await once(server, 'close')
    }
    return { url: `${await listen(server, host, port)}/mcp`, close }
  }

  #backend(): Backend {
    const [api, { mode, upstream }] = [this.#api, this.#options]
    return {
      declared: api,
      shown: api,
      forwardsAll: mode === 'proxy',
      state: this.#state,
      isReserved: () => false,
      credentials: (request, timeout) => askForCredentials(this.#auth, request, timeout),
      send: (call, limits) =>
        sendUpstream(
          { api, url: upstream, lookup: call.baseUrl ? undefined : this.#lookup },
          call,
          limits,
        ),
    }
  }

  #replace(api: Api, lookup: LookupFunction | undefined): void {
    this.#unwatch?.()
    this.#file = undefined
    this.#lookup = lookup
    this.#take(api)
  }

  #take(api: Api): void {
    this.#api = api
    this.#state = {}
    this.#publish()
  }

  #watch(): void {
    this.#unwatch?.()
    if (!this.#file || this.#options.hotReload === false) return
    this.#unwatch = watchDocument(
      this.#file,
      (api) => this.#take(api),
      (reloadError) => (this.#state = { reloadError }),
    )
  }

  #publish(): void {
    if (this.#running) this.#gateway.journal.publish(this.#api, this.#gateway.versions)
  }
}
