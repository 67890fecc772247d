import { ts } from 'ts-morph'
import { isLiveObject, type LiveValue } from '../live/protocol'
import { fromLive, isUnsetSetting, moduleScopeOf } from './from-live'
import { fallingBackOn, hinted, typeAt } from './hints'
import type { Machine } from './machine'
import { importedValue, writtenValue } from './modules'
import type { Path } from './path'
import {
  changesLater,
  declarationOf,
  hasModifier,
  importOf,
  isModuleLevel,
  nameOfKey,
  ownerOf,
  unwrapped,
} from './syntax'
import { literal, UNDEFINED, unknown, type Cell, type Scope, type Value } from './values'

/** Gives the variable that a declaration stands for, as seen from a scope. */
export function cellOf(declaration: ts.Node, scope: Scope, machine: Machine): Cell {
  const owner = ownerOf(declaration)
  let holder: Scope | undefined = scope
  while (holder && holder.node !== owner) holder = holder.parent
  const isRunning = !!holder && !ts.isSourceFile(owner)
  if (ts.isSourceFile(owner))
    holder = isModuleLevel(declaration) ? moduleScopeOf(owner, machine.app) : undefined
  holder ??= madeIn(scope)

  let cell = holder.cells.get(declaration)
  if (cell) return cell
  holder.cells.set(declaration, (cell = {}))
  if (!isRunning) {
    // What refers to itself while it is being worked out meets this.
    cell.initial = unknown()
    cell.initial = machine.outer(declaration as ts.Declaration, holder)
  } else if (
    ts.isFunctionDeclaration(declaration) ||
    ts.isFunctionExpression(declaration) ||
    ts.isClassLike(declaration)
  ) {
    holder.isCaptured = true
    cell.initial = [{ kind: 'closure', node: declaration, scope: holder }]
  }
  return cell
}

/** Gives the scope that stands for the runs of outer functions which were not followed. */
function madeIn(scope: Scope): Scope {
  let each = scope
  while (each.node !== undefined && each.parent) each = each.parent
  return each
}

export function readVariable(
  node: ts.Identifier,
  path: Path,
  scope: Scope,
  machine: Machine,
): Value {
  const declaration = declarationOf(node, machine.app.sources.checker)
  if (declaration) {
    const value = path.get(cellOf(declaration, scope, machine)) ?? UNDEFINED
    // What a factory's type parameters stand for is known only where its handler runs.
    const isGeneric = ts.isParameter(declaration) && !!declaration.parent.typeParameters
    return isGeneric
      ? fallingBackOn(value, typeAt(node, scope, machine.app.sources.checker))
      : value
  }
  if (node.text === 'undefined') return UNDEFINED
  if (node.text === 'NaN' || node.text === 'Infinity') return literal(Number(node.text))
  if (node.text === 'arguments') return machine.array(runOf(scope)?.args ?? [], path)
  if (node.text === 'exports' || node.text === 'module') {
    const own = importedValue({ file: node.getSourceFile(), names: [] }, machine)
    return node.text === 'exports' ? own : machine.object({ exports: own }, path)
  }
  const global: Value = [{ kind: 'foreign', package: 'global', names: [node.text] }]
  return hinted(global, typeAt(node, undefined, machine.app.sources.checker))
}

function runOf(scope: Scope | undefined): Scope | undefined {
  return scope?.node && ts.isArrowFunction(scope.node) ? runOf(scope.parent) : scope
}

export function readThis(node: ts.Node, scope: Scope, machine: Machine): Value {
  const byType = typeAt(node, undefined, machine.app.sources.checker)
  for (let each: Scope | undefined = scope; each; each = each.parent) {
    if (each.self) return each.self
    if (each.node && !ts.isArrowFunction(each.node)) break
    // A compiler that cannot write arrow functions keeps `this` in a variable.
    const live = each.live && machine.app.live.ask('variable', each.live.id, '_this', false)
    const held = live ?? (each.live && receiverOf(each.live.id, node, machine))
    if (held) return (each.self = fallingBackOn(fromLive(held, machine.app), byType))
  }
  return hinted([{ kind: 'unknown', truth: true }], byType)
}

/** V8 does not show an arrow function's `this`. It is looked for where the source cannot tell what it was given. */
function receiverOf(id: number, node: ts.Node, machine: Machine): LiveValue | undefined {
  const holder = ts.findAncestor(node, ts.isClassDeclaration)
  const parameters = holder?.members.find(ts.isConstructorDeclaration)?.parameters
  if (
    !holder ||
    (!parameters?.length &&
      !holder.heritageClauses?.some(({ token }) => token === ts.SyntaxKind.ExtendsKeyword) &&
      !hasModifier(holder, ts.ModifierFlags.Abstract))
  )
    return undefined
  const [maker] =
    cellOf(holder, moduleScopeOf(holder.getSourceFile(), machine.app), machine).initial ?? []
  return maker?.kind === 'closure' && maker.live
    ? machine.app.live.ask('receiver', id, maker.live.id)
    : undefined
}

