// What an import gives, and what a declaration holds by its source alone.
import { ts } from 'ts-morph'
import { isOwn, targetOf } from '../../typescript/program'
import { isLiveObject, type LiveValue } from '../live/protocol'
import { fromLive, moduleScopeOf } from './from-live'
import type { Acting, Machine } from './machine'
import { merge } from './merge'
import { Path } from './path'
import { importOf, isAssignment, nameOfKey, ownerOf, type Imported } from './syntax'
import { literal, unknown, type Content, type Scope, type Value } from './values'

type Wanted = Imported | { file: ts.SourceFile; names: string[] }

/** `asHeld` asks for the importing module's own variable, which a compiler may have renamed. */
export function importedValue(
  wanted: Wanted,
  machine: Machine,
  asHeld?: () => LiveValue | undefined,
): Value {
  const { app } = machine
  const file = 'file' in wanted ? wanted.file : fileOf(wanted.specifier, machine)
  const exported = (exports: LiveValue | undefined): LiveValue | undefined =>
    wanted.names.reduce<LiveValue | undefined>((holder, name) => {
      const property = isLiveObject(holder) ? app.live.ask('property', holder.id, name) : undefined
      if (!property) return name === 'default' ? holder : undefined
      return 'value' in property ? property.value : undefined
    }, exports)

  if (file) {
    const symbol = exportOf(file, wanted.names, machine)
    const declaration = symbol?.valueDeclaration
    const isInPlace =
      declaration && (ts.isVariableDeclaration(declaration) || ts.isEnumDeclaration(declaration))
    const live = exported(app.live.ask('ownModule', file.fileName)) ?? asHeld?.()
    // A constant's own module knows whether it is written out, and so fixed.
    const asksModule =
      isInPlace &&
      (!isLiveObject(live) || live.type === 'array' || ts.isEnumDeclaration(declaration))
    if (live && !asksModule) return fromLive(live, app)
    const written = valueOfSymbol(symbol, machine)
    return live && written.every(({ kind }) => kind === 'unknown') ? fromLive(live, app) : written
  }
  if (!('specifier' in wanted)) return unknown()
  const { specifier, names } = wanted
  const loaded = app.live.ask('packageModule', specifier.getSourceFile().fileName, specifier.text)
  // For `import * as`, a compiler makes a copy whose properties are all getters.
  const isCopied = ts.isImportDeclaration(specifier.parent) && names.length === 0
  const live = (isCopied ? loaded : undefined) ?? asHeld?.() ?? exported(loaded)
  const [, name, inner = ''] = /^((?:@[\w.-]+\/)?\w[\w.:-]*)(?:\/(.*))?$/.exec(specifier.text) ?? []
  if (!name) return fromLive(live, app)
  // Its promises are read as the built-in ones.
  if (name === 'bluebird')
    return [
      {
        kind: 'foreign',
        package: 'global',
        names: ['Promise', ...names.filter((each) => !/^(?:default|Promise)$/.test(each))],
      },
    ]
  const path = [
    ...(/^(?:lodash|validator)/.test(name) ? inner.replace(/\.js$/, '').split('/').slice(-1) : []),
    ...names,
  ]
  const origin = {
    package: name.replace(/^node:/, ''),
    names: path.filter((each) => each && each !== 'default'),
    isFixed: true,
  }
  return live ? fromLive(live, app, origin) : [{ kind: 'foreign', ...origin }]
}

function fileOf(specifier: ts.Expression, { app }: Machine): ts.SourceFile | undefined {
  const found = app.sources.checker
    .getSymbolAtLocation(specifier)
    ?.declarations?.[0]?.getSourceFile()
  return found && isOwn(found) && !found.isDeclarationFile ? found : undefined
}

function exportOf(file: ts.SourceFile, names: string[], { app }: Machine): ts.Symbol | undefined {
  const { checker } = app.sources
  const module = (file as { symbol?: ts.Symbol }).symbol
  const whole =
    targetOf(module?.exports?.get(ts.InternalSymbolName.ExportEquals), checker) ?? module
  return names.reduce<ts.Symbol | undefined>((holder, name) => {
    const inner = holder && memberOf(holder, name, checker)
    return inner ?? (name === 'default' ? holder : undefined)
  }, whole)
}

