import { groupBy } from '../../group'
import type { AgentCall } from './call'
import { judge, type Cause } from './judge'
import { ADVICE } from './report'

const MAX_BETWEEN = 8

/** The wasted calls of one tool, each with what led to it. */
export interface Investigation {
  tool: string
  calls: number
  wasted: {
    call: number
    /** The call that it repeats or reads back. */
    after: number
    delayMs: number
    cause: Cause | 'verification'
    /** The last tools that were called between the two. */
    between: string[]
    advice: string
  }[]
}

/** Investigates one tool, or else each that has wasted calls, the worst first. */
export function investigate(calls: AgentCall[], only?: string): Investigation[] {
  const judged = judge(calls)
  return [...groupBy(judged, ({ tool }) => tool)]
    .map(([tool, own]) => ({
      tool,
      calls: own.length,
      wasted: own.flatMap(({ number, at, verifies, repeats }): Investigation['wasted'] => {
        const earlier = verifies ?? repeats?.earlier
        if (!earlier) return []
        const between = judged.slice(Math.max(earlier.number, number - 1 - MAX_BETWEEN), number - 1)
        return [
          {
            call: number,
            after: earlier.number,
            delayMs: Math.round(at - earlier.at),
            cause: repeats?.cause ?? 'verification',
            between: between.map((each) => each.tool),
            advice: repeats
              ? ADVICE[repeats.cause]
              : `It read back ${earlier.tool}. Have that return all that this does.`,
          },
        ]
      }),
    }))
    .filter(({ tool, wasted }) => (only === undefined ? wasted.length > 0 : tool === only))
    .sort((a, b) => b.wasted.length - a.wasted.length)
}
