import { ts } from 'ts-morph'
import { declarationAt } from '../declared/positions'
import {
  isLiveObject,
  isSymbol,
  type LiveObject,
  type LiveValue,
  type Primitive,
} from '../live/protocol'
import type { App } from './machine'
import {
  literal,
  refine,
  type Atom,
  type Closure,
  type Foreign,
  type Scope,
  type Value,
} from './values'

export const CONSTANT_NAME = /^[A-Z][A-Z\d_]*$/

export function moduleScopeOf(file: ts.SourceFile, { modules }: App): Scope {
  let scope = modules.get(file)
  if (!scope) modules.set(file, (scope = { node: file, parent: undefined, cells: new Map() }))
  return scope
}

/** Gives the value for something of the running app. Unless `isFixed`, it may be different at another time. */
export function fromLive(
  value: LiveValue | undefined,
  app: App,
  more: Partial<Foreign> = {},
): Value {
  if (!value) return [{ kind: 'unknown' }]
  if (!isLiveObject(value)) return fromPrimitive(value.primitive, !!more.isFixed, app)
  let atom = app.atoms.get(value.id)
  if (!atom) app.atoms.set(value.id, (atom = atomOf(value, app)))
  if (atom.kind !== 'foreign') return [atom]
  return [refine(atom, { ...more, package: more.package ?? atom.package })]
}

/** Tells what a variable of the environment leaves behind if it is not set, as it often is not where the app is read. */
export function isUnsetSetting(name: string, value: LiveValue, app: App): boolean {
  if (isLiveObject(value) || value.primitive) return false
  const { primitive } = value
  const isBlank = primitive === undefined || primitive === '' || Number.isNaN(primitive)
  return (isBlank && CONSTANT_NAME.test(name)) || app.isFromEnvironment(name)
}

function fromPrimitive(value: Primitive, isFixed: boolean, app: App): Value {
  if (isSymbol(value)) return literal(value)
  // No string that is only in memory becomes a literal, so none can be written anywhere.
  if (typeof value === 'string' && !app.isInSource(value))
    return [{ kind: 'unknown', schema: { type: 'string' }, truth: true }]
  const isStatus = typeof value === 'number' && value >= 100 && value < 600
  if (isFixed || isStatus) return literal(value)
  if (value && value !== true) return [{ kind: 'literal', value, isSoft: true }]
  const isTyped = ['string', 'number', 'boolean'].includes(typeof value)
  return [{ kind: 'unknown', schema: isTyped ? { type: typeof value } : undefined }]
}

function atomOf(live: LiveObject, app: App): Atom {
  if (live.regexp) return { kind: 'regexp', ...live.regexp }
  const foreign: Foreign = { kind: 'foreign', live, package: live.package, names: [] }
  if (live.bound) {
    const [target] = fromLive(live.bound.target, app)
    const [self, ...args] = [live.bound.self, ...live.bound.args].map((each, index) =>
      fromLive(each, app, { isFixed: index > 0 }),
    )
    return target?.kind === 'closure' && self
      ? { ...target, bound: target.bound ?? { self, args } }
      : foreign
  }
  const node = live.location && declarationAt(live.location, live.name, app.sources)
  if (!node) return foreign
  const parent = moduleScopeOf(node.getSourceFile(), app)
  parent.live ??= live
  const closure: Closure = {
    kind: 'closure',
    node,
    live,
    scope: { node: undefined, parent, cells: new Map(), live },
  }
  return closure
}

/** Gives the class of the app's that an object of the running app is of. */
export function classOfLive({ live }: Foreign, app: App): Closure | undefined {
  const property =
    live?.type === 'object' &&
    live.name !== 'Object' &&
    !live.package &&
    app.live.ask('property', live.id, 'constructor')
  const [atom] = property && 'value' in property ? fromLive(property.value, app) : []
  return atom?.kind === 'closure' && ts.isClassLike(atom.node) ? atom : undefined
}
