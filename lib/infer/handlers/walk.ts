import { ts } from 'ts-morph'
import { isOwn } from '../../typescript/program'
import { parametersOf, type Evaluator } from './evaluator'
import { noFindings, type Findings } from './findings'
import { Flow, join, type State } from './flow'
import { noteDeclared, noteField, noteParse, notePattern, noteUse } from './reads'
import { callOnResponse } from './sends'
import { errorStatusesOf, statusesOf } from './statuses'
import { bare, EMPTY_SCOPE, UNKNOWN, type FunctionValue, type Scope, type Value } from './value'

const MAX_DEPTH = 24
const MAX_CALLS = 5000
const ROLES: Value[] = [{ kind: 'req' }, { kind: 'res' }, { kind: 'next' }]
const FRESH = { statuses: ['200'], mediaTypes: [''] }

/** What a function throws when it is given nothing that matters here, which is the same each time. */
const throwsOf = new WeakMap<ts.Node, Set<string>>()

/** Walks a route's handlers, and the functions that they call. */
export function walkHandlers(handlers: FunctionValue[], evaluator: Evaluator): Findings {
  const walk = new Walk(evaluator)
  // An error handler among them runs only for some errors, and takes its parameters one along.
  for (const handler of handlers)
    walk.start(handler, parametersOf(handler.node).length > 3 ? [UNKNOWN, ...ROLES] : ROLES)
  return walk.findings
}

class Walk extends Flow {
  readonly findings = noFindings()
  private readonly active: ts.Node[] = []
  private calls = 0
  /** What is pending when a handler calls `next()`, which the one after it starts from. */
  private handedOn: State

  start(handler: FunctionValue, args: Value[]): void {
    this.state = this.handedOn ?? FRESH
    this.handedOn = undefined
    this.thrown = this.findings.errors
    this.run(handler, args)
  }

  private run(
    callee: FunctionValue,
    args: Value[],
    call?: { node: ts.CallExpression; scope: Scope },
  ): void {
    const { evaluator, findings } = this
    const { node } = callee
    const isRecursive = this.active.filter((each) => each === node).length > 1
    if (!node.body || isRecursive || this.active.length > MAX_DEPTH || ++this.calls > MAX_CALLS)
      return
    const scope = evaluator.enter(callee, args, call)
    const kinds = args.map((each) => evaluator.open(each).kind)
    const isHandler = kinds[0] === 'req' && kinds[1] === 'res'
    if (kinds.includes('req') || kinds.includes('res')) findings.functions.add(node)
    for (const [index, parameter] of parametersOf(node).entries()) {
      const kind = kinds[index]
      if (isHandler && (kind === 'req' || kind === 'res'))
        noteDeclared(parameter, kind, scope, findings, evaluator)
      if (ts.isObjectBindingPattern(parameter.name))
        notePattern(parameter.name, scope, findings, evaluator)
    }
    this.active.push(node)
    this.runBody(node.body, scope)
    this.active.pop()
  }

  protected override visitPlain(node: ts.Node, scope: Scope): void {
    const { evaluator, findings } = this
    if (ts.isCallExpression(node) || ts.isNewExpression(node)) this.visitCall(node, scope)
    else if (
      ts.isPropertyAccessExpression(node) ||
      ts.isElementAccessExpression(node) ||
      ts.isIdentifier(node)
    ) {
      if (!ts.isIdentifier(node)) this.visit(node.expression, scope)
      if (this.isAboutRequest(node, scope))
        noteUse(node, evaluator.resolve(node, scope), scope, findings, evaluator)
    } else if (ts.isVariableDeclaration(node) || ts.isPropertyAssignment(node)) {
      this.visit(node.initializer, scope)
      if (ts.isObjectBindingPattern(node.name)) notePattern(node.name, scope, findings, evaluator)
    } else {
      this.visitChildren(node, scope)
      if (
        !this.state ||
        !ts.isBinaryExpression(node) ||
        node.operatorToken.kind !== ts.SyntaxKind.EqualsToken
      )
        return
      const [holder, name] = evaluator.accessOf(node.left, scope) ?? []
      if (holder && name === 'statusCode' && evaluator.resolve(holder, scope).kind === 'res') {
        this.state = { ...this.state, statuses: statusesOf(node.right, scope, evaluator) }
      }
    }
  }

  /** Spares the checker what cannot be the request: all that starts from outside a function. */
  private isAboutRequest(node: ts.Expression, scope: Scope): boolean {
    let root = bare(node)
    while (ts.isPropertyAccessExpression(root) || ts.isElementAccessExpression(root))
      root = bare(root.expression)
    const declaration =
      scope.values.size > 0 &&
      ts.isIdentifier(root) &&
      this.evaluator.symbolOf(root)?.valueDeclaration
    return !!declaration && !!ts.findAncestor(declaration.parent, ts.isFunctionLike)
  }

