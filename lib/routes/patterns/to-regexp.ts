import { parseRegExpLiteral, type AST } from '@eslint-community/regexpp'
import { pathToRegexp } from 'path-to-regexp'
import { generationOf } from '../generations'
import { layersByMember } from './match'
import { lengthOf, MAX_REPEATS, writeCharacter, writeClass } from './portable'
import type { LayerRecord } from '../registry'
import { chainOf, type Step } from '../steps'

const PLAIN = /^(?:\/(?::\w+|[\w.~-]*))*$/

/**
 * Writes one case-sensitive RegExp source that accepts exactly the URL paths which reach a route.
 * It means the same to JavaScript and to PCRE. Throws for a RegExp that has no such form.
 */
export function urlPatternOf(last: Step): string {
  return `^${sourceFrom(chainOf(last), 1)}`
}

function sourceFrom([step, ...below]: Step[], group: number): string {
  if (!step) return ''
  const { record, member, pattern } = step
  const { layer, patterns = [] } = record
  if (below.length === 0) return embed(regExpOf(record, member), true)
  if (layer.slash ?? layer.regexp?.fast_slash) return sourceFrom(below, group)

  // Of an array of mount paths the first that matches is the one taken off the URL.
  const others = patterns
    .slice(0, member)
    .map((_, index) => `(?!${embed(regExpOf(record, index), false)})`)
  const own = embed(regExpOf(record, member), false)
  // A router never gives back what a mount matched, which a backreference to a lookahead imitates.
  const isPlain =
    generationOf(layer).syntax === 8 && typeof pattern === 'string' && PLAIN.test(pattern)
  const rest = sourceFrom(below, isPlain ? group : group + 1)
  // A mounted router sees `/` where nothing is left.
  const takesRoot = new RegExp(`^${sourceFrom(below, 1)}`).test('/')
  const head = others.join('') + (isPlain ? own : `(?=(${own}))\\${group}`)
  return head + (takesRoot ? `(?:$|(?=/)${rest})` : `(?=/)${rest}`)
}

/** Gives the RegExp that the router itself matches a member of a layer's path with. */
function regExpOf(record: LayerRecord, member: number): RegExp {
  const pattern = record.patterns?.[member] ?? '/'
  const compiled = layersByMember(record)[member]?.regexp
  if (compiled) return compiled
  if (typeof pattern !== 'string') return pattern
  const { strict, sensitive, end } = record.options
  const path = strict || pattern === '/' ? pattern : pattern.replace(/\/+$/, '')
  return pathToRegexp(path, { sensitive, end, trailing: !strict }).regexp
}

/** Rewrites a RegExp to stand inside another: no flags, no captures, and `^` where it begins. */
function embed(regexp: RegExp, mayFloat: boolean): string {
  const { pattern, flags } = parseRegExpLiteral(regexp)
  const swapCase = (text: string): string =>
    text === text.toLowerCase() ? text.toUpperCase() : text.toLowerCase()
  const all = (alternatives: AST.Alternative[]): string =>
    alternatives.map(({ elements }) => elements.map(write).join('')).join('|')

  let hasFloated = false
  const write = (node: AST.Element): string => {
    switch (node.type) {
      case 'Character': {
        const char = String.fromCodePoint(node.value)
        if (flags.ignoreCase && /[a-z]/i.test(char)) return `[${char}${swapCase(char)}]`
        return writeCharacter(node.value)
      }
      case 'CharacterSet':
        return node.kind === 'property' ? writeClass(node, regexp.flags) : node.raw
      case 'CharacterClass':
      case 'ExpressionCharacterClass':
        if (flags.unicodeSets && node.raw.includes('\\q{')) break
        return writeClass(node, regexp.flags)
      case 'Group':
      case 'CapturingGroup':
        if (node.type === 'Group' && node.modifiers) break
        return `(?:${all(node.alternatives)})`
      case 'Quantifier': {
        if ([node.min, node.max].some((count) => count > MAX_REPEATS && count < Infinity)) break
        const [once, times] = [write(node.element), node.raw.slice(node.element.raw.length)]
        // PCRE may read bytes, and would then repeat only a character's last.
        return /^[^\0-\x7f]+$/.test(once) ? `(?:${once})${times}` : once + times
      }
      case 'Assertion':
        if (node.kind === 'start') {
          const isFirst = standsFirst(node)
          if (isFirst === undefined) break
          return isFirst && !hasFloated ? '' : '(?!)'
        }
        if (!('alternatives' in node)) return node.raw
        // PCRE looks behind only by a known number of characters.
        if (node.kind === 'lookbehind' && node.alternatives.map(lengthOf).includes(NaN)) break
        return `(?${node.kind === 'lookbehind' ? '<' : ''}${node.negate ? '!' : '='}${all(node.alternatives)})`
    }
    throw new Error(
      `${String(regexp)} has ${node.raw}, which cannot be carried into a pattern for PCRE`,
    )
  }

  const alternatives = pattern.alternatives.map((alternative) => {
    hasFloated = false
    const atStart = all([alternative])
    if (!mayFloat || isAnchored(alternative)) return atStart
    hasFloated = true
    const later = all([alternative])
    return later === atStart ? `.*?${later}` : `(?:${atStart}|.+?${later})`
  })
  return alternatives.length > 1 ? `(?:${alternatives.join('|')})` : alternatives.join('')
}

function isAnchored({ elements: [first] }: AST.Alternative): boolean {
  if (first?.type === 'Assertion') return first.kind === 'start'
  return first !== undefined && 'alternatives' in first && first.alternatives.every(isAnchored)
}

/** Tells whether nothing is matched before a node. Gives undefined if that depends on the path. */
function standsFirst(start: AST.Node): boolean | undefined {
  const before: number[] = []
  for (let node = start; node.parent; node = node.parent) {
    const { parent } = node
    if (parent.type === 'Assertion' && parent.kind === 'lookbehind') return undefined
    if (parent.type === 'Quantifier' && parent.max > 1) before.push(NaN)
    if (parent.type === 'Alternative')
      before.push(...parent.elements.filter(({ end }) => end <= start.start).map(lengthOf))
  }
  if (before.some((length) => length > 0)) return false
  return before.includes(NaN) ? undefined : true
}
