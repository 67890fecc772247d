import { ts } from 'ts-morph'
import { isOwn, isStandard, membersOf, targetOf } from '../program'

/**
 * A type as the source has it. To the checker `Count[]` is `number[]`, so the comments of aliases
 * are found by following the source alongside the checker's types.
 */
export interface Written {
  node: ts.Node
  /** What the type parameters in reach stand for. That of a mapped type stands for a key. */
  bindings?: ReadonlyMap<ts.Symbol | undefined, Written | Key>
}

/** Picks a part of a type: a property, a place in a tuple, or an index signature. */
export type Key = { name: string } | { position: number } | { keyType: ts.Type }

/** A declaration whose comment speaks of a type. */
export interface Note {
  declaration: ts.Node
  /** The type is only made from the declared one, so it takes its rules and not its prose. */
  isDerived?: boolean
  /** It is one side of an intersection, so it can add to the other and never replace it. */
  isSide?: boolean
  /** Tags that no longer fit, since the declared type was reshaped. */
  except?: string[]
}

/** What is left of written types once their aliases are followed. All of it holds at once. */
export interface Reading {
  /** The outermost comes first. */
  notes: Note[]
  /** Arrays, unions, object types and the like. */
  forms: Written[]
  /** Whether the trail ended at something that only the checker can work out. */
  isLost?: boolean
  /** The `To` of a `LilSub` on the trail, which is documented in the type's place. */
  standIn?: Written
}

const MAX_STEPS = 40
const RESHAPED = new Map([
  ['Readonly', []],
  ['Required', ['schema']],
  ['Partial', ['schema']],
  ['Pick', ['schema', 'minproperties']],
  ['Omit', ['schema', 'minproperties']],
])

/** Follows aliases, type parameters and intersections. Several written types count as an intersection. */
export function read(all: Written[], checker: ts.TypeChecker, depth = 0): Reading {
  const reading: Reading = { notes: [], forms: [] }
  const follow = (written: Written, how: Omit<Note, 'declaration'>, steps: number): void => {
    const { node, bindings } = written
    const next = (inner: ts.Node | undefined, way = how): void => {
      if (inner) follow({ node: inner, bindings }, way, steps + 1)
      else reading.isLost = true
    }
    if (steps > MAX_STEPS) reading.isLost = true
    else if (isWrapper(node)) next(node.type)
    else if (ts.isIntersectionTypeNode(node))
      for (const side of node.types) next(side, { ...how, isDerived: true, isSide: true })
    else if (ts.isTypeAliasDeclaration(node)) {
      const isDerived = how.isDerived ?? (steps > depth && !!node.typeParameters)
      if (isOwn(node)) reading.notes.push({ declaration: node, ...how, isDerived })
      next(node.type)
    } else if (ts.isInterfaceDeclaration(node) || ts.isClassLike(node)) {
      const isDerived = how.isDerived ?? steps > depth
      if (isOwn(node)) reading.notes.push({ declaration: node, ...how, isDerived })
      reading.forms.push(written)
    } else if (ts.isIndexedAccessTypeNode(node)) {
      const parts = accessed(node, bindings, checker, steps + 1)
      reading.isLost ||= parts.length === 0
      for (const part of parts) {
        if (!ts.isTypeNode(part.node) && !isStandard(part.node))
          reading.notes.push({ ...how, declaration: part.node, isDerived: true })
        follow(part, how, steps + 1)
      }
    } else if (ts.isConditionalTypeNode(node)) {
      const branch = branchOf(node, bindings, checker, steps + 1)
      if (branch) follow(branch, how, steps + 1)
      else reading.isLost = true
    } else if (ts.isTypeQueryNode(node))
      next(targetOf(checker.getSymbolAtLocation(node.exprName), checker)?.valueDeclaration)
    else if (isReference(node)) {
      const symbol = symbolOf(node, checker)
      const bound = bindings?.get(symbol)
      const declaration = symbol?.declarations?.find(isTypeDeclaration)
      const [first, second] = node.typeArguments ?? []
      if (second && all.length === 1 && !how.isSide && isLilSub(node, symbol))
        reading.standIn ??= { node: second, bindings }
      const standard = declaration && isStandard(declaration) ? (symbol?.name ?? '') : ''
      const except = RESHAPED.get(standard)
      if (except && first)
        for (const note of read([{ node: first, bindings }], checker, steps + 1).notes)
          reading.notes.push({
            ...note,
            ...how,
            isDerived: true,
            except: [...except, ...(note.except ?? [])],
          })
      if (bound && 'node' in bound) follow(bound, how, steps + 1)
      else if (standard === 'Awaited' || standard === 'NoInfer') next(first)
      else if (declaration) {
        const own = bind(declaration.typeParameters, node.typeArguments, bindings, checker)
        follow({ node: declaration, bindings: own }, how, steps + 1)
      } else reading.isLost = true
    } else if (ts.isTypeNode(node)) reading.forms.push(written)
    else next((node as { type?: ts.TypeNode }).type)
  }
  for (const each of all) follow(each, all.length > 1 ? { isSide: true } : {}, depth)
  return reading
}

