// Node's hooks for `import`, which run in a thread of their own.
import { isBuiltin, type InitializeHook, type LoadHook, type ResolveHook } from 'node:module'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { readText } from '../../../files'
import { isOwnFile } from '../own-code'
import { Compiler } from './compiler'
import { isModule, needsCompiling, type Project } from './formats'

let project: Project
let compiler: Compiler

export const initialize: InitializeHook<Project> = (given) => {
  project = given
  compiler = new Compiler(project)
}

export const resolve: ResolveHook = (specifier, context, next) => {
  const { parentURL = '' } = context
  const isOurs = isOwnFile(parentURL) && !isBuiltin(specifier) && !specifier.startsWith('file:')
  const file = isOurs ? compiler.resolve(specifier, fileURLToPath(parentURL)) : undefined
  return next(file ? pathToFileURL(file).href : specifier, context)
}

export const load: LoadHook = (url, context, next) => {
  const file = url.startsWith('file:') ? fileURLToPath(url) : ''
  if (file.endsWith('.json') && context.importAttributes.type !== 'json')
    return { format: 'module', source: jsonModule(readText(file)), shortCircuit: true }
  if (!needsCompiling(file, project)) return next(url, context)
  // With no source, Node hands the file to `require`, which compiles it.
  if (!isModule(file, project)) return { format: 'commonjs', shortCircuit: true }
  return { format: 'module', source: compiler.compile(file), shortCircuit: true }
}

/** TypeScript lets a JSON file be imported with no attribute, and its members by name. */
function jsonModule(text: string): string {
  const names = Object.keys((JSON.parse(text) as object | null) ?? {})
    .filter((name) => name !== 'default')
    .map((name) => JSON.stringify(name))
  return [
    `const data = JSON.parse(${JSON.stringify(text)})`,
    'export default data',
    ...names.map(
      (name, index) => `const _${index} = data[${name}]; export { _${index} as ${name} }`,
    ),
  ].join('\n')
}
