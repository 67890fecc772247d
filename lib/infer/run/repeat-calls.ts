// A costly function that many routes call with like arguments is followed once, and its effect is repeated.
import { ts } from 'ts-morph'
import { addUse, type Gap, type Use } from './findings'
import { joinAll } from './facts'
import type { Call, Machine } from './machine'
import { merge } from './merge'
import { Path, type Outcome } from './path'
import { firstOfItsKind, signatureOf } from './signatures'
import type { Runs, Summary } from './summary'
import { isNullish, rejected, resolved, UNDEFINED, union, unknown } from './values'
import type { Atom, Closure, Scope, Value } from './values'

const STEPS = {
  /** A run of fewer is not worth keeping. */
  worthKeeping: 60,
  /** A run of more may give way to its function's declared type. */
  huge: 1000,
  /** Once a function's kept runs have cost this, calls are alike if they hand it the same of the request. */
  enough: 3000,
}
const MAX_DEPTH = 4

/** Gives what `follow` gives, or repeats what it gave before. */
export function summarised(
  callee: Closure,
  call: Call,
  follow: (call: Call) => Outcome[],
): Outcome[] {
  const { machine, path } = call
  const { findings, app } = machine
  const signature = isFreeStanding(callee.scope) && signatureOf([call.self, ...call.args], path)
  if (!signature) return follow(call)
  const runs: Runs = app.summaries.get(callee.node) ?? {
    cost: 0,
    alike: new Map(),
    byInputs: new Map(),
  }
  app.summaries.set(callee.node, runs)
  const whole = `${callee.scope.live?.id ?? ''} ${signature.whole}`
  const kept =
    runs.alike.get(whole) ??
    (runs.cost > STEPS.enough ? runs.byInputs.get(signature.inputs) : undefined)
  if (kept) return repeat(kept, call)
  if (runs.alike.has(whole)) return follow(call)

  const { uses, gaps, deadEnds, sends } = findings
  const before = { steps: machine.steps, sent: sends.length }
  const start = path.fork()
  const own = { uses: new Map<string, Use>(), gaps: [] as Gap[], deadEnds: new Set<ts.Node>() }
  Object.assign(findings, own)
  try {
    const { returned, thrown } = machine.attempt(() => follow(call))
    const steps = machine.steps - before.steps
    const isQuiet =
      findings.sends.length === before.sent &&
      returned.every((each) => !changesArguments(call, start, each.path))
    const mayBeTyped = steps > STEPS.huge && ts.isFunctionLike(callee.node) && !!callee.node.type
    const effect =
      steps >= STEPS.worthKeeping && isQuiet && effectOf(returned, thrown, start, mayBeTyped)
    const summary = effect ? { ...effect, ...own } : undefined
    runs.alike.set(whole, summary)
    if (summary) keep(summary, signature.inputs, runs, steps)
    // What is followed only once does not count against the handler that happens to call it first.
    if (summary) machine.steps = before.steps + 1
    machine.exits.throws.push(...thrown)
    return returned
  } finally {
    Object.assign(findings, { uses, gaps, deadEnds })
    report(own, machine)
  }
}

/** Adds a run to what stands for any call with the same inputs: that may give, and throw, what any of them did. */
function keep(summary: Summary, inputs: string, runs: Runs, steps: number): void {
  const { value = [], errors = [] } = runs.byInputs.get(inputs) ?? {}
  const gives = [...value, ...summary.value].some((atom) => !isNullish(atom))
  const isNew = firstOfItsKind(true)
  const anywhere = new Path(undefined)
  runs.cost += steps
  runs.byInputs.set(inputs, {
    ...summary,
    value: gives ? unknown() : UNDEFINED,
    facts: new Map(),
    errors: [...errors, ...summary.errors].filter((error) => isNew(error, anywhere)),
  })
}

function isFreeStanding(scope: Scope | undefined): boolean {
  return !scope || ((!scope.node || ts.isSourceFile(scope.node)) && isFreeStanding(scope.parent))
}

function changesArguments({ self, args }: Call, before: Path, after: Path): boolean {
  return [...self, ...args.flat()].some(
    (atom) =>
      (atom.kind === 'built' || atom.kind === 'input') &&
      before.contentOf(atom) !== after.contentOf(atom),
  )
}

