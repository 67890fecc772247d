import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Document } from 'routebook'
import { compare, compareCosts, inTurns, runNode, type Figure } from './measure'
import { CLI, costOf, scratch } from './scratch'
import { STATUSES, typedProject } from './typed-project'

const TSC = require.resolve('typescript/lib/tsc.js')
const SPEC = [CLI, 'spec', 'app.ts', '-o', 'ours.json']

export async function spec(): Promise<Figure[]> {
  const [large, small] = [scratch(typedProject(500)), scratch(typedProject(50))]
  const commands: [string[], string][] = [
    [SPEC, large],
    [[TSC, '--noEmit'], large],
    [SPEC, small],
  ]
  // The first run fills tsx's cache, as a developer's own runs do.
  for (const command of commands) costOf(...command)
  const [ours, tsc, few] = await inTurns(5, commands, (command) => costOf(...command))
  return [
    ...compareCosts('routebook spec on 500 routes, over tsc --noEmit', '<= 1.5', ours, tsc),
    ...compareCosts('routebook spec, 500 routes over 50', '<= 10', ours, few),
  ]
}

export async function manifest(): Promise<Figure[]> {
  const folder = scratch(typedProject(500))
  runNode([CLI, 'types', 'app.ts', '-o', 'types.json'], folder)
  runNode([TSC, '--outDir', 'out', '--noCheck'], folder)
  const start =
    "const oapi = require('routebook')({}, { types: process.argv[2] ? { manifest: 'types.json' } : false })"
  writeFileSync(join(folder, 'start.js'), `${start}; require('./out/app').app.use(oapi)`)
  const [typed, plain] = await inTurns(
    30,
    ['typed', ''],
    (mode) => runNode(['start.js', mode], folder).ms,
  )
  return [
    compare(
      'Start-up with a manifest, over the same app without types',
      '<= 1.1',
      'ms',
      typed,
      plain,
    ),
  ]
}

export async function typeTools(): Promise<Figure[]> {
  const folder = scratch(typedProject(500))
  const autogen =
    "require('swagger-autogen-ast').generateOpenApi({ entryFile: 'app.ts', outputFile: 'theirs.json', tsconfigPath: 'tsconfig.json' })"
  const generator =
    "const generator = require('ts-json-schema-generator').createGenerator({ path: 'items*.ts', tsconfig: 'tsconfig.json', skipTypeCheck: true }); for (let n = 0; n < 100; n++) generator.createSchema('Item' + n)"
  const [ours, theirs, schemas] = await inTurns(
    3,
    [SPEC, ['-e', autogen], ['-e', generator]],
    (args) => runNode(args, folder).ms,
  )
  const exact = (file: string): number => {
    const { paths } = JSON.parse(readFileSync(join(folder, file), 'utf8')) as Document
    const verdicts = Array.from({ length: 100 }, (_, n) =>
      Object.entries(STATUSES).filter(([key, statuses]) => {
        const [method = '', path = ''] = key.split(' ')
        const item = paths[`/items${n}${path}`] ?? paths[`/items${n}${path}/`]
        return (
          Object.keys((item?.[method] as { responses?: object } | undefined)?.responses ?? {})
            .filter((status) => status !== '500')
            .join() === statuses
        )
      }),
    )
    return verdicts.flat().length
  }
  return [
    compare('routebook spec, over swagger-autogen-ast', undefined, 'ms', ours, theirs),
    compare(
      'Its operations with exactly the right statuses, over ours',
      undefined,
      'of 500',
      [exact('theirs.json')],
      [exact('ours.json')],
    ),
    compare(
      "routebook spec, over ts-json-schema-generator on the project's types alone",
      undefined,
      'ms',
      ours,
      schemas,
    ),
  ]
}
