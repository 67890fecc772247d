// Where "Try it out" goes. A relative server means "where this document is served", and the API is not there.
import { asArray, asObject, type JsonObject } from '../../schema/json'
import { serverUrlsOf } from '../../schema/servers'
import { serverHoldersIn } from '../../serve/server-holders'
import type { Reading } from './subject'

const isAbsolute = (url: string): boolean => /^(?:[^/]*:)?\/\/|^\{/.test(url)
const urlOf = (server: unknown): string => String(asObject(server).url).replace(/\/+$/, '')
const pathOf = (relative: string): string =>
  relative.replace(/^\.(?=\/|$)/, '').replace(/^(?=[^/])/, '/')

/** Gives a copy of the document in which every operation goes to `server`, at the path that it has there. */
export function aimedAt({ document, basePaths = [] }: Reading, server: string): JsonObject {
  const copy = structuredClone(document)
  const [first = { url: '' }] = asArray(copy.servers)
  const url = urlOf(first)
  // The rest of an absolute server's path may be a gateway's, and goes with its host.
  const path = isAbsolute(url) ? (basePaths.find((each) => url.endsWith(each)) ?? '') : pathOf(url)
  const root = server.endsWith(path) ? server.slice(0, server.length - path.length) : server
  const moved = (own: unknown, to: string): JsonObject => {
    const { variables } = asObject(own)
    return { url: root + to, ...(to.includes('{') && { variables }) }
  }
  for (const holder of serverHoldersIn(copy).slice(1)) {
    const [own] = asArray(holder.servers)
    if (own === undefined) continue
    if (!isAbsolute(urlOf(own))) holder.servers = [moved(own, pathOf(urlOf(own)))]
    else holder.servers = [urlOf(own) + path === url ? moved(own, '') : moved(first, path)]
  }
  return { ...copy, servers: [moved(first, path)] }
}

/** Gives a copy of the document in which only relative servers have moved, to `origin`. */
export function anchoredAt(document: JsonObject, origin: string): JsonObject {
  const copy = structuredClone(document)
  if (asArray(copy.servers).length === 0) copy.servers = [{ url: '' }]
  for (const holder of serverHoldersIn(copy).filter(({ servers }) => servers)) {
    holder.servers = asArray(holder.servers).map((server) =>
      isAbsolute(urlOf(server))
        ? server
        : { ...asObject(server), url: origin + pathOf(urlOf(server)) },
    )
  }
  return copy
}

/** Lists the origins of a document's servers that are on this machine. */
export function localOriginsOf(document: JsonObject): string[] {
  return serverHoldersIn(document)
    .flatMap(serverUrlsOf)
    .map((url) => (URL.canParse(url) ? new URL(url).origin : ''))
    .filter((origin) => /^https?:\/\/(?:localhost|127\.0\.0\.1|\[::1\])(?::\d+)?$/.test(origin))
}