/** Gives how one part of a type is written: a type, or the declaration of a property. */
export function partOf(forms: Written[], key: Key, checker: ts.TypeChecker, depth = 0): Written[] {
  if (depth > MAX_STEPS) return []
  return forms.flatMap(({ node, bindings }): Written[] => {
    const within = (inner: readonly ts.Node[]): Written[] =>
      inner.flatMap((each) => {
        const found = read([{ node: each, bindings }], checker, depth + 1)
        return partOf(found.forms, key, checker, depth + 1)
      })
    if (ts.isArrayTypeNode(node)) return 'name' in key ? [] : [{ node: node.elementType, bindings }]
    if (ts.isTupleTypeNode(node)) {
      const position = 'position' in key ? key.position : 'name' in key ? Number(key.name) : NaN
      return elementsOf(node, bindings, checker, depth + 1)[position] ?? []
    }
    if (ts.isUnionTypeNode(node)) {
      const present = node.types.filter((each) => !isNullish(each))
      return present.length === 1 ? within(present) : []
    }
    if (ts.isMappedTypeNode(node)) {
      const { typeParameter, type, nameType } = node
      const keys = typeParameter.constraint && { node: typeParameter.constraint, bindings }
      if (!type || !keys || nameType || !hasKey(keys, key, checker, depth + 1)) return []
      const parameter = symbolAt(typeParameter.name, checker)
      return [{ node: type, bindings: new Map(bindings).set(parameter, key) }]
    }
    const isHeir = ts.isInterfaceDeclaration(node) || ts.isClassLike(node)
    if (!isHeir && !ts.isTypeLiteralNode(node)) return []
    const type = checker.getTypeAtLocation(node)
    const member = memberOf(type, key, checker)
    const holders = type.getSymbol()?.declarations ?? []
    const holder = member && (ts.isParameter(member) ? member.parent.parent : member.parent)
    if (member && holders.some((each) => each === holder)) return [{ node: member, bindings }]
    return within(holders.flatMap(basesOf))
  })
}

/** Gives the checker's type for what is written, in which type parameters may be left. */
export function typeOf(written: Written, checker: ts.TypeChecker, depth = 0): ts.Type {
  const { node, bindings } = written
  const inner = (each: Written): ts.Type => typeOf(each, checker, depth + 1)
  if (bindings && depth < MAX_STEPS) {
    const bound = boundTo(written, checker)
    if (bound && 'node' in bound) return inner(bound)
    if (ts.isParenthesizedTypeNode(node)) return inner({ node: node.type, bindings })
    const [part] = ts.isIndexedAccessTypeNode(node)
      ? accessed(node, bindings, checker, depth + 1)
      : []
    if (part) return inner(part)
  }
  if (ts.isTypeNode(node)) return checker.getTypeFromTypeNode(node)
  const { type } = node as { type?: ts.TypeNode }
  return type ? inner({ node: type, bindings }) : checker.getTypeAtLocation(node)
}

