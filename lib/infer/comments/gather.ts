// Puts blocks together as swagger-jsdoc does, but keeps each operation apart: `/` in one router's
// file is not `/` in another's.
import { asArray, asObject, getOwn, isObject, mapValues } from '../../schema/json'
import { setOwn, without, type JsonObject } from '../../schema/json'
import { proofread } from '../../schema/proofread'
import { upgrade } from '../../schema/upgrade'
import { METHODS } from '../../schema/version'
import { hasHole } from './constants'
import type { Block } from './find-blocks'
import type { Parsed } from './parse-blocks'
import { addLocations, emptyLocation, type Location } from './locations'
import type { Remarks } from './remarks'
import type { Settings } from './settings'

/** One operation as a block has it. */
export interface WrittenOperation {
  method: string
  path: string
  operation: JsonObject
  block: Block
  location: Location
}

export interface Gathered {
  /** In OpenAPI 3, as yet unchecked, and with no paths. */
  document: JsonObject
  top: Location
  operations: WrittenOperation[]
}

interface Item {
  path: string
  item: JsonObject
  block: Block
  location: Location
}

const SHARED = ['components', 'definitions', 'responses', 'parameters', 'securityDefinitions']
const HEAD = `openapi swagger info servers host basePath schemes consumes produces security
  externalDocs`.split(/\s+/)

export function gather(parsed: Parsed[], settings: Settings[], remarks: Remarks): Gathered {
  const definitions = settings.toReversed().map((each): Parsed => ({
    block: { ...each, text: '', hasOwnPaths: true, settings: [each] },
    data: { openapi: '3', ...knownPartOf(each.definition) },
    location: emptyLocation(remarks.whereIs(each.file, each.line)),
  }))
  let head: JsonObject = {}
  const tags: unknown[] = []
  const items: Item[] = []
  const top = emptyLocation(definitions.at(-1)?.location.where ?? parsed[0]?.location.where ?? '')
  for (const { block, data, location } of [...definitions, ...parsed]) {
    const addPath = (path: string, item: unknown, holder: Location): void => {
      if (block.hasOwnPaths && isObject(item) && !path.startsWith('x-'))
        items.push({ path, item, block, location: holder.children.get(path) ?? holder })
    }
    const isDocument = 'openapi' in data || 'swagger' in data
    for (const [key, value] of Object.entries(data)) {
      const own = location.children.get(key) ?? location
      if (SHARED.includes(key) || (isDocument && HEAD.includes(key))) {
        head = asObject(overlay(head, { [key]: value }))
        addLocations(top, { ...location, children: new Map([[key, own]]) })
      } else if (key === 'tags') tags.push(...[value].flat())
      else if (key === 'paths')
        for (const entry of Object.entries(asObject(value))) addPath(...entry, own)
      else if (key.startsWith('/') || Object.keys(asObject(value)).some(isMethod))
        addPath(key, value, location)
      else if (!key.startsWith('x-') && !isDocument && block.hasOwnPaths)
        remarks.add(own.where, `"${key}" is left out, since it is no path, "components" or "tags"`)
    }
  }

  const operations = items.flatMap((each) => operationsOf(each, items, head))
  const paths = operations.map(({ operation }, index) => [`/${index}`, { post: operation }])
  const quiet = (): void => undefined
  // Blocks mix the two versions freely, and the upgrade leaves alone what is new already.
  const old = { ...without(head, 'openapi'), paths: Object.fromEntries(paths) as JsonObject }
  const document = proofread(upgrade(proofread(asObject(withPlainRefs(old)), quiet), quiet), quiet)
  return {
    top,
    document: { ...without(document, 'paths'), tags },
    operations: operations.map((each, index) => ({
      ...each,
      operation: asObject(getOwn(getOwn(document.paths, `/${index}`), 'post')),
    })),
  }
}

function isMethod(key: string): boolean {
  return METHODS.includes(key.toLowerCase())
}

function operationsOf(own: Item, all: Item[], head: JsonObject): WrittenOperation[] {
  const { path, item, block } = own
  const shared = all.filter(
    (each) =>
      each.path === path &&
      each.item.parameters &&
      (each.block.file === block.file || !Object.keys(each.item).some(isMethod)),
  )
  return Object.keys(item)
    .filter(isMethod)
    .map((method) => {
      const given = asObject(item[method])
      const parameters = [...shared.map((each) => each.item), given].flatMap((each) =>
        [each.parameters ?? []].flat(),
      )
      const isPlainForm =
        parameters.some((each) => getOwn(each, 'in') === 'formData') &&
        !parameters.some((each) => getOwn(each, 'type') === 'file')
      const consumes = isPlainForm && !head.consumes && ['application/x-www-form-urlencoded']
      // People refer to a schema where a whole response belongs.
      const responses = isObject(given.responses)
        ? mapValues(given.responses, (each) =>
            /\b(?:schemas|definitions)\//.test(String(getOwn(each, '$ref')))
              ? { ...without(asObject(each), '$ref'), schema: { $ref: getOwn(each, '$ref') } }
              : each,
          )
        : given.responses
      const operation = { ...(consumes && { consumes }), ...given, parameters, responses }
      const location = own.location.children.get(method) ?? own.location
      return { method: method.toUpperCase(), path, operation, block, location }
    })
}

/** Merges a later block into an earlier one. */
export function overlay(earlier: unknown, later: unknown): unknown {
  if (!isObject(earlier) || !isObject(later)) return later ?? earlier
  const result = { ...earlier }
  for (const [key, value] of Object.entries(later)) {
    const before = getOwn(earlier, key)
    const isList = key === 'parameters' && Array.isArray(before)
    setOwn(result, key, isList ? [...asArray(before), ...asArray(value)] : overlay(before, value))
  }
  return result
}

/** Takes out what only the running app knows. Of servers, that may be the one that counts. */
function knownPartOf(definition: JsonObject): JsonObject {
  const known = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(known).filter((each) => each !== undefined)
    if (isObject(value)) return mapValues(value, known)
    return hasHole(value) ? undefined : value
  }
  const address = ['servers', 'host', 'basePath', 'schemes']
  const isKnown = !address.some((key) => hasHole(definition[key]))
  return asObject(known(isKnown ? definition : without(definition, ...address)))
}

/** Swagger UI takes `#components/…` too, so many blocks have it. */
function withPlainRefs(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withPlainRefs)
  if (!isObject(value)) return value
  return mapValues(value, (each, key) =>
    key === '$ref' && typeof each === 'string'
      ? each.trim().replace(/^#?\/?(?=(?:components|definitions|responses|parameters)\/)/, '#/')
      : withPlainRefs(each),
  )
}
