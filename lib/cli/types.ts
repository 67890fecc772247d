import type { Command } from 'commander'
import { runApp } from './app/run'
import { assertCheckable, deliver, type DeliveryFlags } from './deliver'
import { withEntry, type EntryFlags } from './flags'
import { tell } from './output'

export function addTypes(program: Command): void {
  withEntry(program.command('types'), 'routebook types src/app.ts -o routebook.types.json')
    .description("write a manifest of the handlers' types, so that production needs no compiler")
    .option('-o, --output <file>', 'write to a file')
    .option('--check', 'write nothing, and exit 1 with the difference if the file is stale')
    .option('--route <route>', 'of several openapi() instances, the one that serves this route')
    .action(
      async (entry: string | undefined, flags: EntryFlags & DeliveryFlags & { route?: string }) => {
        assertCheckable(flags)
        const { manifest, summary } = await runApp(entry, flags, 'types', flags)
        deliver(manifest, flags)
        for (const line of summary) tell(line)
      },
    )
}
