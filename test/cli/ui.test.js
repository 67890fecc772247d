const assert = require('node:assert/strict')
const fs = require('node:fs')
const http = require('node:http')
const path = require('node:path')
const express = require('express')
const { aimedAt, anchoredAt } = require('../../dist/lib/cli/ui/aim')
const { withServer } = require('../support/http')
const { makeProject } = require('../support/project')
const { until, withUi, withUiProcess } = require('../support/ui-command')

const QUICK = ['--no-types', '--port', '0']
const route = (at) => `module.exports = (app) => app.get('${at}', (req, res) => res.json(1))`
const APP = `const fs = require('node:fs')
const app = require('express')()
fs.appendFileSync('starts.log', 'x')
for (const name of fs.readdirSync('routes', { recursive: true }))
  if (name.endsWith('.js')) require('./routes/' + name)(app)
app.listen(3456)
`
const appProject = (more = '', files = {}) =>
  makeProject({
    'package.json': { name: 'pets', scripts: { start: 'node app.js' } },
    'app.js': more + APP,
    'routes/pets.js': route('/pets'),
    ...files,
  })
const documentWith = (more) => ({
  openapi: '3.1.0',
  info: { title: 'Pets', version: '1' },
  ...more,
})

const ask = (url, options) =>
  new Promise((resolve, reject) => {
    http
      .request(url, { agent: false, ...options }, async (res) => {
        const text = Buffer.concat(await res.toArray()).toString()
        resolve({ status: res.statusCode, headers: res.headers, text })
      })
      .on('error', reject)
      .end(options?.body)
  })

