import { spawn } from 'node:child_process'
import { closeSync, existsSync, fstatSync, mkdtempSync, openSync } from 'node:fs'
import { readFileSync, readSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { JOB, type Failure, type Job, type Report } from './job'

/** Of an app's output, only the end is shown. */
const MAX_OUTPUT_BYTES = 256 * 1024
/** The child keeps its own time limit, unless the entry never yields. */
const SLACK_MS = 2000
/**
 * Loading an app grows V8's space for new objects, which then stands empty while the compiler works.
 * As a flag, this would fail a thread to which the app hands its `execArgv`.
 */
const SMALL_HEAP = '--max-semi-space-size=8'

export interface Command {
  flags: string[]
  cwd: string
  env: NodeJS.ProcessEnv
}

/** Runs an entry once, and gives its report with all that it printed. */
export async function runOnce(
  { flags, cwd, env }: Command,
  job: Omit<Job, 'reportFile'>,
): Promise<Report & { output: string }> {
  const folder = mkdtempSync(join(tmpdir(), 'routebook-'))
  const reportFile = join(folder, 'report.json')
  const log = openSync(join(folder, 'output'), 'a+')
  try {
    const failure = await supervise(
      {
        flags: [
          '--enable-source-maps',
          `--require=${join(__dirname, 'child.js')}`,
          ...flags,
          job.entry,
        ],
        cwd,
        env: {
          ...env,
          NODE_OPTIONS: `${SMALL_HEAP} ${env.NODE_OPTIONS ?? ''}`.trim(),
          [JOB]: JSON.stringify({ ...job, reportFile }),
        },
      },
      log,
      job.timeout,
    )
    const { size } = fstatSync(log)
    const tail = Buffer.alloc(Math.min(size, MAX_OUTPUT_BYTES))
    readSync(log, tail, { position: size - tail.length })
    const report = existsSync(reportFile)
      ? (JSON.parse(readFileSync(reportFile, 'utf8')) as Report)
      : { failure }
    return { ...report, output: tail.toString() }
  } finally {
    closeSync(log)
    rmSync(folder, { recursive: true, force: true })
  }
}

/** Waits for the child to end, ends whatever it started, and says how it went if it left no report. */
function supervise({ flags, cwd, env }: Command, log: number, timeout: number): Promise<Failure> {
  const hasGroups = process.platform !== 'win32'
  const child = spawn(process.execPath, flags, {
    cwd,
    env,
    stdio: ['ignore', log, log, 'pipe'],
    detached: hasGroups,
  })
  let ending: Failure | undefined
  const stop = (why: Failure): Failure => {
    try {
      if (child.pid) process.kill(hasGroups ? -child.pid : child.pid, 'SIGKILL')
    } catch {
      // Nothing of it is left.
    }
    return (ending ??= why)
  }
  const interrupt = (): void => {
    stop({ kind: 'interrupted', what: 'was interrupted' })
  }
  const signals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const
  for (const signal of signals) process.once(signal, interrupt)
  const timer = setTimeout(stop, Math.min(timeout + SLACK_MS, 2 ** 31 - 1), {
    kind: 'late',
    what: `had not built an app after ${timeout / 1000} s. It was still running code`,
  })
  // The child writes here once it has the app: the time limit is the entry's, not the task's.
  child.stdio[3]?.once('data', () => {
    clearTimeout(timer)
  })

  return new Promise((done, fail) => {
    child.once('error', fail).once('exit', (code, signal) => {
      clearTimeout(timer)
      for (const each of signals) process.off(each, interrupt)
      child.stdio[3]?.destroy()
      done(stop({ kind: 'exited', what: `ended with ${signal ?? `exit code ${String(code)}`}` }))
    })
  })
}
