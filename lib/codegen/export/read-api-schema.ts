import { METHODS } from 'node:http'
import { dirname, resolve } from 'node:path'
import { ts } from 'ts-morph'
import type { Document, Loose } from '../../../types/openapi'
import { RoutebookError, warn } from '../../errors'
import { findUp, readText } from '../../files'
import { convertDocument } from '../../schema/convert-document'
import { asObject, objectAt, without, type JsonObject } from '../../schema/json'
import { parameterAfter } from '../../schema/names'
import { setOperation } from '../../schema/path-item'
import { fullVersion } from '../../schema/version'
import { Converter } from '../../typescript/convert/converter'
import { describeOperation, docOf } from '../../typescript/doc-comment'
import { toOperation } from './read-endpoint'
import { TagReader } from './read-tags'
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
  /** What the comment of the schema type says of the whole document, such as its security schemes. */
  document?: Loose
}

/** What an exported document says of itself. */
export interface ExportOptions {
  /** By default that of the type's `@openapi` tag, or `API`. */
  title?: string
  /** By default that of the type's `@openapi` tag, or `1.0.0`. */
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
  const sources = openSources(findUp(dirname(path), 'tsconfig.json'), [path], false, () =>
    uploadTypes(path),
  )
  const { checker } = sources
  const converter = new Converter(sources)
  const endpoints: ParsedEndpoint[] = []
  const [type, declaration] = findType(path, file, typeName, sources)
  const tags = new TagReader(declaration, converter)
  const schemes = tags.securitySchemes()
  const document = {
    ...tags.fields('document', schemes),
    ...(Object.keys(schemes).length > 0 && { components: { securitySchemes: schemes } }),
  }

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
        ...toOperation(property, template, schemes, converter),
      }
      endpoints.push({ method: method.toLowerCase(), path: template, operation })
    }
  }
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
  const { data, schemas } = converter.components.finish({ endpoints, document })
  if (Object.keys(document).length > 0)
    for (const each of data.endpoints) each.document = data.document
  return { endpoints: data.endpoints, schemas }
}

/** Declares `File` and `Blob` for a project that has the types of neither the DOM nor Node. */
function uploadTypes(path: string): [file: string, text: string][] {
  const text = readText(path)
  const declarations = Object.entries({ Blob: 'size: number', File: 'name: string' })
    .filter(([name]) => !new RegExp(`\\b(?:type|interface|class)\\s+${name}\\b`).test(text))
    .map(([name, field]) => `interface ${name} { readonly ${field} }`)
  // Its place, which is only in memory, makes it count as the standard library.
  return [[resolve(path, '../node_modules/typescript/lib/uploads.d.ts'), declarations.join('\n')]]
}

function warnOfUnknownNames(node: ts.Node, sources: Sources): void {
  if (ts.isTypeReferenceNode(node) && ts.isIdentifier(node.typeName)) {
    const { text } = node.typeName
    const isKnown =
      /^(?:const|Endpoint\w*|SpooshSchema)$/.test(text) ||
      sources.checker.getSymbolAtLocation(node.typeName)?.declarations?.length
    if (!isKnown)
      warn(
        'ROUTEBOOK_ODD_TYPE',
        `${locationOf(node, sources)}: no type is named ${text}, so it accepts anything.`,
      )
  }
  ts.forEachChild(node, (child) => warnOfUnknownNames(child, sources))
}

function findType(
  path: string,
  file: string,
  name: string,
  sources: Sources,
): [ts.Type, ts.Node | undefined] {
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
  warnOfUnknownNames(source, sources)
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
  if (wrapped) return [checker.getTypeFromTypeNode(wrapped), local]
  const symbol = local
    ? checker.getSymbolAtLocation(local.name)
    : targetOf(module && checker.tryGetMemberInModuleExports(name, module), checker)
  if (symbol) return [checker.getDeclaredTypeOfSymbol(symbol), symbol.declarations?.[0]]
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
  const said = asObject(endpoints.find((each) => each.document)?.document)
  const info = asObject(said.info)
  const { title = info.title ?? 'API', version = info.version ?? '1.0.0' } = options
  const { baseUrl, openapiVersion = '3.1.0' } = options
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
  const document = {
    openapi: '3.2.0',
    info: {},
    servers: undefined,
    ...said,
    ...(baseUrl && { servers: [{ url: baseUrl }] }),
    ...sections,
    components: {
      ...asObject(said.components),
      ...(Object.keys(schemas).length > 0 && { schemas }),
    },
  }
  document.info = { title, version, ...without(info, 'title', 'version') }
  return convertDocument(document, target) as Document
}
