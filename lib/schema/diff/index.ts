import { modernise } from '../convert-document'
import type { JsonObject } from '../json'
import { listOperations, type OpenOperation } from '../operations'
import { outlineOf } from '../path-item'
import { basePathOf } from '../servers'
import { zip, type Comparison } from './comparison'
import { compareOperations } from './operations'
import type { Flow } from './pair'
import { SchemaDiff } from './schemas'
import { ownServers, urlsOf } from './servers'

/** One difference between two documents. It is breaking if a client of the old one may fail. */
export interface Change {
  breaking: boolean
  /** Such as `GET /pets/{id}`. */
  operation: string
  /** Such as `response 200 body.name`. Empty for the operation itself. */
  place: string
  message: string
  /** There is no telling whether it breaks, so it counts as if it did. */
  unjudged?: true
}

/** Lists what changed for clients, breaking changes first. Descriptions and examples do not count. */
export function diffDocuments(oldDocument: JsonObject, newDocument: JsonObject): Change[] {
  const documents: [JsonObject, JsonObject] = [modernise(oldDocument), modernise(newDocument)]
  const schemas = new SchemaDiff(...documents)
  const changes: Change[] = []
  const about = (operation: string, inward: Flow, outward: Flow): Comparison => ({
    documents,
    schemas,
    inward,
    outward,
    above: [],
    note: (breaking, place, message, unjudged) =>
      changes.push({ breaking, operation, place, message, ...(unjudged && { unjudged }) }),
  })
  const shared = [urlsOf(documents[0].servers), urlsOf(documents[1].servers)] as const
  compareHosts(...shared, about('Every operation', 'request', 'response'))
  const urlsFor = (side: 0 | 1, operation: OpenOperation): string[] => {
    const own = ownServers(documents[side], operation)
    return own ? urlsOf(own) : shared[side]
  }
  const routesOf = (side: 0 | 1, operation: OpenOperation): string[] =>
    urlsFor(side, operation).map((url) =>
      keyOf({ ...operation, path: basePathOf(url) + operation.path }),
    )

  // A prefix may move between the servers and the paths, and leave every URL as it was.
  const [before, after] = [listOperations(documents[0]), listOperations(documents[1])]
  const byRoute = new Map(
    after.flatMap((each) => routesOf(1, each).map((route) => [route, each] as const)),
  )
  const successors = new Map(after.map((each) => [keyOf(each), each]))
  const taken = new Set<OpenOperation | undefined>()
  for (const old of before) {
    const routes = routesOf(0, old)
    const [namesake, atUrl] = [successors.get(keyOf(old)), byRoute.get(routes[0] ?? '')]
    const now =
      namesake && routesOf(1, namesake).some((each) => routes.includes(each))
        ? namesake
        : (atUrl ?? namesake)
    const comparison = about(`${old.method} ${(now ?? old).path}`, 'request', 'response')
    taken.add(now)
    compareOperations(old, now, comparison)
    if (!now) continue
    const [was, is] = [urlsFor(0, old), urlsFor(1, now)]
    const kept = routesOf(1, now)
    const say = (urls: string[]): string =>
      [...new Set(urls.map((url) => basePathOf(url) || '/'))].join(', ')
    if (routes.some((route) => !kept.includes(route)))
      comparison.note(true, 'servers', `base path changed from ${say(was)} to ${say(is)}`)
    if (was !== shared[0] || is !== shared[1]) compareHosts(was, is, comparison)
  }
  for (const now of after)
    if (!taken.has(now))
      compareOperations(undefined, now, about(`${now.method} ${now.path}`, 'request', 'response'))

  const hooksOf = (document: JsonObject): Map<string, OpenOperation> =>
    new Map(listOperations(document, document.webhooks ?? {}).map((each) => [keyOf(each), each]))
  for (const [old, now] of zip(hooksOf(documents[0]), hooksOf(documents[1]))) {
    const { method = '', path = '' } = now ?? old ?? {}
    compareOperations(old, now, about(`${method} ${path}`, 'response', 'request'))
  }
  const distinct = new Map(changes.map((change) => [JSON.stringify(change), change]))
  return [...distinct.values()].sort((a, b) => Number(b.breaking) - Number(a.breaking))
}

function keyOf({ method, path }: OpenOperation): string {
  return `${method} ${outlineOf(path)}`
}

/** A host is a matter of deployment: the same API is often compared across two of them. */
function compareHosts(before: string[], after: string[], { note }: Comparison): void {
  for (const url of before)
    if (url && !after.includes(url)) note(false, 'servers', `${url} was removed`)
  for (const url of after)
    if (url && !before.includes(url)) note(false, 'servers', `${url} was added`)
}
