import type { Command } from 'commander'
import { runApp } from './app/run'
import { assertCheckable, deliver, type DeliveryFlags } from './deliver'
import { openapiVersion, withEntry, type EntryFlags } from './flags'
import { print, printable, tell } from './output'

interface Flags extends EntryFlags, DeliveryFlags {
  openapiVersion?: string
  route?: string
  explain?: string
}

export function addSpec(program: Command): void {
  withEntry(program.command('spec'), 'routebook spec -o openapi.yaml')
    .description("write an app's OpenAPI document")
    .option('-o, --output <file>', 'write to a file, as YAML if it ends in .yaml or .yml')
    .option('--check', 'write nothing, and exit 1 with the difference if the file is stale')
    .addOption(openapiVersion())
    .option('--route <route>', 'of several openapi() instances, the one that serves this route')
    .option('--explain <operation>', "print the evidence for one operation, such as 'POST /pets'")
    .option(
      '--types',
      "read the handlers' types (the default, unless the app's openapi() has them off)",
    )
    .option('--no-types', "do not read the handlers' types")
    .option('--no-names', 'derive no tags, summaries, operationIds or shared bodies')
    .action(async (entry: string | undefined, flags: Flags) => {
      assertCheckable(flags)
      const { document, summary, explanation } = await runApp(entry, flags, 'spec', {
        ...flags,
        version: flags.openapiVersion,
      })
      if (explanation) {
        print(printable(explanation.join('\n')))
        return
      }
      deliver(document, flags)
      for (const line of summary) tell(line)
    })
}
