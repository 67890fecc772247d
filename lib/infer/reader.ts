import { once } from 'node:events'
import { createRequire } from 'node:module'
import { join, resolve } from 'node:path'
import { Worker } from 'node:worker_threads'
import { RoutebookError, warn } from '../errors'
import { findConfig } from '../files'
import type { RouteTable } from '../routes/list/walk'
import { openInspector } from '../routes/source/inspector'
import type { Answer } from './analyse'
import { answerOn } from './live/channel'
import { Heap } from './live/heap'
import { factsOf } from './route-facts'
import type { Manifest } from './manifest'
import { routeKeys } from './route-keys'
import type { Question } from './question'
import type { HeadStart, Reply } from './worker'

/** One use of the compiler, in a thread of its own. It keeps the process alive only if told to. */
export class TypeReader {
  /** Where each fact was found, and where reading stopped. */
  reports: Answer['reports'] = {}
  remarks: Answer['remarks'] = []
  private readonly worker: Worker
  private failure: unknown
  private isAwaited = false

  constructor(headStart?: HeadStart) {
    if (typeof __filename !== 'string' || !__filename.endsWith(join('infer', 'reader.js'))) {
      throw new RoutebookError(
        'ROUTEBOOK_TYPES_FAILED',
        'The compiler cannot run in a bundle. Use a manifest: routebook types <entry> -o <file>.',
      )
    }
    // The app's own loaders and preloads, such as tsx or a tracer, have no business there.
    const env = { ...process.env, NODE_OPTIONS: '' }
    const execArgv = plugAndPlayFlags()
    const resourceLimits = { stackSizeMb: 8, maxYoungGenerationSizeMb: 24 }
    const options = { workerData: headStart, execArgv, env, resourceLimits }
    this.worker = new Worker(join(__dirname, 'worker.js'), options)
    this.worker.on('error', (error) => (this.failure = error)).unref()
  }

  keepAlive(): void {
    this.isAwaited = true
    this.worker.ref()
  }

  /** Reads a table's routes, and then ends the thread. */
  async read(
    table: RouteTable | undefined,
    tsconfig: string | undefined,
    names: string[],
  ): Promise<Manifest> {
    const inspector = openInspector()
    if (!inspector) {
      warn(
        'ROUTEBOOK_NO_INSPECTOR',
        "Node's inspector is not available, so only the routes' own handlers are read, and no validator or model. Write a manifest where it is.",
      )
    }
    const heap = new Heap(inspector)
    const [line, hangUp] = answerOn(heap)
    try {
      const routeFacts = table ? factsOf([...routeKeys(table)], table, heap) : []
      const files = routeFacts.flatMap(({ calls }) =>
        calls.flatMap(({ frames }) => frames[0]?.file ?? []),
      )
      const near =
        files.find((file) => /\.[cm]?tsx?$/.test(file)) ??
        files[0] ??
        resolve(process.argv[1] ?? 'index.js')
      const answer = await this.ask({
        tsconfig: tsconfig ? resolve(tsconfig) : findConfig(near),
        routeFacts,
        files: heap.ownFiles(),
        exports: names,
        line,
      })
      for (const message of answer.warnings) warn('ROUTEBOOK_ODD_TYPE', message)
      this.reports = answer.reports
      this.remarks = answer.remarks
      return answer.manifest
    } finally {
      hangUp()
      inspector?.close()
      await this.worker.terminate()
    }
  }

  private async ask(question: Question): Promise<Answer> {
    if (this.failure instanceof Error) throw this.failure
    this.worker.postMessage(question, [question.line.port])
    const replied = once(this.worker, 'message')
    // Listening for a message has made the thread hold the process again.
    if (!this.isAwaited) this.worker.unref()
    const [reply] = (await replied) as [Reply]
    if ('error' in reply) throw new RoutebookError(reply.error.code, reply.error.message)
    return reply
  }
}

/** Under Yarn's Plug'n'Play, the thread's own code is in an archive that only Yarn's loader reads. */
export function plugAndPlayFlags(): string[] {
  return process.versions.pnp ? ['--require', createRequire(__filename).resolve('pnpapi')] : []
}