  private visitCall(node: ts.CallExpression | ts.NewExpression, scope: Scope): void {
    const { evaluator, findings } = this
    const [holder, method = ''] = evaluator.accessOf(bare(node.expression), scope) ?? []
    const args = evaluator.argumentsOf(node.arguments, scope)
    const [first] = node.arguments ?? []
    if (holder && method === 'catch') {
      this.catching(
        () => this.visit(holder, scope),
        (error) => this.callBack(evaluator.open(args[0]), [error]),
      )
      return
    }
    this.visit(node.expression, scope)
    for (const each of node.arguments ?? []) this.visit(each, scope)
    if (!this.state) return
    if (ts.isNewExpression(node)) {
      for (const each of args) this.callBack(evaluator.open(each), [UNKNOWN])
      return
    }

    const target = holder && evaluator.resolve(holder, scope)
    if (target?.kind === 'res') {
      // A method that the app has added to responses may send anything.
      findings.isCutShort ||= this.isDeclaredByApp(node, true)
      if (method === 'format' && first) this.visitFormats(first, scope)
      for (const each of args.slice(1)) this.callBack(evaluator.open(each), [UNKNOWN])
      this.state = callOnResponse(method, node, scope, this.state, findings, evaluator)
    } else if (target?.kind === 'req' && (method === 'get' || method === 'header')) {
      const name = evaluator.textOf(first, scope)
      if (name) noteField('headers', name, findings)
    } else if (target?.kind === 'function' && (method === 'call' || method === 'apply')) {
      const list = evaluator.open(args[1])
      this.run(
        target,
        method === 'call' ? args.slice(1) : list.kind === 'list' ? list.items : ROLES,
      )
    } else {
      if (holder && /^(?:safeP|p)arse(?:Async)?$/.test(method))
        noteParse(holder, evaluator.open(args[0]), scope, findings, evaluator)
      this.call(
        target
          ? evaluator.member(target, method, holder)
          : evaluator.resolve(node.expression, scope),
        args,
        node,
        scope,
      )
    }
  }

  private call(callee: Value, args: Value[], node: ts.CallExpression, scope: Scope): void {
    const { evaluator, findings } = this
    const values = args.map((each) => evaluator.open(each))
    const [first] = node.arguments
    if (callee.kind === 'next') {
      if (!first) this.handedOn = join(this.handedOn, this.state)
      for (const status of first ? this.statusesOfError(first, scope) : [])
        findings.errors.add(status)
    } else if (callee.kind === 'function') {
      const isNested = ts.findAncestor(callee.node.parent, ts.isFunctionLike)
      const isPlain =
        !isNested &&
        !this.matters(callee.scope.self ?? UNKNOWN) &&
        args.length >= callee.node.parameters.length &&
        !values.some((each) => this.matters(each))
      if (isPlain) this.noteThrows(callee)
      else this.run(callee, args, { node, scope })
    } else {
      const name = /\w*$/.exec(node.expression.getText())?.[0]
      for (const value of values) this.callBack(value, [UNKNOWN])
      if (name === 'reject' && first)
        for (const status of errorStatusesOf(first, scope, evaluator)) this.thrown.add(status)
      if (!this.state || !values.some(({ kind }) => kind === 'res')) return
      if (name === 'pipe' || name === 'pipeline')
        findings.sends.push({ ...this.state, how: 'file' })
      else if (callee.kind !== 'expression' || this.isDeclaredByApp(node))
        findings.isCutShort = true
    }
  }

  private isDeclaredByApp({ expression }: ts.CallExpression, evenAsType = false): boolean {
    const declaration = this.evaluator.sources.checker
      .getTypeAtLocation(expression)
      .getCallSignatures()[0]?.declaration
    const named = this.evaluator.sources.checker.getSymbolAtLocation(expression)?.valueDeclaration
    return [named ?? declaration].some(
      (each) => each && isOwn(each) && (evenAsType || !each.getSourceFile().isDeclarationFile),
    )
  }

  /** Tells an argument that can change what a function does to the response, or throws. */
  private matters(value: Value): boolean {
    if (value.kind !== 'expression') return value.kind !== 'unknown'
    const { node, scope } = value
    if (!ts.isObjectLiteralExpression(node))
      return (
        ts.isNumericLiteral(node) ||
        ts.isNewExpression(node) ||
        /^(?:true|false|null)$/.test(ts.tokenToString(node.kind) ?? '')
      )
    return node.properties.some(
      (each) =>
        ts.isShorthandPropertyAssignment(each) &&
        /^re[qs]$/.test(this.evaluator.resolve(each.name, scope).kind),
    )
  }

  private noteThrows({ node }: FunctionValue): void {
    let statuses = throwsOf.get(node)
    if (!statuses) {
      const outer = this.thrown
      throwsOf.set(node, (statuses = this.thrown = new Set()))
      this.branch(FRESH, () => this.run({ kind: 'function', node, scope: EMPTY_SCOPE }, [UNKNOWN]))
      this.thrown = outer
    }
    for (const status of statuses) this.thrown.add(status)
  }

  /** A function that a package is given may run, at a time when the response is as it is now. */
  private callBack(value: Value, args: Value[]): void {
    const [error] = args
    if (value.kind === 'function') this.branch(this.state, () => this.run(value, args))
    else if (value.kind === 'next' && error?.kind === 'caught') {
      for (const status of error.statuses) this.findings.errors.add(status)
    }
  }

  private visitFormats(node: ts.Expression, scope: Scope): void {
    const formats = this.evaluator.resolve(node, scope)
    for (const { name } of this.evaluator.sources.checker.getTypeAtLocation(node).getProperties()) {
      const mediaTypes = [name.includes('/') ? name : name === 'text' ? 'text/plain' : '']
      this.branch(this.state && { ...this.state, mediaTypes }, () =>
        this.callBack(this.evaluator.member(formats, name), ROLES),
      )
    }
  }
}
