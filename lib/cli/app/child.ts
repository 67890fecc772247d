// Is loaded with --require ahead of the entry, which then runs as the main module it expects to be.
import { writeFileSync, writeSync } from 'node:fs'
import { relative } from 'node:path'
import { isMainThread } from 'node:worker_threads'
import { messageOf, RoutebookError } from '../../errors'
import { install } from '../../routes/install'
import { registry } from '../../routes/registry'
import { tell } from '../output'
import { findApp } from './find'
import { JOB, type Job, type Report } from './job'

const given = isMainThread ? process.env[JOB] : undefined
// Workers and processes that the app starts load this file too.
Reflect.deleteProperty(process.env, JOB)
if (given) run(JSON.parse(given) as Job)

function run({ entry, task, input, reportFile, headStart, patience }: Job): void {
  const finish = (report: Report): void => {
    writeFileSync(reportFile, JSON.stringify(report))
    // Warnings are emitted on the next tick. A kill skips the app's own exit handlers.
    process.nextTick(() => process.kill(process.pid, 'SIGKILL'))
  }
  const fail = (error: unknown): void => {
    if (error instanceof RoutebookError)
      finish({ error: { code: error.code, message: error.message } })
    else {
      const message = `${relative('.', entry)} threw${placeOf(error)}: ${messageOf(error)}`
      finish({ error: { code: 'ROUTEBOOK_ENTRY_FAILED', message } })
    }
  }
  process.on('uncaughtException', fail)
  process.removeAllListeners('warning').on('warning', ({ message }) => {
    tell(`warning: ${message}`)
  })

  registry.command = task
  install(entry)
  const reader =
    headStart &&
    new (require('../../typescript/reader') as typeof import('../../typescript/reader')).TypeReader(
      headStart,
    )
  findApp(entry, patience)
    .then(async (found) => {
      writeSync(3, 'found')
      const { tasks } = require('./tasks') as typeof import('./tasks')
      finish({
        result: await tasks[task as keyof typeof tasks]({ ...found, reader }, input as never),
      })
    })
    .catch(fail)
}

/** Gives the first place in a stack that is in the app's own files. */
function placeOf(error: unknown): string {
  const stack = error instanceof Error ? (error.stack ?? '') : ''
  const places = [...stack.matchAll(/(?:^|\(|at |file:\/\/)((?:\/|[A-Z]:\\)[^\n()]*?):(\d+)/gm)]
  const own = places.find(([, file = '']) => !/node_modules|[\\/]dist[\\/]lib[\\/]/.test(file))
  return own ? ` at ${relative('.', own[1] ?? '')}:${own[2] ?? ''}` : ''
}
