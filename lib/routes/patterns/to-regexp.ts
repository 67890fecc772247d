import { parseRegExpLiteral, type AST } from '@eslint-community/regexpp'
import { pathToRegexp } from 'path-to-regexp'
import { generationOf } from '../generations'
import { layersByMember } from './match'
import { hasFixedLength, MAX_REPEATS, writeCharacter, writeClass } from './portable'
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
      case 'Quantifier':
        if ([node.min, node.max].some((count) => count > MAX_REPEATS && count < Infinity)) break
        return write(node.element) + node.raw.slice(node.element.raw.length)
      case 'Assertion':
        if (!('alternatives' in node)) return node.kind === 'start' ? '' : node.raw
        if (node.kind === 'lookbehind' && !node.alternatives.every(hasFixedLength)) break
        return `(?${node.kind === 'lookbehind' ? '<' : ''}${node.negate ? '!' : '='}${all(node.alternatives)})`
    }
    throw new Error(
      `${String(regexp)} has ${node.raw}, which cannot be carried into a pattern for PCRE`,
    )
  }

  const alternatives = pattern.alternatives.map((alternative) => {
    const isAnchored = /^(?:\((?:\?:)?)*\^/.test(alternative.raw)
    return (mayFloat && !isAnchored ? '.*?' : '') + all([alternative])
  })
  return alternatives.length > 1 ? `(?:${alternatives.join('|')})` : alternatives.join('')
}
