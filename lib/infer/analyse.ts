import { existsSync } from 'node:fs'
import { dirname, sep } from 'node:path'
import { debuglog } from 'node:util'
import { messageOf } from '../errors'
import { findUp } from '../files'
import { isBuildOutput } from '../typescript/config'
import { Converter } from '../typescript/convert/converter'
import { openSources, type Sources } from '../typescript/program'
import { makeApp } from './app-context'
import { openBlocks } from './comments'
import type { Certainty } from './comments/certainty'
import { OutsideFiles } from './comments/outside-files'
import { Evaluator } from './declared/evaluator'
import { nameArguments } from './declared/named-arguments'
import { sourceFileOf } from './declared/positions'
import { shareExport } from './exported'
import { missingExpressTypes } from './express-types'
import { Live } from './live/channel'
import { FORMAT, VERSION, type Manifest } from './manifest'
import type { Question, Report, RouteFacts } from './question'
import { readRoute } from './read-route'
import { SecuritySchemes } from './write/security'

export interface Answer {
  manifest: Manifest
  warnings: string[]
  /** By the keys of the manifest's routes. */
  reports: Record<string, Report>
  /** Where `@openapi` blocks are broken, or differ from the code. Each is a line for people. */
  remarks: string[]
}

let opened: { tsconfig: string | undefined; sources: Sources } | undefined

/** Opens a project, or gives the one that is open if it has all the files. */
export function sourcesFor(tsconfig: string | undefined, files: string[]): Sources {
  const wanted = [...new Set(files)]
    .filter((file) => /\.[cm]?[jt]sx?$/.test(file) && existsSync(file))
    .filter((file) => !isBuildOutput(file, tsconfig))
    .sort()
  const kept = opened && opened.tsconfig === tsconfig ? opened.sources : undefined
  if (kept && wanted.every((file) => sourceFileOf(file, kept))) return kept
  opened = {
    tsconfig,
    sources: openSources(tsconfig, wanted, true, (options) =>
      missingExpressTypes(wanted[0], options),
    ),
  }
  return opened.sources
}

export function analyse({ tsconfig, routeFacts, files, exports: names, line }: Question): Answer {
  const registering = routeFacts.flatMap(({ calls }) =>
    calls.flatMap(({ frames }) => frames.map(({ file }) => file)),
  )
  const root = dirname(
    findUp(dirname(registering[0] ?? tsconfig ?? '.'), 'package.json') ??
      tsconfig ??
      registering[0] ??
      '.',
  )
  const sources = sourcesFor(tsconfig, [
    ...registering,
    ...files.filter((file) => file.startsWith(root + sep)),
  ])
  const converter = new Converter(sources)
  const schemes = new SecuritySchemes()
  const context = {
    converter,
    evaluator: new Evaluator(sources),
    app: makeApp(converter, new Live(line)),
    schemes,
  }

  // All are named before any is read, so that the order of the routes has no say.
  for (const call of routeFacts.flatMap(({ calls }) => calls))
    nameArguments(call, context.evaluator, context.app.live)

  const routes: Manifest['routes'] = {}
  const reports: Answer['reports'] = {}
  const loaded = [...registering, ...files]
  const addBlocks = openBlocks({ sources, tsconfig, root, loaded, files: new OutsideFiles() })
  const certainties = new Map<RouteFacts, Certainty | undefined>()
  const read = (route: RouteFacts): number[] => {
    try {
      const { types, report, lists = [], certainty } = readRoute(route, context)
      // It holds on to all the paths of its route.
      if (addBlocks) certainties.set(route, certainty?.())
      routes[route.key] = types
      reports[route.key] = report
      return [...lists]
    } catch (error) {
      debuglog('routebook')('%O', error)
      routes[route.key] = { problem: `the compiler failed on it (${messageOf(error)})` }
      return []
    }
  }
  const lists = routeFacts.map(read)
  // What is in a list in memory is known only once every route that adds to it has been read.
  for (const [index, route] of routeFacts.entries())
    if (lists[index]?.some((id) => context.app.stores.has(id))) read(route)
  const refs: unknown[] = []
  const exported = names.toSorted().map((name): [string, string | null] => {
    try {
      refs.push(shareExport(name, converter))
      return [name, null]
    } catch (error) {
      return [name, messageOf(error)]
    }
  })

  const { data, schemas } = converter.components.finish({ routes, refs })
  const manifest: Manifest = {
    format: FORMAT,
    version: VERSION,
    routes: data.routes,
    exports: Object.fromEntries(exported),
    components: {
      schemas,
      ...(Object.keys(schemes.all).length > 0 && { securitySchemes: schemes.all }),
    },
  }
  const readings = routeFacts.map((route) => ({ route, certainty: certainties.get(route) }))
  const documented = addBlocks?.(manifest, readings) ?? { manifest, remarks: [] }
  return { ...documented, warnings: [...converter.warnings], reports }
}
