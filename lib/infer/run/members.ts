import { ts } from 'ts-morph'
import { asArray, asObject, getOwn, isObject, type JsonObject } from '../../schema/json'
import { classMemberOf } from '../declared/class-member'
import { evaluateAlone } from './modules'
import { libraryOf } from '../libraries'
import { isLiveObject } from '../live/protocol'
import { findMember, instanceTypeOf } from './classes'
import { ITEM, keyOf, namesOf } from './facts'
import { classOfLive, CONSTANT_NAME, fromLive, isUnsetSetting, moduleScopeOf } from './from-live'
import { fallingBackOn, firstTypeOf, hinted, propertyType, typeAt } from './hints'
import { behaviourOf, GETTER, type Machine } from './machine'
import { AS_BEFORE, merge } from './merge'
import type { Path } from './path'
import { noteChanged } from './stores'
import {
  GAP,
  identityOf,
  inputsIn,
  isNullish,
  literal,
  refine,
  UNDEFINED,
  union,
  unknown,
} from './values'
import { DELETED } from './values'
import type { Atom, Built, Closure, Foreign, Input, Scope, Unknown, Value } from './values'

/** In front of the name of a property that is not enumerable, as an error's message is. */
export const HIDDEN = '\0'

export interface Access {
  path: Path
  machine: Machine
  node?: ts.Node | undefined
  scope?: Scope | undefined
}

/** Gives what an atom has turned into on a path. */
export function current(atom: Atom, path: Path): Value {
  const { becomes } = path.contentOf(atom)
  return becomes?.map((each) => (each === AS_BEFORE ? atom : each)) ?? [atom]
}

export function readMember(holder: Value, name: string, access: Access): Value {
  const { checker } = access.machine.app.sources
  const values = holder.flatMap((atom) =>
    isNullish(atom) ? [] : [memberOfAtom(atom, name, access)],
  )
  if (values.length === 0) return holder.length > 0 ? UNDEFINED : []
  const value = fieldByType(holder, name, access) ?? union(...values)
  if (!access.node) return value
  // The compiler narrows a union where the code has tested it, but the running app knows the subclass.
  const isKnown = holder.some(({ kind }) => kind === 'foreign' || kind === 'built')
  return (isKnown ? fallingBackOn : hinted)(value, typeAt(access.node, access.scope, checker))
}

/** Gives a field of `this`, for an object that is known only by its class: what the class makes it. */
function fieldByType(
  [atom, other]: Value,
  name: string,
  { path, machine, node }: Access,
): Value | undefined {
  const isOfThis =
    node &&
    ts.isPropertyAccessExpression(node) &&
    node.expression.kind === ts.SyntaxKind.ThisKeyword
  if (
    !isOfThis ||
    atom?.kind !== 'unknown' ||
    other ||
    atom.behaviour ||
    path.contentOf(atom).properties.has(name)
  )
    return undefined
  const { sources } = machine.app
  const type =
    firstTypeOf(atom, sources.checker)?.type ?? sources.checker.getTypeAtLocation(node.expression)
  const made = classMemberOf(type, name, false, sources)
  // A literal is only where a field starts.
  const isWiring =
    made &&
    (ts.isIdentifier(made) ||
      ts.isCallExpression(made) ||
      ts.isNewExpression(made) ||
      ts.isPropertyAccessExpression(made))
  if (!isWiring) return undefined
  let value = fields.get(made)
  if (!value) {
    fields.set(made, unknown())
    const parent = moduleScopeOf(made.getSourceFile(), machine.app)
    fields.set(
      made,
      (value = evaluateAlone(
        made,
        { node: undefined, parent, cells: new Map(), self: [atom] },
        machine,
      )),
    )
  }
  return value
}

const fields = new WeakMap<ts.Node, Value>()

