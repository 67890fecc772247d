import { ts } from 'ts-morph'
import type { Call, Exits, Machine } from './machine'
import { merge, mergePaths } from './merge'
import type { Outcome, Path } from './path'
import { evaluateOn } from './statements'
import { hasModifier } from './syntax'
import { rejected, resolved, UNDEFINED, union, type Scope, type Value } from './values'

export function newExits(throws: Outcome[] = []): Exits {
  return { returns: [], throws, breaks: [], continues: [] }
}

/** Follows one run of a function of the app's. `before` runs once its parameters are bound. */
export function runFunction(
  node: ts.FunctionLikeDeclaration,
  scope: Scope,
  { path, args, machine }: Call,
  before?: (paths: Path[]) => Path[],
): Outcome[] {
  const isAsync = hasModifier(node, ts.ModifierFlags.Async)
  const outer = machine.exits
  const exits = (machine.exits = newExits(isAsync ? [] : outer.throws))
  try {
    const bound = bindParameters(node, args, path, scope, machine)
    const paths = before ? before(bound) : bound
    const { body } = node
    if (body && ts.isBlock(body))
      exits.returns.push(
        ...machine.execute(body, paths, scope).map((on) => ({ path: on, value: UNDEFINED })),
      )
    else if (body) exits.returns.push(...evaluateOn(body, paths, scope, machine))
  } finally {
    machine.exits = outer
  }
  const outcomes = isAsync
    ? [
        ...exits.returns.map((each) => ({ path: each.path, value: resolved(each.value) })),
        ...exits.throws.map((each) => ({ path: each.path, value: rejected(each.value) })),
      ]
    : exits.returns
  close(scope, outcomes)
  return merge(outcomes)
}

/** A finished run's variables would only keep paths apart. An inner function that outlives it sees what any path left. */
function close({ cells, isCaptured }: Scope, outcomes: Outcome[]): void {
  for (const cell of isCaptured ? cells.values() : [])
    if (outcomes.some(({ path }) => path.store.has(cell)))
      cell.initial = union(...outcomes.map(({ path }) => path.get(cell) ?? []))
  for (const { path } of outcomes) path.forget(cells.values())
}

function bindParameters(
  node: ts.SignatureDeclaration,
  args: Value[],
  path: Path,
  scope: Scope,
  machine: Machine,
): Path[] {
  const parameters = node.parameters.filter(
    ({ name }) => !ts.isIdentifier(name) || name.text !== 'this',
  )
  return parameters.reduce(
    (paths, parameter, index) =>
      mergePaths(
        paths.flatMap((on) => {
          const value = parameter.dotDotDotToken
            ? machine.array(args.slice(index), on)
            : (args[index] ?? UNDEFINED)
          return machine.bind(parameter, value, on, scope)
        }),
      ),
    [path],
  )
}
