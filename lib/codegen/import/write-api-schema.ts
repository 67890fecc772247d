import { METHODS } from 'node:http'
import type { Document, Loose } from '../../../types/openapi'
import { RoutebookError } from '../../errors'
import { modernise } from '../../schema/convert-document'
import { asArray, asObject, without, type JsonObject } from '../../schema/json'
import {
  listOperations,
  mainContent,
  schemaOfParameter,
  type OpenOperation,
} from '../../schema/operations'
import { dereference } from '../../schema/pointer'
import { asDocument, readDocument } from '../../schema/read'
import { lossesOf } from './losses'
import { schemaOfMedia, typeTag, writeResponses } from './responses'
import { Identifiers, toComment, toTagJson } from './syntax'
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
  /** With `jsdoc`, is told of each kind of thing that `export` will not give back, and where it is. */
  onLoss?: (loss: string) => void
}

const GROUPS = { path: 'params', query: 'query', header: 'headers', cookie: 'cookies' }
/** The fields that `@openapi` does not carry, since they are said otherwise or are listed as lost. */
const OF_DOCUMENT = 'openapi paths webhooks components security'.split(' ')
const OF_OPERATION =
  'summary description operationId deprecated parameters requestBody responses security callbacks'.split(
    ' ',
  )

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
      const { servers } = dereference(document, asObject(section)[operation.path]) ?? {}
      byPath.set(key, [...(byPath.get(key) ?? []), toMethod(operation, servers, writer)])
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
  if (jsdoc && options.onLoss) for (const loss of lossesOf(document, writer)) options.onLoss(loss)
  const comment = jsdoc ? toComment('', tagsOfDocument(document), '') : ''
  return [
    ...(includeImports ? ['import type { SpooshSchema } from "routebook/markers";\n'] : []),
    ...writer.declarations(),
    `${comment}export type ${typeName} = ${includeImports ? `SpooshSchema<${type}>` : type};\n`,
    ...(webhooks === '{}' ? [] : [`export type ${webhooksName} = ${webhooks};\n`]),
  ].join('\n')
}

/** A parameter that is only part of a segment keeps its braces, since `:name` would take the rest in. */
function keyOfPath(path: string): string {
  const segments = path
    .split('/')
    .map((segment) => segment.replace(/^:/, '%3A').replace(/^\{([^{}]+)\}$/, ':$1'))
  const key = segments.join('/').replace(/^\/(?=[^/])/, '')
  // Without its slash, such a path would be read as a method or as enlace's parameter.
  return key === '_' || key.startsWith('$') || METHODS.includes(key) ? `/${key}` : key
}

function tagsOfDocument(document: JsonObject): Tag[] {
  const schemes = Object.entries(asObject(asObject(document.components).securitySchemes))
  return [
    ...schemes.map(([name, scheme]): Tag => [
      'securityScheme',
      `${name} ${toTagJson(dereference(document, scheme) ?? scheme)}`,
    ]),
    ...securityTags(document.security),
    ...restTags(without(document, ...OF_DOCUMENT)),
  ]
}

function securityTags(security: unknown): Tag[] {
  if (!Array.isArray(security)) return []
  if (security.length === 0) return [['security', 'none']]
  return security.map((needed) => {
    const entries = Object.entries(asObject(needed))
    const words = entries.flat(2).map(String)
    const isShort =
      entries.length === 1 && words.every((word) => word !== 'none' && /^[\w.:/-]+$/.test(word))
    return ['security', isShort ? words.join(' ') : toTagJson(needed)]
  })
}

function restTags(fields: JsonObject): Tag[] {
  return Object.entries(without(fields)).map(([key, value]) => [
    'openapi',
    toTagJson({ [key]: value }),
  ])
}

function toMethod(
  { method, operation, parameters, requestBody, responses }: OpenOperation,
  servers: unknown,
  writer: TypeWriter,
): Member {
  const { summary, description, operationId, tags, deprecated } = operation
  const answers = writeResponses(responses, writer)
  // `@tag` would split a name at its comma.
  const hasPlainTags = asArray(tags).every((tag) => !String(tag).includes(','))
  const [bodyType, body] = mainContent(requestBody) ?? []

  const members = [
    answers.data,
    ...Object.entries(GROUPS).map(([location, name]) =>
      toGroup(
        name,
        parameters.filter((each) => each.in === location),
        writer,
      ),
    ),
    body &&
      writer.member('body', schemaOfMedia(bodyType, body), true, [
        ...typeTag(bodyType, writer.hasFiles(body.schema) || writer.isFile(body.schema)),
        ...(requestBody?.required ? [] : [['optional'] as Tag]),
      ]),
    answers.error,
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
      ...(hasPlainTags ? asArray(tags) : []).map((tag): Tag => ['tag', String(tag)]),
      ...(deprecated ? [['deprecated'] as Tag] : []),
      ...securityTags(operation.security),
      ...answers.tags,
      ...restTags(without({ servers, ...operation }, ...OF_OPERATION, hasPlainTags ? 'tags' : '')),
    ],
  }
}

function toGroup(name: string, parameters: JsonObject[], writer: TypeWriter): Member | undefined {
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
    field.type('') !== 'string' ||
    (writer.withComments && (!!field.description || !!field.tags?.length))
  if (name === 'params' ? !fields.some(saysMore) : fields.length === 0) return undefined
  return { name, required: true, type: (indent) => writer.object(fields, indent) }
}