function memberOfAtom(atom: Atom, name: string, access: Access): Value {
  const { path } = access
  const { properties, becomes } = path.contentOf(atom)
  const own = properties.get(name) ?? properties.get(HIDDEN + name)
  const before = (): Value =>
    becomes
      ? union(
          ...current(atom, path).map((each) =>
            each === atom ? unset(atom, name, access) : memberOfAtom(each, name, access),
          ),
        )
      : unset(atom, name, access)
  if (!own) return before()
  const value = own.includes(AS_BEFORE)
    ? union(
        own.filter((each) => each !== AS_BEFORE),
        before(),
      )
    : own
  const getter = value.find((each) =>
    each.kind === 'native'
      ? each.name === GETTER
      : each.kind === 'closure' && ts.isGetAccessor(each.node),
  )
  if (getter) return runGetter([getter], atom, access)
  return atom.hint
    ? fallingBackOn(value, propertyType(atom, name, access.machine.app.sources.checker))
    : value
}

/** Gives a member that the path has not set. */
function unset(atom: Atom, name: string, access: Access): Value {
  const { path, machine } = access
  const special = behaviourOf(atom)?.member?.(atom, name, path, machine)
  if (special) return special
  switch (atom.kind) {
    case 'built':
      return ofBuilt(atom, name, access)
    case 'input':
      return ofInput(atom, name, access)
    case 'foreign':
      return ofForeign(atom, name, access)
    case 'closure':
      return ofClosure(atom, name, access)
    case 'literal':
      if (name !== 'length' || typeof atom.value !== 'string') return UNDEFINED
      return atom.value.includes(GAP) || atom.isSoft
        ? [{ kind: 'unknown', schema: { type: 'integer' }, truth: true }]
        : literal(atom.value.length)
    case 'unknown':
      return ofUnknown(atom, name, access)
    default:
      return unknown()
  }
}

function runGetter(getter: Value, self: Atom, { path, machine }: Access): Value {
  const { returned } = machine.attempt(() =>
    machine.call(getter, [], path.fork(), { self: [self] }),
  )
  const outcomes = merge(returned, false)
  // The getter's path is dropped, so what it has made must exist on this one.
  for (const each of outcomes) {
    path.births |= each.path.births
    for (const [key] of each.path.store) {
      if ('kind' in key && !path.store.has(key) && key !== identityOf(self))
        path.change(key, each.path.contentOf(key))
    }
  }
  return outcomes.length > 0 ? union(...outcomes.map(({ value }) => value)) : unknown()
}

function ofBuilt(atom: Built, name: string, access: Access): Value {
  const { path, machine } = access
  const { items, element, isFilled, rest } = path.contentOf(atom)
  if (atom.isArray) {
    if (name === 'length')
      return items
        ? literal(items.length)
        : [{ kind: 'unknown', schema: { type: 'integer' }, truth: isFilled || undefined }]
    if (!/^\d+$/.test(name)) return UNDEFINED
    return items
      ? (items[Number(name)] ?? UNDEFINED)
      : union(element ?? [], isFilled && name === '0' ? [] : UNDEFINED)
  }
  if (name === 'hasOwnProperty')
    return [{ kind: 'foreign', package: 'global', names: ['Object', name] }]
  if (name === 'constructor')
    return atom.maker
      ? [atom.maker]
      : machine.object({ name: literal(atom.classes?.[0] ?? 'Object') }, path)
  const found = atom.maker && findMember(atom.maker, name, false, machine)
  const getter = found?.find((each) => each.kind === 'closure' && ts.isGetAccessor(each.node))
  if (getter) return runGetter([getter], atom, access)
  if (found) return hinted(found, propertyType(atom, name, machine.app.sources.checker))
  if (atom.classes?.includes('Error')) {
    if (name === 'name')
      return literal(atom.classes.find((each) => /^(?:Type|Range|Syntax)?Error$/.test(each)))
    if (name === 'message') return literal('')
    if (name === 'stack') return [{ kind: 'unknown', schema: { type: 'string' }, truth: true }]
  }
  if (!rest) return UNDEFINED
  return union(readMember(rest, name, access), rest.some(isNullish) ? UNDEFINED : [])
}

