import { groupBy } from '../../group'
import { asArray, asObject, getOwn, mapValues, without, type JsonObject } from '../../schema/json'
import { namesIn } from '../../schema/path-item'
import { resolveRef, toRef } from '../../schema/pointer'
import { refsIn } from '../../schema/walk'
import type { Manifest, RouteTypes } from '../manifest'
import type { RouteFacts } from '../question'
import { UNSURE, type Certainty } from './certainty'
import type { Block } from './find-blocks'
import { overlay, type WrittenOperation } from './gather'
import { matchRoutes, templateOf, type Target } from './match-routes'
import { mergeBody, mergeParameters, type PathNames } from './merge-request'
import { mergeResponses } from './merge-responses'
import { mergeSchema, type Judge } from './merge-schema'
import { Schemes } from './merge-security'
import type { Merging } from './merging'
import { locate } from './locations'
import { readWritten, type Written } from './read-written'
import type { Remarks } from './remarks'
import type { Settings } from './settings'
import { Schemas } from './written-schemas'

export interface Reading {
  route: RouteFacts
  certainty: Certainty | undefined
}

/** One operation of the app, and the blocks that are about it. */
interface Subject {
  target: Target
  said: [WrittenOperation, ...WrittenOperation[]]
}

export function applyBlocks(
  manifest: Manifest,
  readings: Reading[],
  blocks: Block[],
  settings: Settings[],
  remarks: Remarks,
): Manifest {
  const written = readWritten(blocks, settings, remarks)
  const certainties = new Map(readings.map(({ route, certainty }) => [route, certainty]))
  const all = readings.flatMap(({ route, certainty }) => {
    const registering = route.calls.flatMap(({ frames }) => frames.slice(0, 1))
    const files = [...registering.map(({ file }) => file), ...(certainty?.files ?? [])]
    return route.spellings.map((spelling) => ({ route, spelling, files }))
  })
  const { targets, prefixes } = matchRoutes(written.operations, all, settings)
  for (const [each, found] of targets) if (found.length === 0) tellGone(each, all, remarks)

  const schemas = withSharedWords(manifest, written.schemas)
  const favourites = [written, ...written.operations.map(({ operation }) => operation)]
    .flatMap(({ security }) => asArray(security))
    .flatMap((each) => Object.keys(asObject(each)))
  const schemes = new Schemes(
    manifest.components.securitySchemes ?? {},
    written.schemes,
    favourites,
  )
  const subjects = groupBy(subjectsOf(targets, manifest), ({ target }) => target.route.key)

  const routes = mapRoutes(manifest.routes, (types, key) => {
    const found = types.operation ?? {}
    const merged = (subjects.get(key) ?? []).map(({ target, said }) => {
      const { route, spelling } = target
      const { method, location } = said.at(-1) ?? said[0]
      const tell = (keys: string[], text: string): void => {
        const [near, far] = locate(location, keys, written.top)
        const elsewhere = far ? ` (see ${far.where})` : ''
        remarks.add(near.where, `${method} ${route.path}: ${text}${elsewhere}`)
      }
      // What is certain of a route for every method, or with an optional part, may not be so of this one.
      const isOnly = route.method !== '*' && route.spellings.length === 1
      const certainty = certainties.get(route) ?? UNSURE
      const merging = { certainty, schemas, tell: route.method === '*' ? () => undefined : tell }
      const operation = mergeOperation(found, { target, said }, written, schemes, merging)
      return { name: isOnly ? '' : `${method} ${spelling.outline}`, operation }
    })
    const security = found.security && { security: schemes.renamed(found.security) }
    const operation =
      merged.find(({ name }) => !name)?.operation ??
      (types.operation && { ...found, ...asObject(security) })
    const special = merged
      .filter(({ name }) => name)
      .map((each) => [each.name, each.operation] as const)
    return {
      ...types,
      ...(operation && { operation }),
      ...(special.length > 0 && { operations: Object.fromEntries(special) }),
    }
  })

  const operations = Object.values(routes).flatMap((each) => [
    each.operation,
    ...Object.values(each.operations ?? {}),
  ])
  for (const each of operations) schemas.count(each, 'operation')
  for (const each of Object.values(schemas.found)) schemas.count(each, 'schema')
  const finish = (operation: unknown): JsonObject => schemas.finish(operation, 'operation')
  const finished = mapRoutes(routes, (types) => ({
    ...types,
    ...(types.operation && { operation: finish(types.operation) }),
    ...(types.operations && {
      operations: mapValues(types.operations, finish) as Record<string, JsonObject>,
    }),
  }))
  const found = Object.entries(schemas.found).map(
    ([name, each]) => [name, schemas.finish(each, 'schema')] as const,
  )
  const components = [...found, ...Object.entries(schemas.added)].sort(([a], [b]) =>
    a < b ? -1 : 1,
  )
  const document = headOf(written.head, prefixes)
  return {
    ...manifest,
    routes: finished,
    components: {
      schemas: Object.fromEntries(components),
      ...(Object.keys(schemes.used).length > 0 && { securitySchemes: schemes.used }),
    },
    ...(Object.keys(document).length > 0 && { document }),
  }
}

function mapRoutes(
  routes: Manifest['routes'],
  change: (types: RouteTypes, key: string) => RouteTypes,
): Manifest['routes'] {
  return Object.fromEntries(Object.entries(routes).map(([key, each]) => [key, change(each, key)]))
}

