import { InvalidArgumentError, Option, type Command } from 'commander'
import { fullVersion } from '../schema/version'
import { PORT, SHARE, WHOLE, type Rule } from '../settings'
import { DEFAULT_DB } from '../store/store'

export interface EntryFlags {
  timeout: number
  wait?: number
  tsconfig?: string
  types?: boolean
  envFile?: string[]
  offline?: boolean
}

/** Gives a command the argument, the flags and the help of one that runs an app. */
export function withEntry(command: Command, example: string): Command {
  return command
    .argument('[entry]', 'the file that builds the app (default: the one that package.json starts)')
    .option('--timeout <seconds>', 'how long the entry may take to build the app', positive, 30)
    .option(
      '--wait <seconds>',
      'read the app as it stands after this long with no new route',
      positive,
    )
    .option('--tsconfig <file>', "the app's tsconfig.json (default: the nearest to the entry)")
    .option('--env-file <file>', 'set variables from a file; may be repeated', repeated)
    .option('--offline', 'let no connection leave the process, and have drivers seem to connect')
    .addHelpText(
      'after',
      "\nThe entry's code runs, in a child process: whatever it does at start-up, such as\n" +
        'connecting to a database, it does here too, unless you pass --offline. It binds no port,\n' +
        'and its output goes to stderr.\n' +
        `\nExample:\n  ${example}`,
    )
}

export function positive(text: string): number {
  const number = Number(text)
  if (number > 0 && Number.isFinite(number)) return number
  throw new InvalidArgumentError('It must be a number above 0.')
}

function numberThat([expected, accepts]: Rule): (text: string) => number {
  return (text) => {
    if (text.trim() !== '' && accepts(Number(text))) return Number(text)
    throw new InvalidArgumentError(`It must be ${expected}.`)
  }
}

export const whole = numberThat(WHOLE)
export const share = numberThat(SHARE)
export const port = numberThat(PORT)

export function repeated(text: string, all: string[] = []): string[] {
  return [...all, text]
}

/** Ends a command's help with an example, given what follows the command's own words. */
export function example(command: Command, rest: string): Command {
  const wordsOf = (each: Command | null): string =>
    each ? `${wordsOf(each.parent)} ${each.name()}` : ''
  return command.addHelpText('after', `\nExample:\n ${wordsOf(command)} ${rest}`.trimEnd())
}

export function database(): Option {
  return new Option('--db <file>', 'the database').default(DEFAULT_DB)
}

/** `oldest` is what a bare 3.0 stands for. */
export function openapiVersion(oldest = '3.0.0'): Option {
  return new Option(
    '--openapi-version <version>',
    'the version to write: 3.0, 3.1 or 3.2',
  ).argParser((text) => {
    const version = fullVersion(text === '3.0' ? oldest : text)
    if (version) return version
    throw new InvalidArgumentError('It must be 3.0.x, 3.1.x or 3.2.x.')
  })
}

export function allowRemote(): Option {
  return new Option('--allow-remote', 'fetch references to URLs')
}
