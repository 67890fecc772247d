import { ts } from 'ts-morph'
import { libraryOf } from '../libraries'
import { isLiveObject } from '../live/protocol'
import { classOfLive, fromLive } from './from-live'
import { hinted, typesOf } from './hints'
import type { Machine } from './machine'
import { evaluateAlone, writtenValue } from './modules'
import { hasModifier, nameOfKey } from './syntax'
import type { Atom, Closure, Foreign, Value } from './values'

const MAX_BASES = 12
const bases = new WeakMap<object, Atom | undefined>()

/** Gives what a class extends, or what a constructor's prototype inherits from. */
export function baseOf(maker: Closure, machine: Machine): Atom | undefined {
  const key = maker.live ?? maker.scope
  const { node } = maker
  if (maker.live && bases.has(key)) return bases.get(key)
  const written =
    ts.isClassLike(node) &&
    node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0]
  const base = written
    ? evaluateAlone(written.expression, maker.scope, machine)[0]
    : ts.isClassLike(node)
      ? undefined
      : inheritedBy(maker, machine)
  if (maker.live) bases.set(key, base)
  return base
}

function inheritedBy({ live }: Closure, { app }: Machine): Atom | undefined {
  const own = live && app.live.ask('property', live.id, 'prototype')
  const parent =
    own && 'value' in own && isLiveObject(own.value)
      ? app.live.ask('prototype', own.value.id)
      : undefined
  const maker =
    isLiveObject(parent) && parent.name !== 'Object'
      ? app.live.ask('property', parent.id, 'constructor')
      : undefined
  return maker && 'value' in maker ? fromLive(maker.value, app)[0] : undefined
}

/** Lists a class and those that it extends. The last may be a package's or a built-in one. */
export function lineageOf(maker: Closure, machine: Machine): Atom[] {
  const all: Atom[] = [maker]
  for (const each of all) {
    const base =
      each.kind === 'closure' && all.length < MAX_BASES ? baseOf(each, machine) : undefined
    if (base) all.push(base)
  }
  return all
}

/** Finds a method or a getter of a class's instances, or a static member. */
export function findMember(
  maker: Closure,
  name: string,
  isStatic: boolean,
  machine: Machine,
): Value | undefined {
  for (const each of lineageOf(maker, machine)) {
    if (each.kind !== 'closure') break
    const members = ts.isClassLike(each.node) ? each.node.members : []
    const found = members.find(
      (member) =>
        nameOfKey(member.name) === name &&
        hasModifier(member, ts.ModifierFlags.Static) === isStatic &&
        (ts.isPropertyDeclaration(member)
          ? isStatic
          : !ts.isSetAccessor(member) && 'body' in member && !!member.body),
    )
    if (found) return writtenValue(found, each.scope, machine)
  }
  // A method may have been put on the prototype.
  const { live } = machine.app
  const prototype =
    !isStatic && maker.live ? live.ask('property', maker.live.id, 'prototype') : undefined
  const holder =
    prototype && 'value' in prototype && isLiveObject(prototype.value) ? prototype.value : undefined
  const property = holder && live.ask('property', holder.id, name)
  const value =
    property && 'value' in property
      ? fromLive(property.value, machine.app, { isFixed: true })
      : undefined
  const isBuiltIn =
    value?.some((atom) => atom.kind === 'foreign' && !atom.package) ||
    (name === 'message' && !!value)
  return isBuiltIn ? undefined : value
}

/** Gives an object the type of the class that it really has, unless a type of it says that and more. */
export function instanceTypeOf(
  atom: Atom,
  maker: Closure | undefined,
  checker: ts.TypeChecker,
): Atom {
  if (!maker || !ts.isClassLike(maker.node)) return atom
  const { node } = maker
  const [typed = atom] = hinted([atom], () => {
    const symbol = checker.getTypeAtLocation(node).getSymbol()
    const given = [...typesOf(atom, checker)].find(
      ({ type }) => checker.getNonNullableType(type).getSymbol() === symbol,
    )
    return given ?? (symbol && { type: checker.getDeclaredTypeOfSymbol(symbol) })
  })
  return typed
}

export function nameOfForeign({ names, live }: Foreign): string {
  return names.at(-1) ?? live?.name ?? ''
}

/** Decides `instanceof`, where that can be told. */
export function isInstance(atom: Atom, of: Atom, machine: Machine): boolean | undefined {
  const name = of.kind === 'foreign' ? nameOfForeign(of) : undefined
  if (atom.kind === 'literal') return false
  if (atom.kind === 'promise') return name === 'Promise'
  const maker =
    atom.kind === 'built'
      ? atom.maker
      : atom.kind === 'foreign'
        ? classOfLive(atom, machine.app)
        : undefined
  if (atom.kind !== 'built' && !maker) return undefined
  if (of.kind === 'closure')
    return (
      !!maker &&
      lineageOf(maker, machine).some((each) => each.kind === 'closure' && each.node === of.node)
    )
  if (name === undefined || atom.kind !== 'built') return undefined
  // A package's own `Error`, as in `mongoose.Error`, is not the built-in one.
  const isPackaged = of.kind === 'foreign' && of.package !== 'global' && of.package !== undefined
  const wanted = isPackaged && name === 'Error' ? (of.live?.name ?? `${of.package}.Error`) : name
  // Several libraries have a `ValidationError`. An error's behaviour may say whose it is.
  const owner = atom.classes?.[0] === wanted ? atom.behaviour?.library : undefined
  if (isPackaged && owner && owner !== libraryOf(of)?.name) return false
  // A library's file that makes errors of a class makes all that there can be.
  const isUnmade = !machine.madeClasses.has(wanted)
  const isMaybe =
    atom.behaviour?.library === 'foreign' && isPackaged && machine.stage !== 'error' && isUnmade
  const classes = [...(atom.classes ?? []), ...(atom.isArray ? ['Array'] : []), 'Object']
  return (
    classes.includes(wanted) ||
    (isPackaged && classes.includes(of.live?.name ?? '')) ||
    (isMaybe ? undefined : false)
  )
}
