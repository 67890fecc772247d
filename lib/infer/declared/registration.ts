import { METHODS } from 'node:http'
import { ts } from 'ts-morph'
import { docOf, type Doc } from '../../typescript/doc-comment'
import { isOwn, targetOf } from '../../typescript/program'
import { routeDocAt, routeDocOf } from '../../typescript/route-comment'
import type { RegisteringCall } from '../question'
import type { Evaluator } from './evaluator'
import { callAt } from './positions'
import { bare, EMPTY_SCOPE, type FunctionValue, type Scope, type Value } from './static-value'

/** What one registering call gave a route. */
export interface Registration {
  handlers: FunctionValue[]
  /** Calls that make a package's middleware, such as `upload.single('photo')`. */
  packaged: Value[]
  doc: Doc | undefined
  /** Whether every argument could be followed. */
  isWhole: boolean
}

const VERBS = new Set([...METHODS.map((method) => method.toLowerCase()), 'all'])
const WRAPPERS = [
  ts.isCallExpression,
  ts.isAsExpression,
  ts.isSatisfiesExpression,
  ts.isParenthesizedExpression,
  ts.isArrayLiteralExpression,
]
const HOLDERS = [
  ts.isVariableDeclaration,
  ts.isPropertyDeclaration,
  ts.isPropertyAssignment,
  ts.isBinaryExpression,
  ts.isExportAssignment,
]

/** Finds a route's handlers from where it was registered. Gives undefined if that is not its call. */
export function readRegistration(
  facts: RegisteringCall,
  patterns: string[],
  evaluator: Evaluator,
): Registration | undefined {
  const calls = facts.frames.map((frame) => callAt(frame, evaluator.sources))
  const [call] = calls
  if (!call || !ts.isCallExpression(call)) return undefined
  const [scope, outer] = scopeAt(calls, evaluator)
  const [holder, verb = facts.verb] = evaluator.accessOf(bare(call.expression), scope) ?? []
  const result: Registration = { handlers: [], packaged: [], doc: undefined, isWhole: true }
  if (!holder || verb === 'call' || verb === 'apply') return { ...result, isWhole: false }
  if ((verb === 'del' ? 'delete' : verb) !== facts.verb) return undefined

  // A route from `route()` takes no path. Sources newer than the build show as a different one.
  const args = evaluator.argumentsOf(call.arguments, scope)
  const [first] = call.arguments
  const type =
    first && !ts.isSpreadElement(first)
      ? evaluator.sources.checker.getTypeAtLocation(first)
      : undefined
  const holderType = evaluator.sources.checker.getTypeAtLocation(holder)
  const hasPath =
    holderType.flags & ts.TypeFlags.Any
      ? !!(type && type.flags & ts.TypeFlags.StringLike)
      : !!holderType.getProperty('use')
  if (hasPath && type?.isStringLiteral() && !patterns.includes(type.value)) return undefined

  const given = args.slice(hasPath && args[0]?.kind !== 'unknown' ? 1 : 0)
  for (const value of given) collect(value, result, evaluator)
  result.doc = docOfCall(outer ?? call) ?? docOfHandler(given.at(-1), evaluator)
  return result
}

/** Binds the parameters of the helpers on the stack. Also gives the outermost call that passes a handler. */
function scopeAt(
  calls: (ts.CallExpression | ts.NewExpression | undefined)[],
  evaluator: Evaluator,
): [Scope, ts.CallExpression | undefined] {
  let scope = EMPTY_SCOPE
  let outer: ts.CallExpression | undefined
  for (let index = calls.length - 1; index > 0; index--) {
    const [call, inner] = [calls[index], calls[index - 1]]
    if (!call || !inner) continue
    const declaration = ts.isNewExpression(call)
      ? evaluator.sources.checker.getResolvedSignature(call)?.declaration
      : undefined
    const callee: Value =
      declaration && ts.isConstructorDeclaration(declaration)
        ? { kind: 'function', node: declaration, scope }
        : evaluator.resolve(call.expression, scope)
    if (callee.kind !== 'function' || !ts.findAncestor(inner, (node) => node === callee.node))
      continue
    const args = evaluator.argumentsOf(call.arguments, scope)
    const isCall = ts.isCallExpression(call)
    if (isCall && args.some((each) => evaluator.open(each).kind === 'function')) outer ??= call
    scope = evaluator.enter(callee, args, isCall ? { node: call, scope } : undefined)
  }
  return [scope, outer]
}

function collect(given: Value, result: Registration, evaluator: Evaluator): void {
  const value = evaluator.open(given)
  if (value.kind === 'function') result.handlers.push(value)
  else if (value.kind === 'list') for (const item of value.items) collect(item, result, evaluator)
  else if (value.kind !== 'expression' || !isPackaged(value.node, evaluator)) result.isWhole = false
  else {
    result.packaged.push(value)
    // A package's wrapper, such as express-async-handler, runs the handler that it is given.
    const { checker } = evaluator.sources
    for (const node of ts.isCallExpression(value.node) ? value.node.arguments : []) {
      const inner = evaluator.resolve(node, value.scope)
      const isCallable =
        inner.kind !== 'function' && checker.getTypeAtLocation(node).getCallSignatures().length > 0
      if (inner.kind === 'function' ? evaluator.isHandler(inner) : isCallable)
        collect(inner, result, evaluator)
    }
  }
}

