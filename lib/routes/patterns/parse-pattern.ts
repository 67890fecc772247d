import { parse, type Token } from 'path-to-regexp'
import type { Key, Pattern } from '../../../types/routes'
import { lazy } from '../../lazy'
import { generationOf } from '../generations'
import type { Layer } from '../internals'
import { combine, text, type ParsedPattern, type Variant } from './tokens'

const regexps = lazy(() => require('./parse-regexp') as typeof import('./parse-regexp'))

/** Text and whole-segment parameters, which mean the same in both syntaxes. */
const PLAIN = /^(?:\/(?::[A-Za-z_]\w*|[\w.~@%,;=&-]*))*$/

/** Reads a path in the syntax of the router that holds the layer. */
export function parsePattern(pattern: Pattern, layer: Layer): ParsedPattern {
  try {
    if (typeof pattern !== 'string') return regexps().parseRegExp(pattern)
    if (generationOf(layer).syntax === 0 && !PLAIN.test(pattern)) {
      return regexps().parseExpress4Path(pattern)
    }
    const { tokens } = parse(pattern)
    return { variants: variantsOf(tokens), keys: keysOf(tokens, false) }
  } catch {
    return { variants: undefined, keys: [] }
  }
}

function variantsOf(tokens: Token[]): Variant[] | undefined {
  return combine(
    tokens.map((token) => {
      if (token.type === 'text') return [[text(token.value)]]
      if (token.type !== 'group') return [[{ type: token.type, name: token.name }]]
      const inner = variantsOf(token.tokens)
      return inner && [[], ...inner]
    }),
  )
}

function keysOf(tokens: Token[], optional: boolean): Key[] {
  return tokens.flatMap((token) => {
    if (token.type === 'text') return []
    if (token.type === 'group') return keysOf(token.tokens, true)
    return { name: token.name, type: token.type, optional }
  })
}
