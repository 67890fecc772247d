import type { Key } from '../../../types/routes'

export interface Text {
  type: 'text'
  value: string
}

export interface Variable {
  /** A wildcard may span segments. */
  type: 'param' | 'wildcard'
  name: string
  /** The RegExp source that the value must match, where the path gives one. */
  constraint?: string
}

export type Part = Text | Variable

/** One spelling of a path, with every optional part either in or out. */
export type Variant = Part[]

export interface ParsedPattern {
  /** Undefined where no list of variants describes the pattern. */
  variants: Variant[] | undefined
  keys: Key[]
}

/** The most spellings that a path may have, which is also the limit of path-to-regexp 8. */
export const MAX_VARIANTS = 256

/** Gives each way to follow one choice by the next, or undefined past `MAX_VARIANTS`. */
export function combine(choices: (Variant[] | undefined)[]): Variant[] | undefined {
  let variants: Variant[] = [[]]
  for (const choice of choices) {
    if (!choice || variants.length * choice.length > MAX_VARIANTS) return undefined
    variants = variants.flatMap((head) => choice.map((tail) => join(head, tail)))
  }
  return variants
}

function join(head: Variant, tail: Variant): Variant {
  const [last, first] = [head.at(-1), tail[0]]
  if (last?.type !== 'text' || first?.type !== 'text') return [...head, ...tail]
  return [...head.slice(0, -1), text(last.value + first.value), ...tail.slice(1)]
}

export function text(value: string): Text {
  return { type: 'text', value }
}
