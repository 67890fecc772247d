import { dirname, join } from 'node:path'
import type { SchemaMetaData, SchemaModuleOptions } from '../../../types/codegen'
import { RoutebookError } from '../../errors'
import { modernise } from '../../schema/convert-document'
import { convertNode } from '../../schema/dialect'
import {
  asArray,
  asObject,
  getOwn,
  mapValues,
  objectAt,
  setOwn,
  without,
  type JsonObject,
} from '../../schema/json'
import { schemaOfParameter } from '../../schema/operations'
import { operationsIn } from '../../schema/path-item'
import { dereference, keysOfRef, resolveRef, toPointer, toRef } from '../../schema/pointer'
import { mapTree, type Kind } from '../../schema/walk'
import { idOf, markAsData, seeThroughRefs } from './references'
import { Identifiers } from './syntax'
import { Targets } from './targets'

/** Keywords that OpenAPI adds to JSON Schema, or that mean something else once a schema is copied. */
const NOT_JSON_SCHEMA = new Set([
  'discriminator',
  'xml',
  'externalDocs',
  'example',
  'nullable',
  '$id',
  '$schema',
])

/** Fields that hold a user's values. Outside a schema, `examples` holds Example Objects. */
const DATA = new Set(['const', 'enum', 'default', 'example', 'value', 'dataValue'])

/** Gives the targets, and all that they refer to, as JSON Schema with a place in the output each. */
export function collectDefinitions(
  original: JsonObject,
  options: SchemaModuleOptions,
  outputPath: string,
): Map<string, SchemaMetaData> {
  const targets = new Targets(modernise(original), options)
  const wanted = [...targets.wanted]
  const asked = new Set(wanted.map((keys) => toPointer(...keys)))
  const referred = new Set<string>()
  const definitions = new Map<string, SchemaMetaData>()
  const identifiers = new Identifiers()
  const files = new Set<string>()

  for (const keys of wanted) {
    const id = toPointer(...keys)
    if (definitions.has(id)) continue
    const node = targets.at(keys)
    if (node === undefined)
      throw new RoutebookError(
        'ROUTEBOOK_BAD_REF',
        `The document refers to #${id}, which is not in it.`,
      )
    const kind = targets.kindAt(keys) ?? 'schema'
    const originalSchema = toJsonSchema(node, kind, targets.document, options, (ref) => {
      const given = keysOfRef(ref) ?? [ref]
      const shown = targets.shown(given)
      referred.add(toPointer(...shown))
      wanted.push(shown)
      return shown === given ? ref : toRef(...shown)
    })
    // Names that differ only in case are one file on macOS and Windows.
    const stem = join(outputPath, ...keys.map(toFileName))
    let path = stem
    for (let count = 2; files.has(path.toLowerCase()); count++) path = `${stem}_${count}`
    files.add(path.toLowerCase())
    const words = id.split(/(?:~\d|[^\p{L}\d])+/u).filter(Boolean)
    const meta: SchemaMetaData = {
      id,
      $id: options.idMapper?.({ id }) ?? id,
      uniqueName: identifiers.from(
        words
          .map((word, index) => (index > 0 ? word.charAt(0).toUpperCase() + word.slice(1) : word))
          .join(''),
      ),
      openApiDefinition: (targets.upgraded(keys).reduce(getOwn, original) ?? node) as JsonObject,
      originalSchema: originalSchema as JsonObject,
      isRef: false,
      shouldBeGenerated: asked.has(id) || options.refHandling !== 'inline',
      absoluteDirName: dirname(path),
      absolutePath: `${path}.ts`,
      absoluteImportPath: path,
    }
    definitions.set(id, meta)
  }
  for (const meta of definitions.values()) meta.isRef = referred.has(meta.id)
  return definitions
}

