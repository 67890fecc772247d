import { METHODS } from 'node:http'
import { dirname, resolve } from 'node:path'
import { ts } from 'ts-morph'
import type { Document, Loose } from '../../../types/openapi'
import { RoutebookError, warn } from '../../errors'
import { findUp } from '../../files'
import { convertDocument } from '../../schema/convert-document'
import { objectAt, type JsonObject } from '../../schema/json'
import { parameterAfter } from '../../schema/names'
import { setOperation } from '../../schema/path-item'
import { fullVersion } from '../../schema/version'
import { Converter } from '../../typescript/convert/converter'
import { describeOperation, docOf } from '../../typescript/doc-comment'
import { toOperation } from './read-endpoint'
import { sourceFileOf } from '../../infer/declared/positions'
import { openSources, locationOf, targetOf, type Sources } from '../../typescript/program'

/** One operation of an API schema, in OpenAPI 3.1. */
export interface ParsedEndpoint {
  /** In lower case. */
  method: string
  /** Or the name of a webhook. */
  path: string
  /** If so, `path` is its name. */
  isWebhook?: true
  /** In OpenAPI 3.1. */
  operation: Loose
}

/** What an exported document says of itself. */
export interface ExportOptions {
  /** By default `API`. */
  title?: string
  /** By default `1.0.0`. */
  version?: string
  /** The URL of its server. */
  baseUrl?: string
  /** By default 3.1.0. */
  openapiVersion?: string
}

const MAX_SEGMENTS = 32

/** Reads an API schema type, in Spoosh's flat form or in enlace's nested one. */
export function parseSchema(
  file: string,
  typeName = 'ApiSchema',
): { endpoints: ParsedEndpoint[]; schemas: Record<string, Loose> } {
  const path = resolve(file)
  const sources = openSources(findUp(dirname(path), 'tsconfig.json'), [path], false)
  const { checker } = sources
  const converter = new Converter(sources)
  const endpoints: ParsedEndpoint[] = []

  const visit = (type: ts.Type, segments: string[], inside: ts.Type[]): void => {
    for (const property of inside.includes(type) || segments.length > MAX_SEGMENTS
      ? []
      : checker.getPropertiesOfType(type)) {
      const { name } = property
      const own = checker.getNonNullableType(checker.getTypeOfSymbol(property))
      const method = name.startsWith('$') ? name.slice(1).toUpperCase() : name
      if (!METHODS.includes(method)) {
        if (own.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))
          visit(own, [...segments, ...segmentsOf(name, segments)], [...inside, type])
        continue
      }
      const template = `/${segments.join('/')}`
      const doc = property.declarations?.[0] && docOf(property.declarations[0])
      const operation = {
        ...(doc && describeOperation(doc)),
        ...toOperation(property, template, converter),
      }
      endpoints.push({ method: method.toLowerCase(), path: template, operation })
    }
  }
  const type = findType(path, file, typeName, sources)
  visit(type, [], [])
  const paths = endpoints.length
  const source = sourceFileOf(path, sources)
  const webhooks = source?.statements
    .filter(ts.isTypeAliasDeclaration)
    .find(({ name }) => name.text === `${typeName}Webhooks`)
  if (webhooks) visit(checker.getTypeAtLocation(webhooks.name), [], [])
  for (const each of endpoints.slice(paths))
    Object.assign(each, { path: each.path.slice(1), isWebhook: true })
  if (
    endpoints.length === 0 &&
    (type.getProperties().length > 0 || !(type.flags & ts.TypeFlags.Object))
  ) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_SCHEMA',
      `${typeName} in ${file} has no operation. Write each as "users/:id": { GET: { data } }, or as users: { $get: Endpoint<…> }.`,
    )
  }
  for (const message of converter.warnings) warn('ROUTEBOOK_ODD_TYPE', message)
  const { data, schemas } = converter.components.finish(endpoints)
  return { endpoints: data, schemas }
}

