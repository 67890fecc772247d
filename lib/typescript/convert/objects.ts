import { ts } from 'ts-morph'
import { isObject, setOwn, type JsonObject } from '../../schema/json'
import { unite } from '../../schema/union'
import { docOf } from '../doc-comment'
import { isOwn, isStandard, markerOf, membersOf, targetOf } from '../program'
import type { Context } from './context'
import { withDoc } from './keywords'
import { patternOf } from './primitives'

/** One property of a type, as JSON has it. */
export interface Field {
  name: string
  schema: JsonObject
  required: boolean
}

export function convertObject(type: ts.Type, context: Context): JsonObject {
  const fields = fieldsOf(type, context)
  const required = fields.filter((field) => field.required).map(({ name }) => name)
  const result: JsonObject = { type: 'object' }
  const plain = fields.filter(({ name }) => name !== '$ref')
  if (plain.length > 0)
    result.properties = Object.fromEntries(plain.map(({ name, schema }) => [name, schema]))
  if (required.length > 0) result.required = required

  const patterns: JsonObject = {}
  // Many tools take any key `$ref` for a reference, even among the names of properties.
  for (const { name, schema } of fields) if (name === '$ref') patterns['^\\$ref$'] = schema
  for (const { keyType, type: value } of context.sources.checker.getIndexInfosOfType(type)) {
    const schema = context.convert(value) ?? false
    if (keyType.flags & ts.TypeFlags.TemplateLiteral) setOwn(patterns, patternOf(keyType), schema)
    else if (keyType.flags & ts.TypeFlags.Number) patterns['^-?\\d+(?:\\.\\d+)?$'] = schema
    else if (!(keyType.flags & ts.TypeFlags.ESSymbolLike)) result.additionalProperties = schema
  }
  if (Object.keys(patterns).length > 0) result.patternProperties = patterns
  return result
}

export function fieldsOf(type: ts.Type, context: Context): Field[] {
  const { checker } = context.sources
  return checker.getPropertiesOfType(type).flatMap((property) => {
    const declaration = property.declarations?.[0]
    if (!isSerialised(property, declaration)) return []
    const own = checker.getTypeOfSymbol(property)
    const written = (declaration as { type?: ts.TypeNode } | undefined)?.type
    const marked = written && ts.isTypeReferenceNode(written) ? written : undefined
    const marker = marked && markerOf(marked.typeName, checker)
    const stand = marked?.typeArguments?.[marker === 'LilSub' ? 1 : 0]
    // A marker's package need not be installed, and then its type is `any`.
    const isReplaced = marker === 'LilSub' || (marker && own.flags & ts.TypeFlags.Any)
    let schema = context.convert(isReplaced && stand ? checker.getTypeFromTypeNode(stand) : own)
    if (!schema) return []
    const mayBeAbsent = membersOf(own).some(({ flags }) => flags & ts.TypeFlags.VoidLike)
    const required =
      marker === 'LilRequiredProp' || (!(property.flags & ts.SymbolFlags.Optional) && !mayBeAbsent)
    if (declaration && !isStandard(declaration)) {
      schema = withAliasDocs(schema, marker ? stand : written, context)
      schema = withDoc(schema, docOf(declaration), (problem) => context.warn(declaration, problem))
    }
    return { name: property.name, schema, required }
  })
}

/** Gives the fields that any member of a union has. One is required only if it is in them all. */
export function uniteFields(members: Field[][]): Field[] {
  return [...new Set(members.flat().map(({ name }) => name))].map((name) => {
    const own = members.map((fields) => fields.find((field) => field.name === name))
    const schemas = own.flatMap((field) => (field ? [field.schema] : []))
    return {
      name,
      schema: schemas.length > 1 ? unite(schemas) : (schemas[0] ?? {}),
      required: own.every((field) => field?.required),
    }
  })
}

function isSerialised(
  { name, flags }: ts.Symbol,
  declaration: ts.Declaration | undefined,
): boolean {
  if (/^(?:__@|#|__brand$)/.test(name) || flags & ts.SymbolFlags.Method) return false
  if (!declaration) return true
  if (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier)
    return false
  // A class's getters are on its prototype, and an error's own fields are not enumerable.
  if (ts.isAccessor(declaration) && ts.isClassLike(declaration.parent)) return false
  return !(
    isStandard(declaration) &&
    ts.isInterfaceDeclaration(declaration.parent) &&
    declaration.parent.name.text === 'Error'
  )
}

/** The checker forgets the alias of a primitive, so its comment is found from how it is written. */
export function withAliasDocs(
  schema: JsonObject,
  node: ts.TypeNode | undefined,
  context: Context,
  depth = 0,
): JsonObject {
  if (!node || schema.$ref || depth > 8) return schema
  const inner = (each: ts.TypeNode | undefined, of = schema): JsonObject =>
    withAliasDocs(of, each, context, depth + 1)
  if (ts.isParenthesizedTypeNode(node) || ts.isTypeOperatorNode(node)) return inner(node.type)
  if (ts.isUnionTypeNode(node)) {
    const named = node.types.filter((each) => !/^(?:null|undefined)$/.test(each.getText()))
    return named.length === 1 ? inner(named[0]) : schema
  }
  const isArray =
    ts.isTypeReferenceNode(node) && /^(?:Readonly)?Array$/.test(node.typeName.getText())
  const element = ts.isArrayTypeNode(node)
    ? node.elementType
    : isArray
      ? node.typeArguments?.[0]
      : undefined
  if (element)
    return isObject(schema.items) ? { ...schema, items: inner(element, schema.items) } : schema
  if (!ts.isTypeReferenceNode(node) || schema.anyOf) return schema
  const { checker } = context.sources
  const alias = targetOf(checker.getSymbolAtLocation(node.typeName), checker)?.declarations?.find(
    ts.isTypeAliasDeclaration,
  )
  if (!alias || !isOwn(alias) || alias.typeParameters) return schema
  return withDoc(inner(alias.type), docOf(alias), (problem) => context.warn(alias, problem))
}
