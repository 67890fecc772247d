import { existsSync } from 'node:fs'
import { relative, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { stripVTControlCharacters } from 'node:util'
import { RoutebookError } from '../../errors'
import { findConfig, isFile, readText } from '../../files'
import type { EntryFlags } from '../flags'
import { printable, showProgress } from '../output'
import { remedyFor, type Attempt } from './attempts'
import { adviceOn } from './diagnose'
import { findEntry, scriptFor } from './entry/find-entry'
import { plainLaunch, type Launch } from './entry/launch'
import { sourceFileFor } from './entry/source-file'
import type { Report, UsedFiles } from './job'
import { COMPILER, NODE, runnersFor } from './runners'
import { runOnce } from './spawn'
import type { Tasks } from './tasks'
import { gatherVariables, withoutValues, type Variables } from './variables/gather'
import { MARK } from './variables/made-up'

const MAX_ATTEMPTS = 10

interface Run {
  attempt: Attempt
  variables: Variables
  report: Report & { output: string }
}

/** What a command that reads an app again and again has to say in each reading. */
export interface Watcher {
  /** Takes whole lines in the place of stderr. */
  write: (text: string, hasFailed?: boolean) => void
  /** Is told of the files that each attempt has used, whether it started or not. */
  onFiles?: (files: UsedFiles) => void
  signal?: AbortSignal
}

const ONCE: Watcher = { write: (text) => process.stderr.write(text) }

/** Runs an entry in a child process, and a task there once it has built its app. */
export async function runApp<Name extends keyof Tasks>(
  entry: string | undefined,
  flags: EntryFlags,
  task: Name,
  input: Parameters<Tasks[Name]>[1],
  { write, onFiles, signal }: Watcher = ONCE,
): Promise<Awaited<ReturnType<Tasks[Name]>>> {
  if (entry !== undefined) assertFile(entry, 'Name the file that builds the app.')
  if (flags.tsconfig) assertFile(flags.tsconfig, 'Name a tsconfig.json.')
  const launch =
    entry === undefined ? findEntry(process.cwd(), task) : plainLaunch(resolve(entry), '.', '')
  const name = entry ?? relative('.', launch.file)
  if (entry === undefined) write(lineOf(`The app is ${name}, from ${launch.origin}.`))
  const script = entry === undefined ? launch : scriptFor(launch.file)
  const chosen = flags.tsconfig ? resolve(flags.tsconfig) : launch.tsconfig
  const tsconfig = chosen ?? findConfig(launch.file)
  const addsAnything = (each: Launch): boolean =>
    each.flags.length + each.envFiles.length + Object.keys(each.variables).length > 0

  const start = async (attempt: Attempt): Promise<Run> => {
    signal?.throwIfAborted()
    const [runner = NODE] = attempt.runners
    const variables = gatherVariables(attempt.launch, flags.envFile ?? [])
    const command = {
      flags: [...runner.flags, ...preloadsOf(attempt.launch)],
      cwd: attempt.launch.cwd,
      env: { ...runner.variables, ...variables.values, ...attempt.madeUp },
    }
    const report = await runOnce(command, {
      entry: launch.file,
      task,
      input: { ...input, tsconfig: chosen, isTsconfigGiven: !!flags.tsconfig },
      headStart:
        task !== 'routes' && flags.types !== false ? { tsconfig, entry: launch.file } : undefined,
      compiles: !!runner.compiles,
      tsconfig,
      isOffline: attempt.isOffline,
      examples: [...variables.examples, ...Object.keys(attempt.madeUp)],
      notesFiles: !!onFiles,
      patience: flags.wait && flags.wait * 1000,
      timeout: (flags.timeout + (flags.wait ?? 0)) * 1000,
    })
    const { loaded = [], read = [], written = [] } = report.files ?? {}
    onFiles?.({
      loaded: [launch.file, ...loaded],
      read: [...attempt.launch.envFiles, ...read],
      written,
    })
    return { attempt, variables, report }
  }

  const hideProgress = showProgress(`Reading ${name}`)
  const run = await untilStarted(start, name, {
    launch,
    runners: runnersFor(launch.file, script?.runner, tsconfig),
    scripted:
      script && script !== launch && addsAnything(script)
        ? { ...script, file: launch.file }
        : undefined,
    isOffline: !!flags.offline,
    madeUp: {},
    notes: [],
  }).finally(hideProgress)
  return resultOf(run, name, write) as Awaited<ReturnType<Tasks[Name]>>
}

function lineOf(text: string): string {
  return `${printable(text)}\n`
}

function assertFile(file: string, remedy: string): void {
  if (isFile(file)) return
  const problem = existsSync(file) ? 'is a folder' : 'does not exist'
  throw new RoutebookError('ROUTEBOOK_BAD_ENTRY', `${file} ${problem}. ${remedy}`)
}

/** Gives a script's flags, with a preload that is build output led back to its source. */
function preloadsOf({ flags, cwd }: Launch): string[] {
  return flags.map((flag) => {
    const [, name, id = ''] = /^(--require|--import)=(.*)/.exec(flag) ?? []
    const source = name && id.startsWith('.') && sourceFileFor(id, cwd)
    if (!source) return flag
    return `${name}=${name === '--import' ? pathToFileURL(source).href : source}`
  })
}

/** Tries one remedy after another, and gives the run that started or else the one that says most. */
async function untilStarted(
  start: (attempt: Attempt) => Promise<Run>,
  entry: string,
  first: Attempt,
): Promise<Run> {
  let run = await start(first)
  for (let count = 1; count < MAX_ATTEMPTS && 'failure' in run.report; count++) {
    const { failure, output, unset: { own = [], packaged = [] } = {} } = run.report
    const file = resolve(run.attempt.launch.cwd, failure.location?.replace(/:\d+$/, '') ?? '')
    const lack = {
      text: stripVTControlCharacters(`${failure.what}\n${output}`),
      own: [...own, ...run.variables.blanks],
      packaged,
      source: isFile(file) ? readText(file) : '',
    }
    const remedy = remedyFor(failure, lack, run.attempt, entry)
    if (!remedy) break
    const next = await start(remedy)
    const [runner] = run.attempt.runners
    const isNoBetter =
      remedy.runners[0] !== runner &&
      'failure' in next.report &&
      next.report.failure.kind !== 'interrupted' &&
      (runner === COMPILER || runner === NODE) &&
      next.report.failure.location === failure.location
    run = isNoBetter ? { ...run, attempt: { ...run.attempt, runners: [runner] } } : next
  }
  return run
}

/** Passes on what the app printed, says how it was started, and gives the result or throws. */
function resultOf(
  { attempt, variables, report }: Run,
  entry: string,
  write: Watcher['write'],
): unknown {
  const tell = (text: string): void => write(lineOf(text))
  const hide = (text: string): string =>
    withoutValues(text, { ...variables.secrets, ...report.secrets })
  const madeUp = Object.keys(attempt.madeUp).sort()
  for (const note of variables.notes) tell(note)
  write(hide(report.output), !('result' in report))
  if ('error' in report) throw new RoutebookError(report.error.code, hide(report.error.message))
  if ('failure' in report) {
    const { failure } = report
    throw new RoutebookError(
      failure.isFactory ? 'ROUTEBOOK_NO_APP' : 'ROUTEBOOK_ENTRY_FAILED',
      `${entry} ${hide(failure.what).replace(/\.$/, '')}. ${adviceOn(failure, madeUp)}`.trimEnd(),
    )
  }
  if (madeUp.length > 0 && JSON.stringify(report.result).includes(MARK)) {
    throw new RoutebookError(
      'ROUTEBOOK_ENTRY_FAILED',
      `What ${entry} serves depends on one of ${madeUp.join(', ')}, which are not set. Pass a file of variables with --env-file.`,
    )
  }
  for (const note of attempt.notes) tell(`${hide(note).replace(/[.:]$/, '')}.`)
  if (madeUp.length > 0) tell(`It needed ${madeUp.join(', ')} to start, and got made-up values.`)
  return report.result
}
