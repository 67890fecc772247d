import { ts } from 'ts-morph'
import { isOwn, typeOfProperty, type Sources } from '../program'

const found = new WeakMap<Sources, ts.Type | undefined>()

/** Gives what the project's `BigInt.prototype.toJSON` returns, if it declares or assigns one. */
export function bigintAsJson(sources: Sources): ts.Type | undefined {
  if (found.has(sources)) return found.get(sources)
  const { checker, program } = sources
  const declared = typeOfProperty(
    checker.getApparentType(checker.getBigIntType()),
    'toJSON',
    checker,
  )
  const assigned = (): ts.Type | undefined => {
    const [value] = program
      .getSourceFiles()
      .filter((file) => isOwn(file) && file.text.includes('BigInt.prototype'))
      .flatMap((file) => assignedIn(file) ?? [])
    return value && resultOf(value, checker)
  }
  const signature = declared && checker.getNonNullableType(declared).getCallSignatures()[0]
  found.set(sources, signature?.getReturnType() ?? assigned())
  return found.get(sources)
}

function assignedIn(node: ts.Node): ts.Node | undefined {
  const isTarget = (text: string): boolean =>
    /^\(?(?:<\w+>)?BigInt\.prototype\b[^]*toJSON\W*$/.test(text)
  if (ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.EqualsToken)
    return isTarget(node.left.getText()) ? node.right : undefined
  if (ts.isCallExpression(node) && node.arguments.length === 3) {
    const [holder, name, descriptor] = node.arguments
    const isDefined =
      descriptor &&
      ts.isObjectLiteralExpression(descriptor) &&
      isTarget(`${holder?.getText() ?? ''}${name?.getText() ?? ''}`)
    if (isDefined) return descriptor.properties.find((each) => each.name?.getText() === 'value')
  }
  return ts.forEachChild(node, assignedIn)
}

function resultOf(value: ts.Node, checker: ts.TypeChecker): ts.Type {
  const result = checker.getTypeAtLocation(value).getCallSignatures()[0]?.getReturnType()
  if (result && !(result.flags & ts.TypeFlags.Any)) return result
  // Behind `as any`, `this` has no type, and so neither has `this.toString()`.
  const isText = /\{\s*return this\.toString\(\);?\s*\}$/.test(value.getText())
  return isText ? checker.getStringType() : checker.getUnknownType()
}