function ofInput(atom: Input, name: string, { machine, node }: Access): Value {
  const [part, ...inner] = namesOf(atom.key)
  const isField = inner.length > 0 || part === 'body'
  if (name === 'length' && isField)
    return atom.as === 'piece'
      ? [atom]
      : [{ ...atom, origin: undefined, hint: undefined, truth: undefined, as: 'length' }]
  const isText =
    atom.as !== undefined || ((part === 'headers' || part === 'params') && inner.length > 0)
  if (isText) return [{ kind: 'input', key: atom.key, from: atom.from, as: 'piece' }]
  if (/^\d+$/.test(name) && part !== 'params') return itemOf(atom, machine)
  return machine.input(keyOf(atom.key, part === 'headers' ? name.toLowerCase() : name), node)
}

export function itemOf({ key }: Input, machine: Machine): Value {
  machine.use(key).shown ??= { type: 'array' }
  return machine.input(keyOf(key, ITEM))
}

function ofForeign(atom: Foreign, name: string, access: Access): Value {
  const { path, machine } = access
  const { app } = machine
  const { checker } = app.sources
  const special = libraryOf(atom)?.member?.(atom, name, path, machine)
  if (special) return special
  const isImported =
    atom.names.length > 0 || (!!atom.isFixed && !!atom.package && !atom.live?.library) || !atom.live
  const origin = isImported
    ? { package: atom.package, names: name === 'default' ? atom.names : [...atom.names, name] }
    : {}
  const instance = instanceTypeOf(atom, classOfLive(atom, app), checker)
  const typed = (value: Value): Value => hinted(value, propertyType(instance, name, checker))
  const { live } = atom
  if (!live) return typed([{ kind: 'foreign', names: [], ...origin, isFixed: true }])
  if (live.type === 'array' && name === 'length') {
    const items = machine.elementsOf([atom], path).items
    return items ? literal(items.length) : unknown({ type: 'integer' })
  }
  if (name === 'size' && (live.type === 'map' || live.type === 'set'))
    return unknown({ type: 'integer' })

  const property = app.live.ask('property', live.id, name)
  const isSettled = (!!atom.isFixed || !!live.isFrozen) && (isImported || !app.isAssigned(name))
  if (!property) {
    if (name === 'default' && isImported) return [atom]
    if (live.type === 'opaque' && isImported)
      return typed([{ kind: 'foreign', names: [], ...origin }])
    // What a factory was given does not grow, whatever else in the app has a property of that name.
    const isWhole = isSettled || (!!atom.isFixed && !!app.live.ask('keys', live.id)?.length)
    return isWhole && live.type !== 'opaque' ? UNDEFINED : typed(childOf(atom, name))
  }
  if ('getter' in property) {
    const getter = fromLive(property.getter, app)
    return typed(
      getter[0]?.kind === 'closure' ? runGetter(getter, atom, access) : childOf(atom, name),
    )
  }
  const { value } = property
  const isList = isLiveObject(value) && ['array', 'map', 'set'].includes(value.type)
  const isFilled = !isList || !!app.live.ask('items', value.id)?.length
  const isFixed =
    isFilled && (isSettled || CONSTANT_NAME.test(name)) && !isUnsetSetting(name, value, app)
  return typed(fromLive(value, app, { isFixed, ...origin }))
}

function ofClosure(atom: Closure, name: string, access: Access): Value {
  const { machine } = access
  if (name === 'name') return literal(atom.node.name?.getText() ?? atom.live?.name ?? '')
  const written = ts.isClassLike(atom.node) ? findMember(atom, name, true, machine) : undefined
  const isMethod = written?.every(({ kind }) => kind === 'closure')
  if (written && (isMethod || !atom.live)) return written
  // A model is a class of the app's that has most of its members from a library.
  const live: Foreign | undefined = atom.live && {
    kind: 'foreign',
    live: atom.live,
    names: [],
    hint: atom.hint,
    origin: identityOf(atom),
  }
  return live ? ofForeign(live, name, access) : childOf(atom, name)
}

