import { ts } from 'ts-morph'
import { asArray, asObject, isObject, without, type JsonObject } from '../../schema/json'
import { unite } from '../../schema/union'
import type { Converter } from '../../typescript/convert/converter'
import { isOwn, markerOf, membersOf, targetOf } from '../../typescript/program'
import { nodesIn } from './static-value'

/** The arguments of the aliases that have been entered, by their parameters. */
type Arguments = ReadonlyMap<ts.Node, [ts.TypeNode, Arguments]>
type Found = JsonObject | undefined

const NONE: Arguments = new Map()
const WRAPPERS = new Set(['Promise', 'PromiseLike', 'Awaited', 'Readonly'])
const LISTS = new Set(['Array', 'ReadonlyArray'])

/**
 * To the checker `LilSub<From, To>` is only `From`, so `To` is found in what is written. Each method
 * gives undefined where no marker changes anything, and the checker's type is right.
 */
export class StandIns {
  private readonly checker: ts.TypeChecker
  private readonly path = new Set<ts.Node>()
  /** What is known to have no marker, so that it is read once. */
  private readonly plain = new Set<ts.Node>()

  constructor(private readonly converter: Converter) {
    this.checker = converter.sources.checker
  }

  ofValue(node: ts.Expression): Found {
    return this.enter(node, true, () => {
      if (ts.isAssertionExpression(node))
        return ts.isConstTypeReference(node.type)
          ? this.ofValue(node.expression)
          : this.ofType(node.type)
      if (
        ts.isParenthesizedExpression(node) ||
        ts.isAwaitExpression(node) ||
        ts.isNonNullExpression(node) ||
        ts.isSatisfiesExpression(node)
      )
        return this.ofValue(node.expression)
      if (ts.isConditionalExpression(node)) return this.ofValues([node.whenTrue, node.whenFalse])
      if (ts.isArrayLiteralExpression(node)) return listOf(this.ofValues(node.elements))
      if (ts.isSpreadElement(node)) return this.ofValue(node.expression)?.items as Found
      if (ts.isElementAccessExpression(node) && ts.isNumericLiteral(node.argumentExpression))
        return this.ofValue(node.expression)?.items as Found
      if (ts.isObjectLiteralExpression(node)) return this.ofObject(node)
      if (ts.isCallExpression(node))
        return this.ofDeclaration(this.checker.getResolvedSignature(node)?.declaration)
      const symbol = this.checker.getSymbolAtLocation(node)
      const found = this.declarationOf(symbol)
      const isUncalled = found && ts.isFunctionLike(found) && !ts.isGetAccessor(found)
      const schema = isUncalled ? undefined : this.ofDeclaration(found)
      // A test on the way may have ruled null out.
      const isNarrowed =
        schema &&
        symbol &&
        hasNull(this.checker.getTypeOfSymbol(symbol)) &&
        !hasNull(this.checker.getTypeAtLocation(node))
      return isNarrowed ? withoutNull(schema) : schema
    })
  }

  ofType(node: ts.TypeNode, given = NONE): Found {
    return this.enter(node, given === NONE, () => {
      if (ts.isParenthesizedTypeNode(node)) return this.ofType(node.type, given)
      if (ts.isTypeOperatorNode(node) && node.operator === ts.SyntaxKind.ReadonlyKeyword)
        return this.ofType(node.type, given)
      if (ts.isArrayTypeNode(node)) return listOf(this.ofType(node.elementType, given))
      if (ts.isUnionTypeNode(node))
        return node.types.some((each) => this.ofType(each, given))
          ? unite(node.types.map((each) => this.wholeType(each, given)).filter(isObject))
          : undefined
      if (!ts.isTypeReferenceNode(node)) return undefined

      const [first, second] = node.typeArguments ?? []
      const marker = markerOf(node.typeName, this.checker)
      if (marker === 'LilSub') return second && (this.wholeType(second, given) ?? {})
      // A marker's package need not be installed, and then its type is `any`.
      if (marker && first && this.checker.getTypeFromTypeNode(node).flags & ts.TypeFlags.Any)
        return this.wholeType(first, given)
      const name = node.typeName.getText()
      if (first && (marker ?? WRAPPERS.has(name))) return this.ofType(first, given)
      if (first && LISTS.has(name)) return listOf(this.ofType(first, given))
      const found = this.declarationOf(this.checker.getSymbolAtLocation(node.typeName))
      const argument = found && given.get(found)
      if (argument) return this.ofType(...argument)
      if (!found || !ts.isTypeAliasDeclaration(found)) return undefined
      const inner = new Map(given)
      for (const [index, parameter] of found.typeParameters?.entries() ?? []) {
        const each = node.typeArguments?.[index] ?? parameter.default
        if (each) inner.set(parameter, [each, given])
      }
      return this.ofType(found.type, found.typeParameters ? inner : NONE)
    })
  }

