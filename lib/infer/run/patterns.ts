import { ts } from 'ts-morph'
import { isOwn, membersOf, typeOfProperty } from '../../typescript/program'
import { isTelling } from '../declared/telling'
import { teach } from './conditions'
import { fallingBackOn, hinted, typeAt } from './hints'
import type { Machine } from './machine'
import { DELETED } from './members'
import { merge, mergePaths } from './merge'
import { allowedNames } from './field-names'
import { copyInto, copyOf } from './objects'
import type { Outcome, Path } from './path'
import { declarationOf, isAssignment, nameOfKey, unwrapped } from './syntax'
import {
  constantOf,
  GAP,
  identityOf,
  inputsIn,
  refine,
  stringOf,
  TRUE,
  UNDEFINED,
  union,
  unknown,
  type Input,
  type Scope,
  type Value,
} from './values'
import { cellOf } from './variables'

/** Gives a value to a declaration, with its default and its type, or to the target of an assignment. */
export function bind(
  target: ts.Node,
  value: Value,
  path: Path,
  scope: Scope,
  machine: Machine,
): Path[] {
  if (!ts.isVariableDeclaration(target) && !ts.isParameter(target) && !ts.isBindingElement(target))
    return assignTo(target as ts.Expression, value, path, scope, machine)
  const { checker } = machine.app.sources
  const { name } = target
  const fallback = ts.isVariableDeclaration(target) ? undefined : target.initializer
  const isAnnotated =
    !ts.isBindingElement(target) &&
    !!(target.type ?? (target.flags & ts.NodeFlags.JavaScriptFile && ts.getJSDocType(target)))
  if (isAnnotated) noteType(value, path, target.type ?? target, scope, machine)
  const byType = typeAt(ts.isIdentifier(name) ? name : target, scope, checker)
  return withDefault(value, fallback, path, scope, machine).flatMap((each) => {
    const isFirst = isAnnotated && !ts.isParameter(target)
    const typed = isFirst
      ? hinted(each.value, byType)
      : ts.isVariableDeclaration(target)
        ? each.value
        : fallingBackOn(each.value, byType)
    if (ts.isObjectBindingPattern(name)) return bindObject(name, typed, each.path, scope, machine)
    if (ts.isArrayBindingPattern(name))
      return bindArray(name.elements, typed, each.path, scope, machine)
    each.path.set(cellOf(target, scope, machine), typed)
    return [each.path]
  })
}

/** Notes that something in the request is given a type that the app has written. */
export function noteType(
  value: Value,
  path: Path,
  node: ts.Node,
  scope: Scope | undefined,
  machine: Machine,
): void {
  const { checker } = machine.app.sources
  for (const atom of value) {
    // What `Request` says of the request's parts is read with the route's declared types.
    if (identityOf(atom) === machine.req[0]) continue
    const { rest, properties } = path.contentOf(atom)
    for (const [name, field] of atom.kind === 'built' && !atom.maker ? properties : []) {
      for (const { key } of inputsIn(field).filter(({ as }) => !as)) {
        const type = isOwn(node)
          ? typeOfProperty(checker.getTypeAtLocation(node), name, checker)
          : undefined
        if (type && isTelling({ type }, checker)) machine.use(key).types.push({ type, except: [] })
      }
    }
    const isCopy = atom.kind === 'built' && !!rest
    for (const input of inputsIn(isCopy ? rest : [atom]).filter(({ as }) => !as)) {
      const typed = typeAt(node, scope, checker)()
      if (!typed || !isOwn(node) || !isTelling(typed, checker) || isDriverSyntax(typed.type))
        continue
      const use = machine.use(input.key, node)
      const except = isCopy ? [...properties.keys()] : []
      if (!use.types.some(({ type }) => type === typed.type))
        use.types.push({ ...typed, except, isCast: ts.isAssertionExpression(node) })
    }
  }
}

/** Tells a type such as Mongoose's `UpdateQuery<Pet>`, which says what a driver takes and not what a client sends. */
function isDriverSyntax(type: ts.Type): boolean {
  const isOperator = ({ name, declarations }: ts.Symbol): boolean =>
    /^\$(?:set|and)$/.test(name) && !declarations?.some(isOwn)
  return membersOf(type).some((each) => each.getProperties().some(isOperator))
}

