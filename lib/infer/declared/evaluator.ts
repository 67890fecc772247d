import { ts } from 'ts-morph'
import type { LiveFunction } from '../question'
import { targetOf, type Sources } from '../../typescript/program'
import { classMemberOf, withClassArguments } from './class-member'
import { functionAt } from './positions'
import { bare, EMPTY_SCOPE, isFunction, nodesIn, UNKNOWN } from './static-value'
import type { FunctionValue, InputPart, Scope, Value } from './static-value'

const MAX_HOPS = 40
const PARTS = ['body', 'query', 'params', 'headers']
/** The methods of a response that return it. */
const CHAINED =
  /^(?:status|set|header|setHeader|append|type|contentType|attachment|cookie|clearCookie|location|links|vary|writeHead)$/

/**
 * Follows expressions to what they are: through constants, imports, parameters, object literals,
 * classes and calls of the app's own functions. Where two things are possible it gives neither.
 */
export class Evaluator {
  private hops = 0

  constructor(readonly sources: Sources) {}

  resolve(given: ts.Expression, scope: Scope): Value {
    if (this.hops >= MAX_HOPS) return UNKNOWN
    this.hops++
    try {
      const node = bare(given)
      if (isFunction(node)) return { kind: 'function', node, scope }
      if (ts.isIdentifier(node)) return this.resolveName(node, scope)
      if (node.kind === ts.SyntaxKind.ThisKeyword && scope.self) return scope.self
      if (ts.isCallExpression(node)) return this.resolveCall(node, scope)
      if (ts.isArrayLiteralExpression(node))
        return { kind: 'list', items: this.argumentsOf(node.elements, scope) }
      const [holder, name] = this.accessOf(node, scope) ?? []
      if (holder)
        return name === undefined ? UNKNOWN : this.member(this.resolve(holder, scope), name, holder)
      // `req.body ?? {}` is the body.
      const left = isFallback(node) ? this.resolve(node.left, scope) : undefined
      return left?.kind === 'input' ? left : { kind: 'expression', node, scope }
    } finally {
      this.hops--
    }
  }

  /** Resolves a value that may be an argument as it was written. */
  open(value: Value | undefined): Value {
    if (!value) return { kind: 'absent' }
    return value.kind === 'expression' ? this.resolve(value.node, value.scope) : value
  }

  /** Splits `a.b` or `a['b']`. The name is undefined where it is not known. */
  accessOf(node: ts.Expression, scope: Scope): [ts.Expression, string | undefined] | undefined {
    if (ts.isPropertyAccessExpression(node)) return [node.expression, node.name.text]
    return ts.isElementAccessExpression(node)
      ? [node.expression, this.textOf(node.argumentExpression, scope)]
      : undefined
  }

  textOf(node: ts.Expression | undefined, scope: Scope): string | undefined {
    const value = node && this.resolve(node, scope)
    if (value?.kind === 'expression' && ts.isStringLiteralLike(value.node)) return value.node.text
    const type = node && this.sources.checker.getTypeAtLocation(node)
    return type?.isStringLiteral() ? type.value : undefined
  }

  /** Gives arguments as they are written, with known spreads opened. */
  argumentsOf(nodes: readonly ts.Expression[] | undefined, scope: Scope): Value[] {
    return (nodes ?? []).flatMap((node): Value[] => {
      if (!ts.isSpreadElement(node)) return [{ kind: 'expression', node, scope }]
      const spread = this.resolve(node.expression, scope)
      return spread.kind === 'list' ? spread.items : [UNKNOWN]
    })
  }

  /** Gives the scope inside a function for some arguments, and for the call's type arguments. */
  enter(
    { node, scope }: FunctionValue,
    args: Value[],
    call?: { node: ts.CallExpression; scope: Scope },
  ): Scope {
    const values = new Map(scope.values)
    const substitutions = new Map(scope.substitutions)
    const inner = { ...scope, values, substitutions }
    for (const [index, parameter] of parametersOf(node).entries()) {
      const fallback: Value = parameter.initializer
        ? { kind: 'expression', node: parameter.initializer, scope }
        : { kind: 'absent' }
      const missing = args.at(-1) === UNKNOWN ? UNKNOWN : fallback
      values.set(
        parameter,
        parameter.dotDotDotToken
          ? { kind: 'list', items: args.slice(index) }
          : (args[index] ?? missing),
      )
    }
    const { checker } = this.sources
    const signature = node.typeParameters && call && checker.getResolvedSignature(call.node)
    const types =
      signature?.declaration === node
        ? checker.getTypeArgumentsForResolvedSignature(signature)
        : undefined
    for (const [index, parameter] of node.typeParameters?.entries() ?? []) {
      const type = types?.[index]
      if (type)
        substitutions.set(checker.getTypeAtLocation(parameter), {
          type,
          substitutions: call?.scope.substitutions,
        })
    }
    return inner
  }

