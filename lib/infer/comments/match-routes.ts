// A block's path may be whole, or start after a server's prefix, or after its router's mount.
import { resolve } from 'node:path'
import { groupBy } from '../../group'
import { asArray, asObject } from '../../schema/json'
import { outlineOf } from '../../schema/path-item'
import { basePathOf, serverUrlsOf } from '../../schema/servers'
import type { RouteFacts, Spelling } from '../question'
import { HOLE } from './constants'
import type { WrittenOperation } from './gather'
import type { Settings } from './settings'

/** One path that a route answers. */
export interface Target {
  route: RouteFacts
  spelling: Spelling
  /** Where it is registered, and where its handlers are. */
  files: string[]
}

export interface Matches {
  targets: Map<WrittenOperation, Target[]>
  /** What the routes have in front of the blocks' paths, where a server's URL says the same. */
  prefixes: string[]
}

const USUAL_PREFIX = /^(?:\/(?:api|rest|v\d[\w.]*))+$/

/** Writes a block's path as a template, from Express's spelling too. */
export function templateOf(path: string): string {
  return `/${path.trim()}`
    .replace(/\{?(?<![\w}]):(\w+)(?:\([^)]*\))?\??\}?/g, '{$1}')
    .replace(/[?#].*/, '')
    .replace(/\/+/g, '/')
}

function keyOf(template: string): string {
  return outlineOf(template).replace(/\/+$/, '').toLowerCase()
}

export function matchRoutes(
  written: WrittenOperation[],
  all: Target[],
  settings: Settings[],
): Matches {
  const keyed = all.map((target) => ({ target, key: keyOf(target.spelling.outline) }))
  const candidates = written.map((operation) => {
    const key = keyOf(templateOf(operation.path))
    const fitting = keyed
      .filter(
        (each) => each.key.endsWith(key) && each.target.route.method.match(methodsOf(operation)),
      )
      .map((each) => ({
        target: each.target,
        prefix: each.key.slice(0, each.key.length - key.length),
      }))
    return { operation, fitting }
  })
  const declared = settings.flatMap(prefixesOf)
  const common = commonPrefixes(
    candidates.map(({ fitting }) => fitting.map(({ prefix }) => prefix)),
  )
  const used = new Set<string>()

  const entries = candidates.map(({ operation, fitting }): [WrittenOperation, Target[]] => {
    const own = operation.block.settings.flatMap(prefixesOf)
    const known = [...(own.length > 0 ? own : declared), ...common, '']
    // What the router does not see of the path, a block beside it may leave out.
    const beside = fitting.filter(
      ({ target, prefix }) =>
        target.files.some((file) => resolve(file) === resolve(operation.block.file)) &&
        (known.includes(prefix) || prefix.split('/').length - 1 <= target.spelling.mountDepth),
    )
    const near = beside.length > 0 ? beside : fitting
    const prefix = known.find((each) => near.some((one) => one.prefix === each))
    if (prefix !== undefined) used.add(prefix)
    const found = prefix === undefined ? beside : near.filter((each) => each.prefix === prefix)
    const targets = found.map(({ target }) => target)
    return [operation, prefix === undefined ? nearest(targets, operation) : targets]
  })
  return { targets: new Map(entries), prefixes: [...used].filter(Boolean) }
}

function methodsOf({ method }: WrittenOperation): string {
  return `^(?:${method}|\\*)$`
}

/** Of several routers in one file, a block is about the route that follows it. */
function nearest(targets: Target[], { location }: WrittenOperation): Target[] {
  const line = Number(/\d+$/.exec(location.where)?.[0])
  const lineOf = ({ route }: Target): number => route.calls.at(-1)?.frames[0]?.line ?? 0
  const lines = targets.map(lineOf).sort((a, b) => a - b)
  const chosen = lines.find((each) => each >= line) ?? lines.at(-1)
  return targets.filter((each) => lineOf(each) === chosen)
}

/** Lists the prefixes that too many blocks leave out for it to be an accident, the most common first. */
function commonPrefixes(choices: string[][]): string[] {
  const votes = groupBy(
    choices.flatMap((each) => [...new Set(each)]),
    (prefix) => prefix,
  )
  const count = (prefix: string): number => votes.get(prefix)?.length ?? 0
  const ranked = [...votes.keys()].sort((a, b) => count(b) - count(a) || a.length - b.length)
  return ranked.filter((prefix, rank) =>
    USUAL_PREFIX.test(prefix)
      ? rank === 0 || count(prefix) > 1
      : rank === 0 && (prefix === '' || count(prefix) > Math.max(1, choices.length / 2)),
  )
}

function prefixesOf({ definition }: Settings): string[] {
  const servers = [...asArray(definition.servers).map(asObject), { url: definition.basePath }]
  return serverUrlsOf({ servers })
    .map((url) => basePathOf(url.replaceAll(HOLE, '')).replace(/^[^/]+/, ''))
    .map(keyOf)
    .filter(Boolean)
}
