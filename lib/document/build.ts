import type { Endpoint } from '../../types/routes'
import type { ValidationOptions } from '../../types/validation'
import { messageOf, warn } from '../errors'
import { lazy } from '../lazy'
import { toEndpoint } from '../routes/list/list-endpoints'
import type { RouteEntry } from '../routes/list/walk'
import { convertNode, unknownResponses } from '../schema/dialect'
import { asObject, objectAt, without, type JsonObject } from '../schema/json'
import { hasPlaceFor, namesIn, operationIn, operationsIn } from '../schema/path-item'
import { setOperation } from '../schema/path-item'
import { dereference } from '../schema/pointer'
import { minorOf } from '../schema/version'
import { Workspace } from '../schema/workspace'
import { BasePaths, type BasePath } from './base-paths'
import { fillHead } from './fill-head'
import { markOf } from './marks'
import type { Catalog } from './catalog'
import { annotationsOf, mergeOperation, withInherited, type Merging } from './merge-operation'
import type { Routed } from './names'
import { withPathParameters } from './path-parameters'
import { byOutline, operationsOf, type OperationRoutes } from './operation-routes'
import { withRefusals } from './refusals'
import { asPrefix, serversWith } from './servers'
import { isAnnotated, isHidden, type OperationSource } from './sources'
import type { TemplateOptions } from './templates'

const naming = lazy(() => require('./names') as typeof import('./names'))

export interface BuildOptions extends TemplateOptions {
  include: 'all' | 'annotated' | ((endpoint: Endpoint, operation: JsonObject) => boolean)
  sources: OperationSource[]
  /** The version to write, where it is not the catalog's own. */
  version?: string
  /** Where the app is mounted. Its paths are its own, so that is its server. */
  mountPath?: string | undefined
  /** Keeps to what the base document and the annotations say, as the predecessor does. */
  isCompat: boolean
  /** Derives the names that operations and their shared bodies lack. */
  names: boolean
  validation: ValidationOptions & { security?: unknown }
}

interface Draft {
  workspace: Workspace
  /** The base document in the workspace's version, with the workspace's components. */
  document: JsonObject
}

/** Merges routes, their annotations, the base document and any other sources into a document. */
export function buildDocument(
  catalog: Catalog,
  routes: RouteEntry[],
  options: BuildOptions,
): JsonObject {
  const { include, version = catalog.version } = options
  const draft = startDraft(catalog, version)
  const { workspace, document } = draft
  const paths = objectAt(document, 'paths')
  // A filter sees operations that may be left out, whose components must then not be published.
  const trial = typeof include === 'function' ? startDraft(catalog, version) : draft
  const isQuiet = (route: RouteEntry): boolean =>
    isHidden(route) || (include === 'annotated' && !isAnnotated(route))

  const isMarked = ({ leading }: RouteEntry): boolean => leading.some(markOf)
  const isOperation = (route: RouteEntry): boolean =>
    isMarked(route) || !options.sources.some((source) => source.isNoOperation?.(route))
  const routed = byOutline(routes.filter(isOperation), options, isQuiet)
  const basePaths = new BasePaths(document, routed)
  const keys = new Map<string, string>()
  const placed: Routed[] = []
  const prefix = options.isCompat && document.servers ? '' : asPrefix(options.basePath)
  const hasServers = !!prefix || (!!options.mountPath && !document.servers)
  const servers = hasServers ? serversWith(prefix, document.servers, options.mountPath) : undefined

  for (const group of [...routed.values()].flatMap(operationsOf)) {
    const { method, members, before } = group
    const { template } = members[0]
    const base = basePaths.find(template, method)
    const isInBase = base && !basePaths.isTaken(base, template)
    const path = isInBase ? base.path : (keys.get(group.outline) ?? template.path)
    const all = [...members, ...before]
    const item = dereference(document, paths[path]) ?? {}

    let wanted = !all.some(({ route }) => isHidden(route))
    if (wanted && include === 'annotated') {
      wanted = !!base?.operations.has(method) || all.some(({ route }) => !isQuiet(route))
    } else if (wanted && typeof include === 'function') {
      const operation = structuredClone(describe(group, path, base, trial, options).operation)
      wanted = include({ ...toEndpoint(members[0].route), method }, operation)
    }

    if (!wanted) {
      if (!operationIn(item, method)) continue
      setOperation(item, method)
      paths[path] = item
      if (operationsIn(item).length === 0) Reflect.deleteProperty(paths, path)
    } else if (hasPlaceFor(method, workspace.minor)) {
      const { operation: own, stated } = describe(group, path, base, draft, options)
      const isOutside = servers && !template.isStripped && !item.servers
      const operation = { ...(isOutside && { servers: servers.outside }), ...own }
      setOperation(item, method, operation)
      placed.push({ method, path, operation, stated, routes: members.map(({ route }) => route) })
      paths[path] = item
      keys.set(group.outline, path)
    } else {
      warn(
        'ROUTEBOOK_UNDOCUMENTED_ROUTE',
        `OpenAPI ${workspace.minor} has no place for ${method} ${path}, so it is left out of the ` +
          'document. Set "openapi" to 3.2.0, or add oapi.hide() to the route.',
      )
    }
  }

  makeIdsUnique(paths)
  for (const { head } of options.sources) {
    const taken = head && workspace.take(head, 'document', { minor: '3.1', components: {} })
    fillHead(document, asObject(taken), catalog.givenInfo, !hasServers)
  }
  if (options.names) naming().addNames(document, placed, routes, options)
  for (const [ref, reason] of workspace.failures) {
    warn('ROUTEBOOK_BAD_COMPONENT', `The component ${ref} is left empty: ${reason}.`)
  }
  const components = convertNode(workspace.components, 'components', catalog.minor, workspace.minor)
  const hasComponents = Object.keys(components).length > 0
  const { openapi, info, ...rest } = without(document, 'components')
  const inside = servers && { servers: servers.inside }
  const head = { openapi, info, ...(!document.servers && inside) }
  return { ...head, ...rest, ...inside, ...(hasComponents && { components }) }
}

