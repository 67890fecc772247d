import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path'
import { isInside } from '../../files'
import { isBuildOutput } from '../../typescript/config'
import { isOwn, type Sources } from '../../typescript/program'
import { Constants, hasHole } from './constants'
import type { OutsideFiles } from './outside-files'
import { baseComponentsIn, mayHaveSettings, settingsIn, type Settings } from './settings'

export interface Project {
  sources: Sources
  tsconfig: string | undefined
  /** The folder of its package.json. */
  root: string
  /** The app's own files that have been loaded. */
  loaded: string[]
  files: OutsideFiles
}

/** The YAML of one `@openapi` tag, or of a whole file. */
export interface Block {
  file: string
  /** The line of the file on which `text` starts. */
  line: number
  text: string
  /** Code that the app does not load may be another app's, so its paths are not this one's. */
  hasOwnPaths: boolean
  /** The options whose `apis` name its file. */
  settings: Settings[]
}

const CODE = '{js,cjs,mjs,jsx,ts,cts,mts,tsx}'
const YAML = /\.ya?ml$/
const TAG = /^[ \t]*@(?:swagger|openapi)(?![\w/-]):?/
const HAS_TAG = /\*[ \t]*@(?:swagger|openapi)(?![\w/-])|^[ \t]*@(?:swagger|openapi)\s*$/m
const PACKAGES = '**/node_modules/**'
const NOT_SOURCES = [
  PACKAGES,
  '**/{dist,build,out,coverage,public,static,uploads,tmp,vendor,test,tests,__tests__,fixtures}/**',
  '**/*.{test,spec,min}.*',
]

/** Finds an app's blocks, weakest first, and what it gives swagger-jsdoc. */
export function findBlocks(project: Project): { blocks: Block[]; settings: Settings[] } {
  const { sources, root, files, tsconfig } = project
  const constants = new Constants(sources, files, root)
  const loaded = new Set(project.loaded.map((file) => resolve(file)))
  const appFolder = commonFolder([...loaded].filter((file) => isInside(root, file))) ?? root
  const opened = sources.program.getSourceFiles().filter(isOwn)
  const texts = new Map(opened.map(({ fileName, text }) => [resolve(fileName), text]))
  const textOf = (file: string): string => texts.get(file) ?? files.read(file) ?? ''
  const settingsAmong = (some: string[]): Settings[] =>
    some
      .filter((file) => !YAML.test(file) && mayHaveSettings(textOf(file)))
      .flatMap((file) => constants.parse(file) ?? [])
      .flatMap((file) => settingsIn(file, constants))

  const own = [...texts.keys()]
    .filter((file) => loaded.has(file) || isInside(appFolder, file))
    .sort()
  let settings = settingsAmong(own.filter((file) => loaded.has(file)))
  let nearby: string[] = []
  if (settings.length === 0 || settings.some(({ apis }) => hasHole(apis))) {
    const isUsed =
      settings.length > 0 ||
      own.some((file) => HAS_TAG.test(textOf(file))) ||
      !!files.read(join(root, 'package.json'))?.includes('swagger-jsdoc')
    nearby = lookAround(project, appFolder, isUsed)
    if (settings.length === 0) settings = settingsAmong([...new Set([...own, ...nearby])])
  }
  const named = new Map(settings.map((each) => [each, filesOf(each, project)]))

  const all = [...new Set([...own, ...nearby, ...[...named.values()].flat()])]
  const blocks = all.flatMap((file): Block[] => {
    const text = textOf(file)
    const naming = settings.filter((each) => named.get(each)?.includes(file))
    const block = { file, hasOwnPaths: true, settings: naming }
    if (YAML.test(file))
      return naming.length > 0 || isFragment(text) ? [{ ...block, line: 1, text }] : []
    if (!HAS_TAG.test(text) || (!texts.has(file) && isBuildOutput(file, tsconfig))) return []
    const hasOwnPaths = naming.length > 0 || loaded.has(file) || isOnlyComments(text)
    return blocksIn(text).map((each) => ({ ...block, ...each, hasOwnPaths }))
  })
  const bases = (blocks.length > 0 ? own : [])
    .filter((file) => loaded.has(file) && textOf(file).includes('routebook'))
    .flatMap((file) => constants.parse(file) ?? [])
    .flatMap((file) => baseComponentsIn(file, constants))
  return {
    blocks: blocks.toSorted((a, b) => Number(a.hasOwnPaths) - Number(b.hasOwnPaths)),
    settings: [...settings, ...bases],
  }
}

