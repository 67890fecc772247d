import { STATUS_CODES } from 'node:http'
import { ts } from 'ts-morph'
import { asObject, isObject, without, type JsonObject } from '../../schema/json'
import { namesIn } from '../../schema/path-item'
import type { Converter } from '../../typescript/convert/converter'
import { withDoc } from '../../typescript/convert/keywords'
import { withAliasDocs } from '../../typescript/convert/objects'
import { docOf, type Doc } from '../../typescript/doc-comment'
import { toParameter } from '../../infer/write/parameter'

/** One of `data`, `body`, `query` and so on. */
interface Part {
  type: ts.Type
  node?: ts.TypeNode | undefined
  doc?: Doc | undefined
  isOptional?: boolean
}

/** What the type arguments of enlace's helpers are. They are read as written, so enlace need not be installed. */
const HELPERS: Partial<Record<string, string[]>> = {
  Endpoint: ['data', 'body', 'error'],
  EndpointWithQuery: ['data', 'query', 'error'],
  EndpointWithFormData: ['data', 'formData', 'error'],
}
const LOCATIONS = { params: 'path', query: 'query', headers: 'header', cookies: 'cookie' }

const tagOf = (doc: Doc | undefined, name: string): string | undefined =>
  doc?.tags.find(([tag]) => tag === name)?.[1]

/** Writes the operation of one method of an API schema. */
export function toOperation(method: ts.Symbol, path: string, converter: Converter): JsonObject {
  const parts = partsOf(method, converter.sources.checker)
  const declared = Object.entries(LOCATIONS).flatMap(([name, location]) =>
    parametersOf(parts.get(name), location, converter),
  )
  const inPath = [...new Set(namesIn(path))].map(
    (name) =>
      declared.find((each) => each.in === 'path' && each.name === name) ?? {
        name,
        in: 'path',
        required: true,
        schema: { type: 'string' },
      },
  )
  const parameters = [...inPath, ...declared.filter((each) => each.in !== 'path')]

  const body = parts.get('formData') ?? parts.get('body')
  const schema = body && schemaOfPart(body, converter)
  const isForm = parts.has('formData') || hasFiles(schema, converter)
  const type =
    tagOf(body?.doc, 'contenttype') ?? (isForm ? 'multipart/form-data' : mediaTypeOf(schema))
  const required = !body?.isOptional && tagOf(body?.doc, 'optional') === undefined
  const responses = {
    ...responsesOf(parts.get('data'), '200', converter),
    ...responsesOf(parts.get('error'), '400', converter),
  }
  return {
    ...(parameters.length > 0 && { parameters }),
    ...(schema && { requestBody: { required, content: { [type]: { schema } } } }),
    responses:
      Object.keys(responses).length > 0 ? responses : { 204: { description: STATUS_CODES[204] } },
  }
}

function partsOf(method: ts.Symbol, checker: ts.TypeChecker): Map<string, Part> {
  const nodeOf = (symbol: ts.Symbol): ts.TypeNode | undefined =>
    (symbol.declarations?.[0] as { type?: ts.TypeNode } | undefined)?.type
  const node = nodeOf(method)
  const helper =
    node && ts.isTypeReferenceNode(node) ? node.typeName.getText().replace(/.*\./, '') : ''
  const args = (node && ts.isTypeReferenceNode(node) && node.typeArguments) || []
  let type = checker.getTypeOfSymbol(method)
  // In a generic schema the arguments as written are only parameters, and the checker knows better.
  const isWritten =
    !!(type.flags & ts.TypeFlags.Any) ||
    !ts.findAncestor(node, (each) => !!(each as { typeParameters?: unknown }).typeParameters)
  const names = isWritten && Object.hasOwn(HELPERS, helper) ? HELPERS[helper] : undefined
  if (isWritten && helper === 'EndpointFull' && args[0]) type = checker.getTypeFromTypeNode(args[0])
  const entries = names
    ? args.map((each, index): [string, Part] => [
        names[index] ?? '',
        { type: checker.getTypeFromTypeNode(each), node: each },
      ])
    : checker
        .getNonNullableType(type)
        .getProperties()
        .map((each): [string, Part] => {
          const doc = each.declarations?.[0] && docOf(each.declarations[0])
          return [
            each.name,
            {
              type: checker.getTypeOfSymbol(each),
              node: nodeOf(each),
              doc,
              isOptional: !!(each.flags & ts.SymbolFlags.Optional),
            },
          ]
        })
  const parts = new Map(
    entries.filter(
      ([name, part]) =>
        !(
          part.type.flags &
          (name === 'error' ? ts.TypeFlags.Never | ts.TypeFlags.Unknown : ts.TypeFlags.Never)
        ),
    ),
  )
  // enlace also takes the response's type alone.
  return method.name.startsWith('$') && !names && !parts.has('data')
    ? new Map([['data', { type, node }]])
    : parts
}

function schemaOfPart({ type, node, doc }: Part, converter: Converter): JsonObject | undefined {
  const schema = converter.schemaOf({ type })
  return (
    schema &&
    converter.withContext(undefined, (context) =>
      withDoc(withAliasDocs(schema, node, context), doc, (problem) => context.warn(node, problem)),
    )
  )
}

function parametersOf(
  part: Part | undefined,
  location: string,
  converter: Converter,
): JsonObject[] {
  const type = part && converter.sources.checker.getNonNullableType(part.type)
  return (type ? converter.fieldsOf({ type }) : []).map((field) => {
    const declaration = type?.getProperty(field.name)?.declarations?.[0]
    const doc = declaration && docOf(declaration)
    const [style, explode, contentType] = ['style', 'explode', 'contenttype'].map((tag) =>
      tagOf(doc, tag),
    )
    const plain = toParameter(field, location, { converter })
    if (contentType)
      return {
        ...without(plain, 'schema', 'style', 'explode'),
        content: { [contentType]: { schema: plain.schema } },
      }
    return (style ?? explode) ? { ...plain, style, explode: explode && explode === 'true' } : plain
  })
}

function hasFiles(schema: JsonObject | undefined, converter: Converter): boolean {
  const { properties } = (schema && converter.components.behind(schema)?.schema) ?? schema ?? {}
  return Object.values(asObject(properties))
    .filter(isObject)
    .some((each) => (isObject(each.items) ? each.items : each).format === 'binary')
}

function mediaTypeOf(schema: JsonObject | undefined): string {
  return schema?.format === 'binary' ? 'application/octet-stream' : 'application/json'
}

/** `@status 200,201 204` gives the statuses of each member of a union in turn. */
function responsesOf(part: Part | undefined, usual: string, converter: Converter): JsonObject {
  if (!part) return {}
  const groups = tagOf(part.doc, 'status')?.split(/\s+/) ?? []
  const members =
    groups.length > 1 && part.node && ts.isUnionTypeNode(part.node) ? part.node.types : []
  const { checker } = converter.sources
  const entries = (groups.length > 0 ? groups : ['']).flatMap((group, index) => {
    const node = members.length === groups.length ? members[index] : undefined
    const schema = schemaOfPart(
      node ? { type: checker.getTypeFromTypeNode(node), node } : part,
      converter,
    )
    const content = schema && {
      [tagOf(part.doc, 'contenttype') ?? mediaTypeOf(schema)]: { schema },
    }
    const statuses = group ? group.split(',') : schema ? [usual] : usual === '200' ? ['204'] : []
    return statuses.map(
      (status) =>
        [status, { description: STATUS_CODES[status] ?? 'Any other status', content }] as const,
    )
  })
  return Object.fromEntries(entries)
}
