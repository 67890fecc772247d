import { ts } from 'ts-morph'
import { branch } from './conditions'
import type { Branches, Machine } from './machine'
import { merge, mergePaths } from './merge'
import type { Outcome, Path } from './path'
import { declarationOf, unwrapped, variablesIn } from './syntax'
import { union, type Atom, type Cell, type Scope, type Value } from './values'
import { cellOf } from './variables'

const MAX_SPLITS = 48

export function test(given: ts.Expression, path: Path, scope: Scope, machine: Machine): Branches {
  const node = unwrapped(given)
  const all = (expression: ts.Expression, paths: Path[]): Branches => {
    const results = paths.map((each) => test(expression, each, scope, machine))
    return { yes: results.flatMap(({ yes }) => yes), no: results.flatMap(({ no }) => no) }
  }
  if (ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.ExclamationToken) {
    const { yes, no } = test(node.operand, path, scope, machine)
    return { yes: no, no: yes }
  }
  const operator = ts.isBinaryExpression(node) ? node.operatorToken.kind : undefined
  if (ts.isBinaryExpression(node) && operator === ts.SyntaxKind.AmpersandAmpersandToken) {
    const left = test(node.left, path, scope, machine)
    const right = all(node.right, left.yes)
    return { yes: mergePaths(right.yes), no: mergePaths([...left.no, ...right.no]) }
  }
  if (ts.isBinaryExpression(node) && operator === ts.SyntaxKind.BarBarToken) {
    const left = test(node.left, path, scope, machine)
    const right = all(node.right, left.no)
    return { yes: mergePaths([...left.yes, ...right.yes]), no: mergePaths(right.no) }
  }
  const { yes, no } = branchOn(node, path, scope, machine)
  return {
    yes: mergePaths(yes.map((each) => each.path)),
    no: mergePaths(no.map((each) => each.path)),
  }
}

/** Evaluates an expression, and sorts its outcomes by their truth. A variable that is tested remembers. */
export function branchOn(
  given: ts.Expression,
  path: Path,
  scope: Scope,
  machine: Machine,
): { yes: Outcome[]; no: Outcome[] } {
  const node = unwrapped(given)
  const cell = ts.isIdentifier(node) ? cellAt(node, scope, machine) : undefined
  const results = split(node, path, scope, machine, () => true)
    .flatMap((each) => machine.evaluate(given, each, scope))
    .map(({ path: on, value }) => branch(value, { path: on, machine, node }))
  const remember = (outcomes: Outcome[]): Outcome[] => {
    for (const { path: on, value } of cell ? outcomes : []) {
      // A field that is absent stays the field, so that it is one again where the paths meet.
      const isRefined = value[0]?.origin !== undefined || value[0]?.truth !== undefined
      if (cell && isRefined && value[0] !== on.get(cell)?.[0]) on.set(cell, value)
    }
    return merge(outcomes)
  }
  return {
    yes: remember(results.flatMap(({ yes }) => yes)),
    no: remember(results.flatMap(({ no }) => no)),
  }
}

function cellAt(node: ts.Identifier, scope: Scope, machine: Machine): Cell | undefined {
  const declaration = declarationOf(node, machine.app.sources.checker)
  return declaration && cellOf(declaration, scope, machine)
}

/** Gives a path for each thing that the variables of an expression may be, so that it sees one at a time. */
export function split(
  node: ts.Node,
  path: Path,
  scope: Scope,
  machine: Machine,
  matters: (value: Value) => boolean,
): Path[] {
  let paths = [path]
  for (const name of variablesIn(node)) {
    const cell = cellAt(name, scope, machine)
    if (!cell) continue
    paths = paths.flatMap((each) => {
      const value = each.get(cell) ?? []
      if (value.length < 2 || paths.length * value.length > MAX_SPLITS || !matters(value))
        return [each]
      return value.map((atom) => narrowed(each.fork(), cell, atom, value, machine))
    })
  }
  return paths
}

function narrowed(path: Path, cell: Cell, atom: Atom, all: Value, machine: Machine): Path {
  path.set(cell, [atom])
  const [field, other] = all.filter((each) => each.kind === 'input')
  // `field || fallback` is the field where that is there, and else the fallback.
  if (field?.truth && !other && !path.facts.get(field.key)?.presence) {
    if (atom === field) machine.assume(path, field.key, { presence: 'truthy' })
    else if (atom.kind === 'literal') path.assume(field.key, { presence: 'falsy' })
  } else if (field && !field.as && !other && machine.use(field.key).hasDefault) {
    // So it is with `{ field = fallback }`, where only what is missing gives way.
    const isOpen = !path.facts.get(field.key)?.presence
    if (isOpen && atom.kind === 'literal') path.assume(field.key, { presence: 'missing' })
  }
  return path
}

/** Tells several results or errors, each of which has a status or a verdict that goes with its other fields. */
export function areResults(value: Value, path: Path): boolean {
  const isVerdict = ([atom]: Value): boolean =>
    atom?.kind === 'literal' &&
    (typeof atom.value === 'boolean' || (typeof atom.value === 'number' && atom.value >= 100))
  const built = value.filter((atom) => atom.kind === 'built')
  const isMixed =
    built.length > 1 ||
    (built.length === 1 &&
      union(value).some(({ kind }) => kind === 'literal') &&
      !!built[0]?.classes)
  return (
    isMixed &&
    built.some(
      (atom) => !!atom.classes || [...path.contentOf(atom).properties.values()].some(isVerdict),
    )
  )
}
