const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { assertValid } = require('../../support/documents')
const { makeProject } = require('../../support/project')
const { specOf } = require('../../support/typed')
const { block, readBlocks } = require('./blocks')

const OK = '(req, res) => res.json({ ok: true })'
const says = (route, summary, more = '', method = 'get') =>
  block(`${route}:\n  ${method}:\n    summary: ${summary}\n${more.replace(/^/gm, '    ')}`)
const router = (text) => `const router = (module.exports = require('express').Router())\n${text}`

describe('where blocks are, and which routes they name', () => {
  let app
  before(async () => {
    const idParameter = 'parameters:\n  - { in: path, name: id, description: Which, type: integer }'
    app = await readBlocks({
      'src/users.js': router(`${says('/', 'users')}router.get('/', ${OK})
        ${says('/:id', 'user', idParameter)}router.get('/:userId', ${OK})`),
      'src/pets.js': router(`router.get('/', require('./controller'))
        ${says('/api/pets/{id}/', 'pet')}router.get('/:id', ${OK})`),
      'src/controller.js': `${says('/', 'pets')}module.exports = ${OK}`,
      'src/notes/orders.js':
        says('/orders', 'orders') + says('/Carts', 'carts') + says('/lost', 'lost'),
      'src/notes/more.yaml': '/files:\n  get:\n    summary: files',
      'src/notes/ci.yaml': 'jobs: [unclosed',
      'src/other-app.js': `${says('/api/bare', 'not ours')}require('express')().get('/api/bare', ${OK})`,
      'src/plugin/package.json': {},
      'src/plugin/docs.js': says('/api/bare', 'not ours'),
      'app.js': `const app = (module.exports = require('express')())
        app.get('/', ${OK})
        app.use('/api/users', require('./src/users'))
        app.use('/api/pets', require('./src/pets'))
        app.get(['/api/orders', '/api/carts', '/api/files', '/api/bare'], ${OK})
        ${says('/any', 'read') + says('/any', 'write', '', 'put')}app.all('/any', ${OK})
        ${says('/day', 'today') + says('/day/{n}', 'some day')}app.get('/day{/:date}', ${OK})`,
    })
  })

  const SUMMARIES = {
    'GET /api/users': 'users',
    'GET /api/users/{userId}': 'user',
    'GET /api/pets': 'pets',
    'GET /api/pets/{id}': 'pet',
    'GET /api/orders': 'orders',
    'GET /api/carts': 'carts',
    'GET /api/files': 'files',
    'GET /any': 'read',
    'PUT /any': 'write',
    'GET /day': 'today',
    'GET /day/{date}': 'some day',
  }
  for (const [name, summary] of Object.entries(SUMMARIES))
    it(name, () => assert.equal(app.operationOf(name).summary, summary))

  it('gives no route the block of another', () => {
    for (const name of ['GET /', 'GET /api/bare', 'POST /any'])
      assert.ok(![...Object.values(SUMMARIES), 'not ours'].includes(app.operationOf(name).summary))
    assert.deepEqual(app.problems, [
      '  src/notes/orders.js:18  GET /lost: the app has no such route, so the block is left out.',
    ])
  })

  it("calls a path's parameter as the route does", () =>
    assert.deepEqual(app.operationOf('GET /api/users/{userId}').parameters, [
      {
        name: 'userId',
        in: 'path',
        required: true,
        description: 'Which',
        schema: { type: 'integer' },
      },
    ]))
})

describe('options for swagger-jsdoc that the app does not load', () => {
  it('are read from ES modules, with two versions kept apart', async () => {
    const options = (version) => `{
      definition: { info, servers: [{ url: \`http://localhost:\${process.env.PORT || 80}/${version}\` }] },
      apis: ['spec/${version}.yml'],
    }`
    const app = await readBlocks({
      'app.mjs': `import express from 'express'
        import { list } from './controller.mjs'
        export default express().get('/v1/pets', ${OK}).get('/v2/pets', ${OK}).get('/list', list)`,
      'controller.mjs': `${says('/list', 'listed')}export const list = ${OK}`,
      'about.mjs': `const title = 'Pets'\nexport { title as name }\nexport default { version: '7' }`,
      'write-docs.mjs': `import about, { name } from './about.mjs'
        const info = { title: name, version: about.version }
        export const all = [${options('v1')}, ${options('v2')}]`,
      'spec/v1.yml': '/pets: { get: { summary: old } }',
      'spec/v2.yml': '/pets: { get: { summary: new } }',
    })
    const summaries = ['/v1/pets', '/v2/pets', '/list'].map(
      (each) => app.operationOf(`GET ${each}`).summary,
    )
    assert.deepEqual(summaries, ['old', 'new', 'listed'])
    assert.deepEqual(app.document.info, { title: 'Pets', version: '7' })
    assert.doesNotMatch(JSON.stringify(app.document), /localhost/)
  })
})

