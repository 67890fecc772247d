import { ts } from 'ts-morph'
import type { Evaluator } from './evaluator'
import type { Pending } from './findings'
import { errorStatusesOf } from './statuses'
import { bare, type Scope, type Value } from './value'

/** Undefined where no request goes on: after a return, a throw or a response. */
export type State = Pending | undefined

export function join(...states: State[]): State {
  const live = states.filter((state) => state !== undefined)
  if (live.length < 2) return live[0]
  const all = (key: keyof Pending): string[] => [...new Set(live.flatMap((state) => state[key]))]
  return { statuses: all('statuses'), mediaTypes: all('mediaTypes') }
}

/** Follows the control flow of statements, carrying what is pending on the response. */
export abstract class Flow {
  protected state: State
  /** The statuses of the HTTP errors that are thrown here and not yet caught. */
  protected thrown = new Set<string>()
  private returns: State[] = []
  private breaks: State[] = []

  constructor(protected readonly evaluator: Evaluator) {}

  /** Is given each node that is no matter of control flow. */
  protected abstract visitPlain(node: ts.Node, scope: Scope): void

  protected runBody(body: ts.Node, scope: Scope): void {
    const outer = this.returns
    this.returns = []
    this.visit(body, scope)
    this.state = join(this.state, ...this.returns)
    this.returns = outer
  }

  /** Gives the state after some code that starts from another, and leaves the current one. */
  protected branch(from: State, run: () => void): State {
    const current = this.state
    this.state = from
    run()
    const after = this.state
    this.state = current
    return after
  }

  /** Runs `attempt`, and then `recover` from where it began, with what it may have thrown. */
  protected catching(attempt: () => void, recover: (error: Value) => void): void {
    const [before, outer] = [this.state, this.thrown]
    const statuses = (this.thrown = new Set())
    attempt()
    this.thrown = outer
    this.state = join(
      this.state,
      this.branch(before, () => recover({ kind: 'caught', statuses })),
    )
  }

  protected visit(node: ts.Node | undefined, scope: Scope): void {
    if (
      !node ||
      !this.state ||
      ts.isTypeNode(node) ||
      ts.isFunctionLike(node) ||
      ts.isClassLike(node)
    )
      return
    if (ts.isIfStatement(node))
      this.choose(node.expression, node.thenStatement, node.elseStatement, scope)
    else if (ts.isConditionalExpression(node))
      this.choose(node.condition, node.whenTrue, node.whenFalse, scope)
    else if (
      ts.isBinaryExpression(node) &&
      /^(?:&&|\|\||\?\?)$/.test(ts.tokenToString(node.operatorToken.kind) ?? '')
    ) {
      this.visit(node.left, scope)
      this.state = join(
        this.state,
        this.branch(this.state, () => this.visit(node.right, scope)),
      )
    } else if (ts.isReturnStatement(node) || ts.isBreakOrContinueStatement(node)) {
      if (ts.isReturnStatement(node)) this.visit(node.expression, scope)
      ;(ts.isReturnStatement(node) ? this.returns : this.breaks).push(this.state)
      this.state = undefined
    } else if (ts.isThrowStatement(node)) {
      this.visit(node.expression, scope)
      for (const status of this.statusesOfError(node.expression, scope)) this.thrown.add(status)
      this.state = undefined
    } else if (ts.isTryStatement(node)) this.visitTry(node, scope)
    else if (ts.isSwitchStatement(node) || ts.isIterationStatement(node, false))
      this.visitBreakable(node, scope)
    else this.visitPlain(node, scope)
  }

  /** Express answers an error that has no status with the response's own, if that is an error's. */
  protected statusesOfError(error: ts.Expression, scope: Scope): string[] {
    const own = errorStatusesOf(error, scope, this.evaluator)
    return own.length > 0
      ? own
      : (this.state?.statuses.filter((status) => /^[45]/.test(status)) ?? [])
  }

  protected visitChildren(node: ts.Node, scope: Scope): void {
    ts.forEachChild(node, (child) => this.visit(child, scope))
  }

  private choose(
    condition: ts.Expression,
    yes: ts.Node,
    no: ts.Node | undefined,
    scope: Scope,
  ): void {
    this.visit(condition, scope)
    const truth = this.truthOf(condition, scope)
    const ways = [truth !== false && [yes], truth !== true && [no]].filter((way) => way !== false)
    this.state = join(...ways.map(([way]) => this.branch(this.state, () => this.visit(way, scope))))
  }

  /** Decides a condition on a parameter whose argument is a literal, or was left out. */
  private truthOf(given: ts.Expression, scope: Scope): boolean | undefined {
    const node = bare(given)
    if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.ExclamationToken) {
      const inner = this.truthOf(node.operand, scope)
      return inner === undefined ? undefined : !inner
    }
    const declaration = ts.isIdentifier(node)
      ? this.evaluator.symbolOf(node)?.valueDeclaration
      : undefined
    const passed = declaration && scope.values.get(declaration)
    if (passed?.kind !== 'expression') return passed?.kind === 'absent' ? false : undefined
    const text = passed.node.getText()
    if (/^(?:false|null|undefined)$/.test(text)) return false
    return text === 'true' || ts.isObjectLiteralExpression(passed.node)
      ? true
      : this.truthOf(passed.node, passed.scope)
  }

  private visitTry({ tryBlock, catchClause, finallyBlock }: ts.TryStatement, scope: Scope): void {
    const variable = catchClause?.variableDeclaration
    if (!catchClause) this.visit(tryBlock, scope)
    else {
      this.catching(
        () => this.visit(tryBlock, scope),
        (error) =>
          this.visit(
            catchClause.block,
            variable ? { ...scope, values: new Map([...scope.values, [variable, error]]) } : scope,
          ),
      )
    }
    this.visit(finallyBlock, scope)
  }

  private visitBreakable(node: ts.SwitchStatement | ts.IterationStatement, scope: Scope): void {
    const outer = this.breaks
    this.breaks = []
    if (ts.isSwitchStatement(node)) this.visit(node.expression, scope)
    let skipped = this.state
    if (ts.isSwitchStatement(node)) {
      this.state = undefined
      for (const clause of node.caseBlock.clauses) {
        this.state = join(this.state, skipped)
        this.visitChildren(clause, scope)
      }
      if (node.caseBlock.clauses.some(ts.isDefaultClause)) skipped = undefined
    } else this.visitChildren(node, scope)
    this.state = join(this.state, skipped, ...this.breaks)
    this.breaks = outer
  }
}
