const assert = require('node:assert/strict')
const fs = require('node:fs')
const { setTimeout: sleep } = require('node:timers/promises')
const { cachedApp, compilerOptions } = require('../../support/cached-app')

const APP = `const express = require('express')
const { openapi, report } = require('report')
const oapi = openapi()
const app = express().use(express.json(), oapi)
/** @type {import('express').RequestHandler<{}, unknown, import('./pet').Pet>} */
const add = (req, res) => { res.end() }
app.post('/pets', oapi.validPath(), add)
report(app, oapi)`

const NUMBER = 'export type Id = number'
const STRING = 'export type Id = string'
const petWith = (from) => `import type { Id } from '${from}'\nexport interface Pet { id: Id }`
const BODIES = [{ id: 1 }, { id: 'a' }]

/** Replaces a file's text by one as long, and puts its times back. */
function editUnseen(file, text) {
  const before = fs.statSync(file)
  fs.writeFileSync(file, text)
  fs.utimesSync(file, 1e9, 1e9)
  const after = fs.statSync(file)
  assert.deepEqual(
    [after.size, after.mtimeMs, after.ino],
    [before.size, before.mtimeMs, before.ino],
  )
}

describe('the cache sees', function () {
  this.timeout(120000)
  const paths = (folder) => ({ ...compilerOptions, paths: { ids: [`./${folder}/id.ts`] } })
  const two = { 'pet.ts': petWith('ids'), 'a/id.ts': NUMBER, 'b/id.ts': STRING }
  const ids = (types) => ({ name: 'ids', types })

  // In each, an id is a number before the change, and a string after it.
  const cases = {
    'an edit to an imported type that keeps its size and time': [
      { 'pet.ts': petWith('./id'), 'id.ts': NUMBER },
      (app) => editUnseen(app.at('id.ts'), STRING),
      (app) => fs.utimesSync(app.at('id.ts'), 1e9, 1e9),
    ],
    'an edit to a dependency that keeps its size and time': [
      { 'pet.ts': petWith('ids'), 'node_modules/ids/index.d.ts': NUMBER },
      (app) => editUnseen(app.at('node_modules/ids/index.d.ts'), STRING),
      // Only a file that has been left alone for a while is known by its stamp.
      (app) => (fs.utimesSync(app.at('node_modules/ids/index.d.ts'), 1e9, 1e9), sleep(2100)),
    ],
    "an edit to a dependency's package.json": [
      {
        'pet.ts': petWith('ids'),
        'node_modules/ids/package.json': ids('a.d.ts'),
        'node_modules/ids/a.d.ts': NUMBER,
        'node_modules/ids/b.d.ts': STRING,
      },
      (app) => app.write('node_modules/ids/package.json', ids('b.d.ts')),
    ],
    'a link to a dependency that leads elsewhere': [
      {
        'pet.ts': petWith('ids'),
        'node_modules/.a/ids/index.d.ts': "export * from '../id'",
        'node_modules/.b/ids/index.d.ts': "export * from '../id'",
        'node_modules/.a/id.d.ts': NUMBER,
        'node_modules/.b/id.d.ts': STRING,
      },
      (app) => {
        fs.unlinkSync(app.at('node_modules/ids'))
        fs.symlinkSync(app.at('node_modules/.b/ids'), app.at('node_modules/ids'), 'junction')
      },
      (app) =>
        fs.symlinkSync(app.at('node_modules/.a/ids'), app.at('node_modules/ids'), 'junction'),
    ],
    'an edit to the tsconfig': [
      { ...two, 'tsconfig.json': { compilerOptions: paths('a') } },
      (app) => app.write('tsconfig.json', { compilerOptions: paths('b') }),
    ],
    'an edit to what the tsconfig extends': [
      {
        ...two,
        'tsconfig.json': { extends: './base.json' },
        'base.json': { compilerOptions: paths('a') },
      },
      (app) => app.write('base.json', { compilerOptions: paths('b') }),
    ],
    'a new file that hides another': [
      { 'pet.ts': petWith('ids'), 'node_modules/ids/index.d.ts': NUMBER },
      (app) => app.write('node_modules/ids.d.ts', STRING),
    ],
    'a new ambient declaration': [
      { 'pet.ts': petWith('ids'), 'node_modules/ids/index.d.ts': NUMBER, 'types/notes.txt': '' },
      (app) => app.write('types/ids.d.ts', `declare module 'ids' { ${STRING} }`),
    ],
    'a new package of types': [
      { 'pet.ts': petWith('ids'), 'node_modules/ids/index.d.ts': NUMBER },
      (app) =>
        app.write('node_modules/@types/more/index.d.ts', `declare module 'ids' { ${STRING} }`),
    ],
  }
  it('an edit to a file of @openapi blocks that the app never loads, and a new one', async () => {
    const block = (line) => `/**\n * @openapi\n * /pets:\n *   post:\n *     ${line}\n */`
    const app = cachedApp({
      'app.js': APP,
      'pet.ts': 'export interface Pet { id: number }',
      'package.json': { dependencies: { 'swagger-jsdoc': '*' } },
      'tsconfig.json': { compilerOptions, files: ['app.js'] },
      'docs/pets.js': block('summary: One'),
    })
    const words = async () => {
      const { summary, description } = (await app.readThenHit()).document.paths['/pets'].post
      return [summary, description]
    }
    assert.deepEqual(await words(), ['One', undefined])
    app.write('docs/pets.js', block('summary: Two'))
    assert.deepEqual(await words(), ['Two', undefined])
    app.write('docs/more.js', block('description: More'))
    assert.deepEqual(await words(), ['Two', 'More'])
  })

  for (const [name, [files, change, prepare]] of Object.entries(cases)) {
    it(name, async () => {
      const app = cachedApp({ 'app.js': APP, ...files })
      await prepare?.(app)
      assert.deepEqual((await app.readThenHit({ BODIES })).statuses, [200, 400])
      change(app)
      assert.deepEqual((await app.start({ BODIES })).statuses, [400, 200])
      assert.equal(app.readings().length, 1)
    })
  }

  it('an edit that is made while the compiler runs', async () => {
    const app = cachedApp({ 'app.js': APP, 'pet.ts': petWith('./id'), 'id.ts': NUMBER })
    const EDIT_WHILE_READ = ['id.ts', STRING]
    assert.deepEqual((await app.start({ BODIES, EDIT_WHILE_READ })).statuses, [200, 400])
    assert.deepEqual((await app.start({ BODIES })).statuses, [400, 200])
  })

  it('a source map that leads to another source', async () => {
    const lines = [
      "import express = require('express')",
      "const { openapi, report } = require('report')",
      'const oapi = openapi(), app = express().use(oapi)',
      "app.post('/pets', (req: unknown, res: express.Response) => { res.status(201).end() })",
      'report(app, oapi)',
    ]
    const app = cachedApp({
      'app.ts': lines.join('\n'),
      'other.ts': lines.join('\n').replace('201', '202'),
    })
    await app.tsc('--outDir', 'out', '--sourceMap', '--noCheck')
    assert.equal((await app.readThenHit({}, ['out/app.js'])).pets, '201')
    app.write('out/app.js.map', app.read('out/app.js.map').replace('app.ts', 'other.ts'))
    assert.equal((await app.start({}, ['out/app.js'])).pets, '202')
  })

  it('another build of routebook', async () => {
    const app = cachedApp({ 'app.js': APP, 'pet.ts': 'export interface Pet { id: number }' })
    const root = fs.realpathSync(app.at('node_modules/routebook'))
    const copy = (name) => app.at('node_modules/routebook', name)
    fs.unlinkSync(copy(''))
    for (const name of ['dist', 'package.json'])
      fs.cpSync(`${root}/${name}`, copy(name), { recursive: true })
    fs.symlinkSync(`${root}/node_modules`, copy('node_modules'), 'junction')
    await app.readThenHit()
    fs.appendFileSync(copy('dist/lib/infer/write/responses.js'), '\n')
    assert.equal((await app.start()).compiled, 1)
  })
})

