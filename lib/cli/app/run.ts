import { spawn } from 'node:child_process'
import { existsSync, mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { RoutebookError } from '../../errors'
import { findUp } from '../../files'
import type { EntryFlags } from '../flags'
import { showProgress } from '../output'
import { JOB, type Job, type Report } from './job'
import type { Tasks } from './tasks'

function isTypeScript(file: string): boolean {
  return /\.[cm]?tsx?$/.test(file)
}

/** Runs an entry in a child process, and a task there once it has built its app. */
export async function runApp<Name extends keyof Tasks>(
  entry: string,
  flags: EntryFlags,
  task: Name,
  input: Parameters<Tasks[Name]>[1],
): Promise<Awaited<ReturnType<Tasks[Name]>>> {
  for (const file of [entry, flags.tsconfig ?? entry]) {
    if (existsSync(file) && statSync(file).isFile()) continue
    const problem = existsSync(file) ? 'is a folder' : 'does not exist'
    const remedy = file === entry ? 'Name the file that builds the app.' : 'Name a tsconfig.json.'
    throw new RoutebookError('ROUTEBOOK_BAD_ENTRY', `${file} ${problem}. ${remedy}`)
  }
  const file = resolve(entry)
  const args = [...loaderFor(file), '--require', join(__dirname, 'child.js'), file]
  const tsconfig = flags.tsconfig ? resolve(flags.tsconfig) : findUp(dirname(file), 'tsconfig.json')
  const folder = mkdtempSync(join(tmpdir(), 'routebook-'))
  const readsTypes = task !== 'routes' && flags.types !== false && isTypeScript(file)
  const headStart = readsTypes ? { tsconfig, entry: file } : undefined
  const job: Job = {
    entry: file,
    task,
    input,
    headStart,
    patience: flags.wait && flags.wait * 1000,
    reportFile: join(folder, 'report.json'),
  }
  const env = {
    ...process.env,
    [JOB]: JSON.stringify(job),
    ...(tsconfig && { TSX_TSCONFIG_PATH: tsconfig }),
  }

  const hideProgress = showProgress(`Reading ${entry}`)
  try {
    const ending = await supervise(args, env, flags.timeout + (flags.wait ?? 0))
    if (!existsSync(job.reportFile))
      throw new RoutebookError('ROUTEBOOK_ENTRY_FAILED', `${entry} ${ending}.`)
    const report = JSON.parse(readFileSync(job.reportFile, 'utf8')) as Report
    if ('error' in report) throw new RoutebookError(report.error.code, report.error.message)
    return report.result as Awaited<ReturnType<Tasks[Name]>>
  } finally {
    hideProgress()
    rmSync(folder, { recursive: true, force: true })
  }
}

/** Gives Node's flags for running a file: the app's own tsx, else Node's type stripping. */
function loaderFor(file: string): string[] {
  if (!isTypeScript(file)) return []
  for (const base of [file, __filename]) {
    try {
      return ['--import', pathToFileURL(createRequire(base).resolve('tsx')).href]
    } catch {
      // It is an optional peer.
    }
  }
  const flag = ['--experimental-transform-types', '--experimental-strip-types'].find((each) =>
    process.allowedNodeEnvironmentFlags.has(each),
  )
  if (flag) return [flag, '--disable-warning=ExperimentalWarning']
  throw new RoutebookError(
    'ROUTEBOOK_MISSING_PEER',
    `Node ${process.versions.node} needs tsx to run a TypeScript entry: npm install --save-dev tsx`,
  )
}

/** Waits for the child to end, ends whatever it started, and says how it went if it left no report. */
function supervise(args: string[], env: NodeJS.ProcessEnv, seconds: number): Promise<string> {
  const hasGroups = process.platform !== 'win32'
  const child = spawn(process.execPath, args, {
    env,
    stdio: ['ignore', 2, 2, 'pipe'],
    detached: hasGroups,
  })
  let ending: string | undefined
  const stop = (why?: string): void => {
    ending ??= why
    try {
      if (child.pid) process.kill(hasGroups ? -child.pid : child.pid, 'SIGKILL')
    } catch {
      // Nothing of it is left.
    }
  }
  const interrupt = (): void => {
    stop('was interrupted')
  }
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const
  for (const signal of signals) process.once(signal, interrupt)
  const timer = setTimeout(
    stop,
    Math.min(seconds * 1000, 2 ** 31 - 1),
    `had not built an app after ${seconds} s. If it waits for a database or a service, start that; ` +
      'if it is only slow, raise --timeout',
  )
  // The child writes here once it has the app: the time limit is the entry's, not the task's.
  child.stdio[3]?.once('data', () => {
    clearTimeout(timer)
  })

  return new Promise((done, fail) => {
    child.once('error', fail).once('exit', (code, signal) => {
      clearTimeout(timer)
      for (const each of signals) process.off(each, interrupt)
      stop(`ended with ${signal ?? `exit code ${String(code)}`} before its app could be read`)
      child.stdio[3]?.destroy()
      done(ending ?? '')
    })
  })
}
