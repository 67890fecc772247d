import { ts } from 'ts-morph'
import { equal, pairwise } from './conditions'
import type { Exits, Machine } from './machine'
import { anyNameIn } from './field-names'
import { forEachItem } from './loops'
import { merge, mergePaths } from './merge'
import type { Outcome, Path } from './path'
import { areResults, split } from './tests'
import { unseenErrors } from './unseen-errors'
import { literal, UNDEFINED, type Scope, type Value } from './values'

const MAX_ROUNDS = 24

/** Runs a statement on some paths, and gives those that reach its end. */
export function execute(node: ts.Statement, paths: Path[], scope: Scope, machine: Machine): Path[] {
  if (paths.length === 0) return paths
  if (ts.isBlock(node)) return executeAll(node.statements, paths, scope, machine)
  if (ts.isLabeledStatement(node)) return execute(node.statement, paths, scope, machine)
  if (ts.isVariableStatement(node)) return declare(node.declarationList, paths, scope, machine)
  if (ts.isIfStatement(node)) {
    const { yes, no } = testAll(node.expression, paths, scope, machine)
    const taken = execute(node.thenStatement, yes, scope, machine)
    const otherwise = node.elseStatement ? execute(node.elseStatement, no, scope, machine) : no
    return mergePaths([...taken, ...otherwise])
  }
  if (ts.isExpressionStatement(node))
    return mergePaths(evaluateOn(node.expression, paths, scope, machine).map(({ path }) => path))
  if (ts.isReturnStatement(node)) {
    const outcomes = node.expression
      ? evaluateOn(node.expression, paths, scope, machine)
      : paths.map((path) => ({ path, value: UNDEFINED }))
    machine.exits.returns.push(...outcomes)
    return []
  }
  if (ts.isThrowStatement(node)) {
    for (const { path, value } of evaluateOn(node.expression, paths, scope, machine))
      machine.throw(value, path)
    return []
  }
  if (ts.isBreakOrContinueStatement(node)) {
    machine.exits[ts.isBreakStatement(node) ? 'breaks' : 'continues'].push(...paths)
    return []
  }
  if (ts.isTryStatement(node)) return executeTry(node, paths, scope, machine)
  if (ts.isSwitchStatement(node))
    return breakable(machine, () => executeSwitch(node, paths, scope, machine))
  if (ts.isIterationStatement(node, false))
    return breakable(machine, () => executeLoop(node, paths, scope, machine))
  return paths
}

function executeAll(
  nodes: readonly ts.Statement[],
  paths: Path[],
  scope: Scope,
  machine: Machine,
): Path[] {
  return nodes.reduce((on, node) => execute(node, on, scope, machine), paths)
}

export function evaluateOn(
  node: ts.Expression,
  paths: Path[],
  scope: Scope,
  machine: Machine,
): Outcome[] {
  return paths
    .flatMap((path) => split(node, path, scope, machine, (value) => areResults(value, path)))
    .flatMap((path) => machine.evaluate(node, path, scope))
}

function testAll(
  node: ts.Expression,
  paths: Path[],
  scope: Scope,
  machine: Machine,
): { yes: Path[]; no: Path[] } {
  const results = paths.map((path) => machine.test(node, path, scope))
  return {
    yes: mergePaths(results.flatMap(({ yes }) => yes)),
    no: mergePaths(results.flatMap(({ no }) => no)),
  }
}

function declare(
  { declarations }: ts.VariableDeclarationList,
  paths: Path[],
  scope: Scope,
  machine: Machine,
): Path[] {
  return declarations.reduce((before, each) => {
    const outcomes = each.initializer
      ? evaluateOn(each.initializer, before, scope, machine)
      : before.map((path) => ({ path, value: UNDEFINED }))
    return mergePaths(outcomes.flatMap(({ path, value }) => machine.bind(each, value, path, scope)))
  }, paths)
}

/** Runs something with its own list for some kinds of exit. */
function catching<K extends keyof Exits>(
  machine: Machine,
  kinds: K[],
  run: () => Path[],
): [Path[], Pick<Exits, K>] {
  const outer = machine.exits
  const own = Object.fromEntries(kinds.map((kind) => [kind, []])) as unknown as Pick<Exits, K>
  machine.exits = { ...outer, ...own }
  try {
    return [run(), own]
  } finally {
    machine.exits = outer
  }
}

function breakable(machine: Machine, run: () => Path[]): Path[] {
  const [ended, { breaks }] = catching(machine, ['breaks'], run)
  return mergePaths([...ended, ...breaks])
}

function executeTry(
  { tryBlock, catchClause, finallyBlock }: ts.TryStatement,
  paths: Path[],
  scope: Scope,
  machine: Machine,
): Path[] {
  let ended: Path[]
  if (!catchClause) ended = execute(tryBlock, paths, scope, machine)
  else {
    // Anything in the block may fail for a reason that the code does not show.
    const failing = paths.map((each) => each.fork())
    const [passed, { throws }] = catching(machine, ['throws'], () =>
      execute(tryBlock, paths, scope, machine),
    )
    const unseen = unseenErrors(throws, failing, machine)
    const { variableDeclaration: variable, block } = catchClause
    const caught = merge([...throws, ...unseen], false, true).flatMap(({ path, value }) =>
      variable ? machine.bind(variable, value, path, scope) : path,
    )
    ended = mergePaths([...passed, ...execute(block, caught, scope, machine)])
  }
  return finallyBlock ? execute(finallyBlock, ended, scope, machine) : ended
}

