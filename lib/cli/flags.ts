import { InvalidArgumentError, Option, type Command } from 'commander'
import { fullVersion } from '../schema/version'

export interface EntryFlags {
  timeout: number
  wait?: number
  tsconfig?: string
  types?: boolean
}

/** Gives a command the argument, the flags and the help of one that runs an app. */
export function withEntry(command: Command, example: string): Command {
  return command
    .argument('<entry>', 'the JavaScript or TypeScript file that builds the app')
    .option('--timeout <seconds>', 'how long the entry may take to build the app', positive, 30)
    .option(
      '--wait <seconds>',
      'how long to wait for more routes if it has not listened (default: 2)',
      positive,
    )
    .option('--tsconfig <file>', "the app's tsconfig.json (default: the nearest to the entry)")
    .addHelpText(
      'after',
      "\nThe entry's code runs, in a child process: whatever it does at start-up, such as\n" +
        'connecting to a database, it does here too. It binds no port, and its output goes to stderr.\n' +
        `\nExample:\n  ${example}`,
    )
}

export function positive(text: string): number {
  const number = Number(text)
  if (number > 0 && Number.isFinite(number)) return number
  throw new InvalidArgumentError('It must be a number above 0.')
}

export function openapiVersion(): Option {
  return new Option(
    '--openapi-version <version>',
    'the version to write: 3.0, 3.1 or 3.2',
  ).argParser((text) => {
    const version = fullVersion(text)
    if (version) return version
    throw new InvalidArgumentError('It must be 3.0.x, 3.1.x or 3.2.x.')
  })
}

export function allowRemote(): Option {
  return new Option('--allow-remote', 'fetch references to URLs')
}
