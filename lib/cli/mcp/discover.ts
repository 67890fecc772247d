import type { Command } from 'commander'
import { deliver } from '../deliver'
import { example } from '../flags'
import { showProgress, tell } from '../output'

export function addDiscover(mcp: Command): void {
  example(mcp.command('discover'), 'https://api.example.com -o openapi.yaml')
    .description("find a running API's document, or make one by probing it with GET")
    .argument('<url>', "the API's base URL")
    .option('-o, --output <file>', 'write to a file, as YAML if it ends in .yaml or .yml')
    .option('--allow-private', 'allow loopback and private addresses')
    .action(async (baseUrl: string, flags: { output?: string; allowPrivate?: true }) => {
      const { discover } =
        require('../../mcp/documents/discover') as typeof import('../../mcp/documents/discover')
      const { document, source } = await discover({
        baseUrl,
        allowPrivate: flags.allowPrivate,
      }).finally(showProgress('Probing'))
      tell(
        source
          ? `Found ${source}.`
          : 'The API publishes no document, so this one has only what probing found.',
      )
      deliver(document, flags)
    })
}