describe('blocks with mistakes', () => {
  let app
  before(async () => {
    const SLIPS = `
tags: Pets
sumary: Misspelt
deprecated: 'yes'
parameters:
  - { name: nowhere }
  - { in: Query, name: q, type: String, style: matrix, example: a, examples: { b: { value: b } } }
  - $ref: '#/components/parameters/Lost'
security: [{ unknown: [] }]
requestBody:
  schema:
    properties:
      a: string
      b: { type: int, required: true, minimum: low, enum: [] }
      c: { type: ObjectId, pattern: '(' }
      d: { type: array, example: { $ref: '#/nowhere' } }
      e: { $ref: '#components/schemas/Tree' }
      f: { $ref: '#/components/schemas/Lost' }
      g: { $ref: '#/components/schemas/Loop' }
      i:
        $ref: #/components/schemas/Tree
      h: { $ref: '#/components/schemas/An odd name' }
responses:
  200: Fine
  201:
  ok: { description: No status }
  404: { $ref: '#/components/responses/Lost' }
  409: { $ref: '#/components/schemas/Tree' }`
    app = await readBlocks({
      'node_modules/opaque/index.js': 'module.exports = (req, res) => res.end()',
      'app.js': `const app = (module.exports = require('express')())
        ${block(`
components:
  schemas:
    Tree: { properties: { parts: { items: { $ref: '#/components/schemas/Tree' } } } }
    Loop: { $ref: '#/components/schemas/Loop' }
    An odd name: { type: string }`)}
        ${says('/slips', 'slips', SLIPS, 'post')}app.post('/slips', require('opaque'))
        ${says('/broken', 'a: b', 'description: c')}app.get('/broken', ${OK})
        ${says('/alias', '*none')}app.get('/alias', ${OK})
        ${block('/tabs:\n\tget:\n\t\tsummary: tabs')}app.get('/tabs', ${OK})
        ${block('Only words')}`,
    })
  })

  it('reads what was meant', () => {
    assert.equal(
      app.brief('POST /slips'),
      'query q?:string; body {a?:string,b:integer,c?:any,d?:any[],e?:Tree,f?:any,g?:any,i?:any,h?:An_odd_name}; 200; 201; 404; 409 Tree',
    )
    assert.deepEqual(app.operationOf('POST /slips').tags, ['Pets'])
    assert.equal(app.operationOf('GET /tabs').summary, 'tabs')
  })

  it('is valid in 3.0 too', async () =>
    assertValid((await specOf(app.project, 'app.js', '--openapi-version', '3.0')).document))

  const TOLD = [
    ['YAML is broken: Nested', 'summary: a: b'],
    ['the alias *none has no anchor', 'summary: *none'],
    ['"sumary" is left out', 'sumary: Misspelt'],
    ['a parameter is left out', '- { name: nowhere }'],
    ['#/components/parameters/Lost', "- $ref: '#/components/parameters/Lost'"],
    ['#/components/schemas/Lost', "f: { $ref: '#/components/schemas/Lost' }"],
    ['#/components/responses/Lost', "404: { $ref: '#/components/responses/Lost' }"],
    ['without quotes', '$ref: #/components/schemas/Tree'],
    ['scheme unknown', 'security: [{ unknown: [] }]'],
    ['"ok" is left out', 'ok: { description: No status }'],
    ['no path and no component', '@openapi'],
  ]
  for (const [text, line] of TOLD)
    it(`points at ${line}`, () =>
      assert.deepEqual(
        app.problemsWith(text).map(([each]) => each),
        [line],
      ))
})

