// The compiler lives in this thread, so that it blocks no request and its memory goes with it.
import { parentPort, workerData, type MessagePort } from 'node:worker_threads'
import { messageOf, RoutebookError, type Code } from '../errors'
import type { Answer } from './analyse'
import type { DiskRead } from './cache/disk-reads'
import { DiskWatch } from './cache/watch-disk'
import type { Question } from './question'

export type Reply = (Answer | { error: { code: Code; message: string } }) & {
  /** The warnings that this thread would have printed. */
  emitted: [Code, string][]
  reads: DiskRead[] | undefined
}

/** What to open before the first question comes. */
export interface HeadStart {
  tsconfig: string | undefined
  entry: string
}

export interface Order {
  question: Question
  /** Where the reply goes, if the app's thread is blocked and so gets no events. */
  replyPort?: MessagePort
}

export interface WorkerData {
  headStart: HeadStart | undefined
  /** Whether the cache wants to know what was seen on disk. */
  isWatched: boolean
}

const { headStart, isWatched } = workerData as WorkerData
const disk = isWatched ? new DiskWatch() : undefined
const { analyse, sourcesFor } = require('./analyse') as typeof import('./analyse')
disk?.start((require('ts-morph') as typeof import('ts-morph')).ts.sys, Object.keys(require.cache))

const emitted: Reply['emitted'] = []
process.removeAllListeners('warning').on('warning', (warning: Error & { code?: Code }) => {
  if (warning.name === 'RoutebookWarning' && warning.code)
    emitted.push([warning.code, warning.message])
})

try {
  if (headStart) sourcesFor(headStart.tsconfig, [headStart.entry])
} catch {
  // The first question meets the same fault, and reports it.
}

function answerTo(question: Question): Answer | { error: { code: Code; message: string } } {
  try {
    return analyse(question)
  } catch (error) {
    const code = error instanceof RoutebookError ? error.code : 'ROUTEBOOK_TYPES_FAILED'
    return { error: { code, message: messageOf(error) } }
  }
}

parentPort?.on('message', ({ question, replyPort }: Order) => {
  const answer = answerTo(question)
  // Warnings are emitted on the next tick.
  process.nextTick(() => {
    const port = replyPort ?? parentPort
    port?.postMessage({ ...answer, emitted, reads: disk?.reads() } satisfies Reply)
  })
})
