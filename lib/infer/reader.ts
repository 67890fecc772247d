import { once } from 'node:events'
import { createRequire } from 'node:module'
import { join, resolve } from 'node:path'
import { Worker } from 'node:worker_threads'
import { RoutebookError, warn } from '../errors'
import { findConfig } from '../files'
import type { LiveFunction } from '../routes/source/function-location'
import { nameOf, type Handler } from '../routes/internals'
import { keysOf } from '../routes/patterns/variants'
import { ownFramesOf } from '../routes/source/source-maps'
import { callsOf, type RouteEntry, type RouteTable } from '../routes/list/walk'
import type { Answer } from './analyse'
import type { Manifest } from './manifest'
import { routeKeys } from './route-keys'
import type { Question, RouteFacts } from './question'
import type { HeadStart, Reply } from './worker'

/** One use of the compiler, in a thread of its own. It keeps the process alive only if told to. */
export class TypeReader {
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
    const options = { workerData: headStart, execArgv, env, resourceLimits: { stackSizeMb: 8 } }
    this.worker = new Worker(join(__dirname, 'worker.js'), options)
    this.worker.on('error', (error) => (this.failure = error)).unref()
  }

  keepAlive(): void {
    this.isAwaited = true
    this.worker.ref()
  }

  /** Reads the types of a table's routes, and then ends the thread. */
  async read(
    table: RouteTable | undefined,
    tsconfig: string | undefined,
    names: string[],
  ): Promise<Manifest> {
    try {
      const keyed = table ? [...routeKeys(table)] : []
      const routeFacts = keyed.map(([route, key]) => factsOf(route, key))
      const files = routeFacts.flatMap(({ calls }) =>
        calls.flatMap(({ frames }) => frames[0]?.file ?? []),
      )
      const near =
        files.find((file) => /\.[cm]?tsx?$/.test(file)) ??
        files[0] ??
        resolve(process.argv[1] ?? 'index.js')
      const question = {
        tsconfig: tsconfig ? resolve(tsconfig) : findConfig(near),
        routeFacts,
        exports: names,
      }
      let answer = await this.ask(question)

      const wanted = new Set(answer.wantLive)
      const unclear = keyed.filter(([route, key]) => wanted.has(key) && route.call)
      if (unclear.length > 0 && process.features.inspector) {
        const { locateFunctions } =
          require('../routes/source/function-location') as typeof import('../routes/source/function-location')
        const live = locateFunctions([...new Set(unclear.flatMap(([route]) => route.handlers))])
        answer = await this.ask({
          ...question,
          routeFacts: keyed.map(([route, key]) =>
            factsOf(route, key, wanted.has(key) ? live : undefined),
          ),
        })
      }
      for (const message of answer.warnings) warn('ROUTEBOOK_ODD_TYPE', message)
      return answer.manifest
    } finally {
      await this.worker.terminate()
    }
  }

  private async ask(question: Question): Promise<Answer> {
    if (this.failure instanceof Error) throw this.failure
    this.worker.postMessage(question)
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

function factsOf(
  route: RouteEntry,
  key: string,
  live?: Map<Handler, LiveFunction | undefined>,
): RouteFacts {
  const { method, step, middleware, handlers } = route
  return {
    key,
    method,
    patterns: (step.record.patterns ?? []).map(String),
    pathNames: keysOf(step).map(({ name }) => name),
    middleware: [...middleware.map(({ record }) => record.handler), ...handlers].map(nameOf),
    calls: callsOf(route).map(({ call, verb, handlers: own }) => ({
      ...ownFramesOf(call),
      verb,
      live: live && own.map((handler) => live.get(handler)),
    })),
  }
}
