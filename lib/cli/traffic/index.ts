import type { Command } from 'commander'
import { addAgentCommands } from './agent'
import { addComparisons } from './compare'
import { addExport } from './export'
import { addImport } from './import'
import { addSessionCommands } from './sessions'
import { addSnapshotCommands } from './snapshots'
import { addStart } from './start'

export function addTraffic(program: Command): void {
  const traffic = program
    .command('traffic')
    .description("learn an API's document from its traffic")
    .addHelpText('after', '\nExample:\n  routebook traffic start http://localhost:3000 --name shop')
  for (const add of [
    addStart,
    addSessionCommands,
    addSnapshotCommands,
    addExport,
    addImport,
    addComparisons,
    addAgentCommands,
  ])
    add(traffic)
}