/** Pairs type parameters with their arguments, or with their defaults. */
export function bind(
  parameters: readonly ts.TypeParameterDeclaration[] | undefined,
  given: readonly ts.TypeNode[] | undefined,
  outer: Written['bindings'],
  checker: ts.TypeChecker,
): Written['bindings'] {
  if (!parameters) return undefined
  const bindings = new Map<ts.Symbol | undefined, Written | Key>()
  for (const [index, { name, default: fallback }] of parameters.entries()) {
    const argument = given?.[index]
    const written = argument
      ? { node: argument, bindings: outer }
      : fallback && { node: fallback, bindings: new Map(bindings) }
    if (written) bindings.set(symbolAt(name, checker), written)
  }
  return bindings
}

export function basesOf(node: ts.Node): ts.Node[] {
  const clauses =
    ts.isInterfaceDeclaration(node) || ts.isClassLike(node) ? node.heritageClauses : []
  return [...(clauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types ?? [])]
}

export function isNullish(node: ts.Node): boolean {
  const { kind } = ts.isLiteralTypeNode(node) ? node.literal : node
  return kind === ts.SyntaxKind.NullKeyword || kind === ts.SyntaxKind.UndefinedKeyword
}

type Reference = ts.TypeReferenceNode | ts.ExpressionWithTypeArguments | ts.ImportTypeNode
type TypeDeclaration = ts.TypeAliasDeclaration | ts.InterfaceDeclaration | ts.ClassLikeDeclaration

function isReference(node: ts.Node): node is Reference {
  return (
    ts.isTypeReferenceNode(node) ||
    ts.isExpressionWithTypeArguments(node) ||
    ts.isImportTypeNode(node)
  )
}

/** The marker's package need not be installed, and then only its name is known. */
function isLilSub(node: Reference, symbol: ts.Symbol | undefined): boolean {
  const name = ts.isTypeReferenceNode(node) && ts.isIdentifier(node.typeName) && node.typeName.text
  return symbol?.name === 'LilSub' || name === 'LilSub'
}

function isTypeDeclaration(node: ts.Node): node is TypeDeclaration {
  return ts.isTypeAliasDeclaration(node) || ts.isInterfaceDeclaration(node) || ts.isClassLike(node)
}

function isWrapper(node: ts.Node): node is ts.Node & { type: ts.TypeNode } {
  return (
    ts.isParenthesizedTypeNode(node) ||
    ts.isOptionalTypeNode(node) ||
    ts.isNamedTupleMember(node) ||
    (ts.isTypeOperatorNode(node) && node.operator === ts.SyntaxKind.ReadonlyKeyword)
  )
}

const symbols = new WeakMap<ts.Node, ts.Symbol | undefined>()

function symbolOf(node: Reference, checker: ts.TypeChecker): ts.Symbol | undefined {
  const name = ts.isTypeReferenceNode(node)
    ? node.typeName
    : ts.isImportTypeNode(node)
      ? node.qualifier
      : node.expression
  return name && symbolAt(name, checker)
}

function symbolAt(name: ts.Node, checker: ts.TypeChecker): ts.Symbol | undefined {
  if (!symbols.has(name)) symbols.set(name, targetOf(checker.getSymbolAtLocation(name), checker))
  return symbols.get(name)
}

function boundTo({ node, bindings }: Written, checker: ts.TypeChecker): Written | Key | undefined {
  return ts.isTypeReferenceNode(node) ? bindings?.get(symbolOf(node, checker)) : undefined
}

function memberOf(type: ts.Type, key: Key, checker: ts.TypeChecker): ts.Node | undefined {
  const property = 'name' in key ? type.getProperty(key.name) : undefined
  if (property) return property.declarations?.[0]
  const wanted =
    'keyType' in key
      ? key.keyType
      : 'name' in key
        ? checker.getStringType()
        : checker.getNumberType()
  return checker.getIndexInfosOfType(type).find(({ keyType }) => keyType === wanted)?.declaration
}

/** Lists the places of a tuple as the checker counts them, with tuples that are spread written out. */
function elementsOf(
  tuple: ts.TupleTypeNode,
  bindings: Written['bindings'],
  checker: ts.TypeChecker,
  depth: number,
): Written[][] {
  return tuple.elements.flatMap((node) => {
    const isRest = ts.isRestTypeNode(node) || (ts.isNamedTupleMember(node) && node.dotDotDotToken)
    if (!isRest) return [[{ node, bindings }]]
    const { forms } = read([{ node: node.type, bindings }], checker, depth + 1)
    const [form] = forms
    return form && ts.isTupleTypeNode(form.node)
      ? elementsOf(form.node, form.bindings, checker, depth + 1)
      : [partOf(forms, { keyType: checker.getNumberType() }, checker, depth + 1)]
  })
}

