import { asArray, asObject, type JsonObject } from '../schema/json'
import { namesIn, operationsIn, outlineOf } from '../schema/path-item'
import { dereference } from '../schema/pointer'
import { basePathOf, serverUrlsOf } from '../schema/servers'
import type { Template } from './templates'

/** One path of the base document, as it was before any route was merged into it. */
export interface BasePath {
  path: string
  operations: Map<string, JsonObject>
  /** Those that all its operations share. */
  parameters: unknown[]
  /** Its URLs' paths, with each server's in front. */
  urls: string[]
}

/** Finds what a base document says of a route, however it spells the path. */
export class BasePaths {
  readonly all: BasePath[]
  private readonly byOutline = new Map<string, BasePath[]>()

  /** `routed` has the outline of each route of the app. */
  constructor(
    document: JsonObject,
    private readonly routed: { has(outline: string): boolean },
  ) {
    const entries = Object.entries(asObject(document.paths))
    this.all = entries
      .filter(([path]) => path.startsWith('/'))
      .map(([path, given]) => {
        const item = dereference(document, given) ?? {}
        const operations = new Map(operationsIn(item))
        const servers = [document, item, ...operations.values()].flatMap(serverUrlsOf)
        const urls = [...new Set(['', ...servers.map(basePathOf)])].map((base) => base + path)
        return { path, operations, parameters: asArray(item.parameters), urls }
      })
    for (const base of this.all) {
      for (const key of new Set(base.urls.map(keyOf)))
        this.byOutline.set(key, [...(this.byOutline.get(key) ?? []), base])
    }
  }

  find({ path, outline }: Template, method: string): BasePath | undefined {
    // To a strict router, the two spellings may be two routes.
    const isOtherRoutes = (url: string): boolean =>
      outlineOf(url) !== outline && this.routed.has(outlineOf(url))
    const rank = (base: BasePath): number =>
      (base.operations.has(method) ? 0 : 4) +
      (outlineOf(base.path) === outline ? 0 : 2) +
      (namesIn(base.path).join() === namesIn(path).join() ? 0 : 1)
    return (this.byOutline.get(keyOf(path)) ?? [])
      .filter(({ urls }) => urls.some((url) => keyOf(url) === keyOf(path) && !isOtherRoutes(url)))
      .sort((a, b) => rank(a) - rank(b))[0]
  }

  /** Tells whether a route that fits a base path only under a server must leave that key to another. */
  isTaken(base: BasePath, { outline }: Template): boolean {
    return outlineOf(base.path) !== outline && this.routed.has(outlineOf(base.path))
  }
}

function keyOf(path: string): string {
  return outlineOf(path).replace(/(?<=.)\/+$/, '')
}
