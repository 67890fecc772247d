import { Option, type Command } from 'commander'
import type { Finding, Severity } from '../../mcp/feedback/triage'
import { withStore } from '../../store/store'
import { database, example } from '../flags'
import { count, paint, percent, print, printable, toJson, toTime } from '../output'
import { fileIssues } from './github'

const MAX_SHOWN = 5
const COLOURS = { critical: 'red', high: 'red', medium: 'yellow', low: 'dim' } as const

interface Flags {
  db: string
  json?: true
  github?: true
  dryRun?: true
  repo?: string
  minSeverity?: Severity
}

export function addTriage(mcp: Command): void {
  example(mcp.command('triage'), '--github')
    .description('show where agents struggle, from the log, the document and their reports')
    .addOption(new Option('--json', 'write JSON').conflicts('github'))
    .addOption(
      new Option(
        '--min-severity <severity>',
        'leave out the rest (default: low, or medium with --github)',
      ).choices(['low', 'medium', 'high', 'critical']),
    )
    .option('--github', 'open an issue for each finding that has none, through gh')
    .option('--repo <owner/name>', "the repository (default: this folder's)")
    .addOption(new Option('--dry-run', 'only print the issues').implies({ github: true }))
    .addOption(database())
    .action((flags: Flags) => {
      const { triage, SEVERITIES } =
        require('../../mcp/feedback/triage') as typeof import('../../mcp/feedback/triage')
      const least = SEVERITIES.indexOf(flags.minSeverity ?? (flags.github ? 'medium' : 'low'))
      withStore(flags.db, { mustExist: true }, (store) => {
        const findings = triage(store).filter(
          ({ severity }) => SEVERITIES.indexOf(severity) >= least,
        )
        if (flags.github) fileIssues(store, findings, flags)
        else if (flags.json)
          print(
            toJson(
              findings.map((each) => ({
                ...each,
                firstSeen: each.firstSeen && toTime(each.firstSeen),
                lastSeen: each.lastSeen && toTime(each.lastSeen),
              })),
            ),
          )
        else {
          const signals = findings.reduce((sum, { observations }) => sum + observations, 0)
          print(
            [
              ...findings.map(toText),
              `${count(findings.length, 'finding')} from ${count(signals, 'signal')}.`,
            ].join('\n\n'),
          )
        }
      })
    })
}

function toText({
  endpoint,
  category,
  severity,
  confidence,
  observations,
  firstSeen,
  lastSeen,
  messages,
}: Finding): string {
  const seen = firstSeen && lastSeen ? `, from ${toTime(firstSeen)} to ${toTime(lastSeen)}` : ''
  const lines = [
    `confidence ${percent(confidence)}, ${count(observations, 'signal')}${seen}`,
    // On one line, an agent's text cannot pass for a finding.
    ...messages
      .slice(0, MAX_SHOWN)
      .map((each) => `${each.count} × ${each.source}: ${each.message.replace(/\s+/g, ' ')}`),
  ]
  const heading = `${paint(COLOURS[severity], `[${severity.toUpperCase()}]`)} ${category}: ${printable(endpoint)}`
  return [heading, ...lines.map((line) => `  ${printable(line)}`)].join('\n')
}
