import { once } from 'node:events'
import { createRequire } from 'node:module'
import { join, resolve } from 'node:path'
import type { Worker } from 'node:worker_threads'
import { RoutebookError, warn } from '../errors'
import { findConfig } from '../files'
import { callsOf, type RouteTable } from '../routes/list/walk'
import { openInspector, type Inspector } from '../routes/source/inspector'
import { ownFramesOf } from '../routes/source/source-maps'
import type { Answer } from './analyse'
import { ReadingCache, type Grounds, type Reading } from './cache'
import { answererOf, type Answerer } from './cache/interview'
import { allLibraries } from './cache/libraries'
import type { Library } from './libraries/library'
import { Heap } from './live/heap'
import { factsOf } from './route-facts'
import type { Manifest } from './manifest'
import { routeKeys } from './route-keys'
import type { Question } from './question'
import { withoutSchemas } from './without-schemas'
import type { HeadStart, Reply, WorkerData } from './worker'

export interface ReadOptions {
  tsconfig: string | undefined
  /** The names given to `schemaOf()`. */
  names: string[]
  cache: boolean
  /** Whether validators and models are read from the running app. */
  schemas: boolean
}

interface RunningApp {
  opening: Pick<Question, 'routeFacts' | 'files'>
  answer: Answerer
}

/** One use of the compiler, in a thread of its own. It keeps the process alive only if told to. */
export class TypeReader {
  /** Where each fact was found, and where reading stopped. The cache has none. */
  reports: Answer['reports'] = {}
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
    const { names, schemas } = options
    const keyed = table ? [...routeKeys(table)] : []
    const near = nearestFile(table)
    const tsconfig = options.tsconfig ? resolve(options.tsconfig) : findConfig(near)
    const meet = (inspector: Inspector | undefined, libraries: Library[]): RunningApp => {
      if (!inspector) {
        warn(
          'ROUTEBOOK_NO_INSPECTOR',
          "Node's inspector is not available, so only the routes' own handlers are read, and no validator or model. Write a manifest where it is.",
        )
      }
      const heap = new Heap(inspector, schemas ? libraries : libraries.map(withoutSchemas))
      const routeFacts = table ? factsOf(keyed, table, heap) : []
      return { opening: { routeFacts, files: heap.ownFiles().sort() }, answer: answererOf(heap) }
    }

    const asked = [tsconfig, names.toSorted(), schemas, keyed.map(([, key]) => key)]
    const cache = options.cache ? ReadingCache.open(near, asked) : undefined
    const { manifest, warnings } =
      cache?.find(meet) ?? (await this.compile({ tsconfig, exports: names }, meet, cache))
    for (const [code, message] of warnings) warn(code, message)
    return manifest
  }

  private async compile(
    wanted: Pick<Question, 'tsconfig' | 'exports'>,
    meet: (inspector: Inspector | undefined, libraries: Library[]) => RunningApp,
    cache: ReadingCache | undefined,
  ): Promise<Reading> {
    const worker = this.worker ?? this.start({ headStart: undefined, isWatched: !!cache })
    const { answerOn } = require('./live/channel') as typeof import('./live/channel')
    const inspector = openInspector()
    let hangUp: (() => void) | undefined
    try {
      const { opening, answer } = meet(inspector, allLibraries())
      const exchanges: Grounds['exchanges'] = []
      const [line, close] = answerOn((request) => {
        const given = answer(request)
        if (cache) exchanges.push([request, given])
        return given
      })
      hangUp = close
      const reply = await this.ask(worker, { ...wanted, ...opening, line })
      for (const [code, message] of reply.emitted) warn(code, message)
      if ('error' in reply) throw new RoutebookError(reply.error.code, reply.error.message)
      this.reports = reply.reports
      const odd = reply.warnings.map((each): Reading['warnings'][0] => ['ROUTEBOOK_ODD_TYPE', each])
      const reading = { manifest: reply.manifest, warnings: [...reply.emitted, ...odd] }
      cache?.keep(reading, { looks: reply.looks, opening, exchanges }, inspector)
      return reading
    } finally {
      hangUp?.()
      inspector?.close()
      await worker.terminate()
    }
  }

  private start(workerData: WorkerData): Worker {
    const { Worker } = require('node:worker_threads') as typeof import('node:worker_threads')
    // The app's own loaders and preloads, such as tsx or a tracer, have no business there.
    const env = { ...process.env, NODE_OPTIONS: '' }
    const execArgv = plugAndPlayFlags()
    const resourceLimits = { stackSizeMb: 8, maxYoungGenerationSizeMb: 24 }
    const options = { workerData, execArgv, env, resourceLimits }
    this.worker = new Worker(join(__dirname, 'worker.js'), options)
    this.worker.on('error', (error) => (this.failure = error))
    if (!this.isAwaited) this.worker.unref()
    return this.worker
  }

  private async ask(worker: Worker, question: Question): Promise<Reply> {
    if (this.failure instanceof Error) throw this.failure
    worker.postMessage(question, [question.line.port])
    const replied = once(worker, 'message')
    // Listening for a message has made the thread hold the process again.
    if (!this.isAwaited) worker.unref()
    const [reply] = (await replied) as [Reply]
    return reply
  }
}

/** Gives the file that stands for the app: the first that registers a route, in TypeScript if any is. */
function nearestFile(table: RouteTable | undefined): string {
  let first: string | undefined
  for (const route of table ? routeKeys(table).keys() : []) {
    for (const { call } of callsOf(route)) {
      const file = ownFramesOf(call).frames[0]?.file
      if (file && /\.[cm]?tsx?$/.test(file)) return file
      first ??= file
    }
  }
  return first ?? resolve(process.argv[1] ?? 'index.js')
}

/** Under Yarn's Plug'n'Play, the thread's own code is in an archive that only Yarn's loader reads. */
export function plugAndPlayFlags(): string[] {
  return process.versions.pnp ? ['--require', createRequire(__filename).resolve('pnpapi')] : []
}
