import { ts } from 'ts-morph'
import type { Converter } from '../../typescript/convert/converter'
import { read } from '../../typescript/convert/written'
import { docOf, type Doc } from '../../typescript/doc-comment'
import { membersOf, targetOf } from '../../typescript/program'

/** One of `data`, `body`, `query` and so on. */
export interface Part {
  type: ts.Type
  node?: ts.TypeNode | undefined
  declaration?: ts.Node | undefined
  doc?: Doc | undefined
  isOptional?: boolean
}

/** What the type arguments of enlace's helpers are. They are read as written, so enlace need not be installed. */
const HELPERS: Partial<Record<string, string[]>> = {
  Endpoint: ['data', 'body', 'error'],
  EndpointWithQuery: ['data', 'query', 'error'],
  EndpointWithFormData: ['data', 'formData', 'error'],
  EndpointWithHeaders: ['data', 'headers', 'error'],
}
const INPUTS = ['body', 'formData', 'query', 'params', 'headers', 'cookies']
const PARTS = [...INPUTS, 'data', 'error', 'events']

/** Gives the parts of one method of an API schema. A type that is no list of parts is the `data`. */
export function partsOf(method: ts.Symbol, converter: Converter): Map<string, Part> {
  const { checker } = converter.sources
  const own = partOf(method, checker)
  const { node } = own
  const [helper = '', args = []] = helperOf(node, checker) ?? []
  // In a generic schema the arguments as written are only parameters, and the checker knows better.
  const isWritten =
    !!(own.type.flags & ts.TypeFlags.Any) ||
    !ts.findAncestor(args[0], (each) => !!(each as { typeParameters?: unknown }).typeParameters)
  const names = isWritten && Object.hasOwn(HELPERS, helper) ? HELPERS[helper] : undefined
  const full = isWritten && helper === 'EndpointFull' && args[0]
  const type = full ? checker.getTypeFromTypeNode(full) : own.type
  const parts = names
    ? new Map(
        args.map((each, index): [string, Part] => [
          names[index] ?? '',
          { type: checker.getTypeFromTypeNode(each), node: each },
        ]),
      )
    : membersIn(type, checker)
  if (!names && !full && isBare(method.name, type, parts, checker))
    return new Map([['data', { type, node }]])

  for (const [name, part] of parts) {
    if (!PARTS.includes(name))
      converter.withContext(undefined, (context) =>
        context.warn(part.declaration, `${name} is no part of an operation, and is left out`),
      )
    const absent = name === 'error' ? ts.TypeFlags.Never | ts.TypeFlags.Unknown : ts.TypeFlags.Never
    // An error that may be anything is still one where its comment or its alias says more.
    const isSaid =
      !!part.doc?.tags.length ||
      (!!part.node && read([{ node: part.node }], checker).notes.length > 0)
    if (part.type.flags & absent && !isSaid) parts.delete(name)
  }
  return parts
}

/** Gives the properties of a type, but for those that only brand it. */
export function membersIn(type: ts.Type, checker: ts.TypeChecker): Map<string, Part> {
  const properties = checker.getNonNullableType(type).getProperties()
  return new Map(
    properties
      .filter(({ name }) => !/^__(?:@|brand$)/.test(name))
      .map((each) => [each.name, partOf(each, checker)]),
  )
}

function partOf(property: ts.Symbol, checker: ts.TypeChecker): Part {
  const declaration = property.declarations?.[0]
  const type = checker.getTypeOfSymbol(property)
  return {
    type,
    node: (declaration as { type?: ts.TypeNode } | undefined)?.type,
    declaration,
    doc: declaration && docOf(declaration),
    isOptional:
      !!(property.flags & ts.SymbolFlags.Optional) ||
      membersOf(type).some(({ flags }) => flags & ts.TypeFlags.Undefined),
  }
}

/** Gives the name and the arguments of a generic type, behind any plain alias or renamed import. */
function helperOf(
  node: ts.TypeNode | undefined,
  checker: ts.TypeChecker,
  depth = 0,
): [string, readonly ts.TypeNode[]] | undefined {
  if (!node || !ts.isTypeReferenceNode(node) || depth > 10) return undefined
  const symbol = checker.getSymbolAtLocation(node.typeName)
  if (!node.typeArguments) {
    const alias = targetOf(symbol, checker)?.declarations?.find(ts.isTypeAliasDeclaration)
    return helperOf(alias?.type, checker, depth + 1)
  }
  const name = symbol?.declarations?.find(ts.isImportSpecifier)?.propertyName ?? node.typeName
  return [name.getText().replace(/.*\./, ''), node.typeArguments]
}

function isBare(
  method: string,
  type: ts.Type,
  parts: Map<string, Part>,
  checker: ts.TypeChecker,
): boolean {
  const isRecord = (given: ts.Type | undefined): boolean =>
    !!given &&
    membersOf(checker.getNonNullableType(given)).every(
      (each) =>
        each.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection) &&
        !checker.isArrayLikeType(each),
    )
  if (!isRecord(type)) return true
  const isNested = method.startsWith('$')
  if (parts.size === 0)
    return isNested || type.isUnion() || checker.getIndexInfosOfType(type).length > 0
  const events = parts.get('events')?.type
  const hasInput = INPUTS.some((name) => isRecord(parts.get(name)?.type))
  const isStream =
    !!events &&
    isRecord(events) &&
    (hasInput ||
      [...membersIn(events, checker).values()].every((each) =>
        membersIn(each.type, checker).has('data'),
      ))
  const hasAnswer = parts.has('data') || isStream
  const hasOthers = [...parts.keys()].some((name) =>
    name === 'events' ? !isStream : !PARTS.includes(name),
  )
  // `{ data, total }` is an envelope, but `{ data, query: {…}, qeury }` is an operation with a slip.
  return hasOthers ? !(hasAnswer && hasInput) : isNested && !hasAnswer
}