function memberOf(holder: ts.Symbol, name: string, checker: ts.TypeChecker): ts.Symbol | undefined {
  const exported =
    holder.flags & ts.SymbolFlags.Module
      ? checker.tryGetMemberInModuleExports(name, holder)
      : undefined
  return targetOf(exported ?? checker.getTypeOfSymbol(holder).getProperty(name), checker)
}

export function valueOfSymbol(symbol: ts.Symbol | undefined, machine: Machine): Value {
  const declaration = symbol?.valueDeclaration ?? symbol?.declarations?.[0]
  const file = declaration?.getSourceFile()
  if (!symbol || !declaration || !file || !isOwn(file) || file.isDeclarationFile) return unknown()
  if (ts.isSourceFile(declaration) || ts.isModuleDeclaration(declaration))
    return namespaceOf(symbol)
  if (!ts.isSourceFile(ownerOf(declaration))) return unknown()
  const scope = moduleScopeOf(file, machine.app)
  let cell = scope.cells.get(declaration)
  if (!cell) {
    scope.cells.set(declaration, (cell = { initial: unknown() }))
    const isVariable = ts.isVariableDeclaration(declaration) || ts.isBindingElement(declaration)
    cell.initial = isVariable
      ? machine.outer(declaration, scope)
      : writtenValue(declaration, scope, machine)
  }
  return cell.initial ?? unknown()
}

function namespaceOf(symbol: ts.Symbol): Value {
  const behaviour: Acting = {
    library: 'module',
    member: (_self, name, _path, machine) =>
      valueOfSymbol(memberOf(symbol, name, machine.app.sources.checker), machine),
  }
  return [{ kind: 'unknown', behaviour, truth: true }]
}

/** Works out a declaration from its source, as if its module were being loaded. */
export function writtenValue(declaration: ts.Node, scope: Scope, machine: Machine): Value {
  const path = new Path(undefined)
  if (ts.isClassLike(declaration) || (ts.isFunctionLike(declaration) && 'body' in declaration))
    return [{ kind: 'closure', node: declaration as ts.FunctionLikeDeclaration, scope }]
  if (ts.isEnumDeclaration(declaration)) {
    const members = declaration.members.map((member): [string, Value] => {
      const constant = machine.app.sources.checker.getConstantValue(member)
      return [nameOfKey(member.name) ?? '', constant === undefined ? unknown() : literal(constant)]
    })
    return machine.object(Object.fromEntries(members), path)
  }
  if (ts.isBindingElement(declaration)) {
    const imported = importOf(declaration)
    if (imported) return importedValue(imported, machine)
    const name = nameOfKey(declaration.propertyName ?? declaration.name)
    const isPlain =
      name && ts.isObjectBindingPattern(declaration.parent) && !declaration.dotDotDotToken
    return isPlain
      ? machine.member(writtenValue(declaration.parent.parent, scope, machine), name, path)
      : unknown()
  }
  const expression = expressionOf(declaration)
  return expression ? evaluateAlone(expression, scope, machine) : unknown()
}

function expressionOf(node: ts.Node): ts.Expression | undefined {
  if (
    ts.isVariableDeclaration(node) ||
    ts.isPropertyAssignment(node) ||
    ts.isPropertyDeclaration(node)
  )
    return node.initializer
  if (ts.isExportAssignment(node)) return node.expression
  if (ts.isShorthandPropertyAssignment(node)) return node.name
  if (isAssignment(node)) return node.right
  if (ts.isObjectLiteralExpression(node)) return node
  return ts.isPropertyAccessExpression(node) && isAssignment(node.parent)
    ? node.parent.right
    : undefined
}

/** Evaluates an expression outside any request, and keeps what it changes for every path. */
export function evaluateAlone(node: ts.Expression, scope: Scope, machine: Machine): Value {
  const { returned } = machine.attempt(() => machine.evaluate(node, new Path(undefined), scope))
  const [outcome, other] = merge(returned, false, true)
  if (!outcome || other) return unknown()
  for (const [key, entry] of outcome.path.store) {
    if ('kind' in key) key.content = entry as Content
    else key.initial = entry as Value
  }
  // What is empty at the start is there to be filled.
  const isStore = outcome.value.some((atom) => {
    const { properties, items, element, rest } = outcome.path.contentOf(atom)
    const holdsData = items?.some((item) => item.some(({ kind }) => kind === 'built'))
    return (
      atom.kind === 'built' &&
      !atom.maker &&
      (!!holdsData || (properties.size === 0 && !items?.length && !element && !rest))
    )
  })
  return isStore ? unknown() : outcome.value
}
