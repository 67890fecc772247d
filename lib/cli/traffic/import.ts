import type { Command } from 'commander'
import type { ImportOptions } from '../../traffic/capture/import-files'
import { database, example } from '../flags'
import { count, tell } from '../output'
import { consumer, enums, noEnums } from './session-flags'

export function addImport(traffic: Command): void {
  example(traffic.command('import'), 'browser.har --name shop')
    .description("make one session of HAR files and other instances' databases")
    .argument('<files...>')
    .option('--name <name>', 'a name for the new session')
    .option(
      '--origin <origin>',
      'of a HAR file, the API to take (default: the one with the most JSON)',
      (text) => (URL.canParse(text) ? new URL(text).origin : text),
    )
    .option('--from <session>', 'of a database, the session to take (default: the newest)')
    .option('--spec <file>', 'take paths from a document, and guess only the rest')
    .addOption(consumer())
    .addOption(noEnums())
    .addOption(enums())
    .addOption(database())
    .action((files: string[], flags: ImportOptions) => {
      const { importFiles } =
        require('../../traffic/capture/import-files') as typeof import('../../traffic/capture/import-files')
      const { id, snapshot, notes } = importFiles(files, flags)
      for (const note of notes) tell(note)
      tell(
        `Session ${id} has ${count(snapshot.operations, 'operation')} from ${count(snapshot.samples, 'sample')}.`,
      )
    })
}
