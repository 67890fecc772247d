// The compiler's word on a value, for where following the code gives out.
import { ts } from 'ts-morph'
import type { Substitutions, Typed } from '../../typescript/convert/context'
import { isOpen } from '../../typescript/convert/utilities'
import { membersOf, typeOfProperty } from '../../typescript/program'
import { withClassArguments } from '../declared/class-member'
import { isTelling } from '../declared/telling'
import { refine, type Atom, type Hint, type Scope, type Value } from './values'

type Get = () => Typed | undefined

function once(get: Get): Hint['get'] {
  let result: [Typed | undefined] | undefined
  return (checker) => (result ??= [settle(get(), checker)])[0]
}

function withHint(value: Value, add: (known: Hint | undefined) => Hint): Value {
  if (value.every(({ kind }) => kind === 'literal' || kind === 'native')) return value
  return value.map((atom): Atom => {
    if (atom.kind === 'literal' || atom.kind === 'native') return atom
    if (atom.kind !== 'promise') return refine(atom, { hint: add(atom.hint) })
    return atom.isRejected ? atom : { ...atom, value: withHint(atom.value, add) }
  })
}

/** Gives a value a type that is tried before those that it has. */
export function hinted(value: Value, get: Get, isAfterExact = false): Value {
  const lazy = once(get)
  return withHint(value, (known) =>
    isAfterExact && known?.isExact
      ? { get: known.get, next: { get: lazy, next: known.next } }
      : { get: lazy, next: known },
  )
}

/** The same for a type that knows the class which an object really has, and so beats that of the call. */
export function hintedExactly(value: Value, get: Get): Value {
  const lazy = once(get)
  return withHint(value, (next) => ({ get: lazy, next, isExact: true }))
}

/** Gives a value a type that is tried last. */
export function fallingBackOn(value: Value, get: Get): Value {
  const last: Hint = { get: once(get), next: undefined }
  const append = (hint: Hint | undefined, depth = 0): Hint =>
    hint && depth < 6 ? { get: hint.get, next: append(hint.next, depth + 1) } : last
  return withHint(value, append)
}

export function typeAt(node: ts.Node, scope: Scope | undefined, checker: ts.TypeChecker): Get {
  return () => ({ type: typeOfNode(node, checker), substitutions: substitutionsIn(scope, checker) })
}

const types = new WeakMap<ts.Node, ts.Type>()

/** The checker works an expression out each time that it is asked, and shared code asks for each route. */
function typeOfNode(node: ts.Node, checker: ts.TypeChecker): ts.Type {
  let type = types.get(node)
  if (!type) types.set(node, (type = checker.getTypeAtLocation(node)))
  return type
}

/** Gives what the type parameters in reach stand for: a factory's, and those of the class of `this`. */
function substitutionsIn(
  scope: Scope | undefined,
  checker: ts.TypeChecker,
): Substitutions | undefined {
  let all: Substitutions | undefined
  for (let each = scope; each; each = each.parent) {
    const own = each.substitutions?.()
    if (own?.size) all = new Map([...own, ...(all ?? [])])
    const holder = each.node && each.self && ts.findAncestor(each.node, ts.isClassLike)
    const self = holder?.typeParameters && each.self?.[0] && firstTypeOf(each.self[0], checker)
    if (self) all = withClassArguments(self.type, all ?? new Map(), checker)
  }
  return all
}

/** Lists the types of an atom that say something, best first. A promise's type counts as what it gives. */
export function* typesOf({ hint }: Atom, checker: ts.TypeChecker): Generator<Typed> {
  const seen = new Set<ts.Type>()
  for (let each = hint, count = 0; each && count < MAX_HINTS; each = each.next, count++) {
    const typed = each.get(checker)
    if (!typed || (seen.has(typed.type) && !typed.substitutions)) continue
    seen.add(typed.type)
    yield typed
  }
}

const MAX_HINTS = 24

function settle(found: Typed | undefined, checker: ts.TypeChecker): Typed | undefined {
  if (!found) return undefined
  const meant = found.substitutions?.get(found.type) ?? found
  const awaited = isOpen(meant.type)
    ? meant.type
    : (checker.getAwaitedType(meant.type) ?? meant.type)
  const typed = awaited === meant.type ? meant : { ...meant, type: awaited, written: undefined }
  return isTelling(typed, checker) || awaited.getCallSignatures().length > 0 ? typed : undefined
}

/** Gives the best of those types that is known in full. */
export function firstTypeOf(atom: Atom, checker: ts.TypeChecker): Typed | undefined {
  for (const typed of typesOf(atom, checker)) if (!membersOf(typed.type).some(isOpen)) return typed
  return undefined
}

export function propertyType(holder: Atom, name: string, checker: ts.TypeChecker): Get {
  return () => {
    const typed = firstTypeOf(holder, checker)
    const type = typeOfProperty(typed?.type, name, checker)
    return type && { type, substitutions: typed?.substitutions }
  }
}

export function elementType(list: Atom, checker: ts.TypeChecker): Get {
  return () => {
    const typed = firstTypeOf(list, checker)
    const type = typed && checker.getNonNullableType(typed.type).getNumberIndexType()
    return type && { type, substitutions: typed.substitutions }
  }
}

/** A method's type, as a member of the class that an object really has, knows that class's type arguments. */
export function returnType(callee: Atom, checker: ts.TypeChecker): Get {
  return () => {
    const typed = firstTypeOf(callee, checker)
    const [only, other] = typed?.type.getCallSignatures() ?? []
    return only && !other && !only.typeParameters
      ? { type: only.getReturnType(), substitutions: typed?.substitutions }
      : undefined
  }
}
