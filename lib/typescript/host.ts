// Parsing is most of what opening a program costs, so what no reading needs is not parsed.
import { Project, ts } from 'ts-morph'
import { packageOptions } from './plug-and-play'

/** Where ts-morph shows the standard library, which it has in memory. */
const LIBRARY = '/node_modules/typescript/lib'
export const STANDARD = /\/node_modules\/(?:typescript\/lib|@types\/node|undici-types)\//
const DECLARATIONS = /\.d\.[cm]?ts$/
const DOM = /\/lib\.(?:dom|webworker|scripthost)\b[^/]*$/

/** Gives a host that has `texts` in place of the disk's files. */
export function hostFor(
  texts: ReadonlyMap<string, string>,
  options: ts.CompilerOptions,
): ts.CompilerHost {
  const disk = new Project(packageOptions()).getModuleResolutionHost()
  const readFile = (file: string): string | undefined => {
    try {
      return texts.get(file) ?? disk.readFile(file)
    } catch {
      return undefined
    }
  }
  const needsDom = !!options.lib || namesAny(texts, readFile(`${LIBRARY}/lib.dom.d.ts`) ?? '')
  return {
    ...disk,
    readFile,
    fileExists: (file) => texts.has(file) || disk.fileExists(file),
    directoryExists: (folder) =>
      !!disk.directoryExists?.(folder) ||
      [...texts.keys()].some((file) => file.startsWith(`${folder}/`)),
    getSourceFile(file) {
      const isStandard = STANDARD.test(file)
      const text = isStandard && !needsDom && DOM.test(file) ? '' : readFile(file)
      const languageVersion = options.target ?? ts.ScriptTarget.Latest
      // Their comments are read from the text, and the checker sets each node's parent.
      const isDeclarations = DECLARATIONS.test(file)
      const jsDocParsingMode = isDeclarations ? ts.JSDocParsingMode.ParseNone : undefined
      return text === undefined
        ? undefined
        : ts.createSourceFile(file, text, { languageVersion, jsDocParsingMode }, !isDeclarations)
    },
    getDefaultLibLocation: () => LIBRARY,
    getDefaultLibFileName: (given) => `${LIBRARY}/${ts.getDefaultLibFileName(given)}`,
    getCurrentDirectory: () => process.cwd(),
    getCanonicalFileName: (file) => file,
    useCaseSensitiveFileNames: () => true,
    getNewLine: () => '\n',
    writeFile: () => undefined,
  }
}

/** Tells whether a file uses the name of a type that some declarations have, and does not declare or import it itself. */
function namesAny(texts: ReadonlyMap<string, string>, declarations: string): boolean {
  const declared = new Set(declarations.match(/(?<=\b(?:interface|type) )[A-Z]\w+/g))
  const isOwn = (name: string, text: string): boolean =>
    new RegExp(`\\b(?:import[^'"]*|(?:interface|type|class|enum)\\s+)\\b${name}\\b`).test(text)
  return [...texts].some(
    ([file, text]) =>
      /\.[cm]?tsx?$/.test(file) &&
      [...new Set(text.match(/(?<=[:<|&=,(]\s*|extends\s+|\bas\s+|\bnew\s+)[A-Z]\w+/g))].some(
        (name) => declared.has(name) && !isOwn(name, text),
      ),
  )
}
