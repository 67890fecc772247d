import { dirname, sep } from 'node:path'
import { ts } from 'ts-morph'
import { isFile, readText } from '../../../files'
import { readConfig } from '../../../typescript/config'
import { isOwnFile } from '../own-code'
import type { Project } from './formats'

const { ModuleKind, ScriptTarget } = ts

/** Compiles an app's files one at a time, as its tsconfig says, with no check of their types. */
export class Compiler {
  readonly options: ts.CompilerOptions
  private readonly listed: string[]
  private readonly host: ts.CompilerHost
  private readonly resolutions: ts.ModuleResolutionCache
  private program: ts.Program | undefined

  constructor(private readonly project: Project) {
    const { entry, tsconfig } = project
    const config = tsconfig ? readConfig(tsconfig, entry) : undefined
    this.listed = config?.fileNames ?? []
    this.options = toRun(config?.options ?? { experimentalDecorators: true }, project.isEsm)
    this.resolutions = ts.createModuleResolutionCache('/', (name) => name, this.options)
    this.host = this.makeHost()
  }

  /** Gives the source that an import names, or undefined if that is for Node to find. */
  resolve(specifier: string, from: string): string | undefined {
    const file = this.resolved(specifier, from)?.resolvedFileName
    return file && isOwnFile(file) && !/\.d\.[cm]?ts$/.test(file)
      ? file.replaceAll('/', sep)
      : undefined
  }

  /** Gives JavaScript with its source map inside. */
  compile(file: string): string {
    const name = file.replaceAll(sep, '/')
    const program = this.programWith(name)
    const source = program.getSourceFile(name)
    const [fault] = source ? program.getSyntacticDiagnostics(source) : []
    if (fault) {
      const { line } = fault.file.getLineAndCharacterOfPosition(fault.start)
      const error = new SyntaxError(ts.flattenDiagnosticMessageText(fault.messageText, ' '))
      throw Object.assign(error, { stack: `SyntaxError\n    at ${file}:${line + 1}` })
    }
    let code = ''
    program.emit(source, (_, text) => (code = text))
    return code
  }

  private resolved(specifier: string, from: string): ts.ResolvedModuleFull | undefined {
    const { options, resolutions } = this
    return ts.resolveModuleName(specifier, from, options, ts.sys, resolutions).resolvedModule
  }

  /** A file that is loaded by a glob or a computed name is not among the entry's imports. */
  private programWith(file: string): ts.Program {
    if (this.program?.getSourceFile(file)) return this.program
    const declarations = this.listed.filter((each) => each.endsWith('.d.ts'))
    const siblings = this.program
      ? this.listed.filter((each) => dirname(each) === dirname(file))
      : []
    const known = this.program?.getRootFileNames() ?? [this.project.entry, ...declarations]
    const rootNames = [...new Set([...known, file, ...siblings])]
    return (this.program = ts.createProgram(rootNames, this.options, this.host, this.program))
  }

  private makeHost(): ts.CompilerHost {
    const parsed = new Map<string, ts.SourceFile>()
    const { isolatedModules, verbatimModuleSyntax } = this.options
    // Reading packages' types takes seconds. It matters only for a constant that is to be written in
    // place, or in an ES module, where importing a type by mistake is an error.
    const needsAll = this.project.isEsm && !isolatedModules && !verbatimModuleSyntax
    const matters = new Map<string, boolean>()
    const isNeeded = (file: string): boolean => {
      if (!matters.has(file))
        matters.set(
          file,
          isOwnFile(file) ||
            (/\.d\.[cm]?ts$/.test(file) && (needsAll || readText(file).includes('const enum'))),
        )
      return matters.get(file) ?? false
    }
    return {
      ...ts.createCompilerHost(this.options),
      jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
      getSourceFile: (file, version) => {
        if (!parsed.has(file) && isFile(file))
          parsed.set(file, ts.createSourceFile(file, readText(file), version))
        return parsed.get(file)
      },
      resolveModuleNameLiterals: (literals, from) =>
        literals.map(({ text }) => {
          const found = this.resolved(text, from)
          return { resolvedModule: found && isNeeded(found.resolvedFileName) ? found : undefined }
        }),
    }
  }
}

/** Keeps what changes how the code behaves, and sets what only says where and how it is written. */
function toRun(given: ts.CompilerOptions, isEsm: boolean): ts.CompilerOptions {
  const { ES2017, ES2022 } = ScriptTarget
  const target = given.target ?? ScriptTarget.ES2021
  return {
    ...given,
    // From ES2017 on, `await` stays as it is, and shows where start-up waits. Above ES2022, Node 20 lacks syntax.
    target: target < ES2017 ? ES2017 : target > ES2022 ? ES2022 : target,
    useDefineForClassFields: given.useDefineForClassFields ?? target >= ES2022,
    module: isEsm ? ModuleKind.ESNext : ModuleKind.CommonJS,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    verbatimModuleSyntax: isEsm && given.verbatimModuleSyntax,
    jsx:
      given.jsx === undefined || given.jsx === ts.JsxEmit.Preserve ? ts.JsxEmit.React : given.jsx,
    alwaysStrict: given.alwaysStrict ?? given.strict ?? false,
    allowJs: true,
    allowImportingTsExtensions: true,
    resolveJsonModule: true,
    preserveConstEnums: true,
    inlineSourceMap: true,
    noCheck: true,
    noLib: true,
    types: [],
    suppressOutputPathCheck: true,
    ...Object.fromEntries(UNSET.map((name) => [name, undefined])),
  }
}

const UNSET = [
  ...['noEmit', 'noEmitOnError', 'emitDeclarationOnly', 'declaration', 'declarationMap', 'lib'],
  ...['composite', 'incremental', 'outFile', 'outDir', 'sourceMap', 'sourceRoot', 'mapRoot'],
  ...[
    'inlineSources',
    'importHelpers',
    'noEmitHelpers',
    'rewriteRelativeImportExtensions',
    'emitBOM',
  ],
]
