import { ts } from 'ts-morph'
import { basesOf, bind, partOf, read, type Written } from './written'

/** Gives how a property of a function's parameter is written, such as the `body` of `req`. */
export function writtenProperty(
  parameter: ts.ParameterDeclaration,
  name: string,
  checker: ts.TypeChecker,
): Written[] {
  const position = parameter.parent.parameters.indexOf(parameter)
  const own = parameter.type
    ? [{ node: parameter.type }]
    : parameterIn(expectedOf(parameter.parent, checker), position, checker)
  return partOf(read(own, checker).forms, { name }, checker)
}

/** Gives the written type that the place of a function asks of it. */
function expectedOf(node: ts.Node, checker: ts.TypeChecker): Written[] {
  const { parent } = node
  if (ts.isParenthesizedExpression(parent) || ts.isArrayLiteralExpression(parent))
    return expectedOf(parent, checker)
  if (ts.isCallExpression(parent)) {
    const signature = parent.typeArguments && checker.getResolvedSignature(parent)?.declaration
    if (!signature || ts.isJSDocSignature(signature)) return []
    const position = parent.arguments.findIndex((each) => each === node)
    const type = (signature.parameters[position] ?? signature.parameters.at(-1))?.type
    const bindings = bind(signature.typeParameters, parent.typeArguments, undefined, checker)
    return type ? [{ node: type, bindings }] : []
  }
  const holder = ts.isReturnStatement(parent) ? ts.findAncestor(parent, ts.isFunctionLike) : parent
  const type = (holder as { type?: ts.TypeNode } | undefined)?.type
  return type ? [{ node: type }] : []
}

/** Finds a parameter of the first function type that is written, alone or in a list or a union. */
function parameterIn(all: Written[], position: number, checker: ts.TypeChecker): Written[] {
  const seen = new Set<ts.Node>()
  const { forms } = read(all, checker)
  for (const form of forms) {
    const { node, bindings } = form
    if (seen.has(node)) continue
    seen.add(node)
    const members =
      ts.isInterfaceDeclaration(node) || ts.isTypeLiteralNode(node) ? node.members : []
    const signature = ts.isFunctionTypeNode(node)
      ? node
      : [...members].find(ts.isCallSignatureDeclaration)
    const type = signature?.parameters[position]?.type
    if (type) return [{ node: type, bindings }]
    const inner = [
      ...(ts.isUnionTypeNode(node) ? node.types : basesOf(node)).map((each) => ({
        node: each,
        bindings,
      })),
      ...partOf([form], { keyType: checker.getNumberType() }, checker),
    ]
    forms.push(...read(inner, checker).forms)
  }
  return []
}
