import { once } from 'node:events'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import type { Worker } from 'node:worker_threads'
import { RoutebookError, warn, type Code } from '../errors'
import { lazy } from '../lazy'
import type { RouteTable } from '../routes/list/walk'
import { openInspector } from '../routes/source/inspector'
import type { Answer } from './analyse'
import type { Grounds, Reading } from './cache'
import { allLibraries } from './cache/libraries'
import type { Manifest } from './manifest'
import type { Question } from './question'
import { subjectOf, type ReadOptions, type Subject } from './subject'
import type { HeadStart, Order, Reply, WorkerData } from './worker'

const threads = lazy(() => require('node:worker_threads') as typeof import('node:worker_threads'))

/** A reading that the compiler has been started for. */
interface Sitting {
  worker: Worker
  question: Question
  answerNext: () => boolean
  finish: (reply: Reply) => Manifest
  close: () => void
}

/** A thread that has run out of memory says nothing to one that is blocked. */
const MAX_BLOCKED_MS = 300_000

/** One use of the compiler, in a thread of its own. It keeps the process alive only if told to. */
export class TypeReader {
  /** Where each fact was found, and where reading stopped. The cache has none. */
  reports: Answer['reports'] = {}
  remarks: Answer['remarks'] = []
  /** Set where the cache has checked the files alone. It checks the running app too. */
  confirm: (() => boolean) | undefined
  private worker: Worker | undefined
  private failure: unknown
  private isAwaited = false

  constructor(headStart?: HeadStart) {
    if (typeof __filename !== 'string' || !__filename.endsWith(join('infer', 'reader.js'))) {
      throw new RoutebookError(
        'ROUTEBOOK_TYPES_FAILED',
        'The compiler cannot run in a bundle. Use a manifest: routebook types <entry> -o <file>.',
      )
    }
    if (headStart) this.start({ headStart, isWatched: false })
  }

  keepAlive(): void {
    this.isAwaited = true
    this.worker?.ref()
  }

  /** Reads a table's routes, and then ends the thread. None starts if the cache has the reading. */
  async read(table: RouteTable | undefined, options: ReadOptions): Promise<Manifest> {
    const subject = subjectOf(table, options)
    const found = subject.cache?.find(subject.meet, options.mayDefer)
    this.confirm = found?.confirm
    if (found) return announce(found)
    const { worker, question, finish, close } = this.begin(subject)
    try {
      if (this.failure instanceof Error) throw this.failure
      worker.postMessage({ question } satisfies Order, [question.line.port])
      const replied = once(worker, 'message')
      // Listening for a message has made the thread hold the process again.
      if (!this.isAwaited) worker.unref()
      const [reply] = (await replied) as [Reply]
      return finish(reply)
    } finally {
      close()
      await worker.terminate()
    }
  }

  /** Does the same, and blocks until it is done, for a caller that cannot wait in any other way. */
  readNow(table: RouteTable | undefined, options: ReadOptions): Manifest {
    const subject = subjectOf(table, options)
    const found = subject.cache?.find(subject.meet, false)
    if (found) return announce(found)
    const { worker, question, answerNext, finish, close } = this.begin(subject)
    const { port1, port2: replyPort } = new (threads().MessageChannel)()
    try {
      worker.postMessage({ question, replyPort } satisfies Order, [question.line.port, replyPort])
      const still = new Int32Array(new SharedArrayBuffer(4))
      for (let askedAt = performance.now(); performance.now() - askedAt < MAX_BLOCKED_MS;) {
        const reply = threads().receiveMessageOnPort(port1)
        if (reply) return finish(reply.message as Reply)
        if (answerNext()) askedAt = performance.now()
        // Questions come in bursts.
        else Atomics.wait(still, 0, 0, Math.min(20, 0.05 + (performance.now() - askedAt) / 10))
      }
      throw new RoutebookError('ROUTEBOOK_TYPES_FAILED', 'The compiler has stopped answering.')
    } finally {
      port1.close()
      close()
      void worker.terminate()
    }
  }

  private begin({ tsconfig, names, meet, cache }: Subject): Sitting {
    const worker = this.worker ?? this.start({ headStart: undefined, isWatched: !!cache })
    const { answerOn } = require('./live/channel') as typeof import('./live/channel')
    const inspector = openInspector()
    try {
      const { opening, answer } = meet(inspector, allLibraries())
      const exchanges: Grounds['exchanges'] = []
      const { line, answerNext, hangUp } = answerOn((request) => {
        const given = answer(request)
        if (cache) exchanges.push([request, given])
        return given
      })
      const finish = (reply: Reply): Manifest => {
        for (const [code, message] of reply.emitted) warn(code, message)
        if ('error' in reply) throw new RoutebookError(reply.error.code, reply.error.message)
        this.reports = reply.reports
        this.remarks = reply.remarks
        const odd = reply.warnings.map((each): [Code, string] => ['ROUTEBOOK_ODD_TYPE', each])
        const reading = { manifest: reply.manifest, warnings: [...reply.emitted, ...odd] }
        cache?.keep(reading, { reads: reply.reads, opening, exchanges }, inspector)
        return announce(reading)
      }
      const close = (): void => {
        hangUp()
        inspector?.close()
      }
      const question = { tsconfig, exports: names, ...opening, line }
      return { worker, question, answerNext, finish, close }
    } catch (error) {
      inspector?.close()
      void worker.terminate()
      throw error
    }
  }

  private start(workerData: WorkerData): Worker {
    // The app's own loaders and preloads, such as tsx or a tracer, have no business there.
    const env = { ...process.env, NODE_OPTIONS: '' }
    const execArgv = plugAndPlayFlags()
    const resourceLimits = { stackSizeMb: 8, maxYoungGenerationSizeMb: 24 }
    const options = { workerData, execArgv, env, resourceLimits }
    this.worker = new (threads().Worker)(join(__dirname, 'worker.js'), options)
    this.worker.on('error', (error) => (this.failure = error))
    if (!this.isAwaited) this.worker.unref()
    return this.worker
  }
}

function announce({ manifest, warnings }: Reading): Manifest {
  for (const [code, message] of warnings) warn(code, message)
  return manifest
}

/** Under Yarn's Plug'n'Play, the thread's own code is in an archive that only Yarn's loader reads. */
export function plugAndPlayFlags(): string[] {
  return process.versions.pnp ? ['--require', createRequire(__filename).resolve('pnpapi')] : []
}
