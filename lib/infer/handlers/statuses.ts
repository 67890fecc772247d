import { STATUS_CODES } from 'node:http'
import { ts } from 'ts-morph'
import { membersOf, typeOfProperty } from '../../typescript/program'
import { assignmentsTo } from './class-member'
import { isFallback, parametersOf, type Evaluator } from './evaluator'
import { bare, nodesIn, type Scope, type Value } from './value'

/** The key of `responses` for a status that cannot be known. */
export const ANY_STATUS = 'default'

/** A type with more values than this, such as an enum of every status, says nothing. */
const MAX_CHOICES = 6
const FIELDS = ['status', 'statusCode']
const BY_NAME = new Map(
  Object.entries(STATUS_CODES).map(([code, text = '']) => [
    text.replace(/\W/g, '').toLowerCase(),
    code,
  ]),
)

/** Gives the statuses that an expression can be. */
export function statusesOf(
  given: ts.Expression,
  scope: Scope,
  evaluator: Evaluator,
  depth = 0,
): string[] {
  if (depth > 8) return [ANY_STATUS]
  const node = bare(given)
  const of = (each: ts.Expression, within = scope): string[] =>
    statusesOf(each, within, evaluator, depth + 1)
  if (ts.isConditionalExpression(node)) return [...of(node.whenTrue), ...of(node.whenFalse)]
  if (isFallback(node)) {
    const left = evaluator.resolve(node.left, scope)
    if (left.kind === 'absent') return of(node.right)
    return left.kind === 'expression' && ts.isNumericLiteral(left.node)
      ? of(left.node)
      : [...of(node.left), ...of(node.right)]
  }
  const declaration = ts.isIdentifier(node) ? evaluator.symbolOf(node)?.valueDeclaration : undefined
  const passed = declaration && scope.values.get(declaration)
  if (passed?.kind === 'expression') return of(passed.node, passed.scope)
  const literals = literalsOf(evaluator.sources.checker.getTypeAtLocation(node))
  if (literals.length === 1) return literals

  const value = evaluator.resolve(node, scope)
  if (value.kind === 'expression' && value.node !== node) return of(value.node, value.scope)
  if (literals.length > 0) return literals
  const [holder, name = ''] = evaluator.accessOf(node, scope) ?? []
  const caught = holder && FIELDS.includes(name) ? evaluator.resolve(holder, scope) : undefined
  if (caught?.kind === 'caught') return [...caught.statuses, ANY_STATUS]
  const assigned =
    declaration && ts.isVariableDeclaration(declaration) ? valuesOfLocal(declaration) : []
  return assigned.length > 0 ? assigned.flatMap((each) => of(each)) : [ANY_STATUS]
}

function literalsOf(type: ts.Type | undefined): string[] {
  const members = type ? membersOf(type) : []
  const values = members.flatMap((each) =>
    each.isNumberLiteral() && each.value >= 100 && each.value < 600 ? String(each.value) : [],
  )
  return values.length === members.length && values.length <= MAX_CHOICES ? values : []
}

/** Lists all that a `let` in a function is ever set to, or nothing if it is changed any other way. */
function valuesOfLocal(declaration: ts.VariableDeclaration): ts.Expression[] {
  const block = declaration.parent.parent.parent
  if (!ts.isVariableStatement(declaration.parent.parent) || !ts.isBlock(block)) return []
  const { FirstAssignment, LastAssignment, EqualsToken } = ts.SyntaxKind
  const changes = nodesIn(block, ts.isBinaryExpression).filter(
    ({ left, operatorToken: { kind } }) =>
      kind >= FirstAssignment &&
      kind <= LastAssignment &&
      left.getText() === declaration.name.getText(),
  )
  if (changes.some(({ operatorToken }) => operatorToken.kind !== EqualsToken)) return []
  return [declaration.initializer ?? [], changes.map(({ right }) => right)].flat()
}

