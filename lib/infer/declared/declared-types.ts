// What a route's handlers declare is enforced, so it is found without regard to which branch runs.
import { ts } from 'ts-morph'
import type { Substitutions, Typed } from '../../typescript/convert/context'
import { writtenProperty } from '../../typescript/convert/written-parameter'
import { isMissing } from '../../typescript/missing'
import { isOwn, typeOfProperty } from '../../typescript/program'
import { parametersOf, type Evaluator } from './evaluator'
import { bare, UNKNOWN, type FunctionValue, type Scope, type Value } from './static-value'
import { isTelling } from './telling'

export interface DeclaredPart {
  typed?: Typed | undefined
  /** Whether it is a type parameter whose argument is not known. */
  isUnresolved?: boolean
  /** Whether the compiler cannot find its type. */
  isMissing?: boolean
}

export interface Declared {
  parts: Record<'params' | 'query' | 'body', DeclaredPart>
  /** The `T` of `Response<T>`. */
  response: Typed | undefined
  /** Every function that is given the request or the response, with what its type parameters stand for. */
  functions: Map<ts.FunctionLikeDeclaration, Substitutions>
  /** Whether both go to a function of the app's that the source alone does not show. */
  isCutShort: boolean
}

const MAX_FUNCTIONS = 200
const ROLES: Value[] = [{ kind: 'req' }, { kind: 'res' }, { kind: 'next' }]

/** Reads the types of `req` and `res` in some handlers, and in those that they hand both to. */
export function readDeclared(handlers: FunctionValue[], evaluator: Evaluator): Declared {
  const declared: Declared = {
    parts: { params: {}, query: {}, body: {} },
    response: undefined,
    functions: new Map(),
    isCutShort: false,
  }
  let count = 0
  const enter = (
    callee: FunctionValue,
    args: Value[],
    call?: { node: ts.CallExpression; scope: Scope },
  ): void => {
    if (!callee.node.body || ++count > MAX_FUNCTIONS) return
    const scope = evaluator.enter(callee, args, call)
    const kinds = args.map((each) => evaluator.open(each).kind)
    declared.functions.set(callee.node, scope.substitutions)
    for (const [index, parameter] of kinds[0] === 'req' && kinds[1] === 'res'
      ? parametersOf(callee.node).slice(0, 2).entries()
      : [])
      note(parameter, index === 0, scope, declared, evaluator.sources.checker)
    const visit = (node: ts.Node): void => {
      if (ts.isCallExpression(node)) follow(node, scope)
      ts.forEachChild(node, visit)
    }
    visit(callee.node.body)
  }
  const follow = (node: ts.CallExpression, scope: Scope): void => {
    const isName = (each: ts.Expression): boolean =>
      ts.isIdentifier(bare(ts.isSpreadElement(each) ? each.expression : each))
    if (!node.arguments.some(isName)) return
    const given = evaluator.argumentsOf(node.arguments, scope)
    const [holder, method] = evaluator.accessOf(bare(node.expression), scope) ?? []
    const list = method === 'apply' ? evaluator.open(given[1]) : undefined
    const args =
      method === 'call'
        ? given.slice(1)
        : list
          ? list.kind === 'list'
            ? list.items
            : ROLES
          : given
    const kinds = args.map((each) =>
      each.kind !== 'expression' || isName(each.node) ? evaluator.open(each).kind : each.kind,
    )
    if (!kinds.includes('req') && !kinds.includes('res')) return
    const callee = evaluator.resolve(
      holder && (method === 'call' || method === 'apply') ? holder : node.expression,
      scope,
    )
    if (callee.kind === 'function') enter(callee, args, { node, scope })
    else if (kinds.includes('res') && callee.kind !== 'next') {
      const declaration = evaluator.sources.checker.getSymbolAtLocation(
        node.expression,
      )?.valueDeclaration
      declared.isCutShort ||= callee.kind !== 'expression' || (!!declaration && isOwn(declaration))
    }
  }
  for (const handler of handlers)
    enter(handler, parametersOf(handler.node).length > 3 ? [UNKNOWN, ...ROLES] : ROLES)
  return declared
}

function note(
  parameter: ts.ParameterDeclaration,
  isRequest: boolean,
  { substitutions }: Scope,
  declared: Declared,
  checker: ts.TypeChecker,
): void {
  const type = checker.getTypeAtLocation(parameter)
  const telling = (each: ts.Type | undefined): Typed | undefined =>
    each && isTelling({ type: each, substitutions }, checker)
      ? { type: each, substitutions }
      : undefined
  const response = isRequest ? typeOfProperty(type, 'res', checker) : type
  const [body] = typeOfProperty(response, 'json', checker)?.getCallSignatures()[0]?.parameters ?? []
  declared.response = telling(body && checker.getTypeOfSymbol(body)) ?? declared.response
  for (const name of isRequest ? (['params', 'query', 'body'] as const) : []) {
    const part = declared.parts[name]
    const own = typeOfProperty(type, name, checker)
    part.isUnresolved = !!own?.isTypeParameter() && !substitutions.has(own)
    part.isMissing ||= isMissing(own) || (!!parameter.type && isMissing(type))
    const typed = telling(own)
    if (typed) part.typed = { ...typed, written: writtenProperty(parameter, name, checker) }
  }
}
