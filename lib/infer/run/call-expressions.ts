import { ts } from 'ts-morph'
import { baseOf, findMember } from './classes'
import { constructBase } from './construct'
import { hinted, typeAt } from './hints'
import type { Call, Machine } from './machine'
import { anyMember } from './members'
import { merge } from './merge'
import { importedValue } from './modules'
import type { Outcome, Path } from './path'
import { inTurn } from './sequence'
import { importOf, unwrapped } from './syntax'
import {
  isNullish,
  MORE,
  resolved,
  stringOf,
  UNDEFINED,
  unknown,
  type Closure,
  type Scope,
  type Value,
} from './values'
import { readThis } from './variables'

type CallNode = ts.CallExpression | ts.NewExpression

export function evaluateCall(
  node: CallNode,
  path: Path,
  scope: Scope,
  machine: Machine,
): Outcome[] {
  const outcomes = merge(dispatch(node, path, scope, machine))
  const byType = typeAt(node, scope, machine.app.sources.checker)
  return outcomes.map(({ path: on, value }) => ({ path: on, value: hinted(value, byType, true) }))
}

function dispatch(node: CallNode, path: Path, scope: Scope, machine: Machine): Outcome[] {
  const callee = unwrapped(node.expression)
  const more: Partial<Call> = { node, scope, isNew: ts.isNewExpression(node) }
  const withArguments = (on: Path, run: (args: Value[], at: Path) => Outcome[]): Outcome[] =>
    inTurn(node.arguments ?? [], on, scope, machine).flatMap((row) =>
      run(row.isOpen ? [...row.values, MORE, MORE] : row.values, row.path),
    )

  const [first] = node.arguments ?? []
  const imported = importOf(node)
  if (imported) return [{ path, value: importedValue(imported, machine) }]
  if (callee.kind === ts.SyntaxKind.ImportKeyword && first && ts.isStringLiteralLike(first))
    return [{ path, value: resolved(importedValue({ specifier: first, names: [] }, machine)) }]
  if (callee.kind === ts.SyntaxKind.SuperKeyword)
    return withArguments(path, (args, on) => constructBase(args, on, scope, machine))

  const isMember = ts.isPropertyAccessExpression(callee) || ts.isElementAccessExpression(callee)
  // What `new` is given is no method, and may be a field that is known only from its class.
  if (!isMember || (more.isNew && callee.expression.kind === ts.SyntaxKind.ThisKeyword)) {
    return merge(machine.evaluate(callee, path, scope), false).flatMap(({ path: on, value }) =>
      withArguments(on, (args, at) => machine.call(value, args, at, more)),
    )
  }
  if (
    callee.expression.kind === ts.SyntaxKind.SuperKeyword &&
    ts.isPropertyAccessExpression(callee)
  ) {
    const self = readThis(node, scope, machine)
    return withArguments(path, (args, on) =>
      machine.call(inherited(callee, on, scope, machine), args, on, { ...more, self }),
    )
  }
  const parts = ts.isPropertyAccessExpression(callee)
    ? [callee.expression]
    : [callee.expression, callee.argumentExpression]
  return inTurn(parts, path, scope, machine).flatMap(({ path: on, values: [holder = [], key] }) => {
    const name = ts.isPropertyAccessExpression(callee) ? callee.name.text : nameIn(key)
    const isOptional = !!(node.flags & ts.NodeFlags.OptionalChain)
    const skipped =
      isOptional && holder.some(isNullish) ? [{ path: on.fork(), value: UNDEFINED }] : []
    const called = withArguments(on, (args, at) => {
      if (name !== undefined) return machine.invoke(holder, name, args, at, more)
      const any = anyMember(holder, { path: at, machine }).filter((atom) => !isNullish(atom))
      return machine.call(any, args, at, { ...more, self: holder })
    })
    return [...called, ...skipped]
  })
}

/** A number is a name too, as in `steps[0]()`. */
function nameIn(key: Value | undefined): string | undefined {
  const [atom, other] = key ?? []
  const isIndex =
    atom?.kind === 'literal' && !other && !atom.isSoft && typeof atom.value === 'number'
  return isIndex ? String(atom.value) : stringOf(key)
}

/** Gives the method that `super.name` is. */
function inherited(
  node: ts.PropertyAccessExpression,
  path: Path,
  scope: Scope,
  machine: Machine,
): Value {
  const holder = ts.findAncestor(node, ts.isClassLike)
  const own: Closure | undefined = holder && { kind: 'closure', node: holder, scope }
  const base = own && baseOf(own, machine)
  if (base?.kind === 'foreign' && base.package !== 'global')
    return machine.member(machine.member([base], 'prototype', path), node.name.text, path)
  return (
    (base?.kind === 'closure' ? findMember(base, node.name.text, false, machine) : undefined) ??
    unknown()
  )
}