  /** Gives the schema of a type, whether or not a marker changes it. */
  wholeType(node: ts.TypeNode, given = NONE): Found {
    const name = ts.isTypeReferenceNode(node) ? node.typeName : undefined
    const found = name && this.declarationOf(this.checker.getSymbolAtLocation(name))
    const argument = found && given.get(found)
    if (argument) return this.wholeType(...argument)
    if (given !== NONE && ts.isArrayTypeNode(node))
      return listOf(this.wholeType(node.elementType, given))
    return (
      this.ofType(node, given) ??
      this.converter.schemaOf({ type: this.checker.getTypeFromTypeNode(node) })
    )
  }

  private ofValues(nodes: readonly ts.Expression[]): Found {
    const found = nodes.map((each) => this.ofValue(each))
    if (!found.some(Boolean)) return undefined
    return unite(nodes.map((each, index) => found[index] ?? this.checked(each)).filter(isObject))
  }

  private ofObject(node: ts.ObjectLiteralExpression): Found {
    const { checker } = this
    const changed = checker
      .getTypeAtLocation(node)
      .getProperties()
      .flatMap(({ name, valueDeclaration: each }) => {
        const schema =
          each && ts.isShorthandPropertyAssignment(each)
            ? this.ofDeclaration(
                this.declarationOf(checker.getShorthandAssignmentValueSymbol(each)),
              )
            : each && ts.isPropertyAssignment(each) && this.ofValue(each.initializer)
        return schema ? [[name, schema] as const] : []
      })
    const whole = changed.length > 0 ? this.checked(node) : undefined
    return (
      whole && {
        ...whole,
        properties: { ...asObject(whole.properties), ...Object.fromEntries(changed) },
      }
    )
  }

  /** Reads what a variable, a parameter or a property holds, or what a function returns. */
  private ofDeclaration(node: ts.Node | undefined): Found {
    if (!node || !isOwn(node)) return undefined
    if (ts.isBindingElement(node) && ts.isObjectBindingPattern(node.parent)) {
      const name = (node.propertyName ?? node.name).getText()
      const property = this.checker.getTypeAtLocation(node.parent).getProperty(name)
      return this.enter(node, true, () => this.ofDeclaration(property?.valueDeclaration))
    }
    const { type, initializer, body } = node as {
      type?: ts.TypeNode
      initializer?: ts.Expression
      body?: ts.ConciseBody
    }
    if (type) return this.ofType(type)
    if (initializer) return this.ofValue(initializer)
    if (!body || !ts.isFunctionLike(node)) return undefined
    if (!ts.isBlock(body)) return this.ofValue(body)
    return this.ofValues(
      nodesIn(body, ts.isReturnStatement).flatMap((each) => each.expression ?? []),
    )
  }

  private checked(node: ts.Expression): Found {
    const type = this.checker.getBaseTypeOfLiteralType(this.checker.getTypeAtLocation(node))
    return this.converter.schemaOf({ type })
  }

  private declarationOf(symbol: ts.Symbol | undefined): ts.Declaration | undefined {
    return targetOf(symbol, this.checker)?.declarations?.find(isOwn)
  }

  private enter(node: ts.Node, isAlwaysSame: boolean, read: () => Found): Found {
    if (this.path.has(node) || (isAlwaysSame && this.plain.has(node))) return undefined
    this.path.add(node)
    const found = read()
    this.path.delete(node)
    if (!found && isAlwaysSame) this.plain.add(node)
    return found
  }
}

function hasNull(type: ts.Type): boolean {
  return membersOf(type).some(({ flags }) => flags & ts.TypeFlags.Null)
}

function withoutNull(schema: JsonObject): JsonObject {
  if (schema.anyOf)
    return unite(
      asArray(schema.anyOf)
        .map(asObject)
        .filter(({ type }) => type !== 'null'),
    )
  const types = asArray(schema.type).filter((each) => each !== 'null')
  if (types.length === 0) return schema
  const values = schema.enum && asArray(schema.enum).filter((each) => each !== null)
  return without({ ...schema, type: types.length > 1 ? types : types[0], enum: values })
}

function listOf(items: Found): Found {
  return items && { type: 'array', items }
}
