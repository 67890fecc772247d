import type { Command } from 'commander'
import { example } from '../flags'
import { addAgentCommands } from './agent'
import { addComparisons } from './compare'
import { addExport } from './export'
import { addImport } from './import'
import { addSessionCommands } from './sessions'
import { addSnapshotCommands } from './snapshots'
import { addStart } from './start'

export function addTraffic(program: Command): void {
  const traffic = example(
    program.command('traffic'),
    'start http://localhost:3000 --name shop',
  ).description("learn an API's document from its traffic")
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
