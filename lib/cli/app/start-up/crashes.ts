import { RoutebookError, messageOf } from '../../../errors'
import { hook } from '../../../routes/hook'
import type { Failure } from '../job'
import { locationOfError } from '../own-code'

/** Unwinds the code that called `process.exit()`, which does not expect to go on. */
const EXITED = new Error('The app called process.exit().')

/** Takes over all that would end the app: its own handlers mostly log and exit. */
export function watchCrashes(onCrash: (failure: Failure | RoutebookError) => void): void {
  // The app's own frame may lie under those of a package and of the module loader.
  Error.stackTraceLimit = 40
  hook<NodeJS.Process>(
    process,
    'emit',
    (original) =>
      function emit(...args: unknown[]) {
        const [event, error] = args
        if (event !== 'uncaughtException' && event !== 'unhandledRejection')
          return original.apply(this, args)
        if (error !== EXITED) onCrash(error instanceof RoutebookError ? error : failureOf(error))
        return true
      },
  )
  // source-map-support ends the process itself unless it sees a listener.
  process.on('uncaughtException', () => undefined)
  hook<NodeJS.Process>(process, 'exit', () => (code: unknown) => {
    const location = locationOfError(new Error())
    const what = `ended with exit code ${Number(code ?? process.exitCode ?? 0)}`
    onCrash({ kind: 'exited', what: `${what}${location ? ` at ${location}` : ''}`, location })
    throw EXITED
  })
}

export function failureOf(error: unknown): Failure {
  const location = locationOfError(error)
  const { name, code } =
    error instanceof Error ? (error as NodeJS.ErrnoException) : { name: '', code: '' }
  // Node lists the files that led to a module which it cannot find.
  const [message = ''] = messageOf(error).split('\nRequire stack:')
  return {
    kind: 'threw',
    what: `threw${location ? ` at ${location}` : ''}: ${message.trim()}`,
    location,
    code: `${name} ${code ?? ''}`,
  }
}
