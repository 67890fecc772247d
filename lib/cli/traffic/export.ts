import { resolve } from 'node:path'
import { Option, type Command } from 'commander'
import { RoutebookError } from '../../errors'
import { writeAtomically } from '../../files'
import { toText } from '../../schema/serialise'
import { readSummaries } from '../../traffic/persist/summary-rows'
import { openapiVersion, share, whole } from '../flags'
import { count, print, tell } from '../output'
import { enums, labelOf, sessionCommand, withSession, type SessionFlags } from './session-flags'

interface Flags extends SessionFlags {
  output?: string
  json?: true
  format: 'openapi' | 'json'
  snapshot?: number
  openapiVersion?: string
  minConfidence?: number
  includeMetadata?: true
  enums?: string[]
}

export function addExport(traffic: Command): void {
  sessionCommand(
    traffic,
    'export',
    'write what a session has learned as an OpenAPI document',
    '--name shop -o openapi.yaml',
  )
    .option('-o, --output <file>', 'write to a file, as JSON if it ends in .json')
    .option('--json', 'write JSON, not YAML')
    .addOption(
      new Option('--format <format>', 'with "json", a plain list of operations')
        .choices(['openapi', 'json'])
        .default('openapi'),
    )
    .option('--snapshot <number>', 'export a snapshot (default: all so far)', whole)
    .addOption(openapiVersion('3.0.3'))
    .option(
      '--min-confidence <share>',
      'leave out operations whose confidence, 0 to 1, is lower',
      share,
    )
    .option('--include-metadata', 'add x-routebook-samples and x-routebook-confidence')
    .addOption(enums())
    .action((id: string | undefined, flags: Flags) => {
      const { toDocument, toList } =
        require('../../traffic/describe/to-document') as typeof import('../../traffic/describe/to-document')
      const { output } = flags
      if (output && resolve(output) === resolve(flags.db))
        throw new RoutebookError(
          'ROUTEBOOK_BAD_USAGE',
          `${output} is the database. Write to another file.`,
        )
      const data = withSession(id, flags, (session, store) => {
        const summaries = readSummaries(store, session.id, flags)
        if (summaries.size === 0)
          tell(`The session ${labelOf(session)} has seen no successful request.`)
        const { minConfidence } = flags
        const left = minConfidence
          ? toList(summaries).filter(({ confidence }) => Number(confidence) < minConfidence).length
          : 0
        if (left > 0) tell(`--min-confidence leaves out ${count(left, 'operation')}.`)
        return flags.format === 'json'
          ? toList(summaries, minConfidence)
          : toDocument(summaries, {
              ...flags,
              title: session.name ?? undefined,
              baseUrl: session.target ?? undefined,
            })
      })
      const isJson = flags.json ?? (flags.format === 'json' || /\.json$/i.test(output ?? ''))
      const text = toText(data, isJson ? '.json' : '.yaml')
      if (!output) return print(text)
      writeAtomically(output, text)
      tell(`Wrote ${output}.`)
    })
}
