// A call of what the reader cannot see into. It may run the functions that it is given, and answer the request.
import { ts } from 'ts-morph'
import { isOwn } from '../../typescript/program'
import type { LiveObject } from '../live/protocol'
import { fallingBackOn, returnType } from './hints'
import type { Call, Machine } from './machine'
import { merge } from './merge'
import type { Outcome, Path } from './path'
import { noteType } from './patterns'
import {
  credentialIn,
  identityOf,
  inputsIn,
  NULL,
  union,
  UNDEFINED,
  type Atom,
  type Closure,
  type Value,
} from './values'

const MAX_WRAPPERS = 4
const LOOKS_ONLY =
  /^(?:log|debug|info|warn|error|trace|silly|verbose|on|once|emit|onFinished|onHeaders)$/

export function callOpaque(callee: Atom | undefined, name: string, call: Call): Outcome[] {
  const { machine, args, node } = call
  let { path } = call
  const isGiven = (wanted: Value): boolean =>
    args.some((arg) => arg.some((atom) => identityOf(atom) === wanted[0]))
  const from = credentialBehind(call)
  const result = (on: Path): Outcome => {
    const value: Value = [on.make({ kind: 'unknown', from, truth: call.isNew || undefined })]
    return {
      path: on,
      value:
        callee?.hint && !node
          ? fallingBackOn(value, returnType(callee, machine.app.sources.checker))
          : value,
    }
  }
  if (
    LOOKS_ONLY.test(name) &&
    !args.some((arg) => arg.some(({ kind }) => kind === 'closure' || kind === 'native'))
  )
    return [result(path)]

  const live = callee?.kind === 'foreign' ? callee.live : undefined
  const held =
    live?.type === 'function' &&
    (isGiven(machine.req) || args.some((arg) => inputsIn(arg).length > 0))
      ? heldBy(live, machine)
      : []
  noteParsed(name, held, call)
  if (isGiven(machine.res)) {
    if (/^pipe(?:line)?$/.test(name)) {
      machine.send(path, 'file', undefined, node)
      return []
    }
    const [handler, other] = held.filter(isHandler)
    if (handler && !other) return runWrapped(handler, call)
    const what =
      callee?.kind === 'foreign' && callee.package
        ? `the package ${callee.package}`
        : 'a function that could not be found'
    machine.gap(node, `the response goes to ${what}`)
    path.isGuessed = true
  } else if (
    !live &&
    isUnfoundOwn(node, machine) &&
    args.some((arg) => inputsIn(arg).length > 0 || isGiven(machine.req))
  ) {
    machine.gap(node, 'the request goes to a function that could not be found')
  }

  const given = args
    .flat()
    .filter(
      (atom) => (atom.kind === 'closure' && !ts.isClassLike(atom.node)) || atom.kind === 'native',
    )
  const callbacks = [...given, ...(isGiven(machine.res) ? [] : held)]
  // Each may run, or not yet: the code after the call goes on either way.
  const ran = callbacks.flatMap((callback) => {
    const on = path.fork()
    return machine
      .call([callback], argumentsFor(callback, from, on, machine), on)
      .map((each) => each.path)
  })
  path = path.fork()
  return merge([...ran, path].map(result), false)
}

/** Gives the credential that a call looks something up by. Beside another part of the request it may be only a filter. */
function credentialBehind({ args, self, path }: Call): string | undefined {
  const all = [...args, self, ...args.flatMap((arg) => propertiesOf(arg, path))]
  return all.flatMap(inputsIn).every(({ from }) => from) ? credentialIn(all) : undefined
}

