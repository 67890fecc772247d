import { groupBy } from '../../group'
import type { AgentCall } from './call'
import { judge, type Cause, type Judged } from './judge'

/** A write's answer is thin if it has less than this share of the fields that a read gives. */
const THIN = 0.75

export const ADVICE: Record<Cause, string> = {
  retry: 'It failed, and was sent again unchanged. Have the error say what to change.',
  polling: 'It was waiting for a change. Offer a call that waits, or say when to ask again.',
  rediscovery: 'The client asked again what the server offers. Keep the connection, or the list.',
  'duplicate-write': 'The same write was sent twice. Have the answer say plainly that it is done.',
  'unrelated-write':
    'It was read again after a write that left it alone. Have writes say what they changed.',
  repeat:
    'Nothing had changed. The agent lost the answer, or missed something in it: keep it short.',
}

export type Phase = 'discovery' | 'creation' | 'verification' | 'operation'

/** It holds names and counts only, so it may be shown to anyone. */
export interface AgentReport {
  calls: number
  tools: { tool: string; calls: number; failures: number; averageMs: number }[]
  loops: { write: string; read: string; count: number; averageDelayMs: number; advice: string }[]
  thinResponses: Completeness[]
  redundant: { tool: string; cause: Cause; count: number; advice: string }[]
  phases: { phase: Phase; from: number; to: number }[]
  wasted: number
  wastedShare: number
  /** The mean over the tools that create or update, or null if none can be compared with a read. */
  completeness: number | null
}

interface Completeness {
  tool: string
  /** The tool that gives the fields. */
  read: string
  share: number
  fields: number
  missing: string[]
}

export function toReport(calls: AgentCall[]): AgentReport {
  const judged = judge(calls)
  const compared = compareAnswers(judged)
  const thinResponses = compared
    .filter(({ share }) => share < THIN)
    .sort((a, b) => a.share - b.share)
  const wasted = judged.filter((call) => call.verifies ?? call.repeats).length
  return {
    calls: judged.length,
    tools: largestFirst(judged, ({ tool }) => tool).map(([first, all]) => ({
      tool: first.tool,
      calls: all.length,
      failures: all.filter(({ failed }) => failed).length,
      averageMs: Math.round(mean(all.map(({ duration }) => duration))),
    })),
    loops: largestFirst(
      judged,
      ({ tool, verifies }) => verifies && `${verifies.tool}\n${tool}`,
    ).map(([first, all]) => {
      const write = first.verifies?.tool ?? ''
      const isThin = thinResponses.some(({ tool }) => tool === write)
      return {
        write,
        read: first.tool,
        count: all.length,
        averageDelayMs: Math.round(mean(all.map(({ at, verifies }) => at - (verifies?.at ?? at)))),
        advice: isThin
          ? 'Return the whole object from the write.'
          : "Say in the tool's description that its answer is final.",
      }
    }),
    thinResponses,
    redundant: largestFirst(
      judged,
      ({ tool, repeats }) => repeats && `${tool}\n${repeats.cause}`,
    ).map(([first, all]) => {
      const cause = first.repeats?.cause ?? 'repeat'
      return { tool: first.tool, cause, count: all.length, advice: ADVICE[cause] }
    }),
    phases: phasesOf(judged),
    wasted,
    wastedShare: round(wasted / (judged.length || 1)),
    completeness: compared.length > 0 ? round(mean(compared.map(({ share }) => share))) : null,
  }
}

/** Groups the calls that have a key, and gives each group with its first. */
function largestFirst(
  calls: Judged[],
  keyOf: (call: Judged) => string | undefined,
): [Judged, Judged[]][] {
  const groups = groupBy(calls, (call) => keyOf(call) ?? '')
  groups.delete('')
  return [...groups.values()]
    .sort((a, b) => b.length - a.length)
    .flatMap((group) => (group[0] ? [[group[0], group] as [Judged, Judged[]]] : []))
}

function compareAnswers(calls: Judged[]): Completeness[] {
  const tools = largestFirst(calls, ({ tool, failed }) => (failed ? undefined : tool)).map(
    ([{ tool, verb, resource }, all]) => ({
      tool,
      verb,
      resource,
      fields: new Set(all.flatMap(({ fields }) => fields)),
    }),
  )
  return tools.flatMap((write) => {
    if (write.verb !== 'create' && write.verb !== 'update') return []
    const [read] = tools
      .filter(({ verb, resource }) => verb === 'read' && resource === write.resource)
      .sort((a, b) => b.fields.size - a.fields.size)
    if (!read?.fields.size) return []
    const missing = [...read.fields].filter((name) => !write.fields.has(name)).sort()
    const fields = read.fields.size
    return {
      tool: write.tool,
      read: read.tool,
      share: round(1 - missing.length / fields),
      fields,
      missing,
    }
  })
}

function phasesOf(calls: Judged[]): AgentReport['phases'] {
  const phases: AgentReport['phases'] = []
  for (const { verb, verifies, number } of calls) {
    const last = phases.at(-1)
    const isLooking =
      verb === 'protocol' || (verb === 'read' && (!last || last.phase === 'discovery'))
    const phase = verifies
      ? 'verification'
      : isLooking
        ? 'discovery'
        : verb === 'create'
          ? 'creation'
          : 'operation'
    if (last?.phase === phase) last.to = number
    else phases.push({ phase, from: number, to: number })
  }
  return phases
}

const mean = (values: number[]): number =>
  values.reduce((sum, each) => sum + each, 0) / values.length
const round = (value: number): number => Math.round(value * 100) / 100
