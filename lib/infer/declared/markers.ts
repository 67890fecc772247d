import { STATUS_CODES } from 'node:http'
import { ts } from 'ts-morph'
import { asObject, getOwn, type JsonObject } from '../../schema/json'
import { toRef } from '../../schema/pointer'
import { unite } from '../../schema/union'
import type { Converter } from '../../typescript/convert/converter'
import type { Evaluator } from './evaluator'
import { withDoc } from '../../typescript/convert/keywords'
import { withAliasDocs } from '../../typescript/convert/objects'
import { docOf } from '../../typescript/doc-comment'
import { toParameter } from '../write/parameter'
import { StandIns } from './stand-ins'
import { bare, EMPTY_SCOPE, isFunction, type Value } from './static-value'
import { isOwn, locationOf, markerOf, membersOf, targetOf } from '../../typescript/program'

export interface Tools {
  evaluator: Evaluator
  converter: Converter
}

const LOCATIONS: Partial<Record<string, string>> = {
  LilHeader: 'header',
  LilQueryParam: 'query',
  LilRouteParam: 'path',
}

/** What Lil' Schemy's markers say of an operation. */
export interface Marked {
  parameters: JsonObject[]
  requestBody: JsonObject | undefined
  responses: JsonObject
}

/** Reads the markers in some functions and in the types that they name. `follow` also enters what they call. */
export function readMarkers(functions: Iterable<ts.Node>, tools: Tools, follow: boolean): Marked {
  const { checker } = tools.evaluator.sources
  const marked: Marked = { parameters: [], requestBody: undefined, responses: {} }
  const queue = new Set(functions)
  const visit = (node: ts.Node): void => {
    const name = ts.isTypeReferenceNode(node)
      ? node.typeName
      : ts.isCallExpression(node) || ts.isExpressionWithTypeArguments(node)
        ? node.expression
        : undefined
    const marker = name && markerOf(name, checker)
    if (ts.isCallExpression(node) && marker === 'LilResponse') noteResponse(node, marked, tools)
    else if (ts.isTypeReferenceNode(node) && marker) noteInput(node, marker, marked, tools)
    else if (name && (follow || !ts.isCallExpression(node))) {
      for (const found of targetOf(
        checker.getSymbolAtLocation(name),
        checker,
      )?.declarations?.filter(isOwn) ?? []) {
        const each =
          ts.isVariableDeclaration(found) && found.initializer ? found.initializer : found
        if (ts.isInterfaceDeclaration(each) || ts.isTypeAliasDeclaration(each) || isFunction(each))
          queue.add(each)
      }
    }
    ts.forEachChild(node, visit)
  }
  for (const node of queue) visit(node)
  return marked
}

/** Gives a field of a marker's options, which must be written as a constant. */
export function optionOf(call: ts.CallExpression, name: string, { evaluator }: Tools): Value {
  const [, options] = call.arguments
  return options
    ? evaluator.member(evaluator.resolve(options, EMPTY_SCOPE), name)
    : { kind: 'absent' }
}

export function textsOf(value: Value, tools: Tools): string[] {
  if (value.kind === 'list') return value.items.flatMap((item) => textsOf(item, tools))
  const text =
    value.kind === 'expression' ? tools.evaluator.textOf(value.node, value.scope) : undefined
  return text === undefined ? [] : [text]
}

function noteResponse(call: ts.CallExpression, { responses }: Marked, tools: Tools): void {
  const { converter } = tools
  const { checker } = converter.sources
  const [value] = call.arguments
  const code = optionOf(call, 'statusCode', tools)
  const [[description], [example]] = [
    textsOf(optionOf(call, 'description', tools), tools),
    textsOf(optionOf(call, 'example', tools), tools),
  ]
  const given = call.typeArguments?.[0]
    ? checker.getTypeFromTypeNode(call.typeArguments[0])
    : value && checker.getTypeAtLocation(value)
  const type = given && checker.getBaseTypeOfLiteralType(checker.getAwaitedType(given) ?? given)
  const standIns = new StandIns(converter)
  const schema =
    (call.typeArguments?.[0]
      ? standIns.ofType(call.typeArguments[0])
      : value && standIns.ofValue(value)) ??
    (type && !(type.flags & ts.TypeFlags.Null) ? converter.schemaOf({ type }) : undefined)
  const named = optionOf(call, 'mediaType', tools)
  const texts = textsOf(named, tools)
  const mediaTypes =
    texts.length > 0
      ? texts
      : mediaTypesOf(named.kind === 'expression' ? named.node : undefined, converter)
  for (const status of statusesOf(code, checker)) {
    const earlier = asObject(responses[status]).content as JsonObject | undefined
    const hasBody = schema !== undefined || texts.length > 0
    responses[status] = {
      description: description ?? STATUS_CODES[status] ?? '',
      content: hasBody ? withContent(earlier, mediaTypes, schema, example) : earlier,
    }
  }
}