/** Follows `User['age']`, `List[number]`, and the `T[K]` of a mapped type. */
function accessed(
  { objectType, indexType }: ts.IndexedAccessTypeNode,
  bindings: Written['bindings'],
  checker: ts.TypeChecker,
  depth: number,
): Written[] {
  const keyOf = (index: Written): Key => {
    const bound = boundTo(index, checker)
    if (bound) return 'node' in bound ? keyOf(bound) : bound
    const type = typeOf(index, checker, depth)
    return type.isStringLiteral() || type.isNumberLiteral()
      ? { name: String(type.value) }
      : { keyType: type }
  }
  const { forms } = read([{ node: objectType, bindings }], checker, depth)
  return partOf(forms, keyOf({ node: indexType, bindings }), checker, depth)
}

/** Tells whether a mapped type has a key, or it would speak for the other side of an intersection. */
function hasKey(keys: Written, key: Key, checker: ts.TypeChecker, depth: number): boolean {
  const { node, bindings } = keys
  const has = (inner: ts.Node): boolean =>
    hasKey({ node: inner, bindings }, key, checker, depth + 1)
  const bound = boundTo(keys, checker)
  if (bound && 'node' in bound) return hasKey(bound, key, checker, depth + 1)
  if (ts.isUnionTypeNode(node)) return node.types.some(has)
  if (ts.isIntersectionTypeNode(node)) return node.types.every(has)
  if (ts.isTypeOperatorNode(node)) {
    const { forms } = read([{ node: node.type, bindings }], checker, depth + 1)
    return partOf(forms, key, checker, depth + 1).length > 0
  }
  if (ts.isTypeReferenceNode(node)) {
    const [from, other] = node.typeArguments ?? []
    const name = symbolOf(node, checker)?.name
    if (from && other && name === 'Exclude') return has(from) && !has(other)
    if (from && other && name === 'Extract') return has(from) && has(other)
  }
  if ('position' in key) return false
  const wanted = 'name' in key ? checker.getStringLiteralType(key.name) : key.keyType
  return membersOf(typeOf(keys, checker, depth)).some(
    (each) =>
      checker.isTypeAssignableTo(wanted, each) ||
      ('name' in key && each.isNumberLiteral() && String(each.value) === key.name),
  )
}

/** Gives the branch that a conditional type takes, where that is plain to see. */
function branchOf(
  node: ts.ConditionalTypeNode,
  bindings: Written['bindings'],
  checker: ts.TypeChecker,
  depth: number,
): Written | undefined {
  // A package's conditions, such as Zod's, are costly to weigh and hold none of the app's aliases.
  if (!isOwn(node) && !isStandard(node)) return undefined
  const { checkType, extendsType, trueType, falseType } = node
  if (trueType.kind === ts.SyntaxKind.NeverKeyword) return { node: falseType, bindings }
  const checked = { node: checkType, bindings }
  const members = membersOf(checker.getNonNullableType(typeOf(checked, checker, depth)))
  if (members.some(({ flags }) => flags & ts.TypeFlags.Instantiable)) return undefined

  const target = typeOf({ node: extendsType, bindings }, checker, depth)
  const item = checker.isArrayType(target) ? target.getNumberIndexType() : undefined
  const inferred = item?.getSymbol()?.declarations?.some((each) => ts.isInferTypeNode(each.parent))
    ? item.getSymbol()
    : undefined
  const fitting = members.filter((each) =>
    inferred ? checker.isArrayLikeType(each) : checker.isTypeAssignableTo(each, target),
  )
  if (falseType.kind !== ts.SyntaxKind.NeverKeyword && fitting.length < members.length)
    return fitting.length === 0 ? { node: falseType, bindings } : undefined
  const forms = inferred ? read([checked], checker, depth).forms : []
  const [element] = partOf(forms, { keyType: checker.getNumberType() }, checker, depth)
  return { node: trueType, bindings: element ? new Map(bindings).set(inferred, element) : bindings }
}
