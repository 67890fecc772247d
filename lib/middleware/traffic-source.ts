import { existsSync } from 'node:fs'
import type { Drift, TrafficOptions } from '../../types/traffic'
import type { Contribution, OperationSource, Situation } from '../document/sources'
import { warn } from '../errors'
import { lazy } from '../lazy'
import { asArray, asObject, mapValues, without, type JsonObject } from '../schema/json'
import { isBusy } from '../store/store'
import { Ledger } from '../traffic/persist/app-ledger'
import { Queue } from '../traffic/capture/queue'
import { WARM } from '../traffic/capture/sampling'
import { samplesOf } from '../traffic/learn/summary'
import type { Learned } from '../traffic/describe/to-operations'
import { registry } from '../routes/registry'
import type { RouteEntry } from '../routes/list/walk'
import type { Origin } from '../schema/workspace'

const FIRST_WAIT = 2000

const writing = lazy(
  () =>
    require('../traffic/describe/to-operations') as typeof import('../traffic/describe/to-operations'),
)

/** What an app's own traffic has shown, as a source of operations. */
export class TrafficSource implements OperationSource {
  readonly queue = new Queue()
  readonly ledger: Ledger
  /** The requests that a route answered, and whose operation could not be told. */
  unseen = 0
  private count = 0
  private isOpened = false
  private readonly written = new Map<string, string>()
  private learned: (Learned & { origin: Origin }) | undefined

  constructor(readonly options: TrafficOptions) {
    this.ledger = new Ledger(
      // A command that only reads the app leaves no new database behind.
      registry.command && !existsSync(options.db ?? '') ? undefined : options.db,
      options.name ?? 'app',
      options.enums ?? true,
      () => {
        this.queue.drain()
        return this.queue.dropped
      },
    )
  }

  /** Goes up only if a schema may have changed, so a warm app keeps its document and its ETag. */
  get revision(): number {
    this.open()
    this.queue.drain()
    const { changed, summaries } = this.ledger
    for (const key of changed) {
      const summary = summaries.get(key)

      // Early samples also count towards the enums of components that the operation shares.
      const text = summary
        ? `${Math.min(samplesOf(summary), WARM)} ${JSON.stringify(writing().toOperation(key, summary))}`
        : ''
      if (text === this.written.get(key)) continue
      this.written.set(key, text)
      this.learned = undefined
      this.count++
    }
    changed.clear()
    return this.count
  }

  /** Reads what earlier runs stored. */
  open(): void {
    if (!this.isOpened) this.ledger.database?.flush(FIRST_WAIT)
    this.isOpened = true
  }

  /** Throws if there is a database that cannot be used. */
  assertOpen(): void {
    this.open()
    const failure = this.ledger.database?.failure
    if (failure && !isBusy(failure)) throw failure
  }

  describe(
    _route: RouteEntry,
    { method, template, known, document }: Situation,
  ): Contribution | undefined {
    if (this.revision === 0) return undefined
    if (!this.learned) {
      const learned = writing().toOperations(this.ledger.summaries)
      this.learned = { ...learned, origin: { minor: '3.1', components: learned.components } }
    }
    const found = this.learned.operations.get(`${method} ${template.path}`)
    if (!found) return undefined
    const parameters = asArray(found.parameters)
      .map(asObject)
      .flatMap((each) => {
        const variable =
          each.in === 'path' && template.variables.find(({ name }) => name === each.name)
        // The route says more of a wildcard than traffic can.
        return !variable
          ? each
          : variable.type === 'wildcard'
            ? []
            : { ...each, name: variable.key }
      })
    const operation = {
      ...without(found, 'parameters'),
      ...(parameters.length > 0 && { parameters }),
    }
    return {
      operation: leftOpen(operation, known, document, this.learned),
      origin: this.learned.origin,
    }
  }

  drift(declared: JsonObject): Drift {
    this.open()
    this.queue.drain()
    this.ledger.database?.flush()
    if (this.ledger.summaries.size === 0 && this.unseen === 0) {
      warn(
        'ROUTEBOOK_NO_TRAFFIC',
        'drift() has seen no request, so it finds nothing. Only requests that pass the instance are seen: put app.use(oapi) before the routes, with no path.',
      )
    }
    const { findDrift } =
      require('../traffic/drift/find-drift') as typeof import('../traffic/drift/find-drift')
    const { findings, uncalled } = findDrift(this.ledger.summaries, declared, { isOwn: true })
    if (this.unseen > 0) {
      findings.push({
        kind: 'unseen-requests',
        operation: '',
        place: '',
        message: `${this.unseen} of the requests went unseen, since their routes' paths are not known. Load routebook/register first, or call instrument() on the app's copy of Express before its routers are built.`,
      })
    }
    return { findings, uncalled, dropped: this.queue.dropped }
  }
}

/** Takes out of a learned operation what the stronger sources settle without naming it. */
function leftOpen(
  operation: JsonObject,
  known: JsonObject,
  document: JsonObject,
  learned: Learned,
): JsonObject {
  const declared = asObject(known.responses)
  const covers = (key: string): boolean =>
    !!(asObject(declared[key]).content ?? asObject(declared[key]).$ref)
  const responses = mapValues(asObject(operation.responses), (response, status) => {
    const isCovered =
      covers(`${status.charAt(0)}XX`) || (Number(status) >= 400 && covers('default'))
    return isCovered && !(status in declared) ? undefined : response
  })
  const schemes = Object.keys(asObject(asObject(document.components).securitySchemes))
  const hasOwnSecurity =
    !!document.security || schemes.some((name) => !(name in learned.components.securitySchemes))
  return without(
    { ...operation, responses },
    ...(hasOwnSecurity || known.security ? ['security'] : []),
  )
}