/** Notes that a field may be left out, and that its fallback shows its type. */
export function noteDefault(value: Value, fallback: Value, machine: Machine): void {
  const constant = constantOf(fallback)
  for (const { key, as } of inputsIn(value)) {
    const use = machine.use(key)
    use.hasDefault = true
    if (!as && ['string', 'number', 'boolean'].includes(typeof constant))
      use.shown ??= { type: typeof constant }
  }
}

function withDefault(
  value: Value,
  fallback: ts.Expression | undefined,
  path: Path,
  scope: Scope,
  machine: Machine,
): Outcome[] {
  if (!fallback) return [{ path, value }]
  const isUndefined = (each: Value[number]): boolean =>
    each.kind === 'literal' && each.value === undefined
  const given = value.filter((each) => !isUndefined(each))
  const isOpen = given.some(
    (each) =>
      (each.kind === 'unknown' && !each.truth && (!each.schema || !!each.isOptional)) ||
      each.kind === 'input',
  )
  if (given.length === value.length && !isOpen) return [{ path, value }]
  const [only] = given.length === 1 && value.length === 1 ? inputsIn(given) : []
  const sides = only
    ? teach(
        only,
        { yes: { presence: 'defined' }, no: { presence: 'missing' } },
        { path, machine, node: fallback },
      )
    : [
        ...(given.length > 0 ? [{ path: path.fork(), value: TRUE }] : []),
        { path, value: UNDEFINED },
      ]
  const outcomes = sides.flatMap((side) => {
    if (side.value === TRUE)
      return {
        path: side.path,
        value: given.map((each) =>
          each.kind === 'unknown'
            ? refine(each, { isOptional: false })
            : each.kind === 'input'
              ? refine(each, { isDefined: true })
              : each,
        ),
      }
    const taken = machine.evaluate(fallback, side.path, scope)
    for (const each of taken) noteDefault(value, each.value, machine)
    return taken
  })
  return merge(outcomes, false)
}

function bindObject(
  pattern: ts.ObjectBindingPattern,
  value: Value,
  path: Path,
  scope: Scope,
  machine: Machine,
): Path[] {
  // Each of several results is taken apart by itself, so that its fields stay together.
  if (value.filter(({ kind }) => kind === 'built').length > 1 && value.length < 16)
    return mergePaths(
      value.flatMap((atom) => bindObject(pattern, [atom], path.fork(), scope, machine)),
    )
  const taken: string[] = []
  return pattern.elements.reduce(
    (paths, element) => {
      const key = element.propertyName ?? element.name
      const next = paths.flatMap((on) => {
        if (element.dotDotDotToken) {
          const rest = copyOf([value], on, machine)
          for (const name of taken) machine.assign(rest, name, DELETED, on)
          return bind(element, rest, on, scope, machine)
        }
        const name = ts.isComputedPropertyName(key)
          ? stringOf(machine.evaluate(key.expression, on.fork(), scope)[0]?.value)
          : nameOfKey(key)
        if (name !== undefined) taken.push(name)
        const member =
          name === undefined
            ? unknown()
            : machine.member(
                value,
                name,
                on,
                ts.isIdentifier(element.name) ? element.name : undefined,
                scope,
              )
        return bind(element, member, on, scope, machine)
      })
      return mergePaths(next)
    },
    [path],
  )
}

function bindArray(
  elements: readonly ts.Node[],
  value: Value,
  path: Path,
  scope: Scope,
  machine: Machine,
): Path[] {
  // Each of several pairs is taken apart by itself, as `[error, result]` must be.
  if (value.length > 1 && value.length < 16 && value.every((atom) => path.contentOf(atom).items))
    return mergePaths(
      value.flatMap((atom) => bindArray(elements, [atom], path.fork(), scope, machine)),
    )
  const { items, element, isFilled } = machine.elementsOf(value, path)
  // A list that the reader has made of any length may be empty, as the rows of a query may.
  const mayBeEmpty = !isFilled && value.some(({ kind }) => kind === 'built')
  return elements.reduce(
    (paths, each, index) =>
      paths.flatMap((on) => {
        if (ts.isOmittedExpression(each)) return [on]
        const isRest =
          ts.isSpreadElement(each) || (ts.isBindingElement(each) && !!each.dotDotDotToken)
        const rest = (): Value =>
          items ? machine.array(items.slice(index), on) : machine.arrayOf(element, on)
        // The items of a tuple that is known only by its type are not one another.
        const isOpaque =
          value.every(({ kind }) => kind === 'unknown') &&
          element.every((atom) => atom.kind === 'unknown' && !atom.schema)
        const item = items
          ? (items[index] ?? UNDEFINED)
          : isOpaque
            ? [on.make({ kind: 'unknown', from: value[0]?.from })]
            : union(element, mayBeEmpty ? UNDEFINED : [])
        return bind(
          ts.isSpreadElement(each) ? each.expression : each,
          isRest ? rest() : item,
          on,
          scope,
          machine,
        )
      }),
    [path],
  )
}

