import { ts } from 'ts-morph'
import { classMemberOf, implementationOf } from '../declared/class-member'
import { libraryOf } from '../libraries'
import type { ForeignCall } from '../libraries/library'
import { callGlobal } from './builtins/globals'
import { callMethod } from './builtins/methods'
import { nameOfForeign } from './classes'
import { construct } from './construct'
import { classOfLive, moduleScopeOf } from './from-live'
import { instanceTypeOf } from './classes'
import { firstTypeOf, hintedExactly, returnType } from './hints'
import { behaviourOf, runNative, type Call } from './machine'
import { current } from './members'
import { writtenValue } from './modules'
import { callOpaque } from './opaque-calls'
import type { Outcome } from './path'
import { summarised } from './repeat-calls'
import { isNullish, UNDEFINED, type Atom, type Foreign, type Value } from './values'

export function callValue(callee: Value, call: Call): Outcome[] {
  const atoms = callee.filter((atom) => atom.kind !== 'literal')
  // An optional call of nothing gives nothing. Any other is the reader's own mistake, and the path goes on.
  if (atoms.length === 0)
    return call.node?.flags && call.node.flags & ts.NodeFlags.OptionalChain
      ? [{ path: call.path, value: UNDEFINED }]
      : callOpaque(undefined, '', call)
  return atoms.flatMap((atom) =>
    callAtom(atom, atoms.length > 1 ? { ...call, path: call.path.fork() } : call),
  )
}

function callAtom(atom: Atom, call: Call, name?: string): Outcome[] {
  if (atom.kind === 'native') return runNative(atom, call)
  if (atom.kind === 'foreign') return callForeign(atom, name ?? nameOfForeign(atom), call)
  if (atom.kind !== 'closure')
    return (
      behaviourOf(atom)?.call?.(undefined, { ...call, self: [atom] }) ??
      callOpaque(atom, name ?? '', call)
    )
  const asLibrarys = atom.live?.library && { kind: 'foreign' as const, live: atom.live, names: [] }
  const known =
    asLibrarys && libraryOf(asLibrarys)?.call?.({ ...call, callee: asLibrarys, name: '' })
  if (known) return known
  const { bound } = atom
  const given = bound ? { ...call, self: bound.self, args: [...bound.args, ...call.args] } : call
  return call.isNew || ts.isClassLike(atom.node)
    ? construct(atom, given)
    : summarised(atom, given, (each) => call.machine.enter(atom, each))
}

function callForeign(callee: Foreign, name: string, call: Call): Outcome[] {
  const foreign: ForeignCall = Object.assign({}, call, { callee, name })
  if (callee.package === 'global' || (callee.live && !callee.package && /Error$/.test(name)))
    return callGlobal(foreign) ?? callOpaque(callee, name, call)
  const [self] = call.self
  const isRecognised = (self?.kind === 'foreign' || self?.kind === 'closure') && self.live?.library
  const libraries = new Set([
    isRecognised ? libraryOf({ live: self.live }) : undefined,
    libraryOf(callee),
    libraryOf({ package: callee.package }),
  ])
  for (const library of libraries) {
    const known = library?.call?.(foreign)
    if (known) return known
  }
  return callOpaque(callee, name, call)
}

export function invokeOn(holder: Value, name: string, call: Call): Outcome[] {
  const atoms = holder.filter((atom) => !isNullish(atom))
  // A method of nothing throws, which no caller plans for. An optional call is the caller's to go on from.
  if (call.node && holder.length > 0 && atoms.length === 0 && !ts.isOptionalChain(call.node))
    call.machine.findings.deadEnds.add(call.node)
  return atoms.flatMap((atom) =>
    invokeAtom(atom, name, {
      ...call,
      self: [atom],
      path: atoms.length > 1 ? call.path.fork() : call.path,
    }),
  )
}

function invokeAtom(atom: Atom, name: string, call: Call): Outcome[] {
  const { machine, path } = call
  const { app } = machine
  const { checker } = app.sources
  const isSet = path.contentOf(atom).properties.has(name)
  if (!isSet) {
    const turned = current(atom, path).filter((each) => each !== atom)
    const acting = behaviourOf(turned[0] ?? atom)
    const known =
      acting?.call?.(name, call) ??
      (atom.kind === 'foreign' && atom.live?.library ? undefined : callMethod(atom, name, call))
    if (known) return known
  }
  const found = machine.member([atom], name, path)
  const maker = atom.kind === 'foreign' ? classOfLive(atom, app) : undefined
  const self = [instanceTypeOf(atom, maker, checker)]
  const isKnown = found.some(({ kind }) => kind !== 'unknown' && kind !== 'literal')
  const callee = isKnown
    ? found.filter(({ kind }) => kind !== 'literal')
    : (methodByType(atom, name, call) ?? found.slice(0, 1))
  // A proxy has no properties to be read, and its library knows what they do.
  if (!isKnown && atom.kind === 'foreign' && atom.live?.library)
    return callForeign({ ...atom, names: [name] }, name, call)
  return callee.flatMap((each) => {
    const outcomes = callAtom(
      each,
      { ...call, self, path: callee.length > 1 ? path.fork() : path },
      name,
    )
    const isExact = each.kind === 'closure' && (!!maker || atom.kind === 'built')
    return isExact
      ? outcomes.map((one) => ({
          path: one.path,
          value: hintedExactly(one.value, returnType(each, checker)),
        }))
      : outcomes
  })
}

/** Finds the method of an object that is known only by its type, such as a service that is injected. */
function methodByType(atom: Atom, name: string, { machine }: Call): Value | undefined {
  const { sources } = machine.app
  const type =
    atom.kind === 'unknown' || atom.kind === 'foreign'
      ? firstTypeOf(atom, sources.checker)?.type
      : undefined
  const member =
    type && (classMemberOf(type, name, false, sources) ?? implementationOf(type, name, sources))
  if (!member || !ts.isFunctionLike(member)) return undefined
  const scope = moduleScopeOf(member.getSourceFile(), machine.app)
  return writtenValue(
    member,
    {
      node: undefined,
      parent: scope,
      cells: new Map(),
      self: ts.isArrowFunction(member) ? [atom] : undefined,
    },
    machine,
  )
}
