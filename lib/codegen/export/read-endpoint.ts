import { ts } from 'ts-morph'
import { asObject, isObject, without, type JsonObject } from '../../schema/json'
import { namesIn } from '../../schema/path-item'
import type { Converter } from '../../typescript/convert/converter'
import { withNotes } from '../../typescript/convert/notes'
import { withAliasDocs } from '../../typescript/convert/objects'
import { docOf, type Doc } from '../../typescript/doc-comment'
import { toParameter } from '../../infer/write/parameter'
import { membersIn, partsOf, type Part } from './endpoint-parts'
import { describeStatus, STATUS, TagReader } from './read-tags'

const LOCATIONS = { params: 'path', query: 'query', headers: 'header', cookies: 'cookie' }

const tagOf = (doc: Doc | undefined, name: string): string | undefined =>
  doc?.tags.find(([tag]) => tag === name)?.[1]

/** Writes the operation of one method of an API schema. */
export function toOperation(
  method: ts.Symbol,
  path: string,
  schemes: JsonObject,
  converter: Converter,
): JsonObject {
  const parts = partsOf(method, converter)
  const tags = new TagReader(method.declarations?.[0], converter)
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
    ...streamOf(parts.get('events'), converter),
    ...responsesOf(parts.get('error'), '400', converter),
  }
  const isSilent = Object.keys(responses).length === 0
  if (isSilent && !parts.has('data')) responses[204] = { description: describeStatus('204') }
  tags.addResponses(responses)
  return {
    ...(parameters.length > 0 && { parameters }),
    ...(schema && { requestBody: { required, content: { [type]: { schema } } } }),
    ...(Object.keys(responses).length > 0 && { responses }),
    ...tags.fields('operation', schemes),
  }
}

function schemaOfPart(
  { type, node, declaration }: Part,
  converter: Converter,
): JsonObject | undefined {
  const schema = converter.schemaOf({ type })
  const notes = declaration ? [{ declaration }] : []
  return converter.withContext(undefined, (context) =>
    schema
      ? withNotes(withAliasDocs(schema, node, context), type, notes, context)
      : context.convert(type, node && [{ node }], notes),
  )
}

/** The schema is that of one server-sent event: its name, and what its data holds. */
function streamOf(part: Part | undefined, converter: Converter): JsonObject {
  if (!part) return {}
  const { checker } = converter.sources
  const events = [...membersIn(part.type, checker)].map(([name, event]) => {
    const data = schemaOfPart(membersIn(event.type, checker).get('data') ?? event, converter)
    return {
      type: 'object',
      ...(event.doc?.text && { description: event.doc.text }),
      properties: { event: { type: 'string', const: name }, data },
      // An event that is sent with no name is a `message`.
      required: [...(name === 'message' ? [] : ['event']), ...(data ? ['data'] : [])],
    }
  })
  const schema = events.length > 1 ? { oneOf: events } : (events[0] ?? {})
  const content = { 'text/event-stream': { schema } }
  return { 200: { description: describeStatus('200'), content } }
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
    const required = field.required && !part?.isOptional
    const plain = toParameter({ ...field, required }, location, { converter })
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
  if (groups[0] === 'none') return {}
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
    for (const status of statuses.filter((each) => !STATUS.test(each)))
      converter.withContext(undefined, (context) =>
        context.warn(part.declaration, `@status needs a status, not "${status}"`),
      )
    return statuses
      .filter((status) => STATUS.test(status))
      .map((status) => [status, { description: describeStatus(status), content }] as const)
  })
  return Object.fromEntries(entries)
}
