import type { Command } from 'commander'
import { messageOf, RoutebookError } from '../../errors'
import type { AgentCall } from '../../traffic/agent/call'
import type { Investigation } from '../../traffic/agent/investigate'
import type { AgentReport } from '../../traffic/agent/report'
import {
  count,
  paint,
  percent,
  print,
  printable,
  showProgress,
  tell,
  toTable,
  toJson,
} from '../output'
import { labelOf, sessionCommand, withSession, type SessionFlags } from './session-flags'

interface Flags extends SessionFlags {
  json?: true
  explain?: true
  tool?: string
}

const MAX_PHASES = 40

export function addAgentCommands(traffic: Command): void {
  const command = (name: string, description: string): Command =>
    sessionCommand(traffic, name, description)
      .option('--json', 'write JSON')
      .option('--explain', 'have the model at LLM_BASE_URL explain the findings')

  command('agent-report', 'show where an agent wastes calls, and why').action(
    async (id: string | undefined, flags: Flags) => {
      const { toReport } =
        require('../../traffic/agent/report') as typeof import('../../traffic/agent/report')
      const report = toReport(callsOf(id, flags))
      await show(report, reportText(report), flags)
    },
  )

  command('investigate', "go through a tool's wasted calls one by one")
    .option('--tool <name>', 'the tool (default: each that has wasted calls)')
    .action(async (id: string | undefined, flags: Flags) => {
      const { investigate } =
        require('../../traffic/agent/investigate') as typeof import('../../traffic/agent/investigate')
      const tools = investigate(callsOf(id, flags), flags.tool)
      if (flags.tool !== undefined && tools.length === 0) {
        throw new RoutebookError(
          'ROUTEBOOK_BAD_USAGE',
          `The session has no call to ${JSON.stringify(flags.tool)}. agent-report lists its tools.`,
        )
      }
      await show(
        { tools },
        tools.map(investigationText).join('\n\n') || 'No call was wasted.',
        flags,
      )
    })
}

function callsOf(id: string | undefined, flags: Flags): AgentCall[] {
  return withSession(id, flags, (session, store) => {
    const { readCalls } =
      require('../../traffic/agent/call') as typeof import('../../traffic/agent/call')
    if (session.consumer === 'agent') return readCalls(store, session.id)
    throw new RoutebookError(
      'ROUTEBOOK_BAD_USAGE',
      `The session ${labelOf(session)} recorded no calls. Start one with --consumer agent.`,
    )
  })
}

async function show(findings: object, text: string, flags: Flags): Promise<void> {
  if (!flags.json) print(text)
  let explanation: string | undefined
  if (flags.explain) {
    const { explain } =
      require('../../traffic/agent/explain') as typeof import('../../traffic/agent/explain')
    try {
      explanation = await explain(findings).finally(showProgress('Asking the model'))
    } catch (error) {
      tell(`warning: There is no explanation: ${messageOf(error)}.`)
    }
  }
  if (flags.json) print(toJson({ ...findings, explanation }))
  else if (explanation)
    print(`\n${paint('bold', "The model's explanation")}\n${printable(explanation)}`)
}

function section(title: string, heading: string[], rows: (string | number)[][]): string {
  return `${paint('bold', title)}\n${
    rows.length > 0
      ? toTable(
          heading,
          rows.map((row) => row.map(String)),
        )
      : 'None.'
  }`
}

function reportText(report: AgentReport): string {
  const { calls, tools, loops, thinResponses, redundant, phases, wasted, completeness } = report
  const later =
    phases.length > MAX_PHASES
      ? `\n${count(phases.length - MAX_PHASES, 'later phase')} in --json.`
      : ''
  return [
    section(
      'Tool usage',
      ['TOOL', 'CALLS', 'FAILED', 'MEAN MS'],
      tools.map((each) => [each.tool, each.calls, each.failures, each.averageMs]),
    ),
    section(
      'Verification loops',
      ['WRITE', 'THEN READ', 'TIMES', 'MEAN DELAY MS', 'ADVICE'],
      loops.map((each) => [each.write, each.read, each.count, each.averageDelayMs, each.advice]),
    ),
    section(
      'Thin responses',
      ['TOOL', 'COMPLETE', 'BESIDE', 'MISSING'],
      thinResponses.map((each) => [
        each.tool,
        `${percent(each.share)} of ${each.fields}`,
        each.read,
        each.missing.join(', '),
      ]),
    ),
    section(
      'Redundant calls',
      ['TOOL', 'TIMES', 'CAUSE', 'ADVICE'],
      redundant.map((each) => [each.tool, each.count, each.cause, each.advice]),
    ),
    section(
      'Phases',
      ['CALLS', 'PHASE'],
      phases
        .slice(0, MAX_PHASES)
        .map(({ from, to, phase }) => [from === to ? from : `${from}-${to}`, phase]),
    ) + later,
    `Wasted: ${wasted} of ${count(calls, 'call')} (${percent(report.wastedShare)}).` +
      (completeness === null ? '' : ` Writes answer with ${percent(completeness)} of the fields.`),
  ].join('\n\n')
}

function investigationText({ tool, calls, wasted }: Investigation): string {
  const table = section(
    printable(`${tool}: ${wasted.length} of ${count(calls, 'call')} wasted`),
    ['CALL', 'AFTER', 'DELAY MS', 'CAUSE', 'BETWEEN'],
    wasted.map((each) => [
      each.call,
      each.after,
      each.delayMs,
      each.cause,
      each.between.join(', '),
    ]),
  )
  return [
    table,
    ...new Set(wasted.map(({ cause, advice }) => printable(`${cause}: ${advice}`))),
  ].join('\n')
}
