// A draft is JSON Schema as far as the app's thread can write it. Some things are left for `finish`:
// references to named and recursive parts, and the app's own rules.
import type { JsonObject } from '../../../schema/json'
import type { Part } from './named-schemas'
import type { FunctionMark } from './stand-ins'

export interface Drafted {
  schema: JsonObject
  isOptional?: boolean | undefined
  /** Whether a rule that comes after it sees something else than what was sent. */
  isConverted?: boolean | undefined
}

/** The fields of an object that a validator adds, and those that it takes out. */
export interface Changes {
  filled: string[]
  stripped: string[]
}

export interface Draft extends Drafted {
  /** By the `$ref` that stands for each. */
  parts: Record<string, Part & { schema: JsonObject }>
  /** Of a validator that otherwise gives the data back as it is. It needs no draft of its output. */
  changes?: Changes | undefined
}

/** Stands in a draft's `$rules`. A function returns whether a value passes, or reports in its library's own way. */
export type Rule =
  | { kind: 'returns' | 'reports'; fn: FunctionMark }
  | { kind: 'regexp'; source: string; flags: string; word?: string }
