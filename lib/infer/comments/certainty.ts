// A block is wrong only where the reader is sure. A type that was guessed from a use, or a body
// that goes whole to code which was not read, leaves the block the last word.
import { ts } from 'ts-morph'
import { isObject, type JsonObject } from '../../schema/json'
import { parametersOf } from '../declared/evaluator'
import { isFunction } from '../declared/static-value'
import { ITEM, keyOf, namesOf } from '../run/facts'
import type { Findings } from '../run/findings'
import { behaviourOf, type Machine } from '../run/machine'
import { current } from '../run/members'
import type { Path } from '../run/path'
import { isNullish, type Value } from '../run/values'
import { InputSchemas, type Evidence } from '../write/input-schema'
import type { Answer } from '../write/responses'

/** How sure the reader is of one route. `names` lead from a part of the request, or from a body. */
export interface Certainty {
  /** Whether all the code on the route's way was followed. */
  isFollowed: boolean
  /** The files that its handlers are in. */
  files: string[]
  /** Gives what a validator, a check or a declared type says of a thing in the request. */
  checkOf(names: string[]): JsonObject | undefined
  hasDefault(names: string[]): boolean
  /** Tells whether an object in the request has no field that counts but those that were found. */
  takesNoMore(names: string[]): boolean
  /** The same for an object in a response. */
  sendsNoMore(status: string, names: string[]): boolean
  sendsNothing(status: string): boolean
}

export const UNSURE: Certainty = {
  isFollowed: false,
  files: [],
  checkOf: () => undefined,
  hasDefault: () => false,
  takesNoMore: () => false,
  sendsNoMore: () => false,
  sendsNothing: () => false,
}

export function certaintyOf(
  evidence: Evidence,
  answers: Answer[],
  declared: ts.FunctionLikeDeclaration[],
  machine: Machine,
): Certainty {
  const { findings } = machine
  // The source alone does not show every handler, but one that answers has been followed.
  const answering = findings.sends.flatMap(({ isOwn, node }) => {
    const takesRequest = (each: ts.Node): each is ts.FunctionLikeDeclaration =>
      isFunction(each) && /^_?req/.test(parametersOf(each)[0]?.name.getText() ?? '')
    return (
      (isOwn && (ts.findAncestor(node, takesRequest) ?? ts.findAncestor(node, isFunction))) || []
    )
  })
  const handlers = [...new Set([...declared, ...answering])]
  const checks = new InputSchemas({ ...evidence, uses: new Map() })
  const isFollowed = findings.gaps.length === 0
  const sendsOf = (status: string): Answer['send'][] =>
    answers.filter(({ statuses }) => statuses.includes(status)).map(({ send }) => send)
  const checkOf = (names: string[]): JsonObject | undefined => {
    const schema = checks.of(keyOf(...names))
    return schema && checks.open(schema)
  }
  return {
    isFollowed,
    files: handlers.map((each) => each.getSourceFile().fileName),
    checkOf,
    hasDefault: (names) => !!findings.uses.get(keyOf(...names))?.hasDefault,
    takesNoMore(names) {
      const [part = ''] = names
      const { properties, additionalProperties: others } = checkOf(names) ?? {}
      if (others === false) return true
      if (!isFollowed || isObject(others) || (part !== 'body' && part !== 'query')) return false
      const isListed = names.some((_, index) =>
        evidence.facts.get(keyOf(...names.slice(0, index + 1)))?.schemas?.some(checksFields),
      )
      if (properties && (isListed || evidence.declared[part])) return true
      return names.length === 1 && isOnlyTakenApart(part, handlers, findings)
    },
    sendsNoMore: (status, names) =>
      sendsOf(status).every(({ body, path }) => !body || isBuiltWhole(body, names, path, machine)),
    sendsNothing: (status) => sendsOf(status).every(({ how }) => how === 'empty'),
  }
}

function checksFields({ properties, $ref }: JsonObject): boolean {
  return !!(properties ?? $ref)
}

/** Tells whether the code only ever picks named fields from a part of the request. */
function isOnlyTakenApart(
  part: string,
  handlers: ts.FunctionLikeDeclaration[],
  { uses }: Findings,
): boolean {
  const users = [...uses]
    .filter(([key]) => namesOf(key)[0] === part)
    .flatMap(([, { node }]) => ts.findAncestor(node, isFunction) ?? [])
  const requests = new Set(handlers.map((each) => parametersOf(each)[0]?.name.getText()))
  const letsOut = (node: ts.Node): boolean => {
    if (ts.isPropertyAccessExpression(node) && node.name.text === part) return !isPicked(node)
    if (ts.isBindingElement(node) && (node.propertyName ?? node.name).getText() === part)
      return !picksAll(node.name)
    // The whole request, or its URL, has the part in it.
    if (ts.isIdentifier(node) && requests.has(node.text)) {
      const { parent } = node
      if (ts.isPropertyAccessExpression(parent))
        return /^(?:url|originalUrl|on|pipe|rawBody)$/.test(parent.name.text)
      if (ts.isCallExpression(parent)) return parent.expression.getText() !== 'validationResult'
      return !ts.isParameter(parent) && !ts.isVariableDeclaration(parent)
    }
    return !!ts.forEachChild(node, letsOut)
  }
  return handlers.length > 0 && ![...new Set([...handlers, ...users])].some(letsOut)
}

function isPicked(node: ts.Node): boolean {
  const { parent } = node
  const isWrapped =
    ts.isParenthesizedExpression(parent) ||
    ts.isAssertionExpression(parent) ||
    ts.isNonNullExpression(parent) ||
    (ts.isBinaryExpression(parent) && /^(?:\|\||\?\?)$/.test(parent.operatorToken.getText()))
  if (isWrapped) return isPicked(parent)
  if (ts.isVariableDeclaration(parent)) return picksAll(parent.name)
  if (ts.isElementAccessExpression(parent)) return ts.isStringLiteralLike(parent.argumentExpression)
  if (ts.isPrefixUnaryExpression(parent)) return true
  const isCalled = ts.isCallExpression(parent.parent) && parent.parent.expression === parent
  return ts.isPropertyAccessExpression(parent) && !isCalled
}

function picksAll(name: ts.BindingName): boolean {
  return (
    ts.isObjectBindingPattern(name) &&
    name.elements.every(
      ({ dotDotDotToken, propertyName }) =>
        !dotDotDotToken && !(propertyName && ts.isComputedPropertyName(propertyName)),
    )
  )
}

/** Tells whether the code has put every field there is into what stands at some names of a value. */
function isBuiltWhole(value: Value, names: string[], path: Path, machine: Machine): boolean {
  const [name, ...rest] = names
  return value
    .flatMap((atom) => current(atom, path))
    .every((atom) => {
      if (atom.kind === 'literal' || isNullish(atom)) return true
      if (atom.kind !== 'built' || behaviourOf(atom)?.json || atom.maker) return false
      const { properties, rest: spread, items, element } = path.contentOf(atom)
      if (spread?.length || properties.has('toJSON')) return false
      if (name === undefined) return properties.size > 0
      const inner = name === ITEM ? (items?.flat() ?? element) : properties.get(name)
      return isBuiltWhole(inner ?? [], rest, path, machine)
    })
}
