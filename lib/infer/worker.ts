// The compiler lives in this thread, so that it blocks no request and its memory goes with it.
import { parentPort, workerData } from 'node:worker_threads'
import { messageOf, RoutebookError, type Code } from '../errors'
import { analyse, sourcesFor, type Answer } from './analyse'
import type { Question } from './question'

export type Reply = Answer | { error: { code: Code; message: string } }

/** What to open before the first question comes. */
export interface HeadStart {
  tsconfig: string | undefined
  entry: string
}

const headStart = workerData as HeadStart | undefined
try {
  if (headStart) sourcesFor(headStart.tsconfig, [headStart.entry])
} catch {
  // The first question meets the same fault, and reports it.
}

parentPort?.on('message', (question: Question) => {
  let reply: Reply
  try {
    reply = analyse(question)
  } catch (error) {
    reply = {
      error: {
        code: error instanceof RoutebookError ? error.code : 'ROUTEBOOK_TYPES_FAILED',
        message: messageOf(error),
      },
    }
  }
  parentPort?.postMessage(reply)
})