function ofUnknown(atom: Unknown, name: string, { path, machine }: Access): Value {
  const schema = opened(atom.schema, machine)
  if (name === 'length' && !schema?.properties) {
    return childOf(atom, name, { type: 'integer' })
  }
  if (/^\d+$/.test(name))
    return machine
      .elementsOf([atom], path)
      .element.map((each) => refine(each, { isOptional: true }))
  const own = getOwn(schema?.properties, name)
  const isOptional = !asArray(schema?.required).includes(name)
  const child = childOf(atom, name, isObject(own) ? own : undefined, isOptional)
  if (atom.itemOf ?? atom.memberOf)
    for (const each of child) Object.assign(each, { memberOf: [atom, name] })
  return atom.hint ? hinted(child, propertyType(atom, name, machine.app.sources.checker)) : child
}

/** Gives a schema with its reference followed, and without the choice of null. */
export function opened(schema: JsonObject | undefined, machine: Machine): JsonObject | undefined {
  const [only, other] = asArray(schema?.anyOf).filter((each) => asObject(each).type !== 'null')
  if (only && !other) return opened(asObject(only), machine)
  return (schema && machine.app.converter.components.behind(schema)?.schema) ?? schema
}

export function childOf(
  holder: Atom,
  name: string,
  schema?: JsonObject,
  isOptional?: boolean,
): Value {
  const identity = identityOf(holder)
  const members = (identity.members ??= new Map<string, Value>())
  let child = members.get(name)
  if (!child)
    members.set(
      name,
      (child = [{ kind: 'unknown', schema, isOptional, from: holder.from, birth: identity.birth }]),
    )
  return child
}

export function writeMember(
  holder: Value,
  name: string,
  value: Value,
  path: Path,
  machine: Machine,
): void {
  const targets = holder.filter(({ kind }) => kind !== 'literal' && kind !== 'promise')
  for (const atom of targets) {
    if (behaviourOf(atom)?.assigned?.(name, value, machine, path)) continue
    if (atom.kind === 'unknown' && atom.itemOf)
      noteChanged(atom.itemOf, name, value, { machine, path })
    const { properties, items } = path.contentOf(atom)
    if (atom.kind === 'built' && atom.isArray && /^\d+$/.test(name)) {
      const element = union(...(items ?? []), path.contentOf(atom).element ?? [], value)
      path.change(atom, { items: undefined, element, isFilled: true })
    } else path.put(atom, properties.has(HIDDEN + name) ? HIDDEN + name : name, value)
  }
}

export function keysOf(holder: Value, path: Path, machine: Machine): string[] | undefined {
  const [atom, other] = holder
  if (!atom || other) return undefined
  if (atom.kind === 'foreign') {
    const isKnown = atom.live?.type === 'object' && (!!atom.isFixed || !!atom.live.isFrozen)
    const keys = isKnown ? machine.app.live.ask('keys', atom.live?.id ?? 0) : undefined
    return keys?.every((key) => machine.app.isInSource(key)) ? keys : undefined
  }
  const { properties, rest } = path.contentOf(atom)
  if (atom.kind !== 'built' || atom.isArray || rest) return undefined
  const entries = [...properties].filter(
    ([name, value]) => !name.startsWith(HIDDEN) && value !== DELETED,
  )
  return entries.map(([name]) => name)
}

export { DELETED }

/** Gives `holder[key]` for a key that is not known: any of a table's values. */
export function anyMember(holder: Value, access: Access): Value {
  const { path, machine, node, scope } = access
  const values = holder.map((atom): Value => {
    if (atom.kind === 'built' && atom.isArray)
      return union(machine.elementsOf([atom], path).element, UNDEFINED)
    const isPlain = atom.kind === 'foreign' && atom.live?.name === 'Object' && !atom.package
    const names = keysOf([isPlain ? { ...atom, isFixed: true } : atom], path, machine)
    const all =
      names && names.length > 0 && names.length < 24
        ? union(...names.map((name) => memberOfAtom(atom, name, access)))
        : []
    const isTable =
      all.length > 0 &&
      (atom.kind === 'built' || all.every(({ kind }) => kind === 'literal' || kind === 'closure'))
    return isTable
      ? union(all, UNDEFINED)
      : [path.make({ kind: 'unknown', from: atom.from, fieldOf: inputsIn([atom])[0] })]
  })
  const value = union(...values)
  return node ? hinted(value, typeAt(node, scope, machine.app.sources.checker)) : value
}