/** Gives the statuses of what is thrown or passed to `next`. An error that has none gives none. */
export function errorStatusesOf(
  given: ts.Expression,
  outer: Scope,
  evaluator: Evaluator,
): string[] {
  const written = bare(given)
  if (ts.isConditionalExpression(written))
    return [written.whenTrue, written.whenFalse].flatMap((each) =>
      errorStatusesOf(each, outer, evaluator),
    )
  const value = evaluator.resolve(given, outer)
  if (value.kind === 'caught') return [...value.statuses]
  const { checker } = evaluator.sources
  const typed = (node: ts.Node): string[] =>
    FIELDS.map((name) =>
      literalsOf(typeOfProperty(checker.getTypeAtLocation(node), name, checker)),
    ).find((each) => each.length > 0) ?? []
  if (value.kind !== 'expression') return typed(given)
  const { node, scope } = value
  if (ts.isObjectLiteralExpression(node)) {
    const field = FIELDS.map((name) => evaluator.member(value, name)).find(
      (each) =>
        each.kind !== 'absent' && !(each.kind === 'expression' && isText(each.node, checker)),
    )
    return field?.kind === 'expression'
      ? statusesOf(field.node, field.scope, evaluator)
      : field
        ? [ANY_STATUS]
        : []
  }
  if (!ts.isCallExpression(node) && !ts.isNewExpression(node)) return typed(node)
  const [first, second] = node.arguments ?? []
  if (second && node.expression.getText() === 'Object.assign')
    return errorStatusesOf(second, scope, evaluator)

  const name = httpErrorsName(node.expression, evaluator)
  if (name === undefined) {
    const own = ts.isNewExpression(node)
      ? constructed(node.expression, evaluator.argumentsOf(node.arguments, scope), scope, evaluator)
      : []
    return own.length > 0 ? own : typed(node)
  }
  const named = /^\d+$/.test(name) ? name : BY_NAME.get(name.toLowerCase())
  if (named) return [named]
  const { flags } = checker.getTypeAtLocation(first ?? node)
  if (!first || flags & ts.TypeFlags.StringLike) return ['500']
  return flags & ts.TypeFlags.Object ? [ANY_STATUS] : statusesOf(first, scope, evaluator)
}

function isTextType(type: ts.Type | undefined): boolean {
  return !!type && membersOf(type).some(({ flags }) => flags & ts.TypeFlags.StringLike)
}

function isText(node: ts.Node, checker: ts.TypeChecker): boolean {
  return isTextType(checker.getTypeAtLocation(node))
}

/** Gives `NotFound` for that class of http-errors, and any other text for the function itself. */
function httpErrorsName(callee: ts.Expression, evaluator: Evaluator): string | undefined {
  const root =
    ts.isPropertyAccessExpression(callee) || ts.isElementAccessExpression(callee)
      ? callee.expression
      : callee
  const declaration = evaluator.sources.checker.getSymbolAtLocation(root)?.declarations?.[0]
  const statement = declaration && ts.findAncestor(declaration, ts.isStatement)
  const isImport =
    statement &&
    (ts.isImportDeclaration(statement) ||
      ts.isImportEqualsDeclaration(statement) ||
      ts.isVariableStatement(statement))
  if (!isImport || !/["']http-errors["']\)?;?$/.test(statement.getText())) return undefined
  if (root !== callee) return /(\w+)["']?\]?$/.exec(callee.getText())?.[1]
  return ts.isImportSpecifier(declaration)
    ? (declaration.propertyName ?? declaration.name).text
    : ''
}

/** Works out the status of an error class of the app's, through its constructors. */
function constructed(
  name: ts.Expression,
  args: Value[],
  scope: Scope,
  evaluator: Evaluator,
  depth = 0,
): string[] {
  const inherited = BY_NAME.get(httpErrorsName(name, evaluator)?.toLowerCase() ?? '')
  if (inherited) return [inherited]
  const node = evaluator.sources.checker
    .getTypeAtLocation(name)
    .getSymbol()
    ?.declarations?.find(ts.isClassLike)
  if (!node || node.getSourceFile().isDeclarationFile || depth > 8) return []
  const constructor = node.members.filter(ts.isConstructorDeclaration).find(({ body }) => body)
  const inner = constructor
    ? evaluator.enter({ kind: 'function', node: constructor, scope }, args)
    : scope
  const { checker } = evaluator.sources
  const instance = node.name && checker.getTypeAtLocation(node.name)
  // Some classes have a word such as 'fail' in `status`, and the number in `statusCode`.
  for (const field of FIELDS.filter(
    (each) => !isTextType(typeOfProperty(instance, each, checker)),
  )) {
    const getter = node.members
      .filter(ts.isGetAccessorDeclaration)
      .find((each) => each.name.getText() === field)
    if (getter)
      return nodesIn(getter, ts.isReturnStatement).flatMap(({ expression }) =>
        expression ? statusesOf(expression, inner, evaluator) : [],
      )
    const parameter =
      constructor &&
      parametersOf(constructor).find((each) => each.modifiers && each.name.getText() === field)
    const property = node.members
      .filter(ts.isPropertyDeclaration)
      .find((each) => each.name.getText() === field)
    const passed = parameter && inner.values.get(parameter)
    if (passed)
      return passed.kind === 'expression'
        ? statusesOf(passed.node, passed.scope, evaluator)
        : [ANY_STATUS]
    const value = assignmentsTo(field, constructor).at(-1) ?? property?.initializer
    if (value) return statusesOf(value, inner, evaluator)
  }
  const base = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)
    ?.types[0]
  const upward =
    constructor &&
    nodesIn(constructor, ts.isCallExpression).find(
      ({ expression }) => expression.kind === ts.SyntaxKind.SuperKeyword,
    )
  return base
    ? constructed(
        base.expression,
        upward ? evaluator.argumentsOf(upward.arguments, inner) : args,
        inner,
        evaluator,
        depth + 1,
      )
    : []
}