  /** `written` is the expression that the holder came from, whose type may name a class or a module. */
  member(holder: Value, name: string, written?: ts.Expression): Value {
    if (holder.kind === 'req' && name === 'res') return { kind: 'res' }
    if (holder.kind === 'req')
      return PARTS.includes(name) ? { kind: 'input', part: name as InputPart } : UNKNOWN
    if (holder.kind === 'input')
      return holder.field === undefined ? { ...holder, field: name } : UNKNOWN
    if (holder.kind !== 'expression') return UNKNOWN
    const { node, scope } = holder
    if (ts.isObjectLiteralExpression(node)) return this.literalMember(node, name, scope)

    // An injected service, or a constant of a package, is known by its type alone.
    const access = written?.parent
    const byType: Value =
      access && ts.isPropertyAccessExpression(access)
        ? { kind: 'expression', node: access, scope }
        : UNKNOWN
    const { checker } = this.sources
    const type = checker.getTypeAtLocation(ts.isNewExpression(node) || !written ? node : written)
    if ((type.getSymbol()?.flags ?? 0) & (ts.SymbolFlags.ValueModule | ts.SymbolFlags.Enum)) {
      return this.resolveSymbol(targetOf(type.getProperty(name), checker), EMPTY_SCOPE) ?? byType
    }
    const declaration = classMemberOf(type, name, ts.isNewExpression(node), this.sources)
    if (!declaration) return byType
    let inner: Scope = {
      ...scope,
      self: holder,
      substitutions: withClassArguments(type, scope.substitutions, checker),
    }
    const made = ts.isNewExpression(node)
      ? checker.getResolvedSignature(node)?.declaration
      : undefined
    if (ts.isNewExpression(node) && made && isFunction(made)) {
      inner = this.enter(
        { kind: 'function', node: made, scope: inner },
        this.argumentsOf(node.arguments, scope),
      )
    }
    if (isFunction(declaration)) return { kind: 'function', node: declaration, scope: inner }
    if (!ts.isParameter(declaration)) return this.resolve(declaration, inner)
    const passed = inner.values.has(declaration)
      ? this.resolveVariable(declaration, inner)
      : UNKNOWN
    return passed.kind === 'unknown' ? byType : passed
  }

  /** Gives the function that a running one is, or that a package's wrapper holds. */
  fromLive(live: LiveFunction | undefined): FunctionValue | undefined {
    const node = live?.location && functionAt(live.location, this.sources)
    if (node) return { kind: 'function', node, scope: { ...EMPTY_SCOPE, closure: live.closure } }
    const inner =
      live && !live.location
        ? Object.values(live.closure).flatMap((each) => this.fromLive(each) ?? [])
        : []
    return inner.length === 1 && inner[0] && this.isHandler(inner[0]) ? inner[0] : undefined
  }

  /** Tells by its parameters' types a handler from another callback that a package is given. */
  isHandler({ node }: FunctionValue): boolean {
    const [req, res] = parametersOf(node).map((each) =>
      this.sources.checker.getTypeAtLocation(each),
    )
    if (res?.getProperty('sendStatus') ?? req?.getProperty('originalUrl')) return true
    return /^_?req\w*,_?res\w*/.test(
      parametersOf(node)
        .map(({ name }) => name.getText())
        .join(),
    )
  }

  private literalMember(node: ts.ObjectLiteralExpression, name: string, scope: Scope): Value {
    for (const property of node.properties.toReversed()) {
      if (ts.isSpreadAssignment(property)) {
        if (!this.sources.checker.getTypeAtLocation(property.expression).getProperty(name)) continue
        return this.member(this.resolve(property.expression, scope), name)
      }
      if (!('text' in property.name) || property.name.text !== name) continue
      if (ts.isPropertyAssignment(property)) return this.resolve(property.initializer, scope)
      if (ts.isShorthandPropertyAssignment(property)) return this.resolve(property.name, scope)
      return ts.isMethodDeclaration(property)
        ? { kind: 'function', node: property, scope }
        : UNKNOWN
    }
    return { kind: 'absent' }
  }

