import { parseRegExpLiteral, visitRegExpAST, type AST } from '@eslint-community/regexpp'
import type { Key } from '../../../types/routes'
import { combine, text, type ParsedPattern, type Variable, type Variant } from './tokens'

const SEGMENT = '[^/]+?'
const ANY_SEGMENT = /^\[\^\\?\/\]\+\??$/
const ANYTHING = /^\(?\.[*+]\??\)?$/

/** An escape, a parameter with its lead, constraint and modifiers, or a character that differs. */
const EXPRESS_4_TOKEN = /\\.|(\/?\.?):(\w+)(\(.*?\))?(\*)?(\?)?|[.*]|\/\(/g

/** Reads an Express 4 path, which is a RegExp source with parameters in it. */
export function parseExpress4Path(path: string): ParsedPattern {
  const names = new Map<string, string>()
  const translate = (
    ...[token = '', lead = '', name, group, star, optional = '']: Captures
  ): string => {
    if (!name) return { '.': '\\.', '*': '(.*)', '/(': '/(?:' }[token] ?? token
    // A parameter's name need not be a legal or a unique name for a group.
    const alias = `$${names.size}`
    names.set(alias, name)
    const body = star ? '.+' : (group?.slice(1, -1).replace(/^\*$/, '.*') ?? SEGMENT)
    return `(?:${lead.replace('.', '\\.')}(?<${alias}>${body}))${optional}`
  }
  return parseRegExp(new RegExp(path.replace(EXPRESS_4_TOKEN, translate)), names)
}

type Captures = (string | undefined)[]

/** Reads a RegExp as text and parameters: one for each group, and for each run of a class. */
export function parseRegExp(regexp: RegExp, aliases?: Map<string, string>): ParsedPattern {
  const { pattern } = parseRegExpLiteral(regexp)
  const groups = new Map<AST.Node, Variable>()
  const keys: Key[] = []
  let unnamed = 0
  visitRegExpAST(pattern, {
    onCapturingGroupEnter(group) {
      const name = group.name ? (aliases?.get(group.name) ?? group.name) : String(unnamed++)
      if (literalOf(group)) return
      const variable = variableFor(name, group.alternatives.map(({ raw }) => raw).join('|'))
      groups.set(group, variable)
      keys.push({ name, type: variable.type, optional: isOptional(group) })
    },
  })

  const ofAlternatives = (alternatives: AST.Alternative[]): Variant[] | undefined => {
    const each = alternatives.map(({ elements }) => combine(elements.map(ofElement)))
    return each.every((variants) => variants !== undefined) ? each.flat() : undefined
  }
  const ofElement = (node: AST.Element): Variant[] | undefined => {
    const literal = literalOf(node)
    if (literal) return [[text(literal)]]
    if (node.type === 'Group') return ofAlternatives(node.alternatives)
    if (node.type === 'Assertion') return isAnchor(node) ? [[]] : undefined
    if (node.type === 'CapturingGroup') {
      // `(/edit)?` and `(/(\d+))?` are optional segments more than they are values.
      const leadsSegment = node.alternatives.every(({ raw }) => /^\\?\//.test(raw))
      const variable = groups.get(node)
      return leadsSegment ? ofAlternatives(node.alternatives) : variable && [[variable]]
    }
    if (node.type !== 'Quantifier') return undefined
    if (node.min === 0 && node.max === 1) {
      const inner = ofElement(node.element)
      return inner && [[], ...inner]
    }
    const isClass = node.element.type === 'CharacterSet' || node.element.type === 'CharacterClass'
    return isClass ? [[variableFor(String(unnamed++), node.raw)]] : undefined
  }

  const variants = ofAlternatives(pattern.alternatives)
  // With no `^` a RegExp matches anywhere, and only a leading slash says where its path begins.
  const floats = !aliases && pattern.alternatives.some(({ raw }) => !/^(?:\^|\\\/|\.\*$)/.test(raw))
  return { variants: floats ? undefined : variants, keys }
}

/** Gives the one character that an element stands for. `[:]` and `(:)` are ways to escape one. */
function literalOf(node: AST.Node | undefined): string | undefined {
  if (node?.type === 'Character') return String.fromCodePoint(node.value)
  if (node?.type === 'CharacterClass') {
    return !node.negate && node.elements.length === 1 ? literalOf(node.elements[0]) : undefined
  }
  if (node?.type !== 'CapturingGroup' || node.name || node.alternatives.length > 1) return undefined
  const elements = node.alternatives[0]?.elements ?? []
  return elements.length === 1 && literalOf(elements[0]) === ':' ? ':' : undefined
}

function variableFor(name: string, source: string): Variable {
  if (ANYTHING.test(source)) return { type: 'wildcard', name }
  return { type: 'param', name, ...(ANY_SEGMENT.test(source) ? {} : { constraint: source }) }
}

function isAnchor(node: AST.Assertion): boolean {
  return node.kind === 'start' || node.kind === 'end' || node.raw === '(?=\\/|$)'
}

function isOptional(group: AST.Node): boolean {
  for (let node: AST.Node | null = group.parent; node; node = node.parent) {
    if (node.type === 'Quantifier' && node.min === 0) return true
    if ('alternatives' in node && node.alternatives.length > 1) return true
  }
  return false
}