function findType(path: string, file: string, name: string, sources: Sources): ts.Type {
  const { checker, program } = sources
  const source = sourceFileOf(path, sources)
  if (!source) throw new RoutebookError('ROUTEBOOK_BAD_SCHEMA', `${file} is not a TypeScript file.`)
  const [fault] = program.getSyntacticDiagnostics(source)
  if (fault) {
    const { line } = source.getLineAndCharacterOfPosition(fault.start)
    throw new RoutebookError(
      'ROUTEBOOK_BAD_SCHEMA',
      `Cannot parse ${file}:${line + 1}: ${ts.flattenDiagnosticMessageText(fault.messageText, ' ')}`,
    )
  }
  for (const { moduleSpecifier } of source.statements.filter(ts.isImportDeclaration)) {
    const isKnown =
      /enlace|spoosh|routebook/.test(moduleSpecifier.getText()) ||
      checker.getSymbolAtLocation(moduleSpecifier)
    if (!isKnown)
      warn(
        'ROUTEBOOK_ODD_TYPE',
        `${locationOf(moduleSpecifier, sources)}: ${moduleSpecifier.getText()} cannot be found, so its types accept anything.`,
      )
  }
  const module = checker.getSymbolAtLocation(source)
  const declared = source.statements.filter(
    (each) => ts.isTypeAliasDeclaration(each) || ts.isInterfaceDeclaration(each),
  )
  const local = declared.find((each) => each.name.text === name)
  // The wrapper changes nothing, and the package that has it need not be installed.
  const wrapped =
    local &&
    ts.isTypeAliasDeclaration(local) &&
    ts.isTypeReferenceNode(local.type) &&
    local.type.typeName.getText() === 'SpooshSchema' &&
    local.type.typeArguments?.[0]
  if (wrapped) return checker.getTypeFromTypeNode(wrapped)
  const symbol = local
    ? checker.getSymbolAtLocation(local.name)
    : targetOf(module && checker.tryGetMemberInModuleExports(name, module), checker)
  if (symbol) return checker.getDeclaredTypeOfSymbol(symbol)
  const others = declared
    .map((each) => each.name.text)
    .slice(-10)
    .join(', ')
  throw new RoutebookError(
    'ROUTEBOOK_UNKNOWN_TYPE',
    `${file} has no type ${name}.${others && ` Name one with --type: it has ${others}.`}`,
  )
}

/** enlace's `_` is a parameter named after the segment above it: `users` gives `userId`. */
function segmentsOf(key: string, above: string[]): string[] {
  if (key !== '_')
    return key === '/'
      ? []
      : key
          .replace(/^\//, '')
          .split('/')
          .map((segment) => segment.replace(/^:(.+)/, '{$1}'))
  const parent = above.findLast((segment) => !segment.startsWith('{')) ?? ''
  const base = parameterAfter(parent)
  let name = base
  for (let count = 2; above.includes(`{${name}}`); count++) name = `${base}${count}`
  return [`{${name}}`]
}

/** Writes what `parseSchema` gave as a document. */
export function generateOpenAPISpec(
  endpoints: ParsedEndpoint[],
  schemas: Record<string, Loose>,
  options: ExportOptions = {},
): Document {
  const { title = 'API', version = '1.0.0', baseUrl, openapiVersion = '3.1.0' } = options
  const target = fullVersion(openapiVersion)
  if (!target)
    throw new RoutebookError(
      'ROUTEBOOK_BAD_VERSION',
      `OpenAPI ${openapiVersion} cannot be written. Choose 3.0.x, 3.1.x or 3.2.x.`,
    )
  const sections: JsonObject = { paths: {} }
  for (const { path, method, operation, isWebhook } of endpoints) {
    setOperation(
      objectAt(objectAt(sections, isWebhook ? 'webhooks' : 'paths'), path),
      method.toUpperCase(),
      operation,
    )
  }
  const components = Object.keys(schemas).length > 0 ? { schemas } : undefined
  const document = {
    openapi: '3.2.0',
    info: { title, version },
    servers: baseUrl && [{ url: baseUrl }],
    ...sections,
    components,
  }
  return convertDocument(document, target) as Document
}
