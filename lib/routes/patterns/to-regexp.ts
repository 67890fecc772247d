import { parseRegExpLiteral, type AST } from '@eslint-community/regexpp'
import { pathToRegexp } from 'path-to-regexp'
import { generationOf } from '../generations'
import { layersByMember } from './match'
import type { LayerRecord } from '../registry'
import { chainOf, type Step } from '../steps'

const PLAIN = /^(?:\/(?::\w+|[\w.~-]*))*$/

/**
 * Writes one case-sensitive RegExp source that accepts exactly the URL paths which reach a route.
 * Throws for a RegExp that cannot be part of another: one with a backreference.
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
        return char === '/' ? char : node.raw
      }
      case 'CharacterClass': {
        const letters = flags.ignoreCase ? lettersGainedBy(node.raw) : ''
        if (!letters) return node.raw
        return node.negate ? `(?:(?![${letters}])${node.raw})` : `(?:${node.raw}|[${letters}])`
      }
      case 'Group':
      case 'CapturingGroup':
        return `(?:${all(node.alternatives)})`
      case 'Quantifier':
        return write(node.element) + node.raw.slice(node.element.raw.length)
      case 'Assertion':
        if (!('alternatives' in node)) return node.kind === 'start' ? '' : node.raw
        return `(?${node.kind === 'lookbehind' ? '<' : ''}${node.negate ? '!' : '='}${all(node.alternatives)})`
      case 'CharacterSet':
        if (node.kind !== 'property') return node.raw
    }
    throw new Error(
      `${String(regexp)} has ${node.raw}, which cannot be carried into another pattern`,
    )
  }

  const alternatives = pattern.alternatives.map((alternative) => {
    const isAnchored = /^(?:\((?:\?:)?)*\^/.test(alternative.raw)
    return (mayFloat && !isAnchored ? '.*?' : '') + all([alternative])
  })
  return alternatives.length > 1 ? `(?:${alternatives.join('|')})` : alternatives.join('')
}

/** Gives the letters for which a class answers differently once case is ignored. */
function lettersGainedBy(source: string): string {
  const [exact, loose] = [new RegExp(source), new RegExp(source, 'i')]
  const letters = Array.from('abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ')
  return letters.filter((letter) => exact.test(letter) !== loose.test(letter)).join('')
}
