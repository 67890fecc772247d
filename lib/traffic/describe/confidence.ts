import { childrenOf, totalOf, typeOfKind, type Shape } from '../learn/shape'
import { samplesOf, type Summary } from '../learn/summary'

/**
 * Rates an operation from 0 to 1: `n / (n + 5)` for `n` samples, times a mean of how regularly its
 * fields appear and how steadily each keeps one type. Null does not count as a change of type.
 */
export function confidenceOf(summary: Summary): number {
  const presence: number[] = []
  const stability: number[] = []
  const visit = (shape: Shape): void => {
    const byType = new Map<string, number>()
    for (const [kind, count] of Object.entries(shape.counts)) {
      const type = typeOfKind(kind).replace('integer', 'number')
      if (type !== 'null') byType.set(type, (byType.get(type) ?? 0) + count)
    }
    if (byType.size > 0) stability.push(Math.max(...byType.values()) / sum([...byType.values()]))
    for (const field of Object.values(shape.fields ?? {}))
      presence.push(totalOf(field) / (shape.counts.object ?? 1))
    childrenOf(shape).forEach(visit)
  }
  for (const { content } of [summary.request, ...Object.values(summary.responses)])
    for (const { shape } of Object.values(content)) visit(shape)
  const samples = samplesOf(summary)
  const score = (samples / (samples + 5)) * (0.4 * mean(presence) + 0.6 * mean(stability))
  return Math.round(score * 100) / 100
}

const sum = (values: number[]): number => values.reduce((total, each) => total + each, 0)
const mean = (values: number[]): number => (values.length > 0 ? sum(values) / values.length : 1)