describe('routebook ui', function () {
  this.timeout(120000)

  it("serves what spec writes, and aims the page at the app's own port", async () => {
    const project = appProject()
    const { stdout } = await project.cli('spec')
    await withUi(project, ['--port', '0'], async (ui) => {
      assert.deepEqual(await ui.document(), JSON.parse(stdout))
      assert.deepEqual((await ui.document('/-/openapi.json')).servers, [
        { url: 'http://localhost:3456' },
      ])
      assert.match((await ask(ui.origin)).text, /<title>pets<.*swagger-ui-bundle/s)
      assert.match((await ask(`${ui.origin}/openapi.yaml`)).text, /^openapi:/)
      await ui.says(/"Try it out" goes to http:\/\/localhost:3456/)
      const statusAs = async (host) =>
        (await ask(`${ui.origin}/openapi.json`, { headers: { host } })).status
      assert.deepEqual(
        await Promise.all(['localhost:9000', 'docs.test', 'localhost.docs.test'].map(statusAs)),
        [200, 403, 403],
      )
    })
  })

  it('follows saves of every kind, and keeps the last good document over a broken one', () => {
    const project = appProject("console.log('Starting up')\n")
    const at = (name) => path.join(project.folder, name)
    return withUi(project, QUICK, async (ui) => {
      for (const name of ['/renamed', '/renamed-again']) {
        project.write('routes/.pets.tmp', route(name))
        fs.renameSync(at('routes/.pets.tmp'), at('routes/pets.js'))
        await ui.shows(name)
      }
      project.write('routes/new/deep/owners.js', route('/owners'))
      await ui.shows('/owners')
      fs.rmSync(at('routes/new'), { recursive: true })
      await until(async () => !(await ui.paths()).includes('/owners'))

      const starts = project.read('starts.log').length
      for (let each = 0; each < 20; each++) project.write(`routes/${each}.js`, route(`/n${each}`))
      await ui.shows('/n19')
      assert.equal(project.read('starts.log').length, starts + 1)
      assert.equal(ui.stderr.match(/Starting up/g).length, 1)

      const good = await ui.document()
      project.write('routes/pets.js', 'module.exports = (app => {')
      await ui.says(/error: app\.js threw at routes.pets\.js:1[^]*keeps the last document/)
      assert.deepEqual(await ui.document(), good)
      assert.match((await ui.document('/-/state')).problem, /pets\.js:1/)
      project.write('routes/pets.js', route('/mended'))
      await ui.shows('/mended')
      assert.equal((await ui.document('/-/state')).problem, undefined)
    })
  })

  it('reads nothing again for what the app writes, for logs or for packages', () => {
    const writes = `{ const fs = require('node:fs')
      fs.writeFileSync('state.json', JSON.stringify(Math.random())); require('./state.json')
      fs.writeFileSync('made.tmp', '// ' + Math.random()); fs.renameSync('made.tmp', 'made.js') }\n`
    const project = appProject(writes)
    return withUi(project, QUICK, async (ui) => {
      for (const name of [
        'state.json',
        'app.log',
        'node_modules/x/index.js',
        '.git/x.js',
        'coverage/x.json',
      ])
        project.write(name, '1')
      project.write('routes/pets.js', route('/edited'))
      await ui.says(/is updated/)
      assert.match(ui.stderr, /^routes.pets\.js changed\. The document is updated\.$/m)
      project.write('routes/pets.js', route('/last'))
      await ui.shows('/last')
      assert.equal(project.read('starts.log'), 'xxx')
    })
  })

  it('misses no save that comes while it reads', () => {
    const waits = `{ const fs = require('node:fs'); require('./routes/pets.js')
      if (fs.existsSync('hold')) {
        fs.writeFileSync('waiting', '')
        while (fs.existsSync('waiting')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10)
      } }\n`
    const project = appProject(waits)
    const remove = (name) => fs.rmSync(path.join(project.folder, name))
    return withUi(project, QUICK, async (ui) => {
      project.write('hold', '')
      project.write('routes/pets.js', route('/0'))
      for (const each of [1, 2, 3]) {
        await until(
          () => project.has('waiting'),
          () => `${each}: ${ui.stderr}`,
        )
        project.write('routes/pets.js', route(`/${each}`))
        if (each === 3) remove('hold')
        remove('waiting')
      }
      await ui.shows('/3')
    })
  })

  it('does not go round for ever over what another program writes for the app', () => {
    const script = "require('fs').writeFileSync('made.json', String(Math.random()))"
    const project = appProject(
      `require('node:child_process').execFileSync(process.execPath, ['-e', ${JSON.stringify(script)}]);`,
    )
    return withUi(project, QUICK, async (ui) => {
      await ui.says(/made\.json changes each time the app is read/)
      project.write('routes/pets.js', route('/edited'))
      await ui.shows('/edited')
      assert.equal(project.read('starts.log'), 'xxxx')
    })
  })

  it('follows an imported type, a file that the app reads, and a package beside it', () => {
    const project = makeProject({
      'api/package.json': { type: 'module' },
      'api/app.ts': `import express, { type Request } from 'express'
        import { readFileSync } from 'node:fs'
        import { at } from '../shared/index.js'
        import type { Pet } from './pet.js'
        const app = express().get(at, () => {}).get(readFileSync('path.txt', 'utf8'), () => {})
        app.post('/pets', (req: Request<{}, string, Pet>, res) => { res.json('ok') }).listen(3000)`,
      'api/pet.ts': 'export interface Pet { name: string }',
      'shared/package.json': { type: 'module' },
      'shared/index.js': "export const at = '/one'",
      'path.txt': '/text',
    })
    return withUi(project, ['api/app.ts', '--port', '0'], async (ui) => {
      project.write('api/pet.ts', 'export interface Pet { nickname: string }')
      project.write('shared/index.js', "export const at = '/two'")
      project.write('path.txt', '/other')
      await ui.says(/and 2 other files changed\. The document is updated/)
      assert.deepEqual((await ui.paths()).sort(), ['/other', '/pets', '/two'])
      assert.match(JSON.stringify(await ui.document()), /nickname/)
    })
  })

  it('serves a Swagger 2 file, and follows those that it refers to', () => {
    const top = (file) =>
      `\ufeffswagger: '2.0'\r\ninfo: { title: Pets, version: '1' }\r\npaths:\r\n  /pets:\r\n    $ref: ${file}\r\n`
    const item = (summary) => ({ get: { summary, responses: { 200: { description: 'OK' } } } })
    const project = makeProject({
      'docs/api': top('../parts/pets.json'),
      'parts/pets.json': item('One'),
    })
    return withUi(project, ['docs/api', '--port', '0'], async (ui) => {
      const summarises = (text) =>
        until(
          async () => (await ui.document()).paths['/pets'].get.summary === text,
          () => ui.stderr,
        )
      assert.match((await ui.document()).openapi, /^3\./)
      await ui.says(/nowhere to go.*--server/)
      project.write('parts/pets.json', item('Two'))
      await summarises('Two')
      project.write('docs/api', top('not/yet.json'))
      await ui.says(/error: Cannot read .*yet\.json/)
      await summarises('Two')
      project.write('docs/not/yet.json', item('Three'))
      await summarises('Three')
    })
  })

  it("passes the page's requests to --server, and no one else's to anywhere else", async () => {
    const project = makeProject({ 'api.json': documentWith({ paths: {} }) })
    const api = express().use(express.text({ type: '*/*' }), (req, res) => {
      const { cookie, origin, authorization } = req.headers
      res.cookie('session', 'ann', { path: '/v1', secure: true })
      res.status(201).json([req.method, req.url, req.body, cookie, origin, authorization])
    })
    const sender = (ui) => (to, headers) =>
      ask(`${ui.origin}/-/relay?to=${encodeURIComponent(to)}`, {
        method: 'PUT',
        body: 'Rex',
        headers: {
          'content-type': 'text/plain',
          'x-routebook-relay': '1',
          origin: ui.origin,
          ...headers,
        },
      })
    await withServer(api, async (_, server) => {
      await withUi(
        project,
        ['api.json', '--port', '0', '--server', `${server}/v1/`],
        async (ui) => {
          const send = sender(ui)
          assert.deepEqual((await ui.document()).servers, [{ url: `${server}/v1` }])
          const first = await send(`${server}/v1/pets?a=%26`, {
            authorization: 'k',
            cookie: 'others=1',
          })
          assert.deepEqual(
            [first.status, JSON.parse(first.text)],
            [201, ['PUT', '/v1/pets?a=%26', 'Rex', null, null, 'k']],
          )
          const cookie = `others=1; ${first.headers['set-cookie'][0].split(';')[0]}`
          assert.equal(JSON.parse((await send(server, { cookie })).text)[3], 'session=ann')
          const refused = [
            await send(`${ui.origin}/openapi.json`),
            await send(server, { origin: 'http://docs.test' }),
            await send(server, { 'x-routebook-relay': '' }),
          ]
          assert.deepEqual(
            refused.map(({ status }) => status),
            [403, 403, 403],
          )
        },
      )
    })
    await withServer(
      (req) => req.socket.destroy(),
      (_, server) =>
        withUi(project, ['api.json', '--port', '0', '--server', server], async (ui) => {
          const { status, text } = await sender(ui)(server)
          assert.equal(status, 502)
          assert.match(text, /No answer could be had from .* Start the app/)
        }),
    )
  })

  it('takes a free port if its own is taken, but not in place of one that was asked for', () => {
    const project = makeProject({ 'api.json': documentWith({ paths: {} }) })
    return withUi(project, ['api.json'], (first) =>
      withUi(project, ['api.json'], async (second) => {
        assert.notEqual(second.origin, first.origin)
        const { code, stderr } = await project.cli(
          'ui',
          'api.json',
          '--port',
          new URL(first.origin).port,
        )
        assert.equal(code, 2)
        assert.match(stderr, /^error: Cannot listen on .* Choose another port\.\n$/)
      }),
    )
  })

  const HANG = `require('node:fs').writeFileSync('pid', String(process.pid)); for (;;);`
  for (const [signal, isFirst] of [
    ['SIGINT', true],
    ['SIGINT', false],
    ['SIGHUP', false],
  ]) {
    it(`ends at ${signal} in ${isFirst ? 'the first' : 'a later'} reading, and leaves no child`, () => {
      const project = appProject(isFirst ? HANG : '')
      return (isFirst ? withUiProcess : withUi)(project, QUICK, async (ui) => {
        if (!isFirst) project.write('app.js', HANG)
        await until(() => project.has('pid') && project.read('pid'))
        ui.child.kill(signal)
        assert.deepEqual(await ui.closed, [0, null])
        assert.doesNotMatch(ui.stderr, /error/i)
        assert.throws(() => process.kill(Number(project.read('pid')), 0), { code: 'ESRCH' })
      })
    })
  }

  const mistakes = [
    [['gone.yaml'], /Cannot read gone\.yaml: there is no such file/],
    [['package.json'], /no "openapi" field/],
    [['gone.js'], /gone\.js does not exist/],
    [['broken.js', '--no-types'], /broken\.js threw at broken\.js:1/],
    [['http://localhost:3000'], /is a URL.*--server/],
    [['--server', 'localhost:3000'], /must be an http or https URL/],
    [['--ui', 'rapidoc'], /swagger-ui, scalar, redoc/],
  ]
  for (const [args, message] of mistakes) {
    it(`exits 2 for ${args.join(' ')}`, async () => {
      const project = appProject('', { 'broken.js': 'throw new Error("No")' })
      const { code, stdout, stderr } = await project.cli('ui', ...args)
      assert.deepEqual([code, stdout], [2, ''])
      assert.match(stderr, message)
    })
  }
})

