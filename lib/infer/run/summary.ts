import type { ts } from 'ts-morph'
import type { Facts } from './facts'
import type { Findings, Gap, Use } from './findings'
import type { Value } from './values'

/** The effect of one run of a function, apart from any path. */
export interface Summary {
  /** What it gives, with no promise around it. */
  value: Value
  /** What holds once it has. */
  facts: Facts
  errors: Value
  isAsync: boolean
  uses: Map<string, Use>
  gaps: Gap[]
  deadEnds: Findings['deadEnds']
}

export interface Runs {
  cost: number
  /** By signature. Undefined for a run that cannot be repeated. */
  alike: Map<string, Summary | undefined>
  byInputs: Map<string, Summary>
}

export type Summaries = Map<ts.Node, Runs>
