import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { compare, inTurns, runNode, type Figure } from './measure'
import { CLI, scratch } from './scratch'
import { typedProject } from './typed-project'

const TSC = require.resolve('typescript/lib/tsc.js')

const INSTANCE = `import openapi from 'routebook'
export const oapi = openapi({}, { types: process.argv[2] === 'manifest' ? { manifest: 'types.json' } : true })`

const START = `const { oapi } = require('./out/oapi')
require('./out/app')
oapi.ready().then(() => {
  const { user, system } = process.cpuUsage()
  const mb = process.resourceUsage().maxRSS / 1024
  console.log(JSON.stringify({ ms: performance.now(), cpu: (user + system) / 1000, mb }))
})`

type Start = Record<'ms' | 'cpu' | 'mb', number>

/** With a `validPath()`, the running app is checked at the start. With none, that waits for the document. */
export async function restart(): Promise<Figure[]> {
  const figures: Figure[] = []
  for (const routes of [50, 500])
    for (const isChecked of [false, true]) figures.push(...(await restartOf(routes, isChecked)))
  return figures
}

function projectOf(routes: number, isChecked: boolean): Record<string, string> {
  const files = Object.entries(typedProject(routes)).map(([name, text]): [string, string] => {
    const changed = text
      .replace('app.use(express.json(),', '$& oapi,')
      .replace("router.post('/',", isChecked ? '$& oapi.validPath(),' : '$&')
    return [name, changed === text ? text : `import { oapi } from './oapi'\n${changed}`]
  })
  return { ...Object.fromEntries(files), 'oapi.ts': INSTANCE, 'start.js': START }
}

async function restartOf(routes: number, isChecked: boolean): Promise<Figure[]> {
  const folder = scratch(projectOf(routes, isChecked))
  // The cache goes in the nearest node_modules, which would be this package's own.
  mkdirSync(join(folder, 'node_modules'))
  runNode([CLI, 'types', 'app.ts', '-o', 'types.json'], folder)
  runNode([TSC, '--outDir', 'out', '--sourceMap', '--noCheck'], folder)
  const start = (mode: string): Start =>
    JSON.parse(runNode(['start.js', mode], folder).stdout) as Start
  const first = start('cache')
  const [cached = [], manifest = []] = await inTurns(15, ['cache', 'manifest'], start)
  const figure = (
    what: string,
    target: Figure['target'],
    key: keyof Start,
    ours = cached,
  ): Figure =>
    compare(
      `Start-up and ready(), ${routes} routes with ${isChecked ? routes / 5 : 'no'} validPath, ${what}`,
      target,
      key === 'mb' ? 'MB' : 'ms',
      ours.map((each) => each[key]),
      manifest.map((each) => each[key]),
    )
  return [
    figure('the cache over a manifest: time', '<= 1.3', 'ms'),
    figure('the cache over a manifest: CPU time', '<= 1.3', 'cpu'),
    figure('the cache over a manifest: memory', undefined, 'mb'),
    figure('an empty cache over a manifest: CPU time', undefined, 'cpu', [first]),
  ]
}
