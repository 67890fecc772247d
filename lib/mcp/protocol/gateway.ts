import type { CommonMcpOptions } from '../../../types/mcp'
import { messageOf, warn } from '../../errors'
import type { JsonObject } from '../../schema/json'
import type { OpenOperation } from '../../schema/operations'
import { redactText } from '../../store/redact'
import { nameOf, type Api } from '../documents/operation-index'
import type { Backend } from '../send/backend'
import { execute, type CallArguments, type Trace } from '../execute/execute'
import { signalsOfCall } from '../feedback/from-calls'
import { signalsOfOperation } from '../feedback/from-document'
import { Journal } from '../feedback/journal'
import { Secrets } from '../feedback/secrets'
import { asCategory, UNDOCUMENTED } from '../feedback/signal'
import { toLogEntry } from '../feedback/wire-log'
import { invalidCall, Problem } from '../problem'
import type { Result } from '../execute/result'
import { noDocument } from '../execute/find-operation'
import { SafeMode } from '../execute/safe-mode'
import { search, type Page } from '../search/search'
import type { Limits } from '../send/http-request'
import { checkArguments } from './tool-list'
import { Versions } from '../documents/versions'

interface SearchArguments extends Page {
  includeDiagnostics?: boolean
  includeVersions?: boolean
}

interface ReportArguments {
  endpoint: string
  method?: string
  category: string
  message: string
}

/** The four tools, with the state that they share. It knows nothing of transports. */
export class Gateway {
  readonly versions = new Versions()
  readonly journal: Journal
  private readonly limits: Limits
  private readonly secrets = new Secrets()
  private readonly started = Date.now()

  constructor(readonly options: CommonMcpOptions) {
    this.journal = new Journal(options)
    this.limits = {
      timeout: options.timeout ?? 30_000,
      maxBytes: options.maxResponseBytes ?? 256 * 1024,
    }
  }

  /** Runs a tool. It throws nothing: a failure is a `Problem`. */
  async call(
    name: string,
    given: JsonObject,
    open: () => Backend | Promise<Backend>,
  ): Promise<object> {
    try {
      const checked: unknown = checkArguments(name, given)
      const backend = await open()
      this.journal.publish(backend.declared, this.versions)
      if (name === 'search') return this.search(checked as SearchArguments, backend)
      if (name === 'report') return this.report(checked as ReportArguments, backend)
      return name === 'health'
        ? this.health(backend)
        : await this.execute(checked as CallArguments, backend)
    } catch (error) {
      return asProblem(error)
    }
  }

  private safeMode({ declared, forwardsAll }: Backend): SafeMode {
    const apis = [declared ?? [], this.versions.all.map(({ api }) => api)].flat()
    return new SafeMode(this.options.safeMode, this.journal.promotions(), apis, forwardsAll)
  }

  private search(
    { includeDiagnostics, includeVersions, ...page }: SearchArguments,
    backend: Backend,
  ): object {
    const { shown } = backend
    if (!shown) throw noDocument()
    const safeMode = this.safeMode(backend)
    const versions = includeVersions ? this.versions.all.map(({ status }) => status) : undefined
    return search(
      shown,
      page,
      (operation) => {
        const hints = this.journal.hintsOn(nameOf(operation))
        return {
          mode: safeMode.ofOperation(operation),
          ...(hints.length > 0 && { hints }),
          ...(includeDiagnostics && { diagnostics: this.diagnosticsOf(shown, operation) }),
        }
      },
      { versions },
    )
  }

  private diagnosticsOf(api: Api, operation: OpenOperation): object[] {
    const inDocument = signalsOfOperation(api, operation).map(({ category, source, message }) => ({
      category,
      source,
      message,
    }))
    return [...this.journal.countsOn(nameOf(operation)), ...inDocument]
  }

  private async execute(given: CallArguments, backend: Backend): Promise<object> {
    const trace: Trace = { secrets: [] }
    const at = Date.now()
    const { versions, limits } = this
    const outcome: Result | Problem = await execute(
      given,
      { backend, versions, limits, safeMode: this.safeMode(backend) },
      trace,
    ).catch(asProblem)
    this.secrets.remember(trace.secrets)
    const isLogged =
      outcome instanceof Problem ||
      outcome.status >= 400 ||
      Math.random() < (this.options.sampleRate ?? 1)
    this.journal.record(() => ({
      entry: isLogged
        ? toLogEntry(given, trace, outcome, at, this.secrets, backend.declared)
        : undefined,
      signals: signalsOfCall(trace, outcome),
    }))
    return outcome
  }

  private report(
    { endpoint, method, category, message }: ReportArguments,
    { declared }: Backend,
  ): object {
    if (message.trim() === '') throw invalidCall('The message is empty.', 'Say what happened.')
    const [, named = method, path = endpoint] = /^([a-z]+) +(\/.*)/i.exec(endpoint) ?? []
    const all = declared?.at(path.replace(/\?.*/s, '')) ?? []
    const found =
      all.find(({ operation }) => operation.method === (named?.toUpperCase() ?? 'GET')) ??
      (named ? undefined : all[0])
    const signal = {
      operation: found ? nameOf(found.operation) : UNDOCUMENTED,
      category: asCategory(category),
      source: 'agent-report' as const,
      message: redactText(
        found ? message : `${named ?? ''} ${path}: ${message}`.trim(),
        this.secrets.within(declared, `${path} ${message}`),
      ),
    }
    const recorded = this.journal.record(() => ({ signals: [signal] }))
    return { recorded, endpoint: signal.operation, category: signal.category }
  }

  private health(backend: Backend): object {
    const { declared, forwardsAll, state } = backend
    const store = this.journal.health()
    const { info, openapi } = declared?.document ?? {}
    const { title, version } = (info ?? {}) as JsonObject
    return {
      status:
        (declared ?? forwardsAll) && store.state !== 'failing' && !('reloadError' in state)
          ? 'ok'
          : 'degraded',
      uptimeSeconds: Math.round((Date.now() - this.started) / 1000),
      document: {
        loaded: !!declared,
        title,
        version,
        openapi,
        operations: declared?.operations.length ?? 0,
        ...state,
      },
      safeMode: this.safeMode(backend).fallback,
      versions: this.versions.all.length,
      store,
    }
  }
}

function asProblem(error: unknown): Problem {
  if (error instanceof Problem) return error
  warn('ROUTEBOOK_MCP_FAILED', `An MCP call failed: ${redactText(messageOf(error))}`)
  return new Problem(
    'ROUTEBOOK_MCP_FAILED',
    'The server failed.',
    "The cause is in the server's own output. Tell its owner with report.",
  )
}
