// Takes a request along its way as Express would: from layer to layer, and with an error to the error handlers.
import { debuglog } from 'node:util'
import type { LiveObject } from '../live/protocol'
import type { RouteFacts, StopFacts } from '../question'
import { keyOf } from '../run/facts'
import { TooSlow, type Interpreter } from '../run/interpreter'
import { mergePaths } from '../run/merge'
import { Path, type Outcome } from '../run/path'
import { firstOfItsKind } from '../run/signatures'
import { literal, UNDEFINED, type Value } from '../run/values'
import type { Position } from './request'

/** An error on its way, and the mounts that it has still to leave. */
interface Failure extends Outcome {
  mounts: number[]
}

/** Where the paths through one handler have gone. */
interface Passed {
  on: Path[]
  /** By `next('route')` or `next('router')`. */
  skipping: Path[]
  errors: Outcome[]
}

const MAX_ERRORS = 60
/** Of more errors than this, those that differ only in their message go through a handler as one. */
const FEW_ERRORS = 8

/** Reads a route's whole way. Gives whether its own handlers can pass a request on. */
export function dispatch(
  route: RouteFacts,
  machine: Interpreter,
  position: Position,
  handlerOf: (live: LiveObject, stop: StopFacts) => Value,
): boolean {
  let paths = [new Path({ next: 1n })]
  let failures: Failure[] = []
  let isPast = false
  let passesOn = false
  for (const stop of route.way) {
    position.stop = stop
    const [first] = stop.handlers
    if (stop.kind === 'use' && first && takesError(first)) {
      const reaches = ({ mounts }: Failure): boolean =>
        stop.mounts.every((mount, index) => mounts[index] === mount)
      const { errors, on } = handleErrors(
        handlerOf(first, stop),
        failures.filter(reaches),
        stop,
        machine,
      )
      failures = [...failures.filter((each) => !reaches(each)), ...failuresAt(stop, errors)]
      // One that lets the request go on has forgiven the error, as is done for an optional token.
      paths = mergePaths([...paths, ...on])
      continue
    }
    if (paths.length === 0) continue
    const sent = machine.findings.sends.length
    const before = paths.map((path) => path.fork())
    const { on, skipping, errors } = runStop(stop, paths, machine, handlerOf, isPast)
    const goesOn = [...on, ...skipping]
    if (!isPast && !stop.isOwn && goesOn.length === 0) {
      // The route is there to be reached, so what seems to end every request is not taken at its word.
      const isGuard = stop.kind !== 'route' && errors.length + machine.findings.sends.length > sent
      if (!isGuard) machine.findings.sends.length = sent
      else failures.push(...failuresAt(stop, errors))
      if (stop.kind !== 'route')
        machine.gap(
          nodeOf(first && handlerOf(first, stop)),
          'no way through this middleware was found',
        )
      paths = before
      continue
    }
    failures.push(...failuresAt(stop, errors))
    isPast ||= stop.isOwn
    passesOn ||= stop.isOwn && goesOn.length > 0
    for (const path of isPast ? goesOn.filter(({ isGuessed }) => isGuessed) : [])
      machine.send(path, 'unknown')
    paths = mergePaths(isPast ? goesOn.filter(({ isGuessed }) => !isGuessed) : goesOn.map(settled))
  }
  machine.stage = 'error'
  for (const each of failures) answerByDefault(each, machine)
  for (const path of machine.findings.sends.length > 0 ? paths : []) {
    path.status = literal(404)
    machine.send(path, 'empty')
  }
  return passesOn
}

function failuresAt({ mounts }: StopFacts, errors: Outcome[]): Failure[] {
  return errors.map(({ path, value }) => ({ path, value, mounts }))
}

function settled(path: Path): Path {
  path.isGuessed = false
  return path
}

function takesError(handler: LiveObject): boolean {
  return (handler.length ?? 0) > 3
}

function nodeOf(handler: Value | undefined): Parameters<Interpreter['gap']>[0] {
  const [atom] = handler ?? []
  return atom?.kind === 'closure' ? atom.node : undefined
}

function runStop(
  stop: StopFacts,
  paths: Path[],
  machine: Interpreter,
  handlerOf: (live: LiveObject, stop: StopFacts) => Value,
  isPast: boolean,
): Passed {
  const all: Passed = { on: paths, skipping: [], errors: [] }
  const last = stop.handlers.findLast((each) => !takesError(each))
  for (const live of stop.handlers) {
    const handler = handlerOf(live, stop)
    const isForErrors = stop.kind === 'route' && takesError(live)
    machine.stage = isPast
      ? 'later'
      : stop.isOwn
        ? live === last
          ? 'last'
          : 'own'
        : stop.kind === 'use'
          ? 'shared'
          : 'earlier'
    const more =
      stop.kind === 'param'
        ? [machine.input(keyOf('params', stop.name ?? '')), literal(stop.name)]
        : []
    const before = all.on.map((path) => path.fork())
    const sent = machine.findings.sends.length
    const passed = isForErrors
      ? handleErrors(handler, all.errors.splice(0), stop, machine)
      : run(
          handler,
          all.on.map((path) => ({ path, value: [] })),
          stop,
          machine,
          more,
        )
    all.skipping.push(...passed.skipping)
    all.errors.push(...passed.errors)
    all.on = mergePaths([
      ...(isForErrors ? before : []),
      ...(live === last ? passed.on : passed.on.map(settled)),
    ])
    const isDeadEnd =
      stop.isOwn && !isForErrors && live !== last && all.on.length === 0 && before.length > 0
    // One that answers and takes no `next` is the end, though an `all()` may stand behind it.
    const endsItsCall = machine.route.calls.some(({ handlers }) => handlers.at(-1)?.id === live.id)
    const isEnd = endsItsCall && live.length === 2 && machine.findings.sends.length > sent
    if (isDeadEnd && !isEnd) all.on = before
  }
  return all
}

