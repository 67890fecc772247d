import { InvalidArgumentError, Option, type Command } from 'commander'
import { allowRemote, port, withEntry } from '../flags'
import type { UiFlags } from './subject'

const DEFAULT_PORT = 4300

export function addUi(program: Command): void {
  withEntry(program.command('ui'), 'routebook ui src/app.js --server http://localhost:3000')
    .summary("show an app's document in a browser")
    .description(
      "show an app's document in a browser, and keep it current as you edit. In place of an entry, name a document in JSON or YAML",
    )
    .option(
      '--port <port>',
      `0 takes any free one (default: ${DEFAULT_PORT}, if that is free)`,
      port,
    )
    .option(
      '--server <url>',
      'where "Try it out" goes (default: the document\'s servers, or else the app\'s own port)',
      serverUrl,
    )
    .addOption(
      new Option('--ui <name>', 'the UI to show')
        .choices(['swagger-ui', 'scalar', 'redoc'])
        .default('swagger-ui'),
    )
    .option('--route <route>', 'of several openapi() instances, the one that serves this route')
    .option('--types', "read the handlers' types, even if the app's openapi() has them off")
    .option('--no-types', 'leave them unread, which is quicker')
    .addOption(allowRemote())
    .action((entry: string | undefined, flags: UiFlags) =>
      (require('./show') as typeof import('./show')).show(entry, flags, DEFAULT_PORT),
    )
}

function serverUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined
  const extras = url && url.username + url.password + url.search + url.hash
  if (url && /^https?:$/.test(url.protocol) && !extras) return url.href.replace(/\/+$/, '')
  throw new InvalidArgumentError(
    'It must be an http or https URL with no credentials and no query, such as http://localhost:3000.',
  )
}
