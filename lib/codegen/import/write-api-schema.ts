import type { Document, Loose } from '../../../types/openapi'
import { RoutebookError } from '../../errors'
import { modernise } from '../../schema/convert-document'
import { asArray, asObject, canonicalJson, type JsonObject } from '../../schema/json'
import {
  listOperations,
  mainContent,
  schemaOfParameter,
  type OpenOperation,
} from '../../schema/operations'
import { asDocument, readDocument } from '../../schema/read'
import { Identifiers } from './syntax'
import type { Tag } from './tags'
import { TypeWriter, type Member } from './type-writer'

/** How a document is written as an API schema type. */
export interface ImportOptions {
  /** The name of the schema type. By default `ApiSchema`. */
  typeName?: string
  /** Wraps the type in `SpooshSchema` from `routebook/markers`. Off by default. */
  includeImports?: boolean
  /** Writes descriptions and constraints as JSDoc. Off by default. */
  jsdoc?: boolean
}

const GROUPS = { path: 'params', query: 'query', header: 'headers', cookie: 'cookies' }

/** Reads an OpenAPI 3 or Swagger 2.0 file, JSON or YAML, as one OpenAPI 3 document. */
export function loadOpenAPISpec(file: string): Document {
  return readDocument(file) as Document
}

/** Reads a file and writes it as a TypeScript API schema. */
export function importOpenAPISpec(file: string, options?: ImportOptions): string {
  return generateSpooshSchema(loadOpenAPISpec(file), options)
}

/** Writes a document as a TypeScript API schema in Spoosh's flat form. */
export function generateSpooshSchema(spec: Loose, options: ImportOptions = {}): string {
  const { typeName = 'ApiSchema', includeImports = false, jsdoc = false } = options
  const identifiers = new Identifiers()
  if (identifiers.from(typeName) !== typeName) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_OPTION',
      `${JSON.stringify(typeName)} cannot be the name of a type. Give one such as ApiSchema.`,
    )
  }
  const webhooksName = identifiers.from(`${typeName}Webhooks`)
  const document = modernise(asDocument(spec, 'The document'))
  const writer = new TypeWriter(document, identifiers, jsdoc)
  const typeOf = (section: unknown, keyOf: (path: string) => string): string => {
    const byPath = new Map<string, Member[]>()
    for (const operation of listOperations(document, section ?? {})) {
      const key = keyOf(operation.path)
      byPath.set(key, [...(byPath.get(key) ?? []), toMethod(operation, writer, jsdoc)])
    }
    const paths = [...byPath].map(([name, methods]): Member => ({
      name,
      required: true,
      type: (indent) => writer.object(methods, indent),
    }))
    return writer.object(paths, '')
  }
  const type = typeOf(document.paths, keyOfPath)
  const webhooks = typeOf(document.webhooks, (name) => name)
  return [
    ...(includeImports ? ['import type { SpooshSchema } from "routebook/markers";\n'] : []),
    ...writer.declarations(),
    `export type ${typeName} = ${includeImports ? `SpooshSchema<${type}>` : type};\n`,
    ...(webhooks === '{}' ? [] : [`export type ${webhooksName} = ${webhooks};\n`]),
  ].join('\n')
}

/** A parameter that is only part of a segment keeps its braces, since `:name` would take the rest in. */
function keyOfPath(path: string): string {
  const segments = path
    .split('/')
    .map((segment) => segment.replace(/^:/, '%3A').replace(/^\{([^{}]+)\}$/, ':$1'))
  return segments.join('/').replace(/^\/(?=[^/])/, '')
}

