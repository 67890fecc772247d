import { ts } from 'ts-morph'
import { evaluateCall } from './call-expressions'
import { branch, teach } from './conditions'
import { hinted, typeAt } from './hints'
import type { Machine } from './machine'
import { anyMember, DELETED } from './members'
import { merge } from './merge'
import { copyInto } from './objects'
import { applyBinary, concatenate, toNumber, typeOf } from './operators'
import type { Outcome, Path } from './path'
import { noteDefault, noteType } from './patterns'
import { inTurn } from './sequence'
import { isAssignment, nameOfKey, unwrapped } from './syntax'
import { branchOn } from './tests'
import {
  constantOf,
  FALSE,
  GAP,
  inputsIn,
  isNullish,
  literal,
  NULL,
  number,
  refine,
  TRUE,
  UNDEFINED,
  union,
  unknown,
} from './values'
import type { Scope, Value } from './values'
import { readThis, readVariable } from './variables'

const { SyntaxKind } = ts

export function evaluate(
  node: ts.Expression,
  path: Path,
  scope: Scope,
  machine: Machine,
): Outcome[] {
  machine.tick()
  const plain = plainValueOf(node, path, scope, machine)
  if (plain) return [{ path, value: plain }]
  const { checker } = machine.app.sources
  const then = (inner: ts.Expression, run: (value: Value, on: Path) => Value): Outcome[] =>
    evaluate(inner, path, scope, machine).map((each) => ({
      path: each.path,
      value: run(each.value, each.path),
    }))

  if (ts.isPropertyAccessExpression(node))
    return then(node.expression, (holder, on) =>
      orAbsent(machine.member(holder, node.name.text, on, node, scope), holder, node),
    )
  if (ts.isCallExpression(node) || ts.isNewExpression(node))
    return evaluateCall(node, path, scope, machine)
  if (ts.isAwaitExpression(node))
    return merge(
      evaluate(node.expression, path, scope, machine).flatMap((each) =>
        machine.await(each.value, each.path, node),
      ),
    )
  if (ts.isBinaryExpression(node)) return evaluateBinary(node, path, scope, machine)
  if (ts.isObjectLiteralExpression(node)) return evaluateObject(node, path, scope, machine)
  if (ts.isArrayLiteralExpression(node)) return evaluateArray(node, path, scope, machine)
  if (ts.isElementAccessExpression(node)) return evaluateElement(node, path, scope, machine)
  if (ts.isConditionalExpression(node)) {
    const { yes, no } = machine.test(node.condition, path, scope)
    const side = (paths: Path[], each: ts.Expression): Outcome[] =>
      paths.flatMap((on) => evaluate(each, on, scope, machine))
    return merge([...side(yes, node.whenTrue), ...side(no, node.whenFalse)])
  }
  if (
    ts.isAssertionExpression(node) ||
    (ts.isParenthesizedExpression(node) && ts.getJSDocTypeTag(node))
  ) {
    if (ts.isAssertionExpression(node) && ts.isConstTypeReference(node.type))
      return evaluate(node.expression, path, scope, machine)
    return then(node.expression, (value, on) => {
      noteType(value, on, node, scope, machine)
      return hinted(value, typeAt(node, scope, checker))
    })
  }
  if (unwrapped(node) !== node)
    return evaluate((node as ts.ParenthesizedExpression).expression, path, scope, machine)
  if (ts.isTemplateExpression(node)) {
    return inTurn(
      node.templateSpans.map(({ expression }) => expression),
      path,
      scope,
      machine,
    ).map(({ path: on, values }) => {
      const parts = node.templateSpans.flatMap((span, index) => [
        values[index] ?? [],
        literal(span.literal.text),
      ])
      return { path: on, value: concatenate([literal(node.head.text), ...parts]) }
    })
  }
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node))
    return evaluateUnary(node, path, scope, machine)
  if (ts.isTypeOfExpression(node)) return then(node.expression, (value) => typeOf(value, machine))
  if (ts.isVoidExpression(node)) return then(node.expression, () => UNDEFINED)
  if (ts.isDeleteExpression(node))
    return machine
      .bind(node.expression, DELETED, path, scope)
      .map((on) => ({ path: on, value: TRUE }))
  const opaque = (on: Path): Outcome => ({
    path: on,
    value: hinted([on.make({ kind: 'unknown' })], typeAt(node, scope, checker)),
  })
  if (ts.isTaggedTemplateExpression(node))
    return evaluate(node.template, path, scope, machine).map((each) => opaque(each.path))
  return [opaque(path)]
}