describe('the cache', function () {
  this.timeout(120000)
  const files = { 'app.js': APP, 'pet.ts': petWith('./id'), 'id.ts': NUMBER }

  it('is not put off by files that are only touched, or are no sources', async () => {
    const app = cachedApp(files)
    await app.start()
    app.write('id.ts', NUMBER)
    for (const name of ['app.log', 'data.json', '.id.ts.swp']) app.write(name, '{}')
    assert.equal((await app.start()).compiled, 0)
  })

  it('gives the warnings of the first reading again', async () => {
    const pet = '/** caf\xe9 */ export interface Pet { /** @minimum low */ id: number }'
    const app = cachedApp({ 'app.js': APP, 'pet.ts': Buffer.from(pet, 'latin1') })
    const { warnings } = await app.readThenHit()
    assert.deepEqual(
      warnings.map((each) => each.split(' ')[0]),
      ['ROUTEBOOK_ASSUMED_ENCODING', 'ROUTEBOOK_ODD_TYPE'],
    )
  })

  it('is read again where it is damaged, and then mended', async () => {
    const app = cachedApp(files)
    const good = await app.start({ BODIES })
    const altered = (text) => text.replaceAll('"type":"number"', '"type":"string"')
    for (const damage of [(text) => text.slice(0, text.length / 2), altered]) {
      const [file] = app.readings()
      const text = fs.readFileSync(file, 'utf8')
      assert.notEqual(damage(text), text)
      fs.writeFileSync(file, damage(text))
      assert.deepEqual(await app.readThenHit({ BODIES }), good)
    }
    for (const file of app.stored().filter((each) => each.includes('-scripts-')))
      fs.writeFileSync(file, 'null')
    assert.deepEqual(await app.start({ BODIES }), { ...good, compiled: 0 })
  })

  // Permissions do not stop root, so something is put in the way.
  it('costs only time where it cannot be written', async () => {
    const app = cachedApp({ ...files, 'node_modules/.cache': '' })
    const expected = [[200, 400], [], 1]
    const outcome = async () => {
      const { statuses, warnings, compiled } = await app.start({ BODIES })
      return [statuses, warnings, compiled]
    }
    assert.deepEqual(await outcome(), expected)
    fs.rmSync(app.at('node_modules/.cache'))
    await app.start()
    const [file] = app.readings()
    fs.rmSync(file)
    fs.mkdirSync(file)
    assert.deepEqual(await outcome(), expected)
    assert.deepEqual(app.readings(), [file])
  })

  it('is neither written nor read with cache: false, nor by a command', async () => {
    const app = cachedApp(files)
    const off = { TYPES: { cache: false } }
    await app.start(off)
    app.write('cli.js', APP.replace('report(app, oapi)', 'module.exports = app'))
    const { stderr } = await app.cli('spec', 'cli.js')
    assert.match(stderr, /1 fully read/)
    assert.equal(app.has('node_modules/.cache'), false)
    await app.readThenHit()
    assert.equal((await app.start(off)).compiled, 1)
  })

  it('serves processes that start together, and apps that share a package', async () => {
    const app = cachedApp({ ...files, 'other.js': APP.replace("'/pets'", "'/others'") })
    const entries = ['app.js', 'app.js', 'other.js']
    const startAll = () => Promise.all(entries.map((entry) => app.start({ BODIES }, [entry])))
    const first = await startAll()
    assert.deepEqual(
      first.map(({ statuses }) => statuses.join()),
      ['200,400', '200,400', '404,404'],
    )
    assert.deepEqual(
      await startAll(),
      first.map((each) => ({ ...each, compiled: 0 })),
    )
    assert.equal(app.readings().length, 2)
  })
})