describe('blocks in an app that uses openapi()', () => {
  const sends = (name) =>
    `responses:\n  200:\n    description: Fine\n    content:\n      application/json:\n        schema: { $ref: '#/components/schemas/${name}' }`
  const takes = `requestBody:\n  content:\n    application/json:\n      schema: { $ref: '#/components/schemas/Pet' }`
  const DOCS = block(`
tags:
  - { name: Pets, description: Furry }
  - { name: Secret, description: Secret things }
components:
  securitySchemes:
    secretKey: { type: apiKey, in: header, name: X-Secret }
  schemas:
    SecretPlan: { properties: { secretStep: { type: string } } }
    Pet:
      description: An animal
      required: [name, mail]
      properties:
        name: { type: string, minLength: 5, description: Its name }
        mail: { type: string, format: email }`)
  let project, served
  before(async () => {
    project = makeProject({
      'package.json': {},
      'tsconfig.json': {
        compilerOptions: { strict: true, module: 'commonjs', esModuleInterop: true },
      },
      'node_modules/opaque/index.js': 'module.exports = (req, res) => res.end()',
      'docs/pets.ts': [
        DOCS,
        says('/pets', 'Add', `tags: [Pets]\n${takes}`, 'post'),
        says('/shared', 'Shared', sends('Shared')),
        says(
          '/hidden',
          'Secret',
          `tags: [Secret]\nsecurity: [{ secretKey: [] }]\n${sends('SecretPlan')}`,
        ),
        says('/filtered', 'Secret', `tags: [Secret]\n${sends('SecretPlan')}`),
      ].join(''),
      'app.ts': `import express, { type Request } from 'express'
        import openapi from 'routebook'
        interface Pet { name: string; mail?: string }
        const opaque = require('opaque')
        export const oapi = openapi(
          { info: { title: 'Own', version: '1' }, components: { schemas: { Shared: { type: 'string' } } } },
          { types: process.env.MANIFEST ? { manifest: 'types.json' } : true, include: ({ path }) => path !== '/filtered' })
        export const app = express().use(express.json(), oapi)
        app.post('/pets', oapi.validPath(), (req: Request<{}, unknown, Pet>, res) => { res.status(201).end() })
        app.get('/shared', opaque)
        app.get('/hidden', oapi.hide(), opaque)
        app.get('/filtered', opaque)`,
      'serve.js': `const { app, oapi } = require('./built')
        const server = app.listen(0, '127.0.0.1', async () => {
          const url = 'http://127.0.0.1:' + server.address().port
          const post = async (body) => (await fetch(url + '/pets', { method: 'POST', body: JSON.stringify(body), headers: { 'content-type': 'application/json' } })).status
          const statuses = [await post({ name: 'a', mail: 'none' }), await post({ name: 1 })]
          console.log(JSON.stringify({ statuses, document: await (await fetch(url + '/openapi.json')).json() }))
          server.close()
        })`,
    })
    const written = await project.cli('types', 'app.ts', '-o', 'types.json')
    assert.equal(written.code, 0, written.stderr)
    const { code } = require('esbuild').transformSync(project.read('app.ts'), {
      loader: 'ts',
      format: 'cjs',
    })
    project.write('built.js', code)
    fs.renameSync(path.join(project.folder, 'docs'), path.join(project.folder, 'away'))
    const run = await project.node(['serve.js'], { MANIFEST: '1' })
    fs.renameSync(path.join(project.folder, 'away'), path.join(project.folder, 'docs'))
    assert.equal(run.code, 0, run.stderr)
    served = JSON.parse(run.stdout)
  })

  it('serves them from a manifest, with the same bytes as from the sources', async () => {
    await assertValid(served.document)
    assert.equal(served.document.paths['/pets'].post.summary, 'Add')
    assert.equal(served.document.components.schemas.Pet.properties.name.description, 'Its name')
    const document = JSON.parse((await project.cli('spec', 'app.ts')).stdout)
    assert.equal(JSON.stringify(document), JSON.stringify(served.document))
  })

  it('enforces nothing of them', () => assert.deepEqual(served.statuses, [201, 400]))

  it('tells nothing of a hidden or a filtered route', () => {
    assert.match(project.read('types.json'), /secretStep/)
    assert.doesNotMatch(JSON.stringify(served.document), /secret/i)
    assert.deepEqual(served.document.tags[0], { name: 'Pets', description: 'Furry' })
  })

  it("lets them refer to the base document's components", () => {
    const { content } = served.document.paths['/shared'].get.responses[200]
    assert.deepEqual(content['application/json'].schema, { $ref: '#/components/schemas/Shared' })
  })
})