/** Gives the value of an expression that neither splits a path nor changes it. */
function plainValueOf(
  node: ts.Expression,
  path: Path,
  scope: Scope,
  machine: Machine,
): Value | undefined {
  if (ts.isIdentifier(node)) return readVariable(node, path, scope, machine)
  if (ts.isStringLiteralLike(node)) return literal(node.text)
  if (ts.isNumericLiteral(node)) return literal(Number(node.text))
  if (ts.isFunctionLike(node) || ts.isClassExpression(node)) {
    scope.isCaptured = true
    return [{ kind: 'closure', node: node as ts.ArrowFunction, scope }]
  }
  if (ts.isRegularExpressionLiteral(node)) {
    const end = node.text.lastIndexOf('/')
    return [{ kind: 'regexp', source: node.text.slice(1, end), flags: node.text.slice(end + 1) }]
  }
  switch (node.kind) {
    case SyntaxKind.TrueKeyword:
      return TRUE
    case SyntaxKind.FalseKeyword:
      return FALSE
    case SyntaxKind.NullKeyword:
      return NULL
    case SyntaxKind.OmittedExpression:
      return UNDEFINED
    case SyntaxKind.ThisKeyword:
    case SyntaxKind.SuperKeyword:
      return readThis(node, scope, machine)
    default:
      return undefined
  }
}

function orAbsent(value: Value, holder: Value, node: ts.Node): Value {
  if (!(node.flags & ts.NodeFlags.OptionalChain)) return value
  if (holder.some(isNullish)) return union(value, UNDEFINED)
  const mayBeAbsent = holder.some((atom) => atom.kind === 'unknown' && !atom.truth)
  return mayBeAbsent
    ? value.map((atom) => (atom.kind === 'unknown' ? refine(atom, { isOptional: true }) : atom))
    : value
}

function evaluateElement(
  node: ts.ElementAccessExpression,
  path: Path,
  scope: Scope,
  machine: Machine,
): Outcome[] {
  return inTurn([node.expression, node.argumentExpression], path, scope, machine).map(
    ({ path: on, values: [holder = [], key = []] }) => {
      const values = key.map((atom) => {
        const name = atom.kind === 'literal' ? String(atom.value) : GAP
        if (!name.includes(GAP)) return machine.member(holder, name, on, node, scope)
        const any = anyMember(holder, { path: on, machine, node, scope })
        return atom.from
          ? any.map((each) => (each.kind === 'unknown' ? refine(each, { from: atom.from }) : each))
          : any
      })
      return { path: on, value: orAbsent(union(...values), holder, node) }
    },
  )
}

function evaluateUnary(
  node: ts.PrefixUnaryExpression | ts.PostfixUnaryExpression,
  path: Path,
  scope: Scope,
  machine: Machine,
): Outcome[] {
  if (node.operator === SyntaxKind.ExclamationToken) {
    const { yes, no } = machine.test(node.operand, path, scope)
    return [
      ...yes.map((on) => ({ path: on, value: FALSE })),
      ...no.map((on) => ({ path: on, value: TRUE })),
    ]
  }
  return evaluate(node.operand, path, scope, machine).flatMap(({ path: on, value }) => {
    const constant = constantOf(value)
    if (node.operator === SyntaxKind.PlusToken)
      return { path: on, value: toNumber(value, 'number', machine) }
    if (node.operator === SyntaxKind.MinusToken)
      return { path: on, value: typeof constant === 'number' ? literal(-constant) : number() }
    if (node.operator === SyntaxKind.TildeToken)
      return { path: on, value: typeof constant === 'number' ? literal(~constant) : number() }
    return machine
      .bind(node.operand, number(), on, scope)
      .map((each) => ({ path: each, value: number() }))
  })
}

const COMPOUND: Partial<Record<ts.SyntaxKind, ts.SyntaxKind>> = {
  [SyntaxKind.PlusEqualsToken]: SyntaxKind.PlusToken,
  [SyntaxKind.BarBarEqualsToken]: SyntaxKind.BarBarToken,
  [SyntaxKind.AmpersandAmpersandEqualsToken]: SyntaxKind.AmpersandAmpersandToken,
  [SyntaxKind.QuestionQuestionEqualsToken]: SyntaxKind.QuestionQuestionToken,
}

function evaluateBinary(
  node: ts.BinaryExpression,
  path: Path,
  scope: Scope,
  machine: Machine,
): Outcome[] {
  const { kind } = node.operatorToken
  if (!isAssignment(node)) return operate(node, kind, path, scope, machine)
  const isPlain = kind === SyntaxKind.EqualsToken
  const outcomes = isPlain
    ? evaluate(node.right, path, scope, machine)
    : operate(node, COMPOUND[kind] ?? SyntaxKind.BarToken, path, scope, machine)
  return outcomes.flatMap(({ path: on, value }) => {
    // A sum that grows in a loop is not the one that a single round gives.
    const grown =
      kind === SyntaxKind.PlusEqualsToken && typeof constantOf(value) === 'number'
        ? number()
        : value
    return machine.bind(node.left, grown, on, scope).map((each) => ({ path: each, value: grown }))
  })
}

