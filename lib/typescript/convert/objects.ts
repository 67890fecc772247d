import { ts } from 'ts-morph'
import { canonicalJson, setOwn, type JsonObject } from '../../schema/json'
import { unite } from '../../schema/union'
import { isStandard, markerOf, membersOf } from '../program'
import type { Context } from './context'
import { withNotes } from './notes'
import { patternOf } from './primitives'
import { partOf, read, type Note, type Written } from './written'

/** One property of a type, as JSON has it. */
export interface Field {
  name: string
  schema: JsonObject
  required: boolean
}

export function convertObject(type: ts.Type, forms: Written[], context: Context): JsonObject {
  const { checker } = context.sources
  const fields = fieldsOf(type, forms, context)
  const required = fields.filter((field) => field.required).map(({ name }) => name)
  const result: JsonObject = { type: 'object' }
  const plain = fields.filter(({ name }) => name !== '$ref')
  if (plain.length > 0)
    result.properties = Object.fromEntries(plain.map(({ name, schema }) => [name, schema]))
  if (required.length > 0) result.required = required

  const patterns: JsonObject = {}
  // Many tools take any key `$ref` for a reference, even among the names of properties.
  for (const { name, schema } of fields) if (name === '$ref') patterns['^\\$ref$'] = schema
  for (const { keyType, type: value, declaration } of checker.getIndexInfosOfType(type)) {
    const found = partOf(forms, { keyType }, checker)
    const written = found.length > 0 || !declaration ? found : [{ node: declaration }]
    const notes = notesOf(written.map(({ node }) => node))
    const schema = context.convert(value, written, notes) ?? false
    if (keyType.flags & ts.TypeFlags.TemplateLiteral) setOwn(patterns, patternOf(keyType), schema)
    else if (keyType.flags & ts.TypeFlags.Number) patterns['^-?\\d+(?:\\.\\d+)?$'] = schema
    else if (!(keyType.flags & ts.TypeFlags.ESSymbolLike)) result.additionalProperties = schema
  }
  if (Object.keys(patterns).length > 0) result.patternProperties = patterns
  return result
}

export function fieldsOf(type: ts.Type, forms: Written[], context: Context): Field[] {
  const { checker } = context.sources
  return checker.getPropertiesOfType(type).flatMap((property) => {
    const declaration = property.declarations?.[0]
    if (!isSerialised(property, declaration)) return []
    const own = checker.getTypeOfSymbol(property)
    if (isExcluded(own, type)) {
      const nodes = declarationsOf(property, type)
      const schema = context.convert(
        own,
        nodes.map((node) => ({ node })),
        notesOf(nodes),
      )
      if (schema)
        return {
          name: property.name,
          schema,
          required: !(property.flags & ts.SymbolFlags.Optional),
        }
      // Sides that disagree on a property leave no value that fits both.
      const required =
        !!(own.flags & ts.TypeFlags.Never) && declarationsOf(property, type).length > 1
      return { name: property.name, schema: { not: {} }, required }
    }
    const written = (declaration as { type?: ts.TypeNode } | undefined)?.type
    const marked = written && ts.isTypeReferenceNode(written) ? written : undefined
    const marker = marked && markerOf(marked.typeName, checker)
    const stand = marked?.typeArguments?.[marker === 'LilSub' ? 1 : 0]
    // A marker's package need not be installed, and then its type is `any`.
    const isReplaced = marker === 'LilSub' || (marker && own.flags & ts.TypeFlags.Any)
    const found = marker
      ? stand
        ? [{ node: stand }]
        : []
      : writtenOf(property, type, forms, checker)
    const declarations = [...declarationsOf(property, type), ...found.map(({ node }) => node)]
    const meant = isReplaced && stand ? checker.getTypeFromTypeNode(stand) : own
    const schema = context.convert(meant, found, notesOf(declarations))
    if (!schema) return []
    const mayBeAbsent = membersOf(own).some(({ flags }) => flags & ts.TypeFlags.VoidLike)
    const required =
      marker === 'LilRequiredProp' || (!(property.flags & ts.SymbolFlags.Optional) && !mayBeAbsent)
    return { name: property.name, schema, required }
  })
}

/** `never` and `undefined` forbid a property, except where the checker adds them to align literals. */
function isExcluded(own: ts.Type, holder: ts.Type): boolean {
  const isLiteral = (holder.getSymbol()?.flags ?? 0) & ts.SymbolFlags.ObjectLiteral
  const isEmpty = membersOf(own).every(
    ({ flags }) => flags & (ts.TypeFlags.Never | ts.TypeFlags.Undefined),
  )
  return isEmpty && !isLiteral
}

/** In an intersection, the property of each side counts. */
function declarationsOf({ name, declarations }: ts.Symbol, holder: ts.Type): ts.Node[] {
  if (!holder.isIntersection()) return declarations?.slice(0, 1) ?? []
  return [
    ...new Set(holder.types.flatMap((side) => side.getProperty(name)?.declarations?.[0] ?? [])),
  ]
}

/** The holder's own source knows the type arguments. Failing that, the property's declaration serves. */
function writtenOf(
  property: ts.Symbol,
  holder: ts.Type,
  forms: Written[],
  checker: ts.TypeChecker,
): Written[] {
  const declarations = declarationsOf(property, holder)
  const [only] = declarations
  const { type } = (only ?? {}) as { type?: ts.TypeNode }
  // Most properties are a bare `string` or `number`, with no alias to look for.
  const isBare = declarations.length === 1 && type && ts.isToken(type)
  if (
    isBare &&
    forms.every(({ node }) => !ts.isMappedTypeNode(node) || isStandard(node)) &&
    forms.length === 1
  )
    return []
  const isPlain = forms.every(({ node, bindings }) => !bindings && node === declarations[0]?.parent)
  const found = isPlain ? [] : partOf(forms, { name: property.name }, checker)
  const isFound = found.length > 0 && !read(found, checker).isLost
  if (isFound) return found
  const more = declarations.filter((each) => !found.some(({ node }) => node === each))
  return [...found, ...more.map((node) => ({ node }))]
}

function notesOf(nodes: ts.Node[]): Note[] {
  const declarations = [...new Set(nodes)].filter(
    (node) => !ts.isTypeNode(node) && !isStandard(node),
  )
  return declarations.map((declaration) => ({ declaration, isSide: declarations.length > 1 }))
}

/** Gives the fields that any member of a union has. One is required only if it is in them all. */
export function uniteFields(members: Field[][]): Field[] {
  return [...new Set(members.flat().map(({ name }) => name))].map((name) => {
    const own = members.map((fields) => fields.find((field) => field.name === name))
    const all = own.flatMap((field) => (field ? [field.schema] : []))
    const allowed = all.filter((schema) => !schema.not)
    const schemas = allowed.length > 0 ? allowed : all.slice(0, 1)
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

/** Adds the comments of the aliases in a written type to a schema that was made without them. */
export function withAliasDocs(
  schema: JsonObject,
  node: ts.TypeNode | undefined,
  context: Context,
): JsonObject {
  if (!node) return schema
  const { checker } = context.sources
  const type = checker.getTypeFromTypeNode(node)
  if (canonicalJson(context.convert(type)) === canonicalJson(schema))
    return context.convert(type, [{ node }]) ?? schema
  return schema.$ref ? schema : withNotes(schema, type, read([{ node }], checker).notes, context)
}