/** Tells a value that a package declares, or one that has no declarations. */
function isPackaged(node: ts.Expression, evaluator: Evaluator): boolean {
  const { checker } = evaluator.sources
  const named = ts.isCallExpression(node) ? bare(node.expression) : node
  if (
    !ts.isIdentifier(named) &&
    !ts.isPropertyAccessExpression(named) &&
    !ts.isCallExpression(named)
  )
    return false
  const signature = checker.getTypeAtLocation(named).getCallSignatures()[0]?.declaration
  const declaration = ts.isIdentifier(named)
    ? evaluator.symbolOf(named)?.declarations?.[0]
    : checker.getSymbolAtLocation(named)?.declarations?.[0]
  const telling = named === node ? declaration : (signature ?? declaration)
  return !telling || !isOwn(telling) || telling.getSourceFile().isDeclarationFile
}

/** A comment counts before `.get(` in a chain, or before a statement that registers one route. */
function docOfCall(call: ts.CallExpression): Doc | undefined {
  const callee = call.expression
  const isMethod = ts.isPropertyAccessExpression(callee)
  const inChain = isMethod ? routeDocAt(call.getSourceFile(), callee.expression.end) : undefined
  if (inChain) return inChain
  const before = isMethod ? callee.expression : undefined
  if (
    before &&
    ts.isCallExpression(before) &&
    VERBS.has(/\w*$/.exec(before.expression.getText())?.[0] ?? '')
  )
    return undefined
  return ts.isExpressionStatement(call.parent) ? routeDocOf(call.parent) : undefined
}

/** Finds the comment on a handler, through variables and wrappers, whose own comments do not count. */
function docOfHandler(value: Value | undefined, evaluator: Evaluator, depth = 0): Doc | undefined {
  if (value?.kind === 'list') return docOfHandler(value.items.at(-1), evaluator, depth + 1)
  if (value?.kind !== 'expression' || depth > 8) return undefined
  const { scope } = value
  const node = bare(value.node)
  const next = (each: ts.Expression | undefined): Doc | undefined =>
    each && docOfHandler({ kind: 'expression', node: each, scope }, evaluator, depth + 1)
  if (ts.isArrayLiteralExpression(node)) return next(node.elements.at(-1))
  if (ts.isSpreadElement(node)) return next(node.expression)
  if (ts.isCallExpression(node)) {
    const [holder, name] = evaluator.accessOf(node.expression, scope) ?? []
    const wrapped = node.arguments.findLast(
      (each) =>
        // To give an argument's type, the checker works out the whole call.
        ts.isFunctionLike(each) ||
        (!ts.isLiteralExpression(each) &&
          evaluator.sources.checker.getTypeAtLocation(each).getCallSignatures().length > 0),
    )
    return next(name === 'bind' ? holder : (wrapped ?? node.expression))
  }
  if (ts.isFunctionLike(node)) return routeDocOf(node)

  const symbol = ts.isIdentifier(node)
    ? evaluator.symbolOf(node)
    : evaluator.sources.checker.getSymbolAtLocation(node)
  const declaration = targetOf(symbol, evaluator.sources.checker)?.valueDeclaration
  if (!declaration || declaration.getSourceFile().isDeclarationFile || !isOwn(declaration))
    return undefined
  if (ts.isParameter(declaration))
    return docOfHandler(scope.values.get(declaration), evaluator, depth + 1)
  const resolved = evaluator.resolve(node, scope)
  const own = ts.isBindingElement(declaration) ? undefined : routeDocOf(declaration)
  return (
    own ??
    next(valueOf(declaration)) ??
    (resolved.kind === 'function' ? docOfFunction(resolved, routeDocOf) : undefined)
  )
}

/** Gives the expression that a variable, a property or an export is given. */
function valueOf(declaration: ts.Declaration): ts.Expression | undefined {
  if (ts.isShorthandPropertyAssignment(declaration)) return declaration.name
  if (ts.isExportAssignment(declaration)) return declaration.expression
  const assignment = [declaration, declaration.parent].find(ts.isBinaryExpression)
  return assignment?.right ?? (declaration as { initializer?: ts.Expression }).initializer
}

/** Gives the comment on a function, or on the variable, property or export that it is the value of. */
export function docOfFunction({ node }: FunctionValue, read = docOf): Doc | undefined {
  let holder: ts.Node = node
  while (WRAPPERS.some((isWrapper) => isWrapper(holder.parent))) holder = holder.parent
  const isValue = HOLDERS.some((isHolder) => isHolder(holder.parent))
  return read(node) ?? (isValue ? read(holder.parent) : undefined)
}