function assignTo(
  given: ts.Expression,
  value: Value,
  path: Path,
  scope: Scope,
  machine: Machine,
): Path[] {
  const node = unwrapped(given)
  const { checker } = machine.app.sources
  if (ts.isIdentifier(node)) {
    const declaration = declarationOf(node, checker)
    if (declaration) path.set(cellOf(declaration, scope, machine), value)
    return [path]
  }
  if (ts.isArrayLiteralExpression(node))
    return bindArray(node.elements, value, path, scope, machine)
  if (isAssignment(node))
    return withDefault(value, node.right, path, scope, machine).flatMap((each) =>
      assignTo(node.left, each.value, each.path, scope, machine),
    )
  if (ts.isObjectLiteralExpression(node)) {
    return node.properties.reduce(
      (paths, each) => {
        const target = ts.isPropertyAssignment(each)
          ? each.initializer
          : ts.isShorthandPropertyAssignment(each)
            ? each.name
            : undefined
        return paths.flatMap((on) =>
          target
            ? assignTo(
                target,
                machine.member(value, nameOfKey(each.name) ?? '', on),
                on,
                scope,
                machine,
              )
            : on,
        )
      },
      [path],
    )
  }
  if (!ts.isPropertyAccessExpression(node) && !ts.isElementAccessExpression(node)) return [path]
  const declaration =
    inputsIn(value).length > 0 ? checker.getSymbolAtLocation(node)?.valueDeclaration : undefined
  if (declaration && isOwn(declaration) && 'type' in declaration && declaration.type)
    noteType(value, path, declaration, scope, machine)
  const whole = value.flatMap((atom) => (atom.kind === 'unknown' && atom.fieldOf) || [])
  return machine.evaluate(node.expression, path, scope).flatMap(({ path: at, value: holder }) => {
    const keys = ts.isPropertyAccessExpression(node)
      ? [{ path: at, value: undefined }]
      : machine.evaluate(node.argumentExpression, at, scope)
    return keys.map(({ path: on, value: key }) => {
      const constant = ts.isPropertyAccessExpression(node) ? node.name.text : constantOf(key)
      if (constant !== undefined && !String(constant).includes(GAP))
        machine.assign(holder, String(constant), value, on)
      // `target[key] = req.body[key]`, for each key, is a copy of the body.
      else if (whole.length > 0) copyInto(holder, allowedPart(whole, key, on, machine), on, machine)
      else
        for (const atom of holder.filter((each) => each.kind === 'built'))
          widen(atom, value, on, machine)
      return on
    })
  })
}

/** After a write to a key that is not known, an object may have any. */
function widen(
  atom: Extract<Value[number], { kind: 'built' }>,
  value: Value,
  path: Path,
  machine: Machine,
): void {
  if (atom.isArray) machine.assign([atom], '0', value, path)
  else
    path.change(atom, {
      rest: union(path.contentOf(atom).rest ?? [], [{ kind: 'unknown', truth: true }]),
      isFilled: true,
    })
}

/** Gives those fields of a part of the request that a list has let by, or else all. */
function allowedPart(whole: Input[], name: Value | undefined, path: Path, machine: Machine): Value {
  const names = whole[0] && allowedNames(whole[0].key, path.facts, name?.[0])
  if (!names) return whole
  const fields = names.map((each): [string, Value] => [each, machine.member(whole, each, path)])
  return machine.object(Object.fromEntries(fields), path)
}
