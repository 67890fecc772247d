// V8 keeps no variable that no function uses. So of a constant that is only handed to a factory, as in
// `validate(createUser)`, the source has the name, and the middleware that was made has the object.
import { ts } from 'ts-morph'
import { groupBy } from '../../group'
import type { Live } from '../live/channel'
import { isLiveObject, type LiveObject, type LiveValue } from '../live/protocol'
import type { RegisteringCall } from '../question'
import { isAssignment, isModuleLevel, nameOfKey } from '../run/syntax'
import type { Evaluator } from './evaluator'
import { callAt, functionAt } from './positions'
import { bare, EMPTY_SCOPE, isFunction, nodesIn } from './static-value'

const MAX_DEPTH = 3

interface Tools {
  evaluator: Evaluator
  live: Live
}

/** Tells the running app the names of the constants that a registering call gives to the app's own factories. */
export function nameArguments(
  { frames: [frame], handlers }: RegisteringCall,
  evaluator: Evaluator,
  live: Live,
): void {
  const tools = { evaluator, live }
  const calls = ((frame && callAt(frame, evaluator.sources)?.arguments) ?? [])
    .flatMap((each) => (ts.isArrayLiteralExpression(each) ? [...each.elements] : each))
    .filter(ts.isCallExpression)
    .filter((each) => each.arguments.some((given) => mayHoldName(bare(given))))
  const factoryOf = ({ expression }: ts.CallExpression): ts.FunctionLikeDeclaration | undefined => {
    const callee = evaluator.resolve(expression, EMPTY_SCOPE)
    if (callee.kind === 'function') return callee.node
    const [signature] = evaluator.sources.checker.getTypeAtLocation(expression).getCallSignatures()
    return signature?.declaration && isFunction(signature.declaration)
      ? signature.declaration
      : undefined
  }
  for (const [factory, own] of groupBy(calls, factoryOf)) {
    const made = factory ? handlers.flatMap((each) => madeIn(factory, each, tools) ?? []) : []
    // Otherwise it is not known which call has made which.
    if (!factory || made.length !== own.length) continue
    for (const [index, { id }] of made.entries()) {
      const held = (name: ts.BindingName): LiveValue | undefined =>
        ts.isIdentifier(name) && !isReassigned(name, factory)
          ? live.ask('variable', id, name.text, false)
          : undefined
      for (const [at, { name, dotDotDotToken }] of factory.parameters.entries()) {
        const given = dotDotDotToken ? undefined : own[index]?.arguments[at]
        if (!ts.isObjectBindingPattern(name)) christen(given, () => held(name), tools)
        else
          for (const each of name.elements) {
            const inner = propertiesOf(given).get(nameOfKey(each.propertyName ?? each.name))
            christen(inner, () => held(each.name), tools)
          }
      }
    }
  }
}

function mayHoldName(node: ts.Expression): boolean {
  return ts.isIdentifier(node) || ts.isObjectLiteralExpression(node)
}

function isReassigned({ text }: ts.Identifier, factory: ts.Node): boolean {
  return nodesIn(factory, ts.isBinaryExpression).some(
    (each) => isAssignment(each) && each.left.getText() === text,
  )
}

/** Finds the function that a factory has made, in a handler or in what that wraps. */
function madeIn(
  factory: ts.Node,
  fn: LiveObject,
  tools: Tools,
  isWrapped = false,
): LiveObject | undefined {
  const node = fn.location && functionAt(fn.location, tools.evaluator.sources)
  if (node && ts.findAncestor(node.parent, (each) => each === factory)) return fn
  const held = isWrapped ? [] : (tools.live.ask('held', fn.id) ?? [])
  return held.map(([, each]) => madeIn(factory, each, tools, true)).find(Boolean)
}

function christen(
  given: ts.Expression | undefined,
  find: () => LiveValue | undefined,
  tools: Tools,
  depth = 0,
): void {
  const node = given && bare(given)
  const value = node && mayHoldName(node) && depth <= MAX_DEPTH ? find() : undefined
  if (!node || !isLiveObject(value)) return
  const constant = ts.isIdentifier(node) ? constantOf(node, tools.evaluator) : undefined
  if (constant)
    tools.live.ask('christen', value.id, constant.name.getText(), constant.getSourceFile().fileName)
  for (const [key, inner] of propertiesOf(constant?.initializer ?? node)) {
    const property = (): LiveValue | undefined => {
      const found = key === undefined ? undefined : tools.live.ask('property', value.id, key)
      return found && 'value' in found ? found.value : undefined
    }
    christen(inner, property, tools, depth + 1)
  }
}

function constantOf(node: ts.Identifier, evaluator: Evaluator): ts.VariableDeclaration | undefined {
  const found = evaluator.symbolOf(node)?.valueDeclaration
  const isConstant =
    found && ts.isVariableDeclaration(found) && ts.getCombinedNodeFlags(found) & ts.NodeFlags.Const
  return isConstant && isModuleLevel(found) ? found : undefined
}

/** What comes before a spread may be replaced by it. */
function propertiesOf(given: ts.Expression | undefined): Map<string | undefined, ts.Expression> {
  const node = given && bare(given)
  const found = new Map<string | undefined, ts.Expression>()
  for (const each of node && ts.isObjectLiteralExpression(node) ? node.properties : []) {
    if (ts.isSpreadAssignment(each)) found.clear()
    else if (ts.isPropertyAssignment(each)) found.set(nameOfKey(each.name), each.initializer)
    else if (ts.isShorthandPropertyAssignment(each)) found.set(each.name.text, each.name)
  }
  return found
}
