const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const express = require('express')
const openapi = require('routebook')
const request = require('supertest')
const { ok } = require('../support/http')
const { briefOperation, specOf, typedProject } = require('../support/typed')
const { warningsOf } = require('../support/warnings')

const APP = `import express from 'express'
import type { Request, Response } from 'express'
import openapi from 'routebook'
export interface Pet { /** @minLength 1 */ name: string; /** @default 1 */ legs?: number }
export type Tag = 'a' | 'b'
const oapi = openapi({}, { types: process.env.MANIFEST ? { manifest: process.env.MANIFEST } : true })
const app = express().set('env', 'test').use(express.json(), oapi)
app.get('/health', (req, res) => { res.end() })
app.post('/pets/:id', oapi.validPath(), (req: Request<{ id: number }, unknown, Pet, { dry?: boolean }>, res: Response) => {
  res.json([req.params.id, req.query.dry, req.body, req.get('x-only-read')])
})
app.get('/tags', oapi.validPath({ parameters: [{ name: 'tag', in: 'query', schema: oapi.schemaOf('Tag') }] }), (req, res) => { res.end() })
if (process.env.IDLE) app.post('/idle', oapi.validPath(), (req, res) => { res.json(req.body as Pet) })

const server = app.listen(0, '127.0.0.1', async () => {
  if (!process.env.ASK) return
  const order: string[] = []
  const ask = async (url: string, body?: unknown) => {
    const init = body ? { method: 'POST', body: JSON.stringify(body), headers: { 'content-type': 'application/json' } } : {}
    const res = await fetch('http://127.0.0.1:' + (server.address() as { port: number }).port + url, init)
    order.push(url)
    return res.ok ? await res.text() : res.status
  }
  const [document, ...answers] = await Promise.all([
    ask('/openapi.json'), ask('/pets/1?dry=true', { name: 'a' }), ask('/pets/x', { name: 'a' }), ask('/pets/1', { name: '' }), ask('/tags?tag=c'), ask('/idle', {}), ask('/health'),
  ])
  const ready = await oapi.ready().catch((error) => error.message)
  const threads = (process.report.getReport() as { workers: unknown[] }).workers.length
  console.log(JSON.stringify({ document, answers, first: order.slice(0, 2), ready, threads }))
  process.exit()
})`
const ANSWERS = ['[1,true,{"name":"a"},null]', 400, 400, 400, 404, '']

async function run(project, args, env) {
  const { stdout, stderr } = await project.node(args, { ASK: '1', ...env })
  assert.ok(stdout, stderr)
  return JSON.parse(stdout)
}