/** Each error goes through a handler by itself, so that it takes the branch that it picks. */
function handleErrors(
  handler: Value,
  failures: Outcome[],
  stop: StopFacts,
  machine: Interpreter,
): Passed {
  machine.stage = 'error'
  const areMany = failures.flatMap(({ value }) => value).length > FEW_ERRORS
  const isNew = firstOfItsKind(areMany && !machine.app.testsMessages())
  const each = failures.flatMap(({ path, value }) =>
    value.filter((atom) => isNew(atom, path)).map((atom) => ({ path: path.fork(), value: [atom] })),
  )
  if (each.length > MAX_ERRORS)
    machine.gap(nodeOf(handler), `more than ${MAX_ERRORS} errors reach this handler`)
  return run(handler, each.slice(0, MAX_ERRORS), stop, machine, [])
}

/** Runs one handler on some paths, each with its error or with none. */
function run(
  handler: Value,
  starts: Outcome[],
  { catchesRejections }: StopFacts,
  machine: Interpreter,
  more: Value[],
): Passed {
  const passed: Passed = { on: [], skipping: [], errors: [] }
  // Nothing that is done after `next()` is this layer's answer, so the path ends there.
  const next = machine.native('next', ({ path, args: [given = UNDEFINED] }) => {
    const isSkip = (atom: Value[number]): boolean =>
      atom.kind === 'literal' && (atom.value === 'route' || atom.value === 'router')
    const isNothing = (atom: Value[number]): boolean =>
      (atom.kind === 'literal' && !atom.value) || atom.truth === false
    const errors = given.filter((atom) => !isSkip(atom) && !isNothing(atom))
    if (given.some(isSkip)) passed.skipping.push(path.fork())
    if (given.some(isNothing)) passed.on.push(path.fork())
    if (errors.length > 0)
      passed.errors.push({
        path: path.fork(),
        value: errors.flatMap((atom) => (isUnread(atom) ? machine.foreignError(path) : atom)),
      })
    return []
  })
  machine.steps = 0
  for (const { path, value } of starts) {
    const start = path.fork()
    const args = [...(value.length > 0 ? [value] : []), machine.req, machine.res, next, ...more]
    try {
      const { returned, thrown } = machine.attempt(() => machine.call(handler, args, path))
      const settled = machine.attempt(() =>
        returned.flatMap((each) => machine.await(each.value, each.path)),
      )
      passed.errors.push(...thrown, ...(catchesRejections ? settled.thrown : []))
      const isOpaque = handler.some(({ kind }) => kind !== 'closure')
      // A path that ends with no answer has handed the response to something, or waits for a callback.
      for (const each of settled.returned.filter((one) => one.path.isGuessed && !isOpaque)) {
        if (machine.stage === 'last') machine.send(each.path, 'unknown')
        else if (value.length === 0) passed.on.push(each.path)
      }
      if (isOpaque && value.length > 0 && settled.returned.length > 0)
        passed.errors.push({ path: start, value })
    } catch (error) {
      machine.gap(
        nodeOf(handler),
        error instanceof TooSlow ? 'there is too much code to follow' : 'the reader failed here',
      )
      if (!(error instanceof TooSlow)) debuglog('routebook')('%O', error)
      start.isGuessed = true
      if (value.length > 0) passed.errors.push({ path: start, value })
      else passed.on.push(start)
    }
  }
  return passed
}

function isUnread(atom: Value[number]): boolean {
  return atom.kind === 'unknown' && !atom.schema && !atom.behaviour
}

/** Express answers an error with its `status`, or else with the response's own if that is an error's. */
function answerByDefault({ path, value }: Outcome, machine: Interpreter): void {
  const isError = (atom: Value[number]): boolean =>
    atom.kind === 'literal' && typeof atom.value === 'number' && atom.value >= 400
  for (const error of value.filter(({ kind }) => kind === 'built')) {
    const fields = ['status', 'statusCode'].map((name) => machine.member([error], name, path))
    const status = [...fields, path.status].find((each) => each.some(isError))?.filter(isError)
    const on = path.fork()
    on.status =
      status ??
      fields.flat().filter((atom) => atom.kind === 'unknown' && atom.schema?.type !== 'string')
    if (on.status.length > 0) machine.send(on, 'empty')
  }
}
