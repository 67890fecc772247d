import { dirname, resolve } from 'node:path'
import { isFile, readText } from '../../../files'
import { asObject } from '../../../schema/json'
import { plainLaunch, type Launch } from './launch'
import { launchesOfLine, launchesOfScript } from './scripts'
import { readSettings, textsOf } from './settings'
import { sourceFileFor } from './source-file'
import { procfileLine } from './supervisors'

// Development comes first: its script names the source, and its variables no production database.
const SCRIPTS = [
  /^dev$/,
  /^(?:start[:-]?dev|develop(?:ment)?|dev[:-](?:server|api|start|backend))$/i,
  /^start$/,
  /^(?:serve|server|watch|api|backend)$/,
  /^(?:start|serve|dev)[:-]/,
]
const FOLDERS = ['.', 'src', 'server', 'api', 'app', 'backend', 'src/server', 'lib']
const NAMES = ['server', 'main', 'index', 'app', 'bin/www']
const SPECIFIER = /(?:\bfrom|\bimport|\brequire)\s*\(?\s*['"]([^'"\n]+)['"]/g
const FRAMEWORK = /^(?:express|router|@nestjs\/core|@feathersjs\/express|routing-controllers)$/
const MAX_CRAWLED = 200

/** Gives, group by group and likeliest first, the ways in which a package may start an app. */
export function* candidatesIn(folder: string): Generator<Launch[]> {
  const { scripts, main, exports } = readSettings(folder, 'package.json')
  const names = Object.keys(textsOf(scripts))
  for (const pattern of SCRIPTS) {
    const matching = names.filter((name) => pattern.test(name))
    yield matching.flatMap((name) => launchesOfScript(name, folder))
  }
  const line = (text: string, origin: string): Launch[] =>
    launchesOfLine(text, plainLaunch('', folder, origin))
  if (isFile(resolve(folder, 'nodemon.json'))) yield line('nodemon', 'nodemon.json')
  for (const name of ['ecosystem.config.js', 'ecosystem.config.cjs', 'ecosystem.config.json'])
    yield line(`pm2 start ${name}`, name)
  yield line(procfileLine(folder), 'the Procfile')
  yield line('nx serve', 'project.json')

  const named = (name: unknown, origin: string): Launch[] => {
    const file = typeof name === 'string' && sourceFileFor(name, folder)
    return file ? [plainLaunch(file, folder, origin)] : []
  }
  yield named(main, '"main"')
  yield named(mainExport(exports), '"exports"')
  for (const inner of FOLDERS) {
    for (const name of NAMES) yield named(`${inner}/${name}`, 'its usual name')
  }
}

function mainExport(exports: unknown): unknown {
  if (typeof exports !== 'object') return exports
  const { '.': root, node, import: esm, require: cjs, default: other } = asObject(exports)
  return mainExport(root ?? node ?? esm ?? cjs ?? other)
}

/** Tells by its imports an entry that loads Express from a seed script, a worker or a front end. */
export function loadsExpress(entry: string, folder: string): boolean {
  const files = new Set([entry])
  for (const file of files) {
    for (const [, specifier = ''] of readText(file).matchAll(SPECIFIER)) {
      if (FRAMEWORK.test(specifier)) return true
      if (files.size > MAX_CRAWLED) continue
      // An alias or a baseUrl mostly leads into src.
      const bare = specifier.replace(/^(?:@src|[@~#]|src)\/|^[@#]/, '')
      const stem = (path: string): string => path.replace(/\.[cm]?js$/, '')
      const paths = specifier.startsWith('.')
        ? [resolve(dirname(file), specifier)]
        : [resolve(folder, 'src', bare), resolve(folder, bare)]
      const found = paths
        .flatMap((path) => ['', '.ts', '.js', '/index.ts', '/index.js'].map((end) => path + end))
        .concat(paths.flatMap((path) => [`${stem(path)}.ts`, `${stem(path)}.mts`]))
        .find((path) => /\.[cm]?[jt]sx?$/.test(path) && isFile(path))
      if (found) files.add(found)
    }
  }
  return false
}
