import { join } from 'node:path'
import threads, { type WorkerOptions } from 'node:worker_threads'
import { messageOf } from '../../../errors'
import { membersOf } from './patch'

const PRELOAD = `--require=${join(__dirname, 'preload.js')}`

/** Has each worker thread go offline before its own code runs. */
export function confineThreads(): void {
  threads.Worker = new Proxy(threads.Worker, {
    construct(Worker, [file, options]: [string, WorkerOptions?], type): object {
      const start = (flags: string[]): object =>
        Reflect.construct(
          Worker,
          [file, { ...options, execArgv: [PRELOAD, ...flags] }],
          type,
        ) as object
      if (options?.execArgv) return start(options.execArgv)
      try {
        return start(process.execArgv)
      } catch (error) {
        // A thread may inherit the flags of the whole process, but not be given them.
        if (membersOf(error).code !== 'ERR_WORKER_INVALID_EXEC_ARGV') throw error
        const refused = messageOf(error).split(/,? /)
        return start(process.execArgv.filter((flag) => !refused.includes(flag)))
      }
    },
  })
}
