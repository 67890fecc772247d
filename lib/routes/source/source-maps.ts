import { existsSync, readFileSync } from 'node:fs'
import { findSourceMap, SourceMap, type SourceMapPayload } from 'node:module'
import { isAbsolute, join, sep } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import type { SourceLocation } from '../../../types/routes'
import { isSandboxed, mainRealm } from './main-realm'
import type { Call } from '../registry'

interface FileMap {
  map: SourceMap
  /** What the map's sources are relative to. */
  base: URL
}

// In a bundle, routebook's frames are in the app's own file. An ES module bundle has no `__filename`.
const isBundled =
  typeof __filename !== 'string' || !__filename.endsWith(join('source', 'source-maps.js'))
const OWN_FOLDER = isBundled ? undefined : join(__dirname, '..', '..') + sep
const PACKAGE = /[\\/]node_modules[\\/]/
const FRAMEWORK =
  /[\\/]node_modules[\\/](?:express|router|routebook|@opentelemetry|@sentry|dd-trace|newrelic|elastic-apm-node)[\\/]/

const maps = new Map<string, FileMap | undefined>()

/** Gives where the app made a call: the nearest frame of its own, else of the package that did. */
export function sourceOf(call: Call | undefined): SourceLocation | undefined {
  let inPackage: SourceLocation | undefined
  for (const location of locationsOf(call)) {
    if (!PACKAGE.test(location.file)) return location
    if (!FRAMEWORK.test(location.file)) inPackage ??= location
  }
  return inPackage
}

/** Gives the app's own frames of a call, and whether the first of them called Express itself. */
export function ownFramesOf(call: Call): { frames: SourceLocation[]; isDirect: boolean } {
  const locations = [...locationsOf(call)].filter(({ file }) => !FRAMEWORK.test(file))
  const frames = locations.filter(({ file }) => !PACKAGE.test(file))
  return { frames, isDirect: frames[0] === locations[0] }
}

/** Gives where a position in a running script is in its source. */
export function originalLocation(url: string, line: number, column: number): SourceLocation {
  const location = { file: url.startsWith('file:') ? fileURLToPath(url) : url, line, column }
  return inSource(url, location)
}

/** Gives the file that a script was compiled from, or the script itself. */
export function sourceFileOfScript(file: string): string {
  if (!/\.[cm]?js$/.test(file)) return file
  if (!maps.has(file)) maps.set(file, loadMap(file, file))
  const found = maps.get(file)
  const [source, other] = found?.map.payload.sources ?? []
  if (!found || !source || other) return file
  const url = isAbsolute(source) ? pathToFileURL(source) : new URL(source, found.base)
  return url.protocol === 'file:' ? fileURLToPath(url) : file
}

/** Gives the frames of a call, innermost first, through source maps where there are any. */
function* locationsOf(call: Call | undefined): Generator<SourceLocation> {
  for (const frame of call?.frames ?? []) {
    const name = frame.getFileName()
    if (!name) continue
    const file = name.startsWith('file:') ? fileURLToPath(name) : name
    if (!isAbsolute(file) || isOwn(file)) continue
    const location = {
      file,
      line: frame.getLineNumber() ?? 1,
      column: frame.getColumnNumber() ?? 1,
    }
    yield PACKAGE.test(file) ? location : inSource(name, location)
  }
}

function inSource(name: string, location: SourceLocation): SourceLocation {
  // Jest compiles JavaScript too, so a map beside the file is not of the code that runs.
  if (isSandboxed()) return formatted(location) ?? mapped(name, location) ?? location
  const isTypeScript = /\.[cm]?tsx?$/.test(location.file)
  return mapped(name, location) ?? (isTypeScript ? formatted(location) : undefined) ?? location
}

function isOwn(file: string): boolean {
  return OWN_FOLDER !== undefined && file.startsWith(OWN_FOLDER)
}

function mapped(name: string, { file, line, column }: SourceLocation): SourceLocation | undefined {
  if (!maps.has(name)) maps.set(name, loadMap(name, file))
  const found = maps.get(name)
  const entry = found?.map.findEntry(line - 1, column - 1)
  if (!found || !entry || !('originalSource' in entry) || !entry.originalSource) return undefined
  const { originalSource: source } = entry
  const url = isAbsolute(source) ? pathToFileURL(source) : new URL(source, found.base)
  return {
    file: url.protocol === 'file:' ? fileURLToPath(url) : source,
    line: entry.originalLine + 1,
    column: entry.originalColumn + 1,
  }
}

function loadMap(name: string, file: string): FileMap | undefined {
  const fileUrl = pathToFileURL(file)
  const map = findSourceMap(name)
  if (map) return { map, base: fileUrl }
  try {
    const links = [...readFileSync(file, 'utf8').matchAll(/^\/\/# sourceMappingURL=(\S+)/gm)]
    const link = links.at(-1)?.[1]
    if (!link) return undefined
    const inline = /^data:[^,]*;base64,/.exec(link)
    const base = inline ? fileUrl : new URL(link, fileUrl)
    const text = inline ? Buffer.from(link.slice(inline[0].length), 'base64') : readFileSync(base)
    const payload = JSON.parse(text.toString()) as SourceMapPayload
    const root = payload.sourceRoot ? payload.sourceRoot.replace(/\/?$/, '/') : ''
    const sources = payload.sources.map((source) => root + source)
    return { map: new SourceMap({ ...payload, sources }), base }
  } catch {
    // A map that was not deployed, or is damaged, leaves the position in the built file.
    return undefined
  }
}

/** ts-node and test runners keep their maps in memory, behind `Error.prepareStackTrace`. */
function formatted(location: SourceLocation): SourceLocation | undefined {
  // Jest 30 sets it only outside its sandbox, which is where Node too looks next.
  const owner = [Error, mainRealm().Error].find(
    (each) => typeof Reflect.get(each, 'prepareStackTrace') === 'function',
  )
  try {
    const text: unknown = owner?.prepareStackTrace(new Error(), [frameAt(location)])
    const match = typeof text === 'string' ? /at (.*):(\d+):(\d+)\)?\s*$/.exec(text) : null
    if (!match) return undefined
    const named = match[1]?.replace(/^\S+ \(/, '') ?? ''
    const file = isAbsolute(named) && existsSync(named) ? named : location.file
    return { file, line: Number(match[2]), column: Number(match[3]) }
  } catch {
    return undefined
  }
}

/** Makes a frame for any place, since where a function is written is on no stack. */
function frameAt({ file, line, column }: SourceLocation): NodeJS.CallSite {
  const unknown = [
    ...['getThis', 'getTypeName', 'getFunction', 'getFunctionName', 'getMethodName'],
    ...['getEvalOrigin', 'isEval', 'isNative', 'isConstructor', 'isAsync', 'isPromiseAll'],
  ]
  // source-map-support copies a frame's methods from its prototype.
  return Object.create({
    ...Object.fromEntries(unknown.map((name) => [name, () => null])),
    getFileName: () => file,
    getScriptNameOrSourceURL: () => file,
    getLineNumber: () => line,
    getColumnNumber: () => column,
    isToplevel: () => true,
    toString: () => `${file}:${line}:${column}`,
  }) as NodeJS.CallSite
}