/** Gives what a variable outside all followed runs holds: from the source if that is sure, else from the running app. */
export function outerValue(declaration: ts.Declaration, holder: Scope, machine: Machine): Value {
  const { app } = machine
  const { checker } = app.sources
  const key = ts.getNameOfDeclaration(declaration)
  const name = nameOfKey(key) ?? 'default'
  const isTopLevel = isModuleLevel(declaration)
  const typed = (value: Value): Value => (key ? hinted(value, typeAt(key, holder, checker)) : value)
  const imported = importOf(declaration)
  const asHeld = (): LiveValue | undefined => {
    const live = holder.live ?? (isTopLevel ? anyFunctionOf(holder, machine) : undefined)
    return live && app.live.ask('variable', live.id, name, isTopLevel)
  }
  if (imported) return typed(importedValue(imported, machine, asHeld))

  const isSteady = !changesLater(declaration, name)
  if (isSteady && isPlainToSee(declaration, isTopLevel))
    return typed(writtenValue(declaration, holder, machine))
  const held = asHeld() ?? (isTopLevel ? exportedAs(declaration, name, machine) : undefined)
  if (!held) {
    const written = isSteady
      ? (holder.written?.(declaration) ?? writtenValue(declaration, holder, machine))
      : unknown()
    return typed(written)
  }
  if (!isSteady && !isLiveObject(held)) return typed(unknown())
  const isEmptyList =
    isLiveObject(held) && held.type === 'array' && app.live.ask('items', held.id)?.length === 0
  // An empty list may be a store that fills later, unless the call could leave it out.
  const mayBeLeftOut =
    ts.isParameter(declaration) && !!(declaration.dotDotDotToken ?? declaration.initializer)
  const isFixed =
    isSteady && !isTopLevel && (!isEmptyList || mayBeLeftOut) && !isCollection(declaration)
  return typed(fromLive(held, app, { isFixed: isFixed && !isUnsetSetting(name, held, app) }))
}

function isCollection(declaration: ts.Node): boolean {
  const value = ts.isVariableDeclaration(declaration) && declaration.initializer
  return !!value && /^(?:\[\]|\{\}|new (?:Map|Set)\b.*\(\))$/.test(value.getText())
}

/** Tells a constant whose text says all, so that the running app need not be asked. */
function isPlainToSee(declaration: ts.Declaration, isTopLevel: boolean): boolean {
  if (ts.isEnumDeclaration(declaration)) return true
  if (ts.isFunctionDeclaration(declaration))
    return isTopLevel && !/^[A-Z]/.test(declaration.name?.text ?? '')
  const isConstant =
    ts.isVariableDeclaration(declaration) &&
    ts.getCombinedNodeFlags(declaration) & ts.NodeFlags.Const
  const value = isConstant && declaration.initializer && unwrapped(declaration.initializer)
  if (!value) return false
  const isLiteral = (node: ts.Node): boolean =>
    ts.isLiteralExpression(node) || /^(?:true|false|null)$/.test(ts.tokenToString(node.kind) ?? '')
  if (ts.isArrayLiteralExpression(value))
    return value.elements.length > 0 && value.elements.every(isLiteral)
  return isLiteral(value) || (isTopLevel && ts.isArrowFunction(value))
}

/** Any function of a module has the module's variables in reach. */
function anyFunctionOf(module: Scope, { app }: Machine): Scope['live'] {
  const file = module.node?.getSourceFile()
  const exports = file && app.live.ask('ownModule', file.fileName)
  if (!isLiveObject(exports)) return undefined
  fromLive(exports, app)
  for (const name of module.live ? [] : (app.live.ask('keys', exports.id) ?? [])) {
    const property = app.live.ask('property', exports.id, name)
    if (property && 'value' in property) fromLive(property.value, app)
    if (module.live) break
  }
  return module.live
}

/** tsc keeps an exported variable only as a property of `exports`. */
function exportedAs(
  declaration: ts.Declaration,
  name: string,
  { app }: Machine,
): LiveValue | undefined {
  const exports = app.live.ask('ownModule', declaration.getSourceFile().fileName)
  const at = (key: string): LiveValue | undefined => {
    const property = isLiveObject(exports) ? app.live.ask('property', exports.id, key) : undefined
    return property && 'value' in property ? property.value : undefined
  }
  if (hasModifier(declaration, ts.ModifierFlags.Export))
    return at(hasModifier(declaration, ts.ModifierFlags.Default) ? 'default' : name)
  // A class that nothing in its own module names again is in no scope.
  const candidates = ts.isClassLike(declaration) ? [exports, at('default'), at(name)] : []
  return candidates.find(
    (each) => isLiveObject(each) && each.type === 'function' && each.name === name,
  )
}
