import { existsSync } from 'node:fs'
import { messageOf } from '../errors'
import type { LiveFunction } from '../routes/source/function-location'
import { isBuildOutput } from '../typescript/config'
import { Converter } from '../typescript/convert/converter'
import { missingExpressTypes } from './express-types'
import { shareExport } from './exported'
import { Evaluator } from './handlers/evaluator'
import { sourceFileOf } from './handlers/positions'
import { FORMAT, VERSION, type Manifest } from './manifest'
import { openSources, type Sources } from '../typescript/program'
import { readRoute } from './route-types'
import type { Question } from './question'

export interface Answer {
  manifest: Manifest
  warnings: string[]
  /** The keys of the routes whose calls do not show their handlers. */
  wantLive: string[]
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

export function analyse({ tsconfig, routeFacts, exports: names }: Question): Answer {
  const calls = routeFacts.flatMap((facts) => facts.calls)
  const filesOf = (live: LiveFunction | undefined): string[] =>
    live ? [live.location?.file ?? '', ...Object.values(live.closure).flatMap(filesOf)] : []
  const files = calls.flatMap(({ frames, live = [] }) => [
    ...frames.map(({ file }) => file),
    ...live.flatMap(filesOf),
  ])
  const sources = sourcesFor(tsconfig, files)
  const converter = new Converter(sources)
  const tools = { converter, evaluator: new Evaluator(sources) }

  const routes: Manifest['routes'] = {}
  const wantLive: string[] = []
  for (const facts of routeFacts) {
    try {
      const { types, wantsLive } = readRoute(facts, tools)
      routes[facts.key] = types
      if (wantsLive) wantLive.push(facts.key)
    } catch (error) {
      routes[facts.key] = { problem: `the compiler failed on it (${messageOf(error)})` }
    }
  }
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
    components: { schemas },
  }
  return { manifest, warnings: [...converter.warnings], wantLive }
}