/** Gives a part of the request the type that a parser of an unknown package is declared to return for it. */
function noteParsed(
  name: string,
  held: Closure[],
  { args, node, path, scope, machine }: Call,
): void {
  const [only = [], other] = args
  const isWholePart = only.length === 1 && /^(?:body|query)$/.test(inputsIn(only)[0]?.key ?? '')
  const canRefuse = held.length > 0 || /^(?:parse|assert)(?:[A-Z]|$)/.test(name)
  const { checker } = machine.app.sources
  const type = node && isWholePart && !other && canRefuse && checker.getTypeAtLocation(node)
  const isOwnType = (each: ts.Symbol): boolean => !!each.declarations?.some(isOwn)
  if (type && type.getProperties().length > 0 && type.getProperties().every(isOwnType))
    noteType(only, path, node, scope, machine)
}

function propertiesOf(value: Value, path: Path, depth = 0): Value[] {
  const own = value.flatMap((atom) =>
    atom.kind === 'built' ? [...path.contentOf(atom).properties.values()] : [],
  )
  return depth > 1 ? own : [...own, ...own.flatMap((each) => propertiesOf(each, path, depth + 1))]
}

const callees = new WeakMap<ts.Node, ts.Declaration | undefined>()

function isUnfoundOwn(node: ts.Node | undefined, { app }: Machine): boolean {
  if (!node || !ts.isCallExpression(node)) return false
  if (!callees.has(node))
    callees.set(node, app.sources.checker.getSymbolAtLocation(node.expression)?.valueDeclaration)
  const declaration = callees.get(node)
  return !!declaration && isOwn(declaration) && !declaration.getSourceFile().isDeclarationFile
}

/** Lists the app's functions that a package's function closes over. */
function heldBy(live: LiveObject, machine: Machine, depth = 0): Closure[] {
  const all = (machine.app.live.ask('held', live.id) ?? []).flatMap(([, each]) =>
    machine.fromLive(each),
  )
  const found = all.flatMap((atom) => {
    if (atom.kind === 'closure') return ts.isClassLike(atom.node) ? [] : [atom]
    return atom.kind === 'foreign' && atom.live && depth < MAX_WRAPPERS && all.length === 1
      ? heldBy(atom.live, machine, depth + 1)
      : []
  })
  return [...new Set(found)]
}

function isHandler({ node }: Closure): boolean {
  const names = ts.isClassLike(node)
    ? []
    : node.parameters.map((each) => `${each.name.getText()}:${each.type?.getText() ?? ''}`)
  return (
    (/^_?(?:req|\{)|:.*Req/.test(names[0] ?? '') && /^_?res|:.*Res/.test(names[1] ?? '')) ||
    /^(?:\.\.\.)?args/.test(names[0] ?? '')
  )
}

/** A package that wraps a handler does so to hand its rejection to `next`. */
function runWrapped(handler: Closure, call: Call): Outcome[] {
  const { machine, args, path } = call
  const { returned, thrown } = machine.attempt(() =>
    machine.call([handler], args, path).flatMap((each) => machine.await(each.value, each.path)),
  )
  const next = args.at(-1) ?? []
  return [...returned, ...thrown.flatMap((each) => machine.call(next, [each.value], each.path))]
}

function argumentsFor(
  callback: Atom,
  from: string | undefined,
  path: Path,
  machine: Machine,
): Value[] {
  const isOurs = callback.kind === 'closure' && !ts.isClassLike(callback.node)
  const names = isOurs
    ? (callback.node as ts.SignatureDeclaration).parameters.map(({ name }) => name.getText())
    : []
  const failure = (): Value => union(NULL, machine.foreignError(path))
  if (callback.kind === 'native')
    return [
      callback.name === 'resolve'
        ? [path.make({ kind: 'unknown' })]
        : callback.name === 'reject'
          ? machine.foreignError(path)
          : union(UNDEFINED, machine.foreignError(path)),
      [path.make({ kind: 'unknown', from })],
    ]
  return names.map((name, index) =>
    index === 0 && /^_?e(?:rr(?:or)?)?\d?$|Err(?:or)?$/.test(name)
      ? failure()
      : [path.make({ kind: 'unknown', from })],
  )
}