function operate(
  node: ts.BinaryExpression,
  operator: ts.SyntaxKind,
  path: Path,
  scope: Scope,
  machine: Machine,
): Outcome[] {
  const right = (outcomes: Outcome[]): Outcome[] =>
    outcomes.flatMap((each) => evaluate(node.right, each.path, scope, machine))
  const withFallback = (kept: Outcome[], others: Outcome[]): Outcome[] => {
    const taken = right(others)
    for (const each of taken) for (const { value } of kept) noteDefault(value, each.value, machine)
    return merge([...kept, ...taken])
  }
  if (operator === SyntaxKind.AmpersandAmpersandToken) {
    const { yes, no } = branchOn(node.left, path, scope, machine)
    return merge([...right(yes), ...no])
  }
  if (operator === SyntaxKind.BarBarToken) {
    const { yes, no } = branchOn(node.left, path, scope, machine)
    // `req.body || {}` is the body.
    return yes.some(({ value }) => inputsIn(value)[0]?.key === 'body')
      ? evaluate(node.left, path, scope, machine)
      : withFallback(yes, no)
  }
  if (operator === SyntaxKind.QuestionQuestionToken) {
    const sides = evaluate(node.left, path, scope, machine).map((each) =>
      byPresence(each, node, machine),
    )
    return withFallback(
      sides.flatMap(({ yes }) => yes),
      sides.flatMap(({ no }) => no),
    )
  }
  const outcomes = inTurn([node.left, node.right], path, scope, machine).flatMap(
    ({ path: on, values: [left = [], other = []] }) =>
      applyBinary(left, operator, other, { path: on, machine, node }),
  )
  return merge(outcomes)
}

function byPresence(
  { path, value }: Outcome,
  node: ts.Node,
  machine: Machine,
): { yes: Outcome[]; no: Outcome[] } {
  const yes: Outcome[] = []
  const no: Outcome[] = []
  for (const atom of value) {
    if (atom.kind === 'input' && atom.key !== 'body' && !atom.truth) {
      for (const each of teach(
        atom,
        { yes: { presence: 'defined' }, no: { presence: 'missing' } },
        { path: path.fork(), machine, node },
      ))
        (each.value === TRUE ? yes : no).push({
          path: each.path,
          value: [refine(atom, { truth: atom.from ? true : undefined, isDefined: true })],
        })
    } else if (atom.kind === 'unknown' && branch([atom], { path, machine }).no.length > 0) {
      yes.push({ path: path.fork(), value: [refine(atom, { isDefined: true, isOptional: false })] })
      no.push({ path: path.fork(), value: UNDEFINED })
    } else (isNullish(atom) ? no : yes).push({ path: path.fork(), value: [atom] })
  }
  return { yes, no: merge(no) }
}

function evaluateObject(
  node: ts.ObjectLiteralExpression,
  path: Path,
  scope: Scope,
  machine: Machine,
): Outcome[] {
  const parts = node.properties.flatMap((each): ts.Expression[] => {
    if (ts.isSpreadAssignment(each)) return [each.expression]
    const value = ts.isPropertyAssignment(each)
      ? each.initializer
      : ts.isShorthandPropertyAssignment(each)
        ? each.name
        : (each as unknown as ts.Expression)
    return ts.isComputedPropertyName(each.name) ? [each.name.expression, value] : [value]
  })
  return inTurn(parts, path, scope, machine).map(({ path: on, values }) => {
    const object = machine.object({}, on)
    const rest = [...values]
    let properties = new Map<string, Value>()
    const flush = (): void => {
      for (const atom of object)
        on.change(atom, { properties: new Map([...on.contentOf(atom).properties, ...properties]) })
      properties = new Map()
    }
    for (const each of node.properties) {
      const key =
        each.name && ts.isComputedPropertyName(each.name)
          ? constantOf(rest.shift())
          : nameOfKey(each.name)
      const value = rest.shift() ?? []
      if (key !== undefined && !String(key).includes(GAP)) {
        if (!ts.isSetAccessor(each)) properties.set(String(key), value)
        continue
      }
      flush()
      copyInto(object, ts.isSpreadAssignment(each) ? value : unknown(), on, machine)
    }
    flush()
    return { path: on, value: object }
  })
}

function evaluateArray(
  node: ts.ArrayLiteralExpression,
  path: Path,
  scope: Scope,
  machine: Machine,
): Outcome[] {
  return inTurn(node.elements, path, scope, machine).map(
    ({ path: on, values, isOpen, isFilled }) => ({
      path: on,
      value: isOpen
        ? machine.arrayOf(
            union(...values),
            on,
            !!isFilled || node.elements.some((each) => !ts.isSpreadElement(each)),
          )
        : machine.array(values, on),
    }),
  )
}
