import { Option, type Command } from 'commander'
import type { JsonObject } from '../schema/json'
import { readDocumentFetching } from '../schema/read'
import { allowRemote } from './flags'
import { count, paint, print, printable, toMarkdownText } from './output'

export interface DiffFlags {
  format: 'text' | 'json' | 'markdown'
  json?: true
  markdown?: true
}

export function addDiff(program: Command): void {
  withDiffFlags(program.command('diff'))
    .description('list the changes between two documents, and exit 1 if one breaks clients')
    .argument('<old>')
    .argument('<new>')
    .addOption(allowRemote())
    .addHelpText('after', '\nExample:\n  routebook diff released.yaml openapi.yaml --markdown')
    .action(async (before: string, after: string, flags: DiffFlags & { allowRemote?: true }) => {
      printDiff(
        await readDocumentFetching(before, flags.allowRemote),
        await readDocumentFetching(after, flags.allowRemote),
        flags,
      )
    })
}

export function withDiffFlags(command: Command): Command {
  return command
    .addOption(
      new Option('--format <format>', 'what to write')
        .choices(['text', 'json', 'markdown'])
        .default('text'),
    )
    .addOption(new Option('--json', 'the same as --format json').conflicts(['markdown', 'format']))
    .addOption(new Option('--markdown', 'the same as --format markdown').conflicts('format'))
}

export function printDiff(before: JsonObject, after: JsonObject, flags: DiffFlags): void {
  const changes = (require('../schema/diff') as typeof import('../schema/diff')).diffDocuments(
    before,
    after,
  )
  const breaking = changes.filter((change) => change.breaking)
  const format = flags.json ? 'json' : flags.markdown ? 'markdown' : flags.format
  const total =
    changes.length > 0
      ? `${count(changes.length, 'change')}, ${breaking.length} breaking.`
      : 'No changes.'
  const sections = Object.entries({
    'Breaking changes': breaking,
    'Other changes': changes.slice(breaking.length),
  }).filter(([, list]) => list.length > 0)
  const blocks = sections.map(([title, list]) => {
    const lines = list.map(({ operation, place, message, unjudged }) =>
      printable(
        `${operation}${place && `: ${place}`}${/^(?:was|became|no|may) /.test(message) || !place ? '' : ':'} ${message}${unjudged ? ' (cannot be judged)' : ''}`,
      ).replaceAll('\n', ' '),
    )
    return format === 'markdown'
      ? [`## ${title}\n`, ...lines.map((line) => `- ${toMarkdownText(line)}`)]
      : [paint('bold', title), ...lines.map((line) => `  ${line}`)]
  })
  print(
    format === 'json'
      ? JSON.stringify({ breaking: breaking.length > 0, changes }, null, 2)
      : [...blocks.map((lines) => lines.join('\n')), total].join('\n\n'),
  )
  if (breaking.length > 0) process.exitCode = 1
}
