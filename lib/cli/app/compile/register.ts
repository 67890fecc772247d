import Module, { isBuiltin } from 'node:module'
import { dirname, isAbsolute, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { findUp } from '../../../files'
import { hook } from '../../../routes/hook'
import { sourceFileFor } from '../entry/source-file'
import { isOwnFile } from '../own-code'
import { isModule, needsCompiling, projectOf } from './formats'
import { CompilerThread } from './thread'

type Compilable = NodeJS.Module & { _compile(code: string, file: string, format?: string): void }
type Loader = (module: Compilable, file: string) => void

/** Has `require` and `import` compile the app's files. Gives the function that frees the compiler. */
export function register(entry: string, tsconfig: string | undefined): () => void {
  const project = projectOf(entry, tsconfig)
  const compiler = new CompilerThread(project)
  const root = dirname(findUp(dirname(entry), 'package.json') ?? entry)
  const loaders = Reflect.get(Module, '_extensions') as Record<string, Loader>
  const loadScript = loaders['.js']
  for (const extension of ['.js', '.ts', '.cts', '.mts', '.tsx', '.jsx']) {
    loaders[extension] = (module, file) => {
      if (!needsCompiling(file, project)) loadScript?.(module, file)
      else
        module._compile(
          compiler.ask('compile', file) ?? '',
          file,
          isModule(file, project) ? 'module' : 'commonjs',
        )
    }
  }
  hook<typeof Module>(
    Module,
    '_resolveFilename',
    (original) =>
      function resolveFilename(...args: unknown[]) {
        const [request, parent] = args as [string, { filename?: string } | undefined]
        const from = parent?.filename ?? ''
        if (!isOwnFile(from) || isBuiltin(request)) return original.apply(this, args)
        // module-alias has by now turned an alias into a path in the build.
        const isBuilt = isAbsolute(request) && isOwnFile(request)
        return (
          compiler.ask('resolve', request, from) ??
          (isBuilt ? sourceFileFor(request, root) : undefined) ??
          original.apply(this, args)
        )
      },
  )
  // The hooks' thread costs time, and only an ES module needs it.
  if (project.isEsm) Module.register(pathToFileURL(join(__dirname, 'hooks.js')), { data: project })
  return () => {
    compiler.stop()
  }
}
