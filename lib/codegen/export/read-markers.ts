import { resolve } from 'node:path'
import { globSync } from 'tinyglobby'
import { ts } from 'ts-morph'
import type { Loose } from '../../../types/openapi'
import { RoutebookError, warn } from '../../errors'
import { findUp, writeAtomically } from '../../files'
import { unknownResponses } from '../../schema/dialect'
import { asArray, asObject, getOwn, isObject, mapValues, type JsonObject } from '../../schema/json'
import { namesIn } from '../../schema/path-item'
import { toText } from '../../schema/serialise'
import { generateOpenAPISpec, type ParsedEndpoint } from './read-api-schema'
import { Converter } from '../../typescript/convert/converter'
import { describeOperation } from '../../typescript/doc-comment'
import { Evaluator } from '../../infer/declared/evaluator'
import { sourceFileOf } from '../../infer/declared/positions'
import { docOfFunction } from '../../infer/declared/registration'
import type { Tools } from '../../infer/declared/markers'
import { EMPTY_SCOPE } from '../../infer/declared/static-value'
import { optionOf, readMarkers, textsOf, withMarkers } from '../../infer/declared/markers'
import { markerOf, openSources, locationOf } from '../../typescript/program'

/** The configuration of `generate`. */
export interface LilSchemyOptions {
  /** The files to read, the base document, and the file to write. */
  openApi?: OpenApiOptions
}

/** The part of that configuration that asks for a document. */
export interface OpenApiOptions {
  /** Laid over the generated document: its values win. */
  base?: Loose
  /** Globs of the files that call `LilPath`. */
  entry: string[]
  /** Where to write the document. Without it, nothing is written. */
  output?: string
}

/** What `generate` has made. */
export interface LilSchemyResult {
  /** The document, if one was asked for. */
  openApi?: OpenApiResult
}

/** A generated document. */
export interface OpenApiResult {
  /** Its text. */
  schema: string
  /** Where it was written, if it was. */
  filepath: string | undefined
}

/** Writes a document from the `LilPath` calls in some files, without running them. */
export function generate(cwd: string, { openApi }: LilSchemyOptions): LilSchemyResult {
  if (!openApi) return {}
  const { base = {}, entry, output } = openApi
  const globs = asArray([entry].flat()).filter((each) => typeof each === 'string')
  const files = globSync(globs, { cwd, absolute: true, ignore: ['**/node_modules/**'] })
    .filter((file) => /\.[cm]?tsx?$/.test(file))
    .sort()
  if (files.length === 0) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_OPTION',
      `"openApi.entry" is ${JSON.stringify(entry)}, which matches no TypeScript file in ${resolve(cwd)}.`,
    )
  }
  const sources = openSources(findUp(resolve(cwd), 'tsconfig.json'), files, false)
  const tools = { converter: new Converter(sources), evaluator: new Evaluator(sources) }
  const endpoints: ParsedEndpoint[] = []
  const visit = (node: ts.Node): void => {
    if (ts.isCallExpression(node) && markerOf(node.expression, sources.checker) === 'LilPath')
      endpoints.push(toEndpoint(node, tools))
    else ts.forEachChild(node, visit)
  }
  for (const source of files.flatMap((file) => sourceFileOf(file, sources) ?? [])) visit(source)
  for (const message of tools.converter.warnings) warn('ROUTEBOOK_ODD_TYPE', message)

  const { data, schemas } = tools.converter.components.finish(endpoints)
  const generated = generateOpenAPISpec(data, schemas, {
    openapiVersion: base.openapi as string | undefined,
  })
  const filepath = output === undefined ? undefined : resolve(cwd, output)
  const schema = toText(overlay(generated, { ...base, openapi: generated.openapi }), filepath)
  if (filepath) writeAtomically(filepath, schema)
  return { openApi: { schema, filepath } }
}

function toEndpoint(call: ts.CallExpression, tools: Tools): ParsedEndpoint {
  const [[method], [given], tags] = ['method', 'path', 'tags'].map((name) =>
    textsOf(optionOf(call, name, tools), tools),
  ) as [string[], string[], string[]]
  const [first] = call.arguments
  if (!method || given === undefined || !first) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_SCHEMA',
      `${locationOf(call, tools.evaluator.sources)}: LilPath needs a handler, and a method and a path that are constants.`,
    )
  }
  const path = given.replace(/^\/?/, '/').replace(/(?<=\/):(\w+)/g, '{$1}')
  const handler = tools.evaluator.resolve(first, EMPTY_SCOPE)
  const doc = handler.kind === 'function' ? docOfFunction(handler) : undefined
  const marked = readMarkers(
    handler.kind === 'function' ? [first, handler.node] : [first],
    tools,
    true,
  )
  marked.parameters = marked.parameters.filter(
    (each) => each.in !== 'path' || namesIn(path).includes(String(each.name)),
  )
  const parameters = namesIn(path).map((name) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: 'string' },
  }))
  const operation = withMarkers(
    {
      ...(doc && describeOperation(doc)),
      ...(tags.length > 0 && { tags }),
      ...(parameters.length > 0 && { parameters }),
    },
    marked,
  )
  return {
    method,
    path,
    operation: { ...operation, responses: operation.responses ?? unknownResponses() },
  }
}

function overlay(under: unknown, over: unknown): unknown {
  if (!isObject(under) || !isObject(over)) return over === undefined ? under : over
  const all: JsonObject = { ...under, ...asObject(over) }
  return mapValues(all, (_, key) => overlay(getOwn(under, key), getOwn(over, key)))
}