describe('types in a running app', function () {
  this.timeout(90000)
  const tsx = ['--import', require('node:url').pathToFileURL(require.resolve('tsx')).href]

  it('are waited for only where needed, enforce what is declared, and free the compiler', async () => {
    const project = typedProject({ 'app.ts': APP })
    await project.tsc('--outDir', 'build', '--inlineSourceMap', '--noCheck')
    const { answers, first, ready, threads, document } = await run(project, ['build/app.js'])
    assert.deepEqual(
      [answers, first.sort(), ready, threads],
      [ANSWERS, ['/health', '/idle'], undefined, 0],
    )
    assert.deepEqual(JSON.parse(document).components.schemas.Tag, {
      type: 'string',
      enum: ['a', 'b'],
    })
  })

  it('refuse a route where all is inferred', async () => {
    const { answers, ready } = await run(typedProject({ 'app.ts': APP }), [...tsx, 'app.ts'], {
      IDLE: '1',
    })
    assert.deepEqual(answers, ANSWERS.with(4, 500))
    assert.match(ready, /POST \/idle \(.*app.ts:13\) has nothing to enforce/)
  })

  it("are read under Node's type stripping", async function () {
    if (!process.features.typescript) this.skip()
    assert.deepEqual((await run(typedProject({ 'app.mts': APP }), ['app.mts'])).answers, ANSWERS)
  })

  it('come from a manifest with no sources, which is the same wherever it is written', async () => {
    const [project, twin] = [typedProject({ 'app.ts': APP }), typedProject({ 'app.ts': APP })]
    const [written, printed] = await Promise.all([
      project.cli('types', 'app.ts', '-o', 'types.json'),
      twin.cli('types', 'app.ts'),
    ])
    assert.equal(written.code, 0, written.stderr)
    assert.equal(project.read('types.json'), printed.stdout)
    assert.equal(
      printed.stdout,
      fs.readFileSync(path.join(__dirname, 'fixtures/manifest-2.json'), 'utf8'),
    )
    twin.write('app.ts', APP.replace('@minLength 1', '@minLength 2'))
    twin.write('types.json', printed.stdout)
    const stale = await twin.cli('types', 'app.ts', '-o', 'types.json', '--check')
    assert.deepEqual(
      [stale.code, stale.stdout],
      [1, '~ components > schemas > Pet > properties > name > minLength: 1 is now 2\n'],
    )

    await project.tsc('--outDir', 'build', '--noCheck')
    fs.rmSync(path.join(project.folder, 'app.ts'))
    project.write('no-compiler.js', "require('node:worker_threads').Worker = undefined")
    const production = (env) =>
      run(project, ['--require', './no-compiler.js', 'build/app.js'], {
        MANIFEST: 'types.json',
        ...env,
      })
    assert.deepEqual((await production()).answers, ANSWERS)
    const { answers, ready } = await production({ IDLE: '1' })
    assert.deepEqual(answers, ANSWERS.with(4, 500))
    assert.match(ready, /POST \/idle .*the manifest lacks it/)
  })

  it('are never taken from another route when the sources have moved', async () => {
    const lines = [
      "import express from 'express'; export const app = express()",
      "app.get('/a', (req, res) => { res.json({ a: 1 }) })",
      "app.get('/b', (req, res) => { res.json({ b: 1 }) })",
    ]
    const project = typedProject({ 'app.ts': lines.join('\n') })
    await project.tsc('--outDir', 'build', '--sourceMap', '--noCheck')
    project.write('app.ts', [lines[0], lines[2], lines[1]].join('\n'))
    const { document, stderr } = await specOf(project, 'build/app.js', '--types')
    assert.deepEqual(
      Object.values(document.paths).map(({ get }) => briefOperation(get)),
      ['default', 'default'],
    )
    assert.match(stderr, /GET \/a: its call is not where the running code says/)
    assert.equal(
      briefOperation((await specOf(project, 'app.ts', '--no-types')).document.paths['/a'].get),
      'default',
    )
  })

  it('that cannot be found are named, and never pass for a check', async () => {
    const project = typedProject({
      'app.ts': `import express, { type Request } from 'express'
        import type { Role } from './generated'
        interface User { roles: Role[] }
        export const app = express()
        app.post('/first', (req: Request<object, object, User>, res) => { res.json({}) })
        app.post('/again', (req: Request<object, object, { user: User }>, res) => { res.json({}) })
        app.post('/whole', (req: Request<object, object, Role>, res) => { res.json({}) })
        app.post('/fine', (req: Request<object, Role, { any: any }>, res) => { res.end() })`,
    })
    const read = async () =>
      Object.values(
        JSON.parse((await project.cli('types', 'app.ts', '-o', 'm.json')) && project.read('m.json'))
          .routes,
      )
    const problems = (await read()).map(({ problem, declared }) =>
      declared ? 'enforced' : problem.split('; ')[1],
    )
    assert.deepEqual(problems.sort(), [
      'enforced',
      ...Array(3).fill('no types were found for ./generated'),
    ])
    fs.rmSync(path.join(project.folder, 'node_modules/@types/express'))
    const without = await read()
    assert.equal(without.filter(({ problem }) => problem).length, 3)
    assert.equal(without.filter(({ declared }) => declared).length, 1)
  })

  it('name an export that is missing or not alone', async () => {
    const app = (name) => `import express from 'express'; import openapi from 'routebook'
      const oapi = openapi({}, { types: true }); oapi.schema('Mine', oapi.schemaOf('${name}')); export const app = express().use(oapi)`
    const project = typedProject({
      'a.ts': 'export interface User { a: 1 }',
      'b.ts': 'export interface User { b: 1 }',
      'one.ts': app('User'),
      'two.ts': app('Gone'),
      'three.ts': app('b#User'),
    })
    assert.match(
      (await project.cli('spec', 'one.ts')).stderr,
      /a.ts and b.ts each export one; write schemaOf\('a.ts#User'\)/,
    )
    assert.match(
      (await project.cli('spec', 'two.ts')).stderr,
      /no file of the project exports a type named Gone/,
    )
    assert.deepEqual(
      (await specOf(project, 'three.ts')).document.components.schemas.User_b.required,
      ['b'],
    )
  })
})

describe('a manifest', () => {
  const manifest = require('./fixtures/manifest-1.json')

  it('of format 1 is read, as an object too', async () => {
    const oapi = openapi({}, { types: { manifest } })
    const app = express()
      .set('env', 'test')
      .use(express.json(), oapi)
      .post('/pets/:id', oapi.validPath(), ok)
    await request(app).post('/pets/1').send({ name: 'a' }).expect(200)
    await request(app).post('/pets/1').send({}).expect(400)
    assert.match(
      briefOperation(oapi.document.paths['/pets/{id}'].post),
      /^path id:number; query dry\?:boolean; header x-only-read\?:string; body Pet; 200/,
    )
  })

  it('that cannot be used says why', async () => {
    for (const [given, message] of [
      ['gone.json', /routebook types <entry> -o gone.json/],
      [{ ...manifest, version: 3 }, /format version 3/],
      [{ openapi: '3.1.0' }, /not a manifest/],
      [{ ...manifest, routes: [] }, /damaged/],
    ]) {
      assert.throws(() => openapi({}, { types: { manifest: given } }), { message })
    }
    await warningsOf(() =>
      assert.rejects(
        openapi({}, { types: { manifest: require.resolve('routebook/package.json') } }).ready(),
        { code: 'ROUTEBOOK_BAD_MANIFEST' },
      ),
    )
    assert.throws(() => openapi().schemaOf('User'), { code: 'ROUTEBOOK_TYPES_OFF' })
  })
})
