import type { Command } from 'commander'
import { RoutebookError } from '../../errors'
import { lazy } from '../../lazy'
import { readDocumentFetching } from '../../schema/read'
import { basePathOf } from '../../schema/servers'
import { readSummaries } from '../../traffic/persist/summary-rows'
import type { Summaries } from '../../traffic/learn/summary'
import { printDiff, withDiffFlags, type DiffFlags } from '../diff'
import { allowRemote, database, example, whole } from '../flags'
import { count, print, printable, tell, toJson } from '../output'
import { sessionCommand, withSession, type SessionFlags } from './session-flags'

const writing = lazy(
  () =>
    require('../../traffic/describe/to-document') as typeof import('../../traffic/describe/to-document'),
)

interface Flags extends SessionFlags, DiffFlags {
  name1?: string
  name2?: string
  snapshots?: number[]
}

export function addComparisons(traffic: Command): void {
  withDiffFlags(example(traffic.command('diff'), '--name shop --snapshots 1 3'))
    .description(
      'list the changes between two sessions or snapshots, and exit 1 if one breaks clients',
    )
    .argument('[old]', "a session's id or name")
    .argument('[new]')
    .option('--name1 <name>', 'the old session')
    .option('--name2 <name>', 'the new session')
    .option('--name <name>', 'the session whose snapshots are compared')
    .option(
      '--snapshots <numbers...>',
      'the old and the new snapshot',
      (text, all: number[] | undefined) => [...(all ?? []), whole(text)],
    )
    .addOption(database())
    .action(diff)

  sessionCommand(
    traffic,
    'drift',
    'list where traffic contradicts a document, and exit 1 if it does',
    '--spec openapi.yaml',
  )
    .requiredOption('--spec <file>', 'the document')
    .option('--json', 'write JSON')
    .addOption(allowRemote())
    .action(drift)
}

function diff(first: string | undefined, second: string | undefined, flags: Flags): void {
  const { db, snapshots } = flags
  const read = (id?: string, name?: string, snapshot?: number): Summaries =>
    withSession(id, { db, name }, (session, store) =>
      readSummaries(store, session.id, { snapshot }),
    )
  const compare = (before: Summaries, after: Summaries, isCumulative: boolean): void => {
    const { discountChance } =
      require('../../traffic/drift/discount-chance') as typeof import('../../traffic/drift/discount-chance')
    discountChance(before, after, isCumulative)
    // A component is merged from several operations, and would carry one's samples to another.
    printDiff(writing().toDocument(before, {}, true), writing().toDocument(after, {}, true), flags)
  }
  const sessions = [flags.name1, first, second, flags.name2].filter((each) => each !== undefined)
  const [from = 0, to = 0] = snapshots ?? []
  if (snapshots?.length === 2 && sessions.length < 2)
    compare(read(sessions[0], flags.name, from), read(sessions[0], flags.name, to), from <= to)
  else if (!snapshots && sessions.length === 2) compare(read(sessions[0]), read(sessions[1]), false)
  else
    throw new RoutebookError(
      'ROUTEBOOK_BAD_USAGE',
      'Name two sessions, or two snapshots of one with --snapshots 1 2.',
    )
}

async function drift(
  id: string | undefined,
  flags: SessionFlags & { spec: string; json?: true; allowRemote?: true },
): Promise<void> {
  const { findDrift } =
    require('../../traffic/drift/find-drift') as typeof import('../../traffic/drift/find-drift')
  const document = await readDocumentFetching(flags.spec, flags.allowRemote)
  const result = withSession(id, flags, (session, store) => {
    const summaries = readSummaries(store, session.id)
    if (summaries.size === 0)
      tell('The session has seen no successful request, so nothing was checked.')
    const basePath = basePathOf(session.target ?? '')
    return { ...findDrift(summaries, document, { basePath }), dropped: session.dropped }
  })
  const { findings, uncalled } = result
  const lines = [
    ...findings.map(
      ({ operation, place, message }) => `${operation}${place && `: ${place}`} ${message}`,
    ),
    ...uncalled.map((operation) => `${operation} was never called`),
    `${count(findings.length, 'contradiction')}, and ${count(uncalled.length, 'operation')} never called.`,
  ]
  print(flags.json ? toJson(result) : printable(lines.join('\n')))
  if (findings.length > 0) process.exitCode = 1
}