describe('where "Try it out" goes', () => {
  const withServers = (top, own) => {
    const serversOf = (url) => url && { servers: [{ url }] }
    return { ...serversOf(top), paths: { '/a': { get: { ...serversOf(own) } } } }
  }
  // The document's server, an operation's, --server, and what the first two become.
  const table = [
    [undefined, undefined, 'http://h', 'http://h'],
    ['/v1', '/', 'http://h', 'http://h/v1', 'http://h'],
    ['/v1', '/', 'http://h/v1', 'http://h/v1', 'http://h'],
    ['./v1/', undefined, 'http://h/edge', 'http://h/edge/v1'],
    ['https://live/gateway', 'https://files', 'http://h', 'http://h', 'http://h'],
    ['https://live/base', 'https://live', 'http://h', 'http://h/base', 'http://h'],
  ]
  for (const [top, own, server, ...expected] of table) {
    it(`is ${expected[0]} for the server ${top} and --server ${server}`, () => {
      const reading = { document: withServers(top, own), basePaths: ['/base'] }
      assert.deepEqual(aimedAt(reading, server), withServers(...expected))
    })
  }

  it('is still each absolute server without --server', () =>
    assert.deepEqual(
      anchoredAt(withServers('https://live', '/files'), 'http://h'),
      withServers('https://live', 'http://h/files'),
    ))
})
