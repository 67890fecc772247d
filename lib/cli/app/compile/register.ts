import Module, { isBuiltin } from 'node:module'
import { dirname, isAbsolute, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { findUp } from '../../../files'
import { hook } from '../../../routes/hook'
import { sourceFileFor } from '../entry/source-file'
import { isOwnFile } from '../own-code'
import { Compiler, type Project } from './compiler'

type Compilable = NodeJS.Module & { _compile(code: string, file: string, format?: string): void }
type Loader = (module: Compilable, file: string) => void

/** Has `require` and `import` compile the app's files. */
export function register({ entry, tsconfig }: Project): void {
  const compiler = new Compiler({ entry, tsconfig })
  const root = dirname(findUp(dirname(entry), 'package.json') ?? entry)
  const loaders = Reflect.get(Module, '_extensions') as Record<string, Loader>
  const loadScript = loaders['.js']
  for (const extension of ['.js', '.ts', '.cts', '.mts', '.tsx', '.jsx']) {
    loaders[extension] = (module, file) => {
      if (!compiler.takes(file)) loadScript?.(module, file)
      else
        module._compile(
          compiler.compile(file),
          file,
          compiler.isModule(file) ? 'module' : 'commonjs',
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
          compiler.resolve(request, from) ??
          (isBuilt ? sourceFileFor(request, root) : undefined) ??
          original.apply(this, args)
        )
      },
  )
  // The hooks' thread costs time, and only an ES module needs it.
  if (compiler.isEsm)
    Module.register(pathToFileURL(join(__dirname, 'hooks.js')), { data: { entry, tsconfig } })
}
