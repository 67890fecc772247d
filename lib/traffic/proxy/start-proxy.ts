import type { ProxyOptions, RunningProxy } from '../../../types/traffic'
import { readDocument } from '../../schema/read'
import { basePathOf } from '../../schema/servers'
import { checkSettings, FLAG, oneOf, PORT, SHARE, TEXT, WHOLE } from '../../settings'
import { BackgroundStore } from '../../store/background'
import { DEFAULT_DB, withStore, type Store } from '../../store/store'
import { Capture } from '../persist/session-writer'
import { forward, toTarget } from './forward'
import { DEFAULT_RATE, WARM } from '../capture/sampling'
import { ENUMS } from '../learn/closed-sets'
import { isTelling } from '../learn/count-exchange'
import { writeAtSignal } from '../persist/last-write'
import { KnownPaths } from '../learn/known-paths'
import { Queue } from '../capture/queue'
import { createSession, endSession, type Session } from '../persist/sessions'
import { takeSnapshot } from '../persist/summary-rows'
import { watchProxied } from './watch-proxied'

const SNAPSHOT_EVERY = 200
const LAST_WAIT = 10_000
const RULES = {
  port: PORT,
  host: TEXT,
  db: TEXT,
  name: TEXT,
  spec: TEXT,
  maxSamples: WHOLE,
  autoAggregate: FLAG,
  consumer: oneOf('human', 'agent'),
  enums: ENUMS,
  sampleRate: SHARE,
}

/** Starts a reverse proxy for one API, which learns from what passes and stores it as a session. */
export async function startProxy(url: string, options: ProxyOptions = {}): Promise<RunningProxy> {
  checkSettings(options, RULES, 'startProxy()')
  const {
    port = 8080,
    host = '127.0.0.1',
    db = DEFAULT_DB,
    consumer = 'human',
    enums = true,
  } = options
  const { autoAggregate, maxSamples = autoAggregate ? SNAPSHOT_EVERY : Infinity } = options
  // A run that ends after so many samples would last a hundred times as long.
  const { sampleRate = maxSamples < Infinity && !autoAggregate ? 1 : DEFAULT_RATE } = options
  const target = toTarget(url)
  const queue = new Queue()
  const known =
    options.spec === undefined
      ? undefined
      : new KnownPaths(readDocument(options.spec), basePathOf(target.href))
  const capture = new Capture(consumer, enums, known)
  const { learner } = capture
  let limit = maxSamples
  let isSnapshotDue = false
  let askToStop = (): void => undefined
  const asked = new Promise<void>((resolve) => (askToStop = resolve))

  /** Requests that sampling passed over. They count towards the next snapshot. */
  let passed = 0
  const progress = (): number => learner.samples + (autoAggregate ? passed : 0)
  const checkLimit = (): void => {
    if (progress() < limit) return
    if (!autoAggregate) return askToStop()
    limit = progress() + maxSamples
    isSnapshotDue = true
    database.flush()
  }
  const isWanted = (method: string, url: string, status: number): boolean => {
    if (!isTelling(method, status)) return false
    if (Math.random() < sampleRate || learner.samplesLike(method, url, status) < WARM) return true
    passed++
    if (autoAggregate && progress() === limit) queue.add(checkLimit, 0)
    return false
  }
  const onlooker = watchProxied(queue, capture.recorder, isWanted, (exchange, watch, at) => {
    if (!autoAggregate && learner.samples >= limit) return
    capture.observe(exchange, watch, at)
    checkLimit()
  })
  const server = await forward(target, host, port, onlooker)
  let session: Session
  try {
    const given = {
      name: options.name,
      target: target.href.replace(/\/$/, ''),
      consumer,
      url: server.url,
    }
    session = withStore(db, {}, (store) => createSession(store, { kind: 'proxy', ...given }))
  } catch (error) {
    await server.close()
    throw error
  }

  const save = (store: Store): Session | undefined => {
    const saved = capture.save(store, session.id, queue.dropped)
    if (saved && isSnapshotDue) takeSnapshot(store, session.id)
    isSnapshotDue = false
    if (!saved || saved.stop_asked) askToStop()
    return saved
  }
  const database = new BackgroundStore(db, save)
  const release = writeAtSignal((wait) => {
    queue.drain()
    database.flush(wait)
  })

  const stopped = asked.then(async () => {
    await server.close()
    queue.drain()
    isSnapshotDue = true
    database.use((store) => save(store) && endSession(store, session.id), LAST_WAIT)
    const { failure } = database
    database.close()
    release()
    if (failure) throw failure
    const dropped = queue.dropped + learner.dropped
    return { samples: learner.samples, operations: learner.summaries.size, dropped }
  })
  // The store has warned of the cause, so a caller that does not wait is not brought down.
  stopped.catch(() => undefined)
  return { url: server.url, session: session.id, stopped, stop: () => (askToStop(), stopped) }
}
