import { ts } from 'ts-morph'
import { behaviourOf, give, type Call } from '../machine'
import { current } from '../members'
import { merge } from '../merge'
import type { Outcome, Path } from '../path'
import { inputsIn, rejected, resolved, UNDEFINED, union, type Cell, type Value } from '../values'

/** Waits for `self`. A rejection is thrown. */
export function awaitValue(call: Call): Outcome[] {
  const { machine, path, self } = call
  const plain = self.filter(
    (atom) =>
      atom.kind !== 'promise' &&
      !current(atom, path).some((each) => 'awaited' in (behaviourOf(each) ?? {})),
  )
  if (plain.length === self.length) return give(call, self)
  const outcomes = self.flatMap((atom): Outcome[] => {
    if (plain.includes(atom)) return []
    if (atom.kind !== 'promise')
      return current(atom, path).flatMap(
        (each) => behaviourOf(each)?.awaited?.({ ...call, self: [each], path: path.fork() }) ?? [],
      )
    if (!atom.isRejected) return awaitValue({ ...call, self: atom.value, path: path.fork() })
    machine.throw(atom.value, path.fork())
    return []
  })
  return merge([...outcomes, ...(plain.length > 0 ? [{ path, value: plain }] : [])])
}

/** Runs something as an async function would: what it gives or throws is in a promise. */
export function promising({ machine }: Call, run: () => Outcome[]): Outcome[] {
  const { returned, thrown } = machine.attempt(run)
  return merge([
    ...returned.map(({ path, value }) => ({ path, value: resolved(value) })),
    ...thrown.map(({ path, value }) => ({ path, value: rejected(value) })),
  ])
}

/** `then`, `catch` and `finally`. */
export function chain(name: string, call: Call): Outcome[] {
  const { machine, args, path } = call
  const isGiven = (value: Value | undefined): value is Value =>
    !!value?.some(({ kind }) => kind !== 'literal')
  const [onValue, onError] = name === 'then' ? args : name === 'catch' ? [undefined, args[0]] : []
  // Whatever is waited for may fail for a reason that the code does not show.
  const failing = isGiven(onError) || isCaughtLater(call.node) ? path.fork() : undefined
  const { returned, thrown } = machine.attempt(() => awaitValue(call))
  if (failing) thrown.push({ path: failing, value: machine.foreignError(failing) })
  const after = (outcomes: Outcome[]): Outcome[] =>
    name === 'finally' && args[0]
      ? outcomes.flatMap((each) =>
          machine.call(args[0] ?? [], [], each.path).map((one) => ({ ...each, path: one.path })),
        )
      : outcomes
  return promising(call, () => {
    const errors = after(merge(thrown, false, true))
    if (!isGiven(onError)) for (const each of errors) machine.throw(each.value, each.path)
    return [
      ...after(returned).flatMap((each) =>
        isGiven(onValue) ? machine.call(onValue, [each.value], each.path) : each,
      ),
      ...(isGiven(onError)
        ? errors.flatMap((each) => machine.call(onError, [each.value], each.path))
        : []),
    ]
  })
}

/** Tells a link of a chain that has a `catch` further on, which is reached even if every success has been answered. */
function isCaughtLater(node: ts.Node | undefined): boolean {
  const access = node?.parent
  if (!access || !ts.isPropertyAccessExpression(access) || !ts.isCallExpression(access.parent))
    return false
  const { name, parent: next } = access
  return name.text === 'catch' || next.arguments.length > 1 || isCaughtLater(next)
}

export function newPromise(call: Call): Outcome[] {
  const { machine, args, path } = call
  const state: Cell = {}
  const settle = (name: string, wrap: (value: Value) => Value): Value =>
    machine.native(name, (inner) => {
      if (!inner.path.get(state)?.length) inner.path.set(state, wrap(inner.args[0] ?? UNDEFINED))
      return give(inner, UNDEFINED)
    })
  // While it is not settled it is empty, which keeps such a path apart from one on which it is.
  path.set(state, [])
  const { returned, thrown } = machine.attempt(() =>
    machine.call(
      args[0] ?? [],
      [settle('resolve', resolved), settle('reject', rejected)],
      path.fork(),
    ),
  )
  const settled = returned
    .map(({ path: on }) => ({ path: on, value: on.get(state) ?? [] }))
    .filter(({ value }) => value.length > 0)
  const outcomes = [
    ...settled,
    ...thrown.map((each) => ({ path: each.path, value: rejected(each.value) })),
  ]
  for (const each of outcomes) each.path.forget([state])
  const isOpen =
    returned.length > 0 &&
    !settled.some(({ value }) => value.some((atom) => atom.kind === 'promise' && !atom.isRejected))
  // An executor that hands `resolve` to something unknown may still be kept.
  const kept =
    isOpen && outcomes.length === 0
      ? returned.map(({ path: on }) => ({
          path: on,
          value: resolved([on.make({ kind: 'unknown' })]),
        }))
      : []
  return merge([...outcomes, ...kept])
}

/** `Promise.resolve` and its like. */
export function callPromise(name: string, call: Call): Outcome[] | undefined {
  const {
    machine,
    path,
    args: [first = UNDEFINED],
  } = call
  if (name === 'resolve') return give(call, resolved(first))
  if (name === 'reject') return give(call, rejected(first))
  if (!['all', 'race', 'any'].includes(name) || inputsIn(first).length > 0) return undefined
  const { items, element } = machine.elementsOf(first, path)
  return promising(call, () => {
    if (name !== 'all') return machine.await(element, path)
    if (!items)
      return element.length === 0
        ? give(call, first)
        : machine
            .await(element, path)
            .map((each) => ({ path: each.path, value: machine.arrayOf(each.value, each.path) }))
    const rows = items.reduce<{ path: Path; values: Value[] }[]>(
      (before, item) =>
        before.flatMap((row) =>
          merge(machine.await(item, row.path), false).map((each) => ({
            path: each.path,
            values: [...row.values, union(each.value)],
          })),
        ),
      [{ path, values: [] }],
    )
    return rows.map((row) => ({ path: row.path, value: machine.array(row.values, row.path) }))
  })
}
