import { dirname, resolve } from 'node:path'
import { warn } from '../errors'
import { findConfig, findUp } from '../files'
import { callsOf, type RouteTable } from '../routes/list/walk'
import { inspect, type Inspector } from '../routes/source/inspector'
import { ownFramesOf } from '../routes/source/source-maps'
import { ReadingCache } from './cache'
import { answerWith, type AnswerFunction } from './cache/interview'
import type { Library } from './libraries/library'
import type { Question, RouteFacts } from './question'
import { routeKeys } from './route-keys'

export interface ReadOptions {
  tsconfig: string | undefined
  /** The names given to `schemaOf()`. */
  names: string[]
  cache: boolean
  /** Whether the cache may leave its check of the running app for later. */
  mayDefer: boolean
  /** Whether validators and models are read from the running app. */
  schemas: boolean
}

/** What is to be read, as the compiler and the cache both need it. */
export interface Subject {
  tsconfig: string | undefined
  names: string[]
  cache: ReadingCache | undefined
  /** Takes a fresh view of the running app. */
  meet: (
    inspector: Inspector | undefined,
    libraries: Library[],
  ) => { opening: Pick<Question, 'routeFacts' | 'files'>; answer: AnswerFunction }
}

export function subjectOf(table: RouteTable | undefined, options: ReadOptions): Subject {
  if (!inspect(() => true)) {
    warn(
      'ROUTEBOOK_NO_INSPECTOR',
      "Node's inspector is not available, so only the routes' own handlers are read, and no validator or model. Write a manifest where it is.",
    )
  }
  const { names, schemas } = options
  const keyed = table ? [...routeKeys(table)] : []
  const near = nearestFile(table)
  const tsconfig = options.tsconfig ? resolve(options.tsconfig) : findConfig(near)
  const meet: Subject['meet'] = (inspector, libraries) => {
    const { Heap } = require('./live/heap') as typeof import('./live/heap')
    const { factsOf } = require('./route-facts') as typeof import('./route-facts')
    const { withoutSchemas } = require('./without-schemas') as typeof import('./without-schemas')
    const heap = new Heap(inspector, schemas ? libraries : libraries.map(withoutSchemas))
    const routeFacts = table ? factsOf(keyed, table, heap) : []
    const files = inPackageOf(routeFacts, heap.ownFiles())
    return { opening: { routeFacts, files }, answer: answerWith(heap) }
  }
  const keys = keyed.map(([, key]) => key)
  const asked = [tsconfig, names.toSorted(), schemas]
  const cache = options.cache ? ReadingCache.open(near, keys, asked) : undefined
  return { tsconfig, names, cache, meet }
}

/** Gives the file that stands for the app: the first that registers a route, in TypeScript if any is. */
function nearestFile(table: RouteTable | undefined): string {
  let first: string | undefined
  for (const route of table ? routeKeys(table).keys() : []) {
    for (const { call } of callsOf(route)) {
      const file = ownFramesOf(call).frames[0]?.file
      if (file && /\.[cm]?tsx?$/.test(file)) return file
      first ??= file
    }
  }
  return first ?? resolve(process.argv[1] ?? 'index.js')
}

/** What is loaded from elsewhere, such as an editor's debugger, is not read, and so is no change to the cache. */
function inPackageOf(routeFacts: RouteFacts[], files: string[]): string[] {
  const [first] = routeFacts.flatMap(({ calls }) => calls.flatMap(({ frames }) => frames))
  const manifest = first && findUp(dirname(first.file), 'package.json')
  return files.filter((file) => !manifest || file.startsWith(dirname(manifest))).sort()
}
