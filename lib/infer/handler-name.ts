import { ts } from 'ts-morph'
import { isOwn } from '../typescript/program'
import type { Evaluator } from './declared/evaluator'
import { callAt } from './declared/positions'
import { bare } from './declared/static-value'
import type { RouteFacts } from './question'

/** Methods that any controller with one job has, so that only its own name says what that is. */
const ONLY_METHOD = /^(?:handler?|execute|exec|run|invoke|default)$/

/**
 * Gives the name by which a route's last handler is registered, or '' if it has none. The running
 * function seldom knows it: `exports.list = wrap(async () => {})` has no name, or its wrapper's.
 */
export function handlerNameOf({ calls, method }: RouteFacts, evaluator: Evaluator): string {
  const own = calls.findLast(({ verb }) => verb === method.toLowerCase()) ?? calls.at(-1)
  const call = own?.isDirect && own.frames[0] ? callAt(own.frames[0], evaluator.sources) : undefined
  const last = call?.arguments?.at(-1)
  const running = own?.handlers.findLast(({ length = 0 }) => length < 4)
  // The last argument may be an error handler of the route's own.
  const written = last && running === own?.handlers.at(-1) ? nameIn(last, evaluator) : undefined
  return written ?? running?.name.replace(/^(?:bound )+/, '') ?? ''
}

/** Gives undefined where the name is only that of a variable which stands for any handler. */
function nameIn(given: ts.Expression, evaluator: Evaluator): string | undefined {
  const node = bare(given)
  const { checker } = evaluator.sources
  const inner = (each: ts.Expression | undefined): string | undefined =>
    each ? nameIn(each, evaluator) : ''
  if (ts.isSpreadElement(node)) return inner(node.expression)
  if (ts.isArrayLiteralExpression(node)) return inner(node.elements.at(-1))
  if (ts.isIdentifier(node)) return isStandIn(node, evaluator) ? undefined : node.text
  if (ts.isPropertyAccessExpression(node))
    return ONLY_METHOD.test(node.name.text) ? inner(node.expression) : node.name.text
  if (ts.isFunctionExpression(node) && node.name) return node.name.text
  if (ts.isFunctionExpression(node) || ts.isArrowFunction(node)) return inner(delegateOf(node))
  if (ts.isNewExpression(node)) return inner(node.expression)
  if (!ts.isCallExpression(node)) return undefined

  const callee = node.expression
  if (ts.isPropertyAccessExpression(callee) && callee.name.text === 'bind')
    return inner(callee.expression)
  if (ts.isIdentifier(callee) && callee.text === 'require') return undefined
  const wrapped = node.arguments.findLast((each) => {
    // Asked for the type of one, the compiler would check its whole body.
    if (ts.isArrowFunction(each) || ts.isFunctionExpression(each)) return true
    const type = checker.getTypeAtLocation(each)
    const isFunction = type.getCallSignatures().length > 0 && !type.getConstructSignatures().length
    // In JavaScript, what a package's wrapper has made has no type.
    return isFunction || (!!(type.flags & ts.TypeFlags.Any) && !/^[A-Z]\w*$/.test(each.getText()))
  })
  if (wrapped) return inner(wrapped)
  // The app's `factory.getAll(Tour)` says what it does, and a package's `ui.setup()` does not.
  const made = checker.getTypeAtLocation(callee).getCallSignatures()[0]?.declaration
  return made && isOwn(made) ? inner(callee) : ''
}

function isStandIn(node: ts.Identifier, evaluator: Evaluator): boolean {
  const declaration = evaluator.symbolOf(node)?.valueDeclaration
  const root =
    declaration && ts.isBindingElement(declaration)
      ? ts.walkUpBindingElementsAndPatterns(declaration)
      : declaration
  if (!root) return false
  if (ts.isParameter(root)) return true
  return ts.isVariableDeclaration(root) && ts.isForOfStatement(root.parent.parent)
}

/** Finds the `controller.list` of `(req, res) => controller.list(req, res)`. */
function delegateOf({
  body,
  parameters,
}: ts.ArrowFunction | ts.FunctionExpression): ts.Expression | undefined {
  const [only, other] = ts.isBlock(body) ? body.statements : []
  const isOneCall = only && !other && (ts.isExpressionStatement(only) || ts.isReturnStatement(only))
  const whole = ts.isBlock(body) ? (isOneCall ? only.expression : undefined) : body
  const call = whole && ts.isAwaitExpression(whole) ? whole.expression : whole
  if (!call || !ts.isCallExpression(call) || parameters.length < 2) return undefined
  const handsOn = [0, 1].every(
    (index) => call.arguments[index]?.getText() === parameters[index]?.name.getText(),
  )
  return handsOn ? call.expression : undefined
}