/** Lets plugins and callers read both forms of each definition as if they had no references. */
export function dereferenceAll(
  definitions: Map<string, SchemaMetaData>,
  original: JsonObject,
): void {
  for (const { openApiDefinition, originalSchema } of definitions.values()) {
    seeThroughRefs(openApiDefinition, (ref) => resolveRef(original, ref))
    seeThroughRefs(originalSchema, (ref) => definitions.get(idOf(ref))?.originalSchema)
  }
}

/** No name can leave its folder, or be one that a file system refuses. */
function toFileName(key: string): string {
  const name = key.replace(/[^\p{L}\d_{}$@+=,.-]+|^\.+|\.+$/gu, '_').slice(0, 80)
  return /^(?:con|prn|aux|nul|com\d|lpt\d|)(?:\.|$)/i.test(name) ? `_${name}` : name
}

function toJsonSchema(
  node: unknown,
  kind: Kind,
  document: JsonObject,
  options: SchemaModuleOptions,
  onRef: (ref: string) => string,
): unknown {
  const convert = (each: unknown, eachKind: Kind): unknown =>
    mapTree(each, eachKind, (object, objectKind) => {
      if (objectKind === 'parameter' && typeof object.$ref === 'string')
        return convert(dereference(document, object) ?? {}, 'parameter')
      const result =
        objectKind === 'schema'
          ? plainSchema(object, options)
          : objectKind === 'pathItem'
            ? groupParameters(object, options)
            : object
      for (const key of Object.keys(result)) {
        const isData = objectKind === 'schema' ? key === 'examples' : objectKind === 'link'
        if (isData || DATA.has(key) || key.startsWith('x-')) markAsData(result[key])
      }
      // A nullable reference has moved into a union.
      for (const holder of [result, ...(object.nullable ? asArray(result.anyOf) : [])].map(
        asObject,
      ))
        if (typeof holder.$ref === 'string') holder.$ref = onRef(holder.$ref)
      return result
    })
  const result = convert(node, kind)
  if (kind === 'parameter') return schemaOfParameter(asObject(result)) ?? {}
  return kind === 'operation' ? asObject(groupParameters({ get: result }, options).get) : result
}

function plainSchema(given: JsonObject, options: SchemaModuleOptions): JsonObject {
  const kept = mapValues(given, (value, key) =>
    NOT_JSON_SCHEMA.has(key) || (options.extensions === false && key.startsWith('x-'))
      ? undefined
      : value,
  )
  // Documents of 3.1 still say `nullable`, and mean it.
  const schema =
    given.nullable !== true
      ? kept
      : '$ref' in kept
        ? { anyOf: [kept, { type: 'null' }] }
        : convertNode({ ...kept, nullable: true }, 'schema', '3.0', '3.1')
  options.schemaPatcher?.({ schema })
  return schema
}

/** Turns lists of parameters into one object schema for each location, as validators want them. */
function groupParameters(item: JsonObject, options: SchemaModuleOptions): JsonObject {
  const grouped = (parameters: unknown[]): JsonObject | undefined => {
    const groups: JsonObject = {}
    for (const parameter of parameters.map(asObject)) {
      const group = Object.assign(objectAt(groups, String(parameter.in)), { type: 'object' })
      const others = asArray(getOwn(group, 'required')).filter((name) => name !== parameter.name)
      setOwn(
        objectAt(group, 'properties'),
        String(parameter.name),
        schemaOfParameter(parameter) ?? {},
      )
      setOwn(group, 'required', parameter.required ? [...others, parameter.name] : others)
    }
    for (const schema of Object.values(groups))
      options.schemaPatcher?.({ schema: asObject(schema) })
    // `header` is OpenAPI's name, and `headers` that of Fastify and openapi-ts-json-schema.
    if (groups.header) groups.headers = groups.header
    return parameters.length > 0 ? groups : undefined
  }
  for (const [, operation] of operationsIn(item)) {
    operation.parameters = grouped([...asArray(item.parameters), ...asArray(operation.parameters)])
  }
  return without({ ...item, parameters: grouped(asArray(item.parameters)) })
}
