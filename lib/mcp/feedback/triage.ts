import type { Store } from '../../store/store'
import { Api, keyOf } from '../documents/operation-index'
import { signalsOfOperation } from './from-document'
import { readHints, readServed, readSignals, type StoredSignal } from './records'
import type { Category, Source } from './signal'

export const SEVERITIES = ['low', 'medium', 'high', 'critical'] as const
export type Severity = (typeof SEVERITIES)[number]

/** The severity of a category that has been seen in use. One that only the document shows is low. */
const SEEN: Record<Category, Severity> = {
  'data-loss': 'high',
  'breaking-change': 'high',
  'schema-mismatch': 'medium',
  'unexpected-response': 'medium',
  timeout: 'medium',
  'agent-reported': 'medium',
  'missing-pagination': 'medium',
  'missing-error-schema': 'low',
  'inconsistent-naming': 'low',
  'missing-description': 'low',
  'permissive-schema': 'low',
  deprecation: 'low',
}
/** Each of these counts raises the severity by a step. */
const STEPS = [10, 50]
/** How far one signal is believed. */
const TRUST: Record<Source, number> = { 'wire-log': 0.7, document: 0.6, 'agent-report': 0.4 }

/** The signals of one category for one endpoint. */
export interface Finding {
  endpoint: string
  category: Category
  severity: Severity
  confidence: number
  observations: number
  sources: Source[]
  firstSeen: number | undefined
  lastSeen: number | undefined
  /** The most frequent first. */
  messages: { message: string; source: Source; count: number }[]
}

/** Sorts the signals that are not resolved, the gravest first. */
export function triage(store: Store): Finding[] {
  const document = readServed(store).find(({ version }) => version === '')?.document
  const api = document && new Api(document)
  const answered = new Set(
    readHints(store).map(({ operation, category }) => `${keyOf(operation)} ${category}`),
  )
  const standing = (
    api?.operations.flatMap((operation) => signalsOfOperation(api, operation)) ?? []
  )
    .filter(({ operation, category }) => !answered.has(`${keyOf(operation)} ${category}`))
    .map((signal) => ({ ...signal, count: 1, first_at: 0, last_at: 0 }))
  const groups = new Map<string, [StoredSignal, ...StoredSignal[]]>()
  for (const signal of [...readSignals(store), ...standing]) {
    const key = `${signal.operation} ${signal.category}`
    groups.set(key, [signal, ...(groups.get(key) ?? [])])
  }
  return [...groups.values()]
    .map(toFinding)
    .sort(
      (a, b) =>
        SEVERITIES.indexOf(b.severity) - SEVERITIES.indexOf(a.severity) ||
        b.observations - a.observations ||
        a.endpoint.localeCompare(b.endpoint),
    )
}

function toFinding(signals: [StoredSignal, ...StoredSignal[]]): Finding {
  const [{ operation, category }] = signals
  const countOf = (some: StoredSignal[]): number => some.reduce((sum, { count }) => sum + count, 0)
  const seen = signals.filter(({ last_at }) => last_at > 0)
  const sources = [...new Set(signals.map(({ source }) => source))].sort()
  const level =
    seen.length > 0
      ? SEVERITIES.indexOf(SEEN[category]) + STEPS.filter((step) => countOf(seen) >= step).length
      : 0
  const doubt = sources.reduce((rest, source) => {
    return (
      rest *
      (1 - TRUST[source]) **
        (1 + Math.log10(countOf(signals.filter((each) => each.source === source))))
    )
  }, 1)
  return {
    endpoint: operation,
    category,
    // An agent may say anything, as often as it likes, so reports alone are never critical.
    severity:
      SEVERITIES[Math.min(level, seen.every(({ source }) => source === 'agent-report') ? 2 : 3)] ??
      'low',
    confidence: Math.min(0.99, Math.round((1 - doubt) * 100) / 100),
    observations: countOf(signals),
    sources,
    firstSeen: seen.length > 0 ? Math.min(...seen.map(({ first_at }) => first_at)) : undefined,
    lastSeen: seen.length > 0 ? Math.max(...seen.map(({ last_at }) => last_at)) : undefined,
    messages: signals
      .toSorted((a, b) => b.count - a.count)
      .map(({ message, source, count }) => ({ message, source, count })),
  }
}
