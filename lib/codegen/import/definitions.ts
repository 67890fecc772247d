import { dirname, join } from 'node:path'
import type { SchemaMetaData, SchemaModuleOptions } from '../../../types/codegen'
import { RoutebookError } from '../../errors'
import { modernise } from '../../schema/convert-document'
import {
  asArray,
  asObject,
  getOwn,
  isObject,
  mapValues,
  objectAt,
  setOwn,
  without,
  type JsonObject,
} from '../../schema/json'
import { schemaOfParameter } from '../../schema/operations'
import { operationsIn } from '../../schema/path-item'
import { dereference, keysOfRef, toPointer } from '../../schema/pointer'
import { mapChildren, mapTree, type Kind } from '../../schema/walk'
import { Identifiers } from './syntax'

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

export interface Definition {
  meta: SchemaMetaData
  kind: Kind
}

/** Gives the id of what a reference points at. */
export function idOf(ref: string): string {
  return toPointer(...(keysOfRef(ref) ?? [ref]))
}

/** Gives the targets, and all that they refer to, as JSON Schema with a place in the output each. */
export function collectDefinitions(
  original: JsonObject,
  options: SchemaModuleOptions,
  outputPath: string,
): Map<string, Definition> {
  const document = modernise(original)
  const { collections = [], single = [] } = options.targets
  const wanted = [
    ...collections.flatMap((path) => {
      const keys = keysOfTarget(document, path)
      return Object.keys(asObject(keys.reduce(getOwn, document)))
        .filter((key) => !key.startsWith('x-'))
        .map((key) => [...keys, key])
    }),
    ...single.map((path) => keysOfTarget(document, path)),
  ]
  const targets = new Set(wanted.map((keys) => toPointer(...keys)))
  const referred = new Set<string>()
  const definitions = new Map<string, Definition>()
  const identifiers = new Identifiers()
  const files = new Set<string>()

  for (const keys of wanted) {
    const id = toPointer(...keys)
    if (definitions.has(id)) continue
    const node = keys.reduce(getOwn, document)
    if (node === undefined)
      throw new RoutebookError(
        'ROUTEBOOK_BAD_REF',
        `The document refers to #${id}, which is not in it.`,
      )
    const kind = kindAt(document, keys)
    const originalSchema = toJsonSchema(node, kind, document, options, (ref) => {
      referred.add(idOf(ref))
      wanted.push(keysOfRef(ref) ?? [ref])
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
      openApiDefinition: (keys.reduce(getOwn, original) ?? node) as JsonObject,
      originalSchema: originalSchema as JsonObject,
      isRef: false,
      shouldBeGenerated: targets.has(id) || options.refHandling !== 'inline',
      absoluteDirName: dirname(path),
      absolutePath: `${path}.ts`,
      absoluteImportPath: path,
    }
    definitions.set(id, { meta, kind })
  }
  for (const { meta } of definitions.values()) meta.isRef = referred.has(meta.id)
  return definitions
}

/** Splits dot notation, in which a key such as `/v1.0/users` may hold dots itself. */
function keysOfTarget(document: JsonObject, path: string): string[] {
  const find = (node: unknown, rest: string[]): string[] | undefined => {
    if (rest.length === 0) return []
    for (let count = rest.length; count > 0; count--) {
      const key = rest.slice(0, count).join('.')
      const tail =
        getOwn(node, key) === undefined ? undefined : find(getOwn(node, key), rest.slice(count))
      if (tail) return [key, ...tail]
    }
    return undefined
  }
  const keys = find(document, path.split('.'))
  if (keys) return keys
  throw new RoutebookError(
    'ROUTEBOOK_BAD_OPTION',
    `The document has no "${path}". Name a target such as components.schemas or paths./users/{id}.`,
  )
}

/** Finds what kind of object is at some keys. Each holder is cut down to the one child on the way. */
function kindAt(document: JsonObject, keys: string[]): Kind {
  let [node, kind, rest]: [unknown, Kind, string[]] = [document, 'document', keys]
  for (let [first, second = ''] = rest; first !== undefined; [first, second = ''] = rest) {
    const value = getOwn(node, first)
    const before = rest
    mapChildren(
      { [first]: isObject(value) ? { [second]: getOwn(value, second) } : value },
      kind,
      (_, childKind, path) => {
        if (path.every((key, index) => key === before[index]))
          [node, kind, rest] = [path.reduce(getOwn, node), childKind, before.slice(path.length)]
      },
    )
    if (rest === before) return 'schema'
  }
  return kind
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
  onRef: (ref: string) => void,
): unknown {
  const convert = (each: unknown, eachKind: Kind): unknown =>
    mapTree(each, eachKind, (object, objectKind) => {
      if (objectKind === 'parameter' && typeof object.$ref === 'string')
        return convert(dereference(document, object) ?? {}, 'parameter')
      if (objectKind === 'pathItem') return groupParameters(object)
      const result =
        objectKind === 'schema'
          ? mapValues(object, (value, key) =>
              NOT_JSON_SCHEMA.has(key) || key.startsWith('x-') ? undefined : value,
            )
          : object
      if (objectKind === 'schema') options.schemaPatcher?.({ schema: result })
      if (typeof result.$ref === 'string') onRef(result.$ref)
      return result
    })
  const result = convert(node, kind)
  if (kind === 'parameter') return schemaOfParameter(asObject(result)) ?? {}
  return kind === 'operation' ? asObject(groupParameters({ get: result }).get) : result
}

/** Turns lists of parameters into one object schema for each location, as validators want them. */
function groupParameters(item: JsonObject): JsonObject {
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
    return parameters.length > 0 ? groups : undefined
  }
  for (const [, operation] of operationsIn(item)) {
    operation.parameters = grouped([...asArray(item.parameters), ...asArray(operation.parameters)])
  }
  return without({ ...item, parameters: grouped(asArray(item.parameters)) })
}