function executeSwitch(
  { expression, caseBlock }: ts.SwitchStatement,
  paths: Path[],
  scope: Scope,
  machine: Machine,
): Path[] {
  const subjects = paths
    .flatMap((path) => split(expression, path, scope, machine, () => true))
    .flatMap((path) => machine.evaluate(expression, path, scope))
  const entering = new Map<ts.Node, Path[]>()
  const unmatched = subjects.flatMap(({ path, value }) =>
    caseBlock.clauses.filter(ts.isCaseClause).reduce(
      (left, clause) => {
        const { yes, no } = matchCase(value, clause.expression, left, scope, machine)
        entering.set(clause, [...(entering.get(clause) ?? []), ...yes])
        return no
      },
      [path],
    ),
  )
  const ended = caseBlock.clauses.reduce<Path[]>((falling, clause) => {
    const own = ts.isDefaultClause(clause) ? unmatched : (entering.get(clause) ?? [])
    return executeAll(clause.statements, mergePaths([...falling, ...own]), scope, machine)
  }, [])
  return caseBlock.clauses.some(ts.isDefaultClause) ? ended : [...ended, ...unmatched]
}

function matchCase(
  subject: Value,
  label: ts.Expression,
  paths: Path[],
  scope: Scope,
  machine: Machine,
): { yes: Path[]; no: Path[] } {
  const [only] = subject
  if (only?.kind === 'literal' && only.value === true) return testAll(label, paths, scope, machine)
  const results = paths
    .flatMap((path) => machine.evaluate(label, path, scope))
    .flatMap(({ path, value }) =>
      pairwise(subject, value, path, (a, b, on) =>
        equal(a, b, true, { path: on, machine, node: label }),
      ),
    )
    .map(({ path, value }) => machine.branch(value, path))
  const side = (name: 'yes' | 'no'): Path[] =>
    mergePaths(results.flatMap((each) => each[name]).map(({ path }) => path))
  return { yes: side('yes'), no: side('no') }
}

function executeLoop(
  node: ts.IterationStatement,
  paths: Path[],
  scope: Scope,
  machine: Machine,
): Path[] {
  const round = (before: Path[]): Path[] => {
    const [ended, { continues }] = catching(machine, ['continues'], () =>
      execute(node.statement, before, scope, machine),
    )
    return mergePaths([...ended, ...continues])
  }
  if (ts.isForOfStatement(node) || ts.isForInStatement(node)) {
    const target = ts.isVariableDeclarationList(node.initializer)
      ? (node.initializer.declarations[0] as ts.Node)
      : node.initializer
    return evaluateOn(node.expression, paths, scope, machine).flatMap(({ path, value }) => {
      const keys = ts.isForInStatement(node)
        ? machine.keysOf(value, path)?.map((key) => literal(key))
        : undefined
      const list = ts.isForOfStatement(node)
        ? value
        : keys
          ? machine.array(keys, path)
          : machine.arrayOf(anyNameIn(value), path)
      return forEachItem(list, path, machine, (item, on) =>
        round(machine.bind(target, item, on, scope)),
      )
    })
  }
  const { condition, incrementor, initializer } = ts.isForStatement(node)
    ? node
    : {
        condition: (node as ts.WhileStatement).expression,
        incrementor: undefined,
        initializer: undefined,
      }
  let current = paths
  if (initializer)
    current = ts.isVariableDeclarationList(initializer)
      ? declare(initializer, paths, scope, machine)
      : evaluateOn(initializer, paths, scope, machine).map(({ path }) => path)
  if (ts.isDoStatement(node)) return round(current)
  const step = (before: Path[]): Path[] =>
    incrementor ? before.flatMap((path) => advance(incrementor, path, scope, machine)) : before
  // It goes round for as long as its test is sure, and once more where that is not.
  for (let count = 0; count < MAX_ROUNDS && current.length > 0; count++) {
    const { yes, no } = condition
      ? testAll(condition, current, scope, machine)
      : { yes: current, no: [] }
    current = step(round(yes))
    if (no.length > 0 || !incrementor) return [...no, ...current]
  }
  return current
}

/** A loop's counter stays known, where any other sum does not. */
function advance(node: ts.Expression, path: Path, scope: Scope, machine: Machine): Path[] {
  const isStep =
    (ts.isPostfixUnaryExpression(node) || ts.isPrefixUnaryExpression(node)) &&
    node.operator === ts.SyntaxKind.PlusPlusToken
  const [atom] = isStep ? (machine.evaluate(node.operand, path, scope)[0]?.value ?? []) : []
  if (isStep && atom?.kind === 'literal')
    return machine.bind(node.operand, literal(Number(atom.value) + 1), path, scope)
  return machine.evaluate(node, path, scope).map((each) => each.path)
}