function toMethod(
  { method, operation, parameters, requestBody, responses }: OpenOperation,
  writer: TypeWriter,
  jsdoc: boolean,
): Member {
  const { summary, description, operationId, tags, deprecated } = operation
  const successes = responses.filter(([status]) => status.startsWith('2'))
  const fallback = responses.filter(([status]) => status === 'default')
  const failures = responses.filter(([status]) => /^[45]/.test(status))
  const [bodyType, body] = mainContent(requestBody) ?? []

  const members = [
    toAnswers('data', successes.length > 0 ? successes : fallback, writer, jsdoc) ??
      writer.member('data', true, true),
    ...Object.entries(GROUPS).map(([location, name]) =>
      toGroup(
        name,
        parameters.filter((each) => each.in === location),
        writer,
        jsdoc,
      ),
    ),
    body &&
      writer.member('body', schemaOfMedia(bodyType, body), true, [
        ...(bodyType === 'application/json' && writer.hasFiles(body.schema)
          ? [['contentType', bodyType] as Tag]
          : typeTag(bodyType)),
        ...(requestBody?.required ? [] : [['optional'] as Tag]),
      ]),
    toAnswers(
      'error',
      failures.filter(([, response]) => mainContent(response)?.[1].schema !== undefined),
      writer,
      jsdoc,
    ),
  ].filter((member) => member !== undefined)
  const isSplit = typeof summary === 'string' && !summary.includes('\n\n')
  return {
    name: method,
    required: true,
    type: (indent) => writer.object(members, indent),
    description: [summary, description]
      .filter((text) => typeof text === 'string')
      .join(isSplit ? '\n\n' : '\n'),
    tags: [
      ...(typeof operationId === 'string' ? [['operationId', operationId] as Tag] : []),
      ...asArray(tags).map((tag): Tag => ['tag', String(tag)]),
      ...(deprecated ? [['deprecated'] as Tag] : []),
    ],
  }
}

function typeTag(type: string | undefined): Tag[] {
  return type && type !== 'application/json' ? [['contentType', type]] : []
}

function schemaOfMedia(type: string | undefined, { schema }: JsonObject): unknown {
  return (
    schema ??
    (/^(?:image|audio|video)\/|octet-stream/.test(type ?? '')
      ? { type: 'string', format: 'binary' }
      : true)
  )
}

function toGroup(
  name: string,
  parameters: JsonObject[],
  writer: TypeWriter,
  jsdoc: boolean,
): Member | undefined {
  const fields = parameters.map((parameter) => {
    // Without a style, an object in the query would be read back as a deepObject.
    const isSpread = name === 'query' && writer.isObject(parameter.schema)
    const {
      style = isSpread ? 'form' : undefined,
      explode,
      content,
      deprecated,
      required,
      description,
    } = parameter
    const more = Object.entries({
      style,
      explode,
      contentType: content && Object.keys(content)[0],
      deprecated,
    }).filter(([, value]) => value !== undefined)
    const member = writer.member(
      String(parameter.name),
      schemaOfParameter(parameter),
      required === true || name === 'params',
      more.map(([tag, value]) => [tag, String(value)]),
    )
    return { ...member, description: description ?? member.description }
  })
  // The path itself says that each of its parameters is text.
  const saysMore = (field: Member): boolean =>
    field.type('') !== 'string' || (jsdoc && (!!field.description || !!field.tags?.length))
  if (name === 'params' ? !fields.some(saysMore) : fields.length === 0) return undefined
  return { name, required: true, type: (indent) => writer.object(fields, indent) }
}

/** Writes responses as a union. `@status` lists, for each member in turn, the statuses that it is for. */
function toAnswers(
  name: string,
  responses: [string, JsonObject][],
  writer: TypeWriter,
  jsdoc: boolean,
): Member | undefined {
  const groups = new Map<
    string,
    { schema: unknown; statuses: string[]; type: string | undefined }
  >()
  for (const [status, response] of responses) {
    const [type, media] = (status === '204' ? undefined : mainContent(response)) ?? []
    const schema = media && schemaOfMedia(type, media)
    const group = groups.get(canonicalJson(schema)) ?? { schema, statuses: [], type }
    groups.set(canonicalJson(schema), { ...group, statuses: [...group.statuses, status] })
  }
  const all = [...groups.values()]
  const [first] = all
  if (!first) return undefined
  const statuses = all.map((group) => group.statuses.join()).join(' ')
  const isUsual =
    statuses === (name === 'error' ? '400' : first.schema === undefined ? '204' : '200')
  const tags = [
    ...(isUsual ? [] : [['status', statuses] as Tag]),
    ...typeTag(all.find(({ type }) => type)?.type),
  ]
  if (all.length === 1 && first.schema !== undefined)
    return writer.member(name, first.schema, true, tags)
  const type = (indent: string): string =>
    all
      .map(({ schema }) =>
        schema === undefined
          ? 'void'
          : jsdoc
            ? writer.operand(schema, indent)
            : writer.write(schema, indent),
      )
      .join(' | ')
  return { name, required: true, type, tags, description: asObject(first.schema).description }
}