  symbolOf(node: ts.Identifier): ts.Symbol | undefined {
    const { checker } = this.sources
    const isShorthand = ts.isShorthandPropertyAssignment(node.parent)
    return targetOf(
      isShorthand
        ? checker.getShorthandAssignmentValueSymbol(node.parent)
        : checker.getSymbolAtLocation(node),
      checker,
    )
  }

  private resolveName(node: ts.Identifier, scope: Scope): Value {
    if (node.text === 'undefined') return { kind: 'absent' }
    const value = this.resolveSymbol(this.symbolOf(node), scope) ?? {
      kind: 'expression',
      node,
      scope,
    }
    const live =
      value.kind === 'unknown' && scope.closure && Object.hasOwn(scope.closure, node.text)
    return (live ? this.fromLive(scope.closure?.[node.text]) : undefined) ?? value
  }

  /** Gives undefined for what is no variable of the app's: a class, a module, a package's export. */
  private resolveSymbol(symbol: ts.Symbol | undefined, scope: Scope): Value | undefined {
    const declaration = symbol?.declarations?.find(isFunction) ?? symbol?.valueDeclaration
    if (!declaration || declaration.getSourceFile().isDeclarationFile) return undefined
    if (isFunction(declaration)) return { kind: 'function', node: declaration, scope }
    if (ts.isExportAssignment(declaration)) return this.resolve(declaration.expression, scope)
    if (ts.isEnumMember(declaration))
      return declaration.initializer ? this.resolve(declaration.initializer, scope) : UNKNOWN
    const isVariable =
      ts.isVariableDeclaration(declaration) ||
      ts.isParameter(declaration) ||
      ts.isBindingElement(declaration)
    return isVariable ? this.resolveVariable(declaration, scope) : undefined
  }

  resolveVariable(
    node: ts.VariableDeclaration | ts.ParameterDeclaration | ts.BindingElement,
    scope: Scope,
  ): Value {
    if (ts.isBindingElement(node)) {
      const key = node.propertyName ?? node.name
      if (node.dotDotDotToken || !ts.isObjectBindingPattern(node.parent) || !('text' in key))
        return UNKNOWN
      const value = this.member(this.resolveVariable(node.parent.parent, scope), key.text)
      return value.kind === 'absent' && node.initializer
        ? this.resolve(node.initializer, scope)
        : value
    }
    const given = scope.values.get(node)
    if (given) return this.open(given)
    if (ts.isParameter(node) || !node.initializer) return UNKNOWN
    const value = this.resolve(node.initializer, scope)
    const isFixed =
      ts.getCombinedNodeFlags(node) & ts.NodeFlags.Const || !ts.isIdentifier(node.name)
    return isFixed || value.kind === 'input' ? value : UNKNOWN
  }

  private resolveCall(node: ts.CallExpression, scope: Scope): Value {
    const self: Value = { kind: 'expression', node, scope }
    const [holder, name = ''] = this.accessOf(bare(node.expression), scope) ?? []
    if (holder && name === 'bind')
      return node.arguments.length <= 1 ? this.resolve(holder, scope) : UNKNOWN
    if (holder && CHAINED.test(name) && this.resolve(holder, scope).kind === 'res')
      return { kind: 'res' }
    const callee = this.resolve(node.expression, scope)
    if (callee.kind !== 'function' || !callee.node.body) return self
    const { body } = callee.node
    const results = ts.isBlock(body)
      ? nodesIn(body, ts.isReturnStatement).map(({ expression }) => expression)
      : [body]
    const [result] = results
    if (!result || results.length > 1) return UNKNOWN
    return this.resolve(
      result,
      this.enter(callee, this.argumentsOf(node.arguments, scope), { node, scope }),
    )
  }
}

export function parametersOf(node: ts.SignatureDeclaration): ts.ParameterDeclaration[] {
  return node.parameters.filter(({ name }) => !ts.isIdentifier(name) || name.text !== 'this')
}

export function isFallback(node: ts.Node): node is ts.BinaryExpression {
  const { QuestionQuestionToken, BarBarToken } = ts.SyntaxKind
  return (
    ts.isBinaryExpression(node) &&
    [QuestionQuestionToken, BarBarToken].includes(node.operatorToken.kind)
  )
}
