import type { Key } from '../../../types/routes'
import { parsePattern } from './parse-pattern'
import { combine, text, type ParsedPattern, type Variant } from './tokens'
import { chainOf, isRootMount, type Step } from '../steps'

const parsed = new WeakMap<Step, ParsedPattern>()

/** Gives a step's own pattern as the spellings that it adds to the path above it. */
export function pieceOf(step: Step): ParsedPattern {
  let piece = parsed.get(step)
  if (!piece) parsed.set(step, (piece = parsePiece(step)))
  return piece
}

function parsePiece(step: Step): ParsedPattern {
  if (isRootMount(step)) return { variants: [[]], keys: [] }
  if (step.pattern === undefined) return { variants: undefined, keys: [] }
  const { variants, keys } = parsePattern(step.pattern, step.record.layer)
  const { strict, end } = step.record.options
  // A RegExp is as strict as it is written, but `\/?` at its end is no second path.
  const exact = typeof step.pattern === 'string' ? strict : end && variants?.length === 1
  return { variants: variants && distinct(variants.map((each) => tidy(each, exact))), keys }
}

function tidy(variant: Variant, keepSlash: boolean): Variant {
  const [first, last] = [variant[0], variant.at(-1)]
  // What a router matches always starts with a slash, which a leading wildcard takes in.
  const parts = first?.type === 'wildcard' ? [text('/'), ...variant] : variant
  if (last?.type !== 'text') return parts
  if (keepSlash && !(parts.length === 1 && last.value === '/')) return parts
  const value = last.value.replace(/\/+$/, '')
  return value ? [...parts.slice(0, -1), text(value)] : parts.slice(0, -1)
}

function distinct(variants: Variant[]): Variant[] {
  if (variants.length === 1) return variants
  return [...new Map(variants.map((variant) => [JSON.stringify(variant), variant])).values()]
}

/** Tells whether a spelling can match: what a router matches always starts with a slash. */
export function isReachable([first]: Variant): boolean {
  return !first || (first.type === 'text' && first.value.startsWith('/'))
}

/** Gives every spelling of the full path to a step. The root is the empty one. */
export function variantsOf(step: Step): Variant[] | undefined {
  return combine(chainOf(step).map((each) => pieceOf(each).variants?.filter(isReachable)))
}

/** Gives the parameters of the full path to a step. */
export function keysOf(step: Step): Key[] {
  return chainOf(step).flatMap((each) => pieceOf(each).keys.map((key) => ({ ...key })))
}
