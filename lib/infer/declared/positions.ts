import { sep } from 'node:path'
import { ts } from 'ts-morph'
import type { SourceLocation } from '../../../types/routes'
import type { Sources } from '../../typescript/program'
import { isFunction } from './static-value'

export function sourceFileOf(file: string, { program }: Sources): ts.SourceFile | undefined {
  return program.getSourceFile(file.replaceAll(sep, '/'))
}

/** Gives the nodes around a place, innermost first, and its offset. */
function nodesAt({ file, line, column }: SourceLocation, sources: Sources): [ts.Node[], number] {
  const source = sourceFileOf(file, sources)
  const start = source?.getLineStarts()[line - 1]
  if (!source || start === undefined) return [[], 0]
  const offset = start + column - 1
  const nodes: ts.Node[] = []
  const holds = (node: ts.Node): ts.Node | undefined =>
    node.pos <= offset && offset < node.end ? node : undefined
  for (let node: ts.Node | undefined = source; node; node = ts.forEachChild(node, holds))
    nodes.unshift(node)
  return [nodes, offset]
}

/** Gives the call that a stack frame is at: V8 points at the callee's last name, or at the `(`. */
export function callAt(
  location: SourceLocation,
  sources: Sources,
): ts.CallExpression | ts.NewExpression | undefined {
  const [nodes, offset] = nodesAt(location, sources)
  const call = nodes.find((node) => ts.isCallExpression(node) || ts.isNewExpression(node))
  const isAtCallee =
    call &&
    (offset < call.expression.end || offset <= (call.arguments?.[0]?.getStart() ?? call.end))
  return isAtCallee ? call : undefined
}

/** Gives the function whose head is at a place. */
export function functionAt(
  location: SourceLocation,
  sources: Sources,
): ts.FunctionLikeDeclaration | undefined {
  const [nodes, offset] = nodesAt(location, sources)
  const found = nodes.find(isFunction)
  return found && offset < (found.body?.getStart() ?? 0) ? found : undefined
}

/** Gives the function or the class that a function of the running app was made from. */
export function declarationAt(
  location: SourceLocation,
  name: string,
  sources: Sources,
): ts.FunctionLikeDeclaration | ts.ClassLikeDeclaration | undefined {
  const [nodes, offset] = nodesAt(location, sources)
  const found = nodes.find((node) => isFunction(node) || ts.isClassLike(node))
  if (found && ts.isClassLike(found))
    return offset < found.members.pos || found.name?.text === name ? found : undefined
  if (!found || !isFunction(found) || offset >= (found.body?.getStart() ?? 0)) return undefined
  return ts.isConstructorDeclaration(found) ? found.parent : found
}
