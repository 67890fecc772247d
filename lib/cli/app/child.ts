// Is loaded with --require ahead of the entry, which then runs as the main module it expects to be.
import { writeFileSync, writeSync } from 'node:fs'
import { isMainThread } from 'node:worker_threads'
import { RoutebookError, warn } from '../../errors'
import { install } from '../../routes/install'
import { registry } from '../../routes/registry'
import { tell } from '../output'
import { isAboutService } from './diagnose'
import { exportsOf, factoryAmong, isRoot } from './exports'
import { findApp } from './find'
import { JOB, type Failure, type Job, type Outcome, type Report } from './job'
import { Connections } from './start-up/connections'
import { failureOf, watchCrashes } from './start-up/crashes'
import { standInForAddons } from './start-up/native-addons'
import { StartUp, Unfinished } from './start-up/start-up'
import { watchVariables } from './variables/watch'

const given = isMainThread ? process.env[JOB] : undefined
// Workers and processes that the app starts load this file too.
Reflect.deleteProperty(process.env, JOB)
if (given) run(JSON.parse(given) as Job)

function run(job: Job): void {
  const { entry, task, input, reportFile, headStart, isOffline } = job
  // What Node and old packages warn of is no matter of reading the app.
  process.removeAllListeners('warning').on('warning', ({ name, message }) => {
    if (name === 'RoutebookWarning') tell(`warning: ${message}`)
  })
  registry.command = task
  install(entry)
  const reader =
    headStart &&
    new (require('../../infer/reader') as typeof import('../../infer/reader')).TypeReader(headStart)
  const freeCompiler = job.compiles
    ? (require('./compile/register') as typeof import('./compile/register')).register(
        entry,
        job.tsconfig,
      )
    : undefined
  if (isOffline) (require('./offline') as typeof import('./offline')).goOffline()
  standInForAddons((name) => {
    warn(
      'ROUTEBOOK_NO_ADDON',
      `The addon of ${name} is not built, so the app is read without that package.`,
    )
  })
  const { own, packaged, secrets } = watchVariables(job.examples)
  const usedFiles = job.notesFiles
    ? (require('./used-files') as typeof import('./used-files')).noteFiles()
    : undefined

  let stage: 'starting' | 'found' | 'done' = 'starting'
  const finish = (outcome: Outcome): void => {
    if (stage === 'done') return
    stage = 'done'
    const report: Report = {
      ...outcome,
      secrets,
      unset: { own: [...own], packaged: [...packaged] },
      files: usedFiles?.(),
    }
    writeFileSync(reportFile, JSON.stringify(report))
    // Warnings are emitted on the next tick. A kill skips the app's own exit handlers.
    process.nextTick(() => process.kill(process.pid, 'SIGKILL'))
  }
  const fail = (error: unknown): void => {
    if (error instanceof RoutebookError)
      finish({ error: { code: error.code, message: error.message } })
    else finish({ failure: error instanceof Unfinished ? error.failure : failureOf(error) })
  }

  const connections: Connections | undefined = isOffline
    ? undefined
    : new Connections((what) => {
        // With another service up, the app may be one that does without this one.
        if (stage === 'starting' && !connections?.hasAnswer)
          finish({ failure: { kind: 'refused', what } })
      })
  const startUp = new StartUp(job, connections, async () => {
    const exported = (await exportsOf(entry)) ?? []
    if (exported.some(([, value]) => isRoot(value))) return 'app'
    return factoryAmong(exported) && 'factory'
  })
  /** A failure is the background's once the entry has run to its end and has handed over its app. */
  const isSurvivable = async (failure: Failure): Promise<boolean> =>
    (isOffline || !isAboutService(failure)) &&
    (await startUp.isBuilt()) &&
    !!(await exportsOf(entry))
  const judging: Promise<void>[] = []
  const judge = async (failure: Failure): Promise<void> => {
    if (stage === 'starting' && !(await isSurvivable(failure))) finish({ failure })
    else tell(`warning: The app was already built when it ${failure.what}`)
  }
  watchCrashes((failure) => {
    if (failure instanceof RoutebookError) fail(failure)
    else if (judging.length < 5) judging.push(judge(failure))
  })

  findApp(entry, startUp)
    .finally(() => Promise.all(judging))
    .then(async (found) => {
      if (stage === 'done') return
      stage = 'found'
      startUp.stop()
      freeCompiler?.()
      writeSync(3, 'found')
      const { tasks } = require('./tasks') as typeof import('./tasks')
      finish({
        result: await tasks[task as keyof typeof tasks]({ ...found, reader }, input as never),
      })
    })
    .catch(fail)
}