/** Lists the files that may hold blocks. With no sign of any, only the usual folders are looked at. */
function lookAround({ root, files }: Project, appFolder: string, isUsed: boolean): string[] {
  const ending = isUsed ? CODE.replace('}', ',yml,yaml}') : CODE
  const usual = [
    `{docs,doc,swagger,openapi,api-docs}/**/*.${ending}`,
    `*{swagger,openapi,docs}*.${ending}`,
  ]
  const found = [...new Set([root, appFolder])].flatMap((cwd) => {
    const patterns = isUsed && cwd === appFolder ? [`**/*.${ending}`, '*/**/package.json'] : usual
    return files.list({ cwd, patterns, ignore: NOT_SOURCES }).map((file) => resolve(file))
  })
  const isManifest = (file: string): boolean => file.endsWith(`${sep}package.json`)
  const others = found.filter(isManifest).map((file) => dirname(file))
  return found.filter((file) => !others.some((folder) => isInside(folder, file)))
}

/** swagger-jsdoc goes by the working folder, which is mostly the package's. */
function filesOf({ apis }: Settings, { root, files }: Project): string[] {
  return apis.flatMap((given) => {
    if (typeof given !== 'string' || given === '' || hasHole(given)) return []
    const ignore = given.includes('node_modules') ? [] : [PACKAGES]
    for (const cwd of new Set([root, process.cwd()])) {
      // The name of a folder above the project may hold what a glob takes for syntax.
      const pattern = (isAbsolute(given) ? relative(cwd, given) : given).replaceAll(sep, '/')
      const found = files.list({ cwd, patterns: [pattern], ignore, followsLinks: true })
      if (found.length > 0) return found.map((file) => resolve(file))
    }
    return []
  })
}

/** Takes the YAML out of a file's JSDoc comments. As in JSDoc, it ends at the next tag. */
function blocksIn(source: string): Pick<Block, 'line' | 'text'>[] {
  const blocks: { line: number; lines: string[] }[] = []
  const text = source.replace(/\r\n?/g, '\n')
  let [line, counted] = [1, 0]
  for (const { 1: body = '', index } of text.matchAll(/\/\*\*(?!\/)([^]*?)\*\//g)) {
    line += text.slice(counted, index).split('\n').length - 1
    counted = index
    let open: string[] | undefined
    for (const [offset, written] of body
      .replace(/\s\*+$/, '')
      .split('\n')
      .entries()) {
      const content = written.replace(/^\s*\*[^\S\n]?/, '')
      if (TAG.test(content))
        blocks.push({ line: line + offset, lines: (open = [content.replace(TAG, '')]) })
      else if (/^\s*@\w/.test(content)) open = undefined
      else open?.push(content)
    }
  }
  return blocks.map(({ lines, ...block }) => ({ ...block, text: lines.join('\n').trimEnd() }))
}

/** Tells a part of a document, as swagger-jsdoc takes it, from a whole one and from other YAML. */
function isFragment(text: string): boolean {
  const keys = text.match(/^[^\s#-].*/gm) ?? []
  const KEY = /^['"]?(?:\/|x-|(?:components|definitions|paths|tags|responses|parameters)['"]?:)/
  return (
    keys.every((key) => KEY.test(key)) &&
    /^\s+(?:schemas|securitySchemes|responses|properties|summary):/m.test(text)
  )
}

function isOnlyComments(text: string): boolean {
  const code = text.replace(/\/\*[^]*?\*\/|\/\/.*/g, '').replace(/[\s;]/g, '')
  return /^(?:['"]usestrict['"])?(?:(?:export(?:default)?|module\.exports=)\{\})?$/.test(code)
}

function commonFolder(files: string[]): string | undefined {
  let folder = files[0] && dirname(files[0])
  for (const file of files)
    while (folder && folder !== dirname(folder) && !isInside(folder, file)) folder = dirname(folder)
  return folder
}