function effectOf(
  returned: Outcome[],
  thrown: Outcome[],
  start: Path,
  mayBeTyped: boolean,
): Omit<Summary, 'uses' | 'gaps' | 'deadEnds'> | undefined {
  const settled = (isRejected: boolean): Outcome[] =>
    returned.flatMap(({ path, value }) =>
      value.flatMap((atom) => {
        if (atom.kind !== 'promise') return isRejected ? [] : { path, value: [atom] }
        return atom.isRejected === isRejected ? { path, value: atom.value } : []
      }),
    )
  const given = settled(false)
  const isPlain = ({ path, value }: Outcome): boolean =>
    value.every(
      (atom) =>
        atom.kind === 'literal' ||
        (atom.kind === 'unknown' && !atom.behaviour && path.contentOf(atom).properties.size === 0),
    )
  // Where a verdict tells which facts hold, they cannot be joined.
  const isVerdict = given.some(
    ({ path, value }) => path.facts !== start.facts && value.some(isBoolean),
  )
  if ((!given.every(isPlain) && !mayBeTyped) || isVerdict) return undefined
  const atoms = given.flatMap(({ value }) => value)
  const others = atoms.filter((atom) => atom.kind !== 'literal')
  const schema = others[0]?.kind === 'unknown' ? others[0].schema : undefined
  const other: Atom = {
    kind: 'unknown',
    schema: others.every((atom) => 'schema' in atom && atom.schema === schema) ? schema : undefined,
    truth: others.every((atom) => atom.kind !== 'unknown' || atom.truth) || undefined,
  }
  const isNew = firstOfItsKind()
  const facts = [...joinAll(given.map(({ path }) => path.facts))]
  return {
    value: union(
      atoms.filter((atom) => atom.kind === 'literal'),
      others.length > 0 ? [other] : [],
    ),
    facts: new Map(facts.filter(([key, fact]) => start.facts.get(key) !== fact)),
    errors: [...thrown, ...settled(true)].flatMap(({ path, value }) =>
      frozen(
        value.filter((error) => isNew(error, path)),
        path,
        0,
      ),
    ),
    isAsync: returned.some(({ value }) => value.some(({ kind }) => kind === 'promise')),
  }
}

function isBoolean(atom: Atom): boolean {
  return atom.kind === 'literal' && typeof atom.value === 'boolean'
}

/** Copies a value so that it exists on any path. */
function frozen(value: Value, path: Path, depth: number): Value {
  return value.map((atom): Atom => {
    if (atom.kind !== 'built' && atom.kind !== 'unknown') return atom
    if (depth > MAX_DEPTH) return { kind: 'unknown' }
    const inner = (each: Value): Value => frozen(each, path, depth + 1)
    const { properties, items, element, rest, isFilled } = path.contentOf(atom)
    const content = {
      properties: new Map([...properties].map(([name, each]) => [name, inner(each)])),
      items: items?.map(inner),
      element: element && inner(element),
      rest: rest && inner(rest),
      isFilled,
    }
    return { ...atom, origin: undefined, birth: undefined, content }
  })
}

function repeat(summary: Summary, { machine, path }: Call): Outcome[] {
  const { errors, facts, isAsync } = summary
  report(summary, machine)
  const failing = errors.length > 0 ? [{ path: path.fork(), value: rejected(errors) }] : []
  if (!isAsync) for (const each of failing.splice(0)) machine.throw(errors, each.path)
  if (summary.value.length === 0) return failing
  for (const [key, fact] of facts) path.assume(key, fact)
  const value = summary.value.map((atom) =>
    atom.kind === 'unknown' ? path.make({ ...atom, members: new Map() }) : atom,
  )
  return merge([{ path, value: isAsync ? resolved(value) : value }, ...failing])
}

function report(
  { uses, gaps, deadEnds }: Pick<Summary, 'uses' | 'gaps' | 'deadEnds'>,
  machine: Machine,
): void {
  for (const [key, use] of uses) addUse(machine.use(key, use.node), use)
  for (const { node, what, remedy } of gaps) machine.gap(node, what, remedy)
  for (const node of deadEnds) machine.findings.deadEnds.add(node)
}
