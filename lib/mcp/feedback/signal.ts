export const CATEGORIES = [
  'schema-mismatch',
  'unexpected-response',
  'timeout',
  'missing-error-schema',
  'inconsistent-naming',
  'missing-description',
  'permissive-schema',
  'missing-pagination',
  'breaking-change',
  'data-loss',
  'deprecation',
  'agent-reported',
] as const

export type Category = (typeof CATEGORIES)[number]
export type Source = 'wire-log' | 'document' | 'agent-report'

/** Stands for every path that is no operation, since such a path is an agent's own text. */
export const UNDOCUMENTED = '(undocumented)'

/** One sign that agents will struggle with an operation. */
export interface Signal {
  operation: string
  category: Category
  source: Source
  /** Unless its source is the document, it may hold an agent's text, and no agent is shown it. */
  message: string
}

export function asCategory(text: string): Category {
  const wanted = text.trim().toLowerCase().replace(/[_ ]/g, '-')
  return CATEGORIES.find((each) => each === wanted) ?? 'agent-reported'
}