/** Adds a body to a `content` map. Bodies of one media type are alternatives. */
function withContent(
  content: JsonObject | undefined,
  mediaTypes: string[],
  schema: JsonObject | undefined,
  example?: string,
): JsonObject {
  const added = mediaTypes.map((mediaType): [string, JsonObject] => {
    const earlier = asObject(getOwn(content, mediaType))
    const schemas = [earlier.schema as JsonObject | undefined, schema].filter(
      (each) => each !== undefined,
    )
    const examples = example
      ? {
          ...asObject(earlier.examples),
          [example]: { $ref: toRef('components', 'examples', example) },
        }
      : earlier.examples
    return [mediaType, { schema: schemas.length > 0 ? unite(schemas) : undefined, examples }]
  })
  return { ...content, ...Object.fromEntries(added) }
}

/** Gives the media types that a type or a value names, or else JSON. */
function mediaTypesOf(node: ts.Node | undefined, converter: Converter): string[] {
  const type = node && converter.sources.checker.getTypeAtLocation(node)
  const members = (type ? membersOf(type) : []).filter(
    ({ flags }) => !(flags & ts.TypeFlags.Undefined),
  )
  const named = members.flatMap((each) => (each.isStringLiteral() ? each.value : []))
  if (node && named.length < members.length)
    converter.warnings.add(
      `${locationOf(node, converter.sources)}: the media type is not a constant, so application/json is assumed.`,
    )
  return named.length > 0 ? named : ['application/json']
}

function statusesOf(code: Value, checker: ts.TypeChecker): string[] {
  const members = code.kind === 'expression' ? membersOf(checker.getTypeAtLocation(code.node)) : []
  const statuses = members.flatMap((each) => (each.isNumberLiteral() ? String(each.value) : []))
  return statuses.length > 0 ? statuses : ['default']
}

function noteInput(node: ts.TypeReferenceNode, marker: string, marked: Marked, tools: Tools): void {
  const { converter } = tools
  const { checker } = converter.sources
  // The third argument is a parameter's format, or a body's media type.
  const [inner, needed, third] = node.typeArguments ?? []
  const location = LOCATIONS[marker]
  const plain =
    inner && (location ?? marker === 'LilBodyParam')
      ? new StandIns(converter).wholeType(inner)
      : undefined
  if (!plain) return
  const holder = ts.findAncestor(node.parent, (each) => !ts.isTypeNode(each)) ?? node
  const isOptional =
    marker === 'LilQueryParam' || (ts.isPropertySignature(holder) && !!holder.questionToken)
  const required = needed
    ? checker.typeToString(
        checker.getTypeFromTypeNode(needed),
        undefined,
        ts.TypeFormatFlags.InTypeAlias,
      ) === 'true'
    : !isOptional
  const formatType = location && third ? checker.getTypeFromTypeNode(third) : undefined
  const doc = ts.isPropertySignature(holder) ? docOf(holder) : undefined
  const tags: [string, string][] = [
    ...(doc?.tags ?? []),
    ...(formatType?.isStringLiteral() ? [['format', formatType.value] as [string, string]] : []),
  ]
  const schema = converter.withContext(undefined, (context) =>
    withDoc(withAliasDocs(plain, inner, context), { text: doc?.text ?? '', tags }, (problem) =>
      context.warn(node, problem),
    ),
  )
  const name = nameAt(holder, tools)
  if (!location) {
    const bodies = mediaTypesOf(third, converter).map((each): [string, JsonObject] => [
      each,
      { schema },
    ])
    const content = { ...asObject(marked.requestBody?.content), ...Object.fromEntries(bodies) }
    marked.requestBody = { required, content }
  } else if (
    name &&
    !marked.parameters.some((each) => each.name === name && each.in === location)
  ) {
    marked.parameters.push(toParameter({ name, schema, required }, location, tools))
  }
}

/** A parameter is named by its property, by what is read to get it, or by its variable. */
function nameAt(holder: ts.Node, { evaluator }: Tools): string | undefined {
  const value = ts.isAssertionExpression(holder)
    ? holder.expression
    : ts.isVariableDeclaration(holder)
      ? holder.initializer
      : undefined
  const read = value && bare(value)
  const header =
    read && ts.isCallExpression(read) && /\.(?:get|header)$/.test(read.expression.getText())
      ? evaluator.textOf(read.arguments[0], EMPTY_SCOPE)
      : undefined
  const { name } = (ts.isAssertionExpression(holder) ? holder.parent : holder) as {
    name?: ts.Node & { text?: string }
  }
  return (
    header ??
    (read && evaluator.accessOf(read, EMPTY_SCOPE)?.[1]) ??
    name?.text ??
    (read && ts.isIdentifier(read) ? read.text : undefined)
  )
}

/** Lays markers over what was worked out without them. */
export function withMarkers(
  operation: JsonObject,
  { parameters, requestBody, responses }: Marked,
): JsonObject {
  const idOf = ({ in: location, name }: JsonObject): string =>
    `${String(location)} ${String(name).toLowerCase()}`
  const all = new Map(
    [...((operation.parameters ?? []) as JsonObject[]), ...parameters].map((each) => [
      idOf(each),
      each,
    ]),
  )
  return {
    ...operation,
    ...(all.size > 0 && { parameters: [...all.values()] }),
    ...(requestBody && { requestBody }),
    ...(Object.keys(responses).length > 0 && {
      responses: { ...asObject(operation.responses), ...responses },
    }),
  }
}
