// For `require`, the compiler runs in a thread, so that its memory goes once the app has started.
import { isMainThread, MessageChannel, receiveMessageOnPort } from 'node:worker_threads'
import { Worker, workerData, type MessagePort } from 'node:worker_threads'
import { RoutebookError, type Code } from '../../../errors'
import { lazy } from '../../../lazy'
import { plugAndPlayFlags } from '../../../infer/reader'
import type { Project } from './formats'

interface Link {
  project: Project
  port: MessagePort
  /** Becomes 1 when a reply is there. */
  signal: Int32Array
}

type Request = ['compile', string] | ['resolve', string, string]
type Reply = { value: string | undefined } | { error: Error; code: Code | undefined }

/** A compiler whose answers are waited for, as `require` must. */
export class CompilerThread {
  private running: { worker: Worker; link: Link } | undefined

  constructor(private readonly project: Project) {}

  ask(...request: Request): string | undefined {
    const { port, signal } = (this.running ??= this.start()).link
    Atomics.store(signal, 0, 0)
    port.postMessage(request)
    Atomics.wait(signal, 0, 0)
    const reply = receiveMessageOnPort(port)?.message as Reply
    if ('value' in reply) return reply.value
    throw reply.code ? new RoutebookError(reply.code, reply.error.message) : reply.error
  }

  /** Ends the thread. A later question starts another. */
  stop(): void {
    void this.running?.worker.terminate()
    this.running = undefined
  }

  private start(): { worker: Worker; link: Link } {
    const { port1, port2 } = new MessageChannel()
    const signal = new Int32Array(new SharedArrayBuffer(4))
    const { project } = this
    const worker = new Worker(__filename, {
      workerData: { project, port: port2, signal } satisfies Link,
      transferList: [port2],
      execArgv: plugAndPlayFlags(),
      env: { ...process.env, NODE_OPTIONS: '' },
      resourceLimits: { stackSizeMb: 8 },
    })
    worker.unref()
    return { worker, link: { project, port: port1, signal } }
  }
}

function serve({ project, port, signal }: Link): void {
  const compiler = lazy(
    () => new (require('./compiler') as typeof import('./compiler')).Compiler(project),
  )
  port.on('message', ([method, name, from = '']: Request) => {
    try {
      const value = method === 'compile' ? compiler().compile(name) : compiler().resolve(name, from)
      port.postMessage({ value } satisfies Reply)
    } catch (error) {
      port.postMessage({ error, code: error instanceof RoutebookError ? error.code : undefined })
    }
    Atomics.store(signal, 0, 1)
    Atomics.notify(signal, 0)
  })
}

if (!isMainThread && require.main === module) serve(workerData as Link)
