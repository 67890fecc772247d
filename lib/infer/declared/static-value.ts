import { ts } from 'ts-morph'
import type { LiveFunction } from '../question'
import type { Substitutions } from '../../typescript/convert/context'

export type InputPart = 'body' | 'query' | 'params' | 'headers'

export interface FunctionValue {
  kind: 'function'
  node: ts.FunctionLikeDeclaration
  scope: Scope
}

export interface ExpressionValue {
  kind: 'expression'
  node: ts.Expression
  scope: Scope
}

/** What an expression is known to be, as far as the source shows. */
export type Value =
  | FunctionValue
  | ExpressionValue
  | { kind: 'req' | 'res' | 'next' | 'absent' | 'unknown' }
  /** A part of the request, or one field of it. */
  | { kind: 'input'; part: InputPart; field?: string }
  | { kind: 'list'; items: Value[] }

/** What the parameters in reach were given, on one way into a function. */
export interface Scope {
  values: ReadonlyMap<ts.Node, Value>
  substitutions: Substitutions
  /** What `this` is. */
  self?: Value
  /** What the running function closes over, by name. */
  closure?: Record<string, LiveFunction>
}

export const UNKNOWN: Value = { kind: 'unknown' }
export const EMPTY_SCOPE: Scope = { values: new Map(), substitutions: new Map() }

export function isFunction(node: ts.Node): node is ts.FunctionLikeDeclaration {
  return ts.isFunctionLike(node) && 'body' in node && node.body !== undefined
}

/** Takes off what changes an expression's type or its timing, but not its value. */
export function bare(node: ts.Expression): ts.Expression {
  const isWrapper =
    ts.isParenthesizedExpression(node) ||
    ts.isAssertionExpression(node) ||
    ts.isSatisfiesExpression(node) ||
    ts.isNonNullExpression(node) ||
    ts.isAwaitExpression(node)
  return isWrapper ? bare(node.expression) : node
}

/** Lists the nodes of some kind in a function's own body, without entering functions inside it. */
export function nodesIn<T extends ts.Node>(root: ts.Node, test: (node: ts.Node) => node is T): T[] {
  const found: T[] = []
  const visit = (node: ts.Node): void => {
    if (test(node)) found.push(node)
    if (!ts.isFunctionLike(node)) ts.forEachChild(node, visit)
  }
  ts.forEachChild(root, visit)
  return found
}
