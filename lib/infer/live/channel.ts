import { MessageChannel, receiveMessageOnPort, type MessagePort } from 'node:worker_threads'
import type { Questions, Request } from './protocol'

/** The compiler's end of the channel. It can be sent to a thread. */
export interface Line {
  port: MessagePort
  /** Becomes 1 when an answer is there. */
  signal: Int32Array
}

/** The app's end of the channel. */
export interface Answering {
  line: Line
  /** Answers a question that is waiting, for a thread that is not at its event loop. Tells whether one was. */
  answerNext: () => boolean
  hangUp: () => void
}

/** Answers questions as they come. */
export function answerOn(answer: (request: Request) => unknown): Answering {
  const { port1, port2 } = new MessageChannel()
  const signal = new Int32Array(new SharedArrayBuffer(4))
  const reply = (request: Request): void => {
    try {
      port1.postMessage(answer(request))
    } catch {
      // The error's message could hold a value of the app's.
      port1.postMessage(undefined)
    }
    Atomics.store(signal, 0, 1)
    Atomics.notify(signal, 0)
  }
  port1.on('message', reply).unref()
  const answerNext = (): boolean => {
    const waiting = receiveMessageOnPort(port1)
    if (waiting) reply(waiting.message as Request)
    return !!waiting
  }
  return { line: { port: port2, signal }, answerNext, hangUp: () => port1.close() }
}

/** Asks the app's thread, waits for the answer, and remembers it. */
export class Live {
  private readonly answers = new Map<string, unknown>()

  constructor(private readonly line: Line | undefined) {}

  ask<K extends keyof Questions>(
    name: K,
    ...args: Parameters<Questions[K]>
  ): ReturnType<Questions[K]> | undefined {
    if (!this.line) return undefined
    // Only a probe is given more than ids and names.
    const key = JSON.stringify([name, args], name === 'probe' ? withOddValues : undefined)
    if (!this.answers.has(key)) {
      const { port, signal } = this.line
      Atomics.store(signal, 0, 0)
      port.postMessage([name, ...args])
      Atomics.wait(signal, 0, 0)
      this.answers.set(key, receiveMessageOnPort(port)?.message)
    }
    return this.answers.get(key) as ReturnType<Questions[K]> | undefined
  }
}

function withOddValues(_: string, value: unknown): unknown {
  return value instanceof RegExp || typeof value === 'bigint' ? `\0${String(value)}` : value
}
