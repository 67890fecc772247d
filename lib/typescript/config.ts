import { existsSync } from 'node:fs'
import { dirname, join, relative, resolve, sep } from 'node:path'
import { ts } from 'ts-morph'
import { RoutebookError } from '../errors'
import { readText } from '../files'
import { configHost } from './plug-and-play'

export interface Config {
  options: ts.CompilerOptions
  fileNames: string[]
}

const COMPILED = /^Object\.defineProperty\(exports, "__esModule"|^var __(?:create|defProp) = /m
const MAX_REFERENCES = 8
const IMPORTS_DEFAULT =
  /^\s*import\s+(?!type\b)[\w$]+\s*(?:,[^;]*?)?\bfrom\s*['"](?:express|router)['"]/m
const IMPORTS_WHOLE = /^\s*import\s+(?:\*\s*as\s+[\w$]+\s+from|[\w$]+\s*=\s*require\()\s*['"]/m

/** Reads a tsconfig. One that only refers to others gives way to the one that holds `near`. */
export function readConfig(file: string, near?: string): Config {
  const parsed = parse(file)
  const { options, fileNames } = (near ? holderOf(parsed, near, 0) : undefined) ?? parsed
  return { options: withInterop(options, fileNames), fileNames }
}

function holderOf(
  parsed: ts.ParsedCommandLine,
  file: string,
  depth: number,
): ts.ParsedCommandLine | undefined {
  if (parsed.fileNames.includes(file.replaceAll(sep, '/'))) return parsed
  for (const reference of depth < MAX_REFERENCES ? (parsed.projectReferences ?? []) : []) {
    const path = ts.resolveProjectReferencePath(reference)
    const found = existsSync(path) && holderOf(parse(path), file, depth + 1)
    if (found) return found
  }
  return undefined
}

function parse(file: string): ts.ParsedCommandLine {
  const parsed = ts.parseConfigFileTextToJson(file, readText(file))
  const { error } = parsed
  const config: unknown = parsed.config
  if (error) {
    const line = (error.file?.getLineAndCharacterOfPosition(error.start ?? 0).line ?? 0) + 1
    const cause = ts.flattenDiagnosticMessageText(error.messageText, ' ')
    throw new RoutebookError('ROUTEBOOK_BAD_TSCONFIG', `Cannot parse ${file}:${line}: ${cause}`)
  }
  return ts.parseJsonConfigFileContent(
    config,
    configHost(),
    dirname(resolve(file)),
    undefined,
    resolve(file),
  )
}

/** `esModuleInterop` was off by default until TypeScript 6, so the imports show what was meant. */
function withInterop(options: ts.CompilerOptions, fileNames: string[]): ts.CompilerOptions {
  const isImplied = (options.module ?? ts.ModuleKind.CommonJS) >= ts.ModuleKind.Node16
  if ('esModuleInterop' in options || isImplied) return options
  let importsWhole = false
  for (const text of fileNames.map((file) => ts.sys.readFile(file) ?? '')) {
    if (IMPORTS_DEFAULT.test(text)) return options
    importsWhole ||= IMPORTS_WHOLE.test(text)
  }
  return importsWhole ? Object.assign(options, { esModuleInterop: false }) : options
}

/** Gives the sources that a file of the build may have come from, without their extensions. */
export function sourceStemsOf(built: string, tsconfig: string): string[] {
  const { options, fileNames } = parse(tsconfig)
  const inside = options.outDir ? relative(options.outDir, built) : '..'
  if (inside.startsWith('..')) return []
  // With no rootDir, it is the folder that all sources share: one of those above the first.
  const roots = options.rootDir ? [options.rootDir] : []
  const first = fileNames.find((file) => !file.endsWith('.d.ts'))
  for (let folder = dirname(first ?? tsconfig); ; folder = dirname(folder)) {
    roots.push(folder)
    if (folder.length <= dirname(tsconfig).length) break
  }
  return roots.map((root) => join(root, inside.replace(/\.[cm]?js$/, '')))
}

/** Tells JavaScript that was compiled from TypeScript, and has lost the types that it declared. */
export function isBuildOutput(file: string, tsconfig: string | undefined): boolean {
  if (!/\.[cm]?js$/.test(file)) return false
  if (existsSync(file.replace(/js$/, 'ts')) || COMPILED.test(ts.sys.readFile(file) ?? ''))
    return true
  const outDir = tsconfig && outDirOf(tsconfig)
  return !!outDir && outDir !== dirname(tsconfig) && !relative(outDir, file).startsWith('..')
}

const outDirs = new Map<string, string | undefined>()

function outDirOf(tsconfig: string): string | undefined {
  if (!outDirs.has(tsconfig)) outDirs.set(tsconfig, parse(tsconfig).options.outDir)
  return outDirs.get(tsconfig)
}
