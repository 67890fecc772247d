import { Option, type Command } from 'commander'
import type { CallMode, McpApiOptions, StartOptions } from '../../../types/mcp'
import { RoutebookError } from '../../errors'
import { mapValues } from '../../schema/json'
import { loadConfig } from '../config'
import { example, port, repeated } from '../flags'
import { tell } from '../output'
import { onInterrupt } from '../signals'

interface Flags
  extends StartOptions, Pick<McpApiOptions, 'db' | 'upstream' | 'mode' | 'hotReload'> {
  writes?: CallMode
  headerEnv?: string[]
  config?: string
}

export function addServe(mcp: Command): void {
  example(mcp.command('serve'), 'openapi.yaml --header-env Authorization=API_AUTH')
    .description('serve a document to agents, over stdio or HTTP')
    .argument('[file]', 'the OpenAPI document, which only a proxy can do without')
    .addOption(
      new Option('--transport <transport>', 'by default stdio, or http with --port').choices([
        'stdio',
        'http',
      ]),
    )
    .option('-p, --port <port>', 'the port to listen on (default: 3333)', port)
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .option('--upstream <url>', "the API's base URL (default: the document's first server)")
    .addOption(
      new Option('--mode <mode>', 'with "proxy", forward undocumented paths too').choices([
        'owner',
        'proxy',
      ]),
    )
    .addOption(
      new Option('--writes <mode>', 'what to do with writes (default: simulate)').choices([
        'simulate',
        'live',
      ]),
    )
    .option(
      '--header-env <name=VARIABLE>',
      'send a header whose value is in the environment',
      repeated,
    )
    .option('--no-hot-reload', 'do not read the file again when it changes')
    .option('--db <file>', 'the database (default: routebook.db)')
    .option('--no-db', 'keep no log')
    .option('--config <file>', 'the options of McpApi, as JSON, YAML or a module')
    .action(serve)
}

async function serve(file: string | undefined, flags: Flags): Promise<void> {
  const { McpApi } =
    require('../../mcp/standalone-server') as typeof import('../../mcp/standalone-server')
  const { db, upstream, mode, hotReload, writes, transport, host } = flags
  const config: McpApiOptions = flags.config ? await loadConfig(flags.config) : {}
  const given = {
    db,
    upstream,
    mode,
    hotReload: hotReload && undefined,
    safeMode: writes && { ...config.safeMode, mutativeEndpoints: writes },
  }
  const headers = Object.fromEntries((flags.headerEnv ?? []).map(toHeader))
  const api = new McpApi({ ...config, ...mapValues(given, (value) => value) })
  api.auth(() => ({ headers }))
  if (file !== undefined) await api.loadSpec(file)
  else if ((mode ?? config.mode) !== 'proxy')
    throw new RoutebookError('ROUTEBOOK_BAD_USAGE', 'Name the document to serve.')
  const { url } = await api.start({ transport, host, port: flags.port })
  const release = onInterrupt(() => void api.stop().finally(release))
  tell(`Serving ${file ?? 'the upstream'} ${url ? `at ${url}` : 'over stdio'}.`)
  if (url && !/\/\/(?:127\.|localhost|\[::1\])/.test(url))
    tell(
      'warning: Anyone who reaches that address can call the API. Put authentication in front of it.',
    )
}

/** A value on the command line could be read by every user of the machine. */
function toHeader(text: string): [string, string] {
  const [, name, variable = ''] = /^([\w-]+)=(\w+)$/.exec(text) ?? []
  const value = process.env[variable]
  if (name && value) return [name, value]
  const problem = name
    ? `The variable that --header-env names for ${name} is not set.`
    : '--header-env takes a header and the name of a variable, such as Authorization=API_AUTH.'
  throw new RoutebookError('ROUTEBOOK_BAD_USAGE', problem)
}