/** Of several routes for one method and path, a block is about the one that answers. */
function subjectsOf(targets: Map<WrittenOperation, Target[]>, { routes }: Manifest): Subject[] {
  const rank = ({ route }: Target): number => {
    const statuses = Object.keys(asObject(routes[route.key]?.operation?.responses))
    return (route.method === '*' ? 2 : 0) + Number(!statuses.some((each) => /^[23]/.test(each)))
  }
  const pairs = [...targets].flatMap(([operation, found]) =>
    [...groupBy(found, ({ spelling }) => spelling.outline).values()].flatMap((rivals) =>
      rivals
        .toSorted((a, b) => rank(a) - rank(b))
        .slice(0, 1)
        .map((target) => ({ target, operation })),
    ),
  )
  const groups = groupBy(pairs, ({ target, operation }) =>
    [operation.method, target.route.key, target.spelling.outline].join(' '),
  )
  return [...groups.values()].flatMap(([first, ...rest]): Subject[] =>
    first
      ? [{ target: first.target, said: [first.operation, ...rest.map((each) => each.operation)] }]
      : [],
  )
}

function mergeOperation(
  found: JsonObject,
  { target, said }: Subject,
  written: Written,
  schemes: Schemes,
  merging: Merging,
): JsonObject {
  const block = asObject(said.map(({ operation }) => operation as unknown).reduce(overlay))
  const { names } = target.spelling
  const given = namesIn(templateOf(said[0].path))
  const pathNames: PathNames = names.map((name, index) => [
    given[index - names.length + given.length],
    name,
  ])
  const security = schemes.merge(found, block.security, written.security, merging)
  const credentials = schemes.parametersOf(security)
  const parameters = mergeParameters(
    found.parameters,
    block.parameters,
    pathNames,
    credentials,
    merging,
  )
  const responses = mergeResponses(found.responses, block.responses, merging)
  const words = mapValues(block, (value) =>
    value === '' || (asArray(value).length === 0 && Array.isArray(value)) ? undefined : value,
  )
  return without({
    ...without(words, 'parameters', 'requestBody', 'responses', 'security'),
    ...without(found, ...Object.keys(words)),
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody: mergeBody(found.requestBody, block.requestBody, merging),
    responses: Object.keys(responses).length > 0 ? responses : undefined,
    security,
  })
}

/** A block's schema that is named as one of the code's describes that one, wherever it is used. */
function withSharedWords({ components, routes, exports }: Manifest, written: JsonObject): Schemas {
  const plain = new Schemas(components.schemas, written)
  // What `validPath()` may enforce must take the same requests as without the blocks.
  const enforced = new Set([
    ...Object.values(routes).flatMap(({ declared }) => refsIn(declared, 'operation')),
    ...Object.keys(Object.keys(exports).length > 0 ? components.schemas : {}).map(refTo),
  ])
  for (const ref of enforced)
    for (const next of refsIn(resolveRef({ components }, ref), 'schema')) enforced.add(next)
  const found = mapValues(components.schemas, (schema, name) => {
    const judge: Judge = {
      side: 'response',
      takes: enforced.has(refTo(name)) ? 'words' : 'keywords',
      sureOf: (_, each) => each,
      isOptional: () => true,
      hasNoMore: () => true,
      differs: () => undefined,
    }
    return mergeSchema(schema, getOwn(written, name), {
      judge,
      schemas: plain,
      names: [],
      pairs: [],
    })
  })
  return new Schemas(found as Record<string, JsonObject>, written)
}

function refTo(name: string): string {
  return toRef('components', 'schemas', name)
}

function tellGone(
  { method, path, location }: WrittenOperation,
  all: Target[],
  remarks: Remarks,
): void {
  const template = templateOf(path).replace(/(?<=.)\/$/, '')
  const fits = ({ spelling }: Target): boolean => {
    const [own, given] = [spelling.outline.split('/'), template.split('/')]
    return (
      own.length === given.length &&
      own.every((each, index) => each === '{}' || each === given[index])
    )
  }
  const near = all.filter(fits).map(({ route }) => route)
  // Express answers these by itself.
  if (near.length > 0 && (method === 'HEAD' || method === 'OPTIONS')) return
  const hint =
    near.length > 0
      ? ` (it has ${[...new Set(near.map((each) => `${each.method} ${each.path}`))].slice(0, 3).join(', ')})`
      : ''
  remarks.add(
    location.where,
    `${method} ${path}: the app has no such route${hint}, so the block is left out`,
  )
}

/** The document's paths are whole, so a prefix that the blocks left to the servers comes off those. */
function headOf(head: JsonObject, prefixes: string[]): JsonObject {
  const servers = asArray(head.servers).map((given) => {
    const server = asObject(given)
    const url = String(server.url).replace(/\/+$/, '')
    const prefix = prefixes.find((each) => url.toLowerCase().endsWith(each))
    return { ...server, url: url.slice(0, url.length - (prefix?.length ?? 0)) || '/' }
  })
  // Where a variable holds the prefix, it cannot be taken off.
  const isUsable =
    prefixes.length === 0 || servers.every(({ url }) => !/\/\/.*\/.*\{|^\/?\{/.test(url))
  const distinct = servers.filter((each) => servers.find(({ url }) => url === each.url) === each)
  return mapValues({ ...head, servers: isUsable ? distinct : [] }, (value) =>
    Object.keys(value as object).length > 0 ? value : undefined,
  )
}