function startDraft(catalog: Catalog, version: string): Draft {
  const workspace = new Workspace(minorOf(version), catalog)
  const base = asObject(workspace.take(without(catalog.base, 'components'), 'document', catalog))
  const document = { openapi: version, info: base.info, ...without(base, 'openapi') }
  return { workspace, document: { ...document, components: workspace.components } }
}

function describe(
  group: OperationRoutes,
  path: string,
  base: BasePath | undefined,
  { workspace, document }: Draft,
  { sources, isCompat, validation }: BuildOptions,
): Pick<Routed, 'operation' | 'stated'> {
  const { method, members } = group
  const names = namesIn(path)
  let stated: JsonObject | undefined
  const merging: Merging = {
    document,
    base,
    names,
    sources: sources.map((source) => ({ route, template }, known) => {
      stated ??= known
      return source.describe(route, { method, template, known, document })
    }),
    take({ operation, origin }) {
      try {
        return asObject(workspace.take(operation, 'operation', origin))
      } catch (error) {
        warn(
          'ROUTEBOOK_BAD_ANNOTATION',
          `What is said of ${method} ${path} is left out of the document: ${messageOf(error)}.`,
        )
        return {}
      }
    },
  }
  const isInBase = base?.path === path
  const own = mergeOperation(group, merging)
  const merged = isInBase ? own : withInherited(own, merging)
  const templates = members.map(({ template }) => template)
  const inherited = isInBase ? base.parameters : []
  const operation = withPathParameters(merged, names, templates, inherited, document)
  const hasResponses = Object.keys(asObject(operation.responses)).length > 0
  const answered = hasResponses ? operation : { ...operation, responses: unknownResponses() }
  const guards = annotationsOf(group).filter(({ enforced }) => enforced)
  stated ??= own
  if (isCompat || guards.length === 0) return { operation: answered, stated }
  const undeclared = guards.find(({ options }) => options?.undeclared)?.options ?? validation
  const refusing = {
    checksSecurity: !!validation.security,
    rejectsUndeclared: undeclared.undeclared === 'reject',
  }
  return { operation: withRefusals(answered, inherited, document, refusing), stated }
}

/** One annotation can stand for several operations. The first keeps the id; the rest are numbered. */
function makeIdsUnique(paths: JsonObject): void {
  const operations = Object.values(paths).flatMap((item) => operationsIn(item).map(([, op]) => op))
  const given = new Set(operations.map(({ operationId }) => operationId))
  const counts = new Map<string, number>()
  for (const operation of operations) {
    const id = operation.operationId
    if (typeof id !== 'string') continue
    let count = (counts.get(id) ?? 0) + 1
    while (count > 1 && given.has(`${id}_${count}`)) count++
    counts.set(id, count)
    if (count > 1) operation.operationId = `${id}_${count}`
  }
}
