import { readdirSync } from 'node:fs'
import { dirname, join, relative, resolve, sep } from 'node:path'
import { findUp, isFile } from '../../../files'

const TYPESCRIPT = ['.ts', '.mts', '.cts', '.tsx']
const EXTENSIONS = [...TYPESCRIPT, '.js', '.mjs', '.cjs', '.jsx']
const BUILD_FOLDER = /^\.?(?:dist|build|built|out|output|compiled)(?:-\w+)?$/

/** Gives the source file that a name in a script or in package.json stands for, if there is one. */
export function sourceFileFor(name: string, cwd: string): string | undefined {
  const path = resolve(cwd, name)
  if (/\.[cm]?tsx?$/.test(path)) return isFile(path) && !/\.d\.\w+$/.test(path) ? path : undefined
  const stem = path.replace(/\.[cm]?js$/, '')
  const firstOf = (stems: string[]): string | undefined =>
    stems.map((each) => complete(each, EXTENSIONS)).find(Boolean)
  // The tsconfig is asked last, since reading it loads the compiler.
  return (
    firstOf(stemsByHabit(stem, cwd)) ??
    complete(stem, TYPESCRIPT, false) ??
    firstOf(stemsByConfig(path, cwd)) ??
    (isFile(path) && /^[^.]*$|\.[cm]?jsx?$/.test(path.slice(dirname(path).length))
      ? path
      : complete(path, EXTENSIONS))
  )
}

function complete(stem: string, extensions: string[], orIndex = true): string | undefined {
  const stems = orIndex ? [stem, join(stem, 'index')] : [stem]
  return stems.flatMap((each) => extensions.map((extension) => each + extension)).find(isFile)
}

/** A project often builds with a second tsconfig, such as tsconfig.build.json. */
function stemsByConfig(path: string, cwd: string): string[] {
  const nearest = findUp(cwd, 'tsconfig.json')
  if (!nearest || !/^(?!src\b)[^\\/]+[\\/]/.test(relative(cwd, path))) return []
  const { sourceStemsOf } =
    require('../../../typescript/config') as typeof import('../../../typescript/config')
  return readdirSync(dirname(nearest))
    .filter((name) => /^tsconfig.*\.json$/.test(name))
    .flatMap((name) => sourceStemsOf(path, join(dirname(nearest), name)))
}

/** A bundler or Babel has no tsconfig to say so, but `dist/x` is mostly made from `src/x`. */
function stemsByHabit(stem: string, cwd: string): string[] {
  const [top = '', ...rest] = relative(cwd, stem).split(sep)
  const isBuilt = BUILD_FOLDER.test(top) || (top === 'lib' && !complete(stem, EXTENSIONS))
  return isBuilt ? ['src', 'server', '.'].map((folder) => join(cwd, folder, ...rest)) : []
}
