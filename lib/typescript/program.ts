import { dirname, relative, resolve, sep } from 'node:path'
import { ts } from 'ts-morph'
import { readText } from '../files'
import { readConfig } from './config'
import { hostFor, STANDARD } from './host'

/** A project's sources, with the checker that resolves them. */
export interface Sources {
  program: ts.Program
  checker: ts.TypeChecker
  /** The folder that files are named from, so that no output holds an absolute path. */
  root: string
}

/** Opens a project with some more files. Errors in its code do not matter. `supply` adds files that are not on disk. */
export function openSources(
  tsconfig: string | undefined,
  files: string[],
  withAllFiles = true,
  supply?: (options: ts.CompilerOptions) => [file: string, text: string][],
): Sources {
  const config = tsconfig ? readConfig(tsconfig, files[0]) : undefined
  const options: ts.CompilerOptions = {
    target: ts.ScriptTarget.ESNext,
    // Without a config there is no DOM, whose `Document` a comment about a model would name.
    ...(config?.options ?? { module: ts.ModuleKind.Preserve, lib: ['lib.esnext.d.ts'] }),
    // A project in TypeScript keeps its own word on whether its JavaScript counts.
    ...(files.some((file) => /\.[cm]?jsx?$/.test(file)) && { allowJs: true }),
    maxNodeModuleJsDepth: 0,
    // Without these, `null` vanishes from types and `[]` never learns what it holds.
    strictNullChecks: true,
    noImplicitAny: true,
    allowImportingTsExtensions: true,
    noEmit: true,
  }
  const listed = config?.fileNames.filter((file) => withAllFiles || file.endsWith('.d.ts')) ?? []
  const own = [...new Set([...listed, ...files])].map((file) => [file, readText(file)] as const)
  const texts = new Map(
    [...own, ...(supply?.(options) ?? [])].map(([file, text]) => [
      resolve(file).replaceAll(sep, '/'),
      text,
    ]),
  )
  const program = ts.createProgram([...texts.keys()], options, hostFor(texts, options))
  return {
    program,
    checker: program.getTypeChecker(),
    root: dirname(resolve(tsconfig ?? files[0] ?? '.')),
  }
}

/** Tells a node of the app's own code from one of a package or of the standard library. */
export function isOwn(node: ts.Node): boolean {
  return !node.getSourceFile().fileName.includes('/node_modules/')
}

export function isStandard(node: ts.Node): boolean {
  return STANDARD.test(node.getSourceFile().fileName)
}

export function fileOf(node: ts.Node, { root }: Sources): string {
  return relative(root, node.getSourceFile().fileName).replaceAll(sep, '/')
}

/** Gives `file:line`. */
export function locationOf(node: ts.Node, sources: Sources): string {
  const { line } = node.getSourceFile().getLineAndCharacterOfPosition(node.getStart())
  return `${fileOf(node, sources)}:${line + 1}`
}

/** Follows an import or a re-export to what it names. */
export function targetOf(
  symbol: ts.Symbol | undefined,
  checker: ts.TypeChecker,
): ts.Symbol | undefined {
  return symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol
}

export function membersOf(type: ts.Type): readonly ts.Type[] {
  return type.isUnion() ? type.types : [type]
}

export function typeOfProperty(
  type: ts.Type | undefined,
  name: string,
  checker: ts.TypeChecker,
): ts.Type | undefined {
  const property = type && checker.getNonNullableType(type).getProperty(name)
  return property && checker.getTypeOfSymbol(property)
}

/** Gives the name of the Lil' Schemy marker that a name stands for, whatever it is imported as. */
export function markerOf(node: ts.Node, checker: ts.TypeChecker): string | undefined {
  if (!node.getSourceFile().text.includes('Lil')) return undefined
  const declaration = ts.isIdentifier(node)
    ? checker.getSymbolAtLocation(node)?.declarations?.[0]
    : undefined
  const name =
    declaration && ts.isImportSpecifier(declaration)
      ? (declaration.propertyName ?? declaration.name).text
      : node.getText()
  return /(?:^|\.)(Lil(?:Path|Response|BodyParam|Header|QueryParam|RouteParam|RequiredProp|Sub))$/.exec(
    name,
  )?.[1]
}
