const assert = require('node:assert/strict')
const YAML = require('yaml')
const { assertValid } = require('../support/documents')
const { makeProject } = require('../support/project')

const APP = `const express = require('express')
const show = () => {}, auth = (req, res, next) => next()
const users = express.Router({ strict: true, caseSensitive: true })
users.get('/:id', auth, show)
users.get('/me', show)
module.exports = express().use('/users', users).post('/ping', show)`

describe('routebook routes', () => {
  const project = makeProject({ 'app.js': APP })

  it('prints a table, points out a shadow, and fails on it only with --check', async () => {
    assert.deepEqual(await project.cli('routes', 'app.js'), {
      code: 0,
      stdout: [
        'METHOD  PATH        HANDLERS    SOURCE',
        'GET     /users/:id  auth, show  app.js:4',
        'GET     /users/me   show        app.js:5',
        'POST    /ping       show        app.js:6',
        '',
      ].join('\n'),
      stderr: 'warning: GET /users/me (app.js:5) is shadowed by GET /users/:id (app.js:4).\n',
    })
    assert.equal((await project.cli('routes', 'app.js', '--check')).code, 1)
  })

  it('prints a tree', async () => {
    const lines = [
      '├─ /users',
      '│  ├─ GET /:id  auth, show  app.js:4',
      '│  └─ GET /me  show  app.js:5',
      '└─ POST /ping  show  app.js:6',
      '',
    ]
    assert.equal((await project.cli('routes', 'app.js', '--tree')).stdout, lines.join('\n'))
  })

  it('writes routes for Vercel that honour the options of each level', async () => {
    const { version, routes } = JSON.parse(
      (await project.cli('routes', 'app.js', '--format', 'vercel', '--dest', '/api')).stdout,
    )
    const { src, ...rest } = routes[1]
    assert.deepEqual(
      [version, rest],
      [3, { methods: ['GET', 'HEAD', 'OPTIONS'], dest: '/api', caseSensitive: true }],
    )
    assert.deepEqual(
      ['/USERS/me', '/users/ME', '/users/me/'].map((url) => new RegExp(src).test(url)),
      [true, false, false],
    )
  })

  it('gives the line in TypeScript, under tsx and from compiled output', async () => {
    const source =
      "import express from 'express'\ninterface Gone {\n  a: 1\n}\nexport const app = express()\napp.get('/a', () => {})"
    const typed = makeProject({ 'app.ts': source })
    await typed.tsc('app.ts', '--outDir', 'out', '--sourceMap', '--module', 'node20', '--noCheck')
    for (const entry of ['app.ts', 'out/app.js'])
      assert.match((await typed.cli('routes', entry)).stdout, / app\.ts:6\n/)
  })

  it('finds only the shadows that are real', async () => {
    const pairs = [
      ["get('/a/*rest', h)", "get('/a/b/:c', h)", true],
      ["all('/b/:id', h)", "put('/B/1/', h)", true],
      ["get('/c{/:id}', h)", "head('/c', h)", true],
      ['get(/^\\/d\\/\\d+$/, h)', "get('/d/7', h)", true],
      ['get(/^\\/e\\/\\d+$/, h)', "get('/e/:id', h)", false],
      ["get('/f/me', h)", "get('/f/:id', h)", false],
      ["get('/g/:id', h)", "post('/g/me', h)", false],
      ["get('/h/:id', h)", "get('/h/*rest', h)", false],
      ["all('/i/*rest', (req, res, next) => next())", "get('/i/a', h)", false],
      ["get('/j/:id', (req, res, next) => next('route'))", "get('/j/me', h)", false],
    ]
    const lines = pairs.map(([first, second]) => `app.${first}.${second}`)
    const { stderr } = await makeProject({
      'app.js': `const app = require('express')(), h = (req, res) => {}\n${lines.join('\n')}`,
    }).cli('routes', 'app.js')
    assert.deepEqual(
      pairs.map((_, index) => stderr.includes(`app.js:${index + 2}) is shadowed`)),
      pairs.map(([, , isShadow]) => isShadow),
    )
  })
})

describe('routebook spec', () => {
  it('names the document after the package, in the version asked for', async () => {
    const project = makeProject({
      'app.js': APP,
      'package.json': { name: 'shop', version: '2.0.0' },
    })
    const document = JSON.parse(
      (await project.cli('spec', 'app.js', '--openapi-version', '3.0')).stdout,
    )
    assert.deepEqual(
      [document.openapi, document.info],
      ['3.0.0', { title: 'shop', version: '2.0.0' }],
    )
    await assertValid(document)
  })

  it('writes a file and checks it, however it was saved since', async () => {
    const project = makeProject({ 'app.js': APP })
    const check = () => project.cli('spec', 'app.js', '-o', 'docs/api.yaml', '--check')
    assert.equal((await check()).code, 1)
    assert.equal((await project.cli('spec', 'app.js', '-o', 'docs/api.yaml')).stdout, '')
    const text = project.read('docs/api.yaml')
    assert.deepEqual(Object.keys(YAML.parse(text).paths), ['/users/{id}', '/users/me', '/ping'])
    project.write('docs/api.yaml', Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'))
    assert.equal((await check()).code, 0)
    project.write('app.js', APP.replace('/ping', '/pong'))
    const { code, stdout } = await check()
    assert.equal(code, 1)
    assert.match(stdout, /^- paths > \/ping: .*\n\+ paths > \/pong: .*\n$/)
    assert.equal((await project.cli('spec', 'app.js', '--check')).code, 2)
  })

  it("writes the document of the app's own instance", async () => {
    const project = makeProject({
      'app.js': `const openapi = require('routebook/compat'), oapi = openapi({ info: { title: 'Own' } }), other = openapi('/inner', { info: { title: 'Other' } })
        const schema = { type: 'string', nullable: true }
        require('express')().use(oapi, other).get('/a', oapi.path({ parameters: [{ name: 'q', in: 'query', schema }] })).get('/b', () => {}).listen(80)`,
    })
    const spec = async (...args) =>
      JSON.parse((await project.cli('spec', 'app.js', ...args)).stdout)
    const { info, paths, openapi } = await spec()
    assert.deepEqual([openapi, info.title, Object.keys(paths)], ['3.0.0', 'Own', ['/a']])
    assert.deepEqual(
      (await spec('--openapi-version', '3.1.0')).paths['/a'].get.parameters[0].schema,
      { type: ['string', 'null'] },
    )
    assert.equal((await spec('--route', '/inner')).info.title, 'Other')
    assert.match(
      (await project.cli('spec', 'app.js', '--route', '/x')).stderr,
      /documents are at \/openapi, \/inner/,
    )
  })
})

it('every command has help with an example', async () => {
  const project = makeProject({})
  const visit = async (path) => {
    const { code, stdout } = await project.cli(...path, '--help')
    assert.equal(code, 0)
    assert.match(stdout, new RegExp(`Example:\\n  routebook ${path.join(' ')}`))
    if (stdout.includes('<entry>') && !stdout.includes('Commands:'))
      assert.match(stdout, /The entry's code runs/)
    const commands = [
      ...(stdout.split('Commands:')[1]?.split('\n\n')[0] ?? '').matchAll(
        /^ {2}(?!help)([a-z-]+)/gm,
      ),
    ]
    await Promise.all(commands.map(([, name]) => visit([...path, name])))
  }
  await visit([])
})
