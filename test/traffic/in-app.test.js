const assert = require('node:assert/strict')
const { once } = require('node:events')
const fs = require('node:fs')
const compression = require('compression')
const openapi = require('routebook')
const { Store } = require('../../dist/lib/store/store')
const { assertValid, json, object } = require('../support/documents')
const { withServer } = require('../support/http')
const { makeProject } = require('../support/project')
const { newDb, until } = require('../support/traffic')
const { warningsOf } = require('../support/warnings')

const int32 = { type: 'integer', format: 'int32' }
const bodyOf = (holder) => holder.content['application/json'].schema

for (const name of ['express-4', 'express']) {
  const express = require(name)
  openapi.instrument(express)
  const build = (traffic = true, before = [], after = []) => {
    const app = express().set('env', 'test')
    const oapi = openapi({}, { traffic })
    app.use(...before, oapi, ...after)
    return { app, oapi }
  }

  describe(`traffic in an app on ${name}`, () => {
    const orders = {
      before: [[express.json(), compression({ threshold: 0 })], []],
      after: [[], [express.json(), compression({ threshold: 0 })]],
    }
    for (const [order, middleware] of Object.entries(orders)) {
      it(`learns under the real route, with the parser and compression ${order} it`, async () => {
        const { app, oapi } = build(true, ...middleware)
        app.use(
          '/shops/:shop',
          express.Router().post('/pets', (req, res) => {
            req.body.added = true
            res.status(201).json({ id: 1 })
          }),
        )
        await withServer(app, async (send) => {
          for (const encoding of ['gzip', 'br', 'identity']) {
            const { headers } = await send('POST /shops/corner/pets?dry=true', {
              body: { age: 3 },
              headers: { 'accept-encoding': encoding },
            })
            assert.equal(headers['content-encoding'] ?? 'identity', encoding)
          }
          const document = (await send('GET /openapi.json')).json
          const { post } = document.paths['/shops/{shop}/pets']
          assert.deepEqual(bodyOf(post.requestBody), object({ age: int32 }, ['age']))
          assert.deepEqual(bodyOf(post.responses[201]), object({ id: int32 }, ['id']))
          assert.deepEqual(Object.keys(post.responses), ['201'])
          assert.deepEqual(
            post.parameters.map((each) => `${each.name} ${each.schema.type}`),
            ['shop string', 'dry boolean'],
          )
          assert.deepEqual(document, oapi.document)
          await assertValid(document)
        })
      })
    }

    it('learns each spelling of an optional part, forms, large bodies and early refusals', async () => {
      const { app, oapi } = build(true, [express.json(), express.urlencoded({ extended: true })])
      app.use((req, res, next) => (req.query.deny ? res.status(401).json({ why: 1 }) : next()))
      app.post(name === 'express' ? '/a{/:id}' : '/a/:id?', (req, res) =>
        res.json(req.params.id ? { one: 1 } : [1]),
      )
      await withServer(app, async (send) => {
        await send('POST /a', {
          body: 'n=1&zip=90210&on=true',
          type: 'application/x-www-form-urlencoded',
        })
        await send('POST /a/7', { body: { text: 'x'.repeat(5000) } })
        await send('POST /a?deny=1')
      })
      const [all, one] = [oapi.document.paths['/a'].post, oapi.document.paths['/a/{id}'].post]
      assert.deepEqual(
        [
          bodyOf(all.responses[200]).type,
          bodyOf(one.responses[200]).type,
          bodyOf(one.requestBody).required,
        ],
        ['array', 'object', ['text']],
      )
      assert.deepEqual(
        all.requestBody.content['application/x-www-form-urlencoded'].schema.properties,
        { n: int32, on: { type: 'boolean' }, zip: { type: 'string' } },
      )
      assert.deepEqual(bodyOf(all.responses[401]).required, ['why'])
    })

    it('fills only what is open, and never drives validation', async () => {
      const { app, oapi } = build(true, [express.json()])
      const declared = { description: 'Mine', ...json({ type: 'object' }) }
      app.post('/a', oapi.validPath({ responses: { 200: declared } }), (req, res) =>
        res.status(req.body.status ?? 200).json({ n: 1 }),
      )
      await withServer(app, async (send) => {
        await send('POST /a', { body: { status: 200 } })
        await send('POST /a', { body: { status: 202 } })
        const { post } = oapi.document.paths['/a']
        assert.deepEqual(post.responses[200], declared)
        assert.deepEqual(bodyOf(post.responses[202]).required, ['n'])
        assert.deepEqual(bodyOf(post.requestBody).required, ['status'])
        assert.equal((await send('POST /a', { body: {} })).status, 200)
      })
    })

    it('takes 100 samples of each status, and then its share', async () => {
      for (const [sampleRate, fields] of [
        [0, ['early']],
        [1, ['early', 'late']],
      ]) {
        const { app, oapi } = build({ sampleRate })
        let count = 0
        app.get('/a', (req, res) =>
          res
            .status(Number(req.query.status ?? 200))
            .json(++count < 100 ? {} : count === 100 ? { early: 1 } : { late: 1 }),
        )
        await withServer(app, async (send) => {
          for (let n = 0; n < 101; n++) await send('GET /a')
          await send('GET /a?status=404')
        })
        const { responses } = oapi.document.paths['/a'].get
        assert.deepEqual(Object.keys(bodyOf(responses[200]).properties), fields)
        assert.ok(responses[404])
      }
    })

    it('counts a request once where the instance is mounted twice', async () => {
      const { app, oapi } = build()
      app.use(oapi).get('/a/:state', (req, res) => res.json(req.params))
      await withServer(app, async (send) => {
        for (let n = 0; n < 6; n++) await send(`GET /a/${n % 2 ? 'on' : 'off'}`)
      })
      // Twelve samples would make an enum.
      assert.deepEqual(
        bodyOf(oapi.document.paths['/a/{state}'].get.responses[200]).properties.state,
        {
          type: 'string',
        },
      )
    })

    it('lets a stream pass as it is written, and learns nothing of hidden or unknown routes', async () => {
      const { app, oapi } = build()
      let finish
      app.get('/events', (req, res) => {
        res.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: 1\n\n')
        finish = () => res.end()
      })
      app.get('/hidden', oapi.hide(), (req, res) => res.json({ a: 1 }))
      await withServer(app, async (send, origin) => {
        const [response] = await once(require('node:http').get(`${origin}/events`), 'response')
        assert.equal(String(await once(response, 'data')), 'data: 1\n\n')
        finish()
        await once(response, 'end')
        await send('GET /hidden')
        await send('GET /nowhere')
      })
      assert.deepEqual(Object.keys(oapi.document.paths), ['/events'])
      assert.deepEqual(Object.keys(oapi.document.paths['/events'].get.responses[200].content), [
        'text/event-stream',
      ])
    })

    it('reports drift and what was never called', async () => {
      const { app, oapi } = build(true, [], [express.json()])
      const pet = object({ id: { type: 'integer' }, name: { type: 'string' } }, ['id', 'name'])
      const operation = oapi.path({ responses: { 200: { description: '', ...json(pet) } } })
      app.get('/pets/:id', operation, (req, res) =>
        req.params.id === '0' ? res.sendStatus(410) : res.json({ id: 'one', colour: 'red' }),
      )
      app.get('/good', operation, (req, res) => res.json({ id: 1, name: 'a' }))
      app.delete('/pets/:id', (req, res) => res.end())
      await withServer(app, (send) =>
        Promise.all(['/pets/1', '/pets/0', '/good'].map((path) => send(`GET ${path}`))),
      )
      const { findings, uncalled, dropped } = oapi.drift()
      assert.deepEqual(
        findings.map(({ kind, operation, place }) => `${kind}: ${operation} ${place}`),
        [
          'undeclared-field: GET /pets/{id} response 200 body.colour',
          'wrong-type: GET /pets/{id} response 200 body.id',
          'missing-field: GET /pets/{id} response 200 body.name',
          'undeclared-status: GET /pets/{id} response 410',
        ],
      )
      assert.deepEqual([uncalled, dropped], [['DELETE /pets/{id}'], 0])
    })
  })
}

describe('traffic with a database', () => {
  const express = require('express')
  const APP = `
    const express = require('express')
    const oapi = require('routebook')({}, { traffic: { db: 'learned.db', sampleRate: 1 } })
    const app = express().use(oapi)
    const [field, count] = process.argv.slice(2)
    app.get('/a/:n', (req, res) => res.json({ [field]: 1, state: req.params.n % 2 ? 'on' : 'off' }))
    const server = app.listen(0, '127.0.0.1', async () => {
      for (let n = 0; n < count; n++) {
        const response = await fetch('http://127.0.0.1:' + server.address().port + '/a/' + n)
        if (!(await response.text()) || !response.ok) process.exit(1)
        if (n % 50 === 0) oapi.drift()
      }
      console.log(JSON.stringify(oapi.document.paths['/a/{n}'].get.responses))
      process.exit()
    })`

  it('keeps what several processes learn at once, across restarts', async () => {
    const project = makeProject({ 'app.js': APP })
    const runs = await Promise.all(
      ['a', 'b', 'c', 'd'].map((field) => project.node(['app.js', field, '300'])),
    )
    assert.deepEqual(
      runs.map(({ code }) => code),
      [0, 0, 0, 0],
    )
    const { properties, required } = bodyOf(
      JSON.parse((await project.node(['app.js', 'e', '0'])).stdout)[200],
    )
    assert.deepEqual(
      [Object.keys(properties), required, properties.state.enum],
      [['a', 'b', 'c', 'd', 'state'], ['state'], ['off', 'on']],
    )
    const [operation] = JSON.parse(
      (await project.cli('traffic', 'export', '--db', 'learned.db', '--format', 'json')).stdout,
    )
    assert.equal(operation.samples, 1200)
  })

  it('answers every request when the disk is full', async function () {
    if (process.platform === 'win32') this.skip()
    const project = makeProject({ 'app.js': APP })
    await project.node(['app.js', 'a', '1'])
    const script = `trap '' XFSZ; ulimit -f 1; exec "$0" app.js b 120`
    const { status, stdout, stderr } = require('node:child_process').spawnSync(
      'sh',
      ['-c', script, process.execPath],
      { cwd: project.folder, encoding: 'utf8' },
    )
    assert.equal(status, 0)
    assert.match(stderr, /Cannot use the database learned.db/)
    assert.ok(bodyOf(JSON.parse(stdout)[200]).properties.b)
    assert.ok(
      bodyOf(JSON.parse((await project.node(['app.js', 'c', '0'])).stdout)[200]).properties.a,
    )
  })

  it('answers while the file is locked, and stores the samples afterwards', async () => {
    const db = newDb()
    const oapi = openapi({}, { traffic: { db } })
    const app = express()
      .use(oapi)
      .get('/a', (req, res) => res.json({}))
    await oapi.ready()
    const other = new Store(db)
    other.run('BEGIN IMMEDIATE')
    await withServer(app, async (send) => {
      for (let n = 0; n < 3; n++) {
        assert.equal((await send('GET /a')).status, 200)
        assert.deepEqual(oapi.drift().uncalled, [])
      }
    })
    other.run('ROLLBACK')
    await until(() => other.all('SELECT samples FROM sessions')[0]?.samples === 3)
    other.close()
  })

  it('learns in memory beside a file that is not its own, and says so', async () => {
    const db = newDb()
    fs.writeFileSync(db, 'notes')
    const oapi = openapi({}, { traffic: { db } })
    const app = express()
      .use(oapi)
      .get('/a', (req, res) => res.json({}))
    const warnings = await warningsOf(() =>
      assert.rejects(oapi.ready(), { code: 'ROUTEBOOK_BAD_DATABASE' }),
    )
    await withServer(app, (send) => send('GET /a'))
    assert.deepEqual(
      [warnings.length, oapi.drift().uncalled, fs.readFileSync(db, 'utf8')],
      [1, [], 'notes'],
    )
  })

  it('forgets a session that is deleted, and stored values once enums are off', async () => {
    const db = newDb()
    const oapi = openapi({}, { traffic: { db } })
    const app = express()
      .use(oapi)
      .get('/a/:n', (req, res) => res.json({ state: req.params.n % 2 ? 'on' : 'off' }))
    const hasEnum = (instance) => (
      instance.drift(),
      JSON.stringify(instance.generateDocument({}, app)).includes('"enum"')
    )
    await withServer(app, async (send) => {
      for (let n = 0; n < 12; n++) await send(`GET /a/${n}`)
      assert.deepEqual(
        [hasEnum(oapi), hasEnum(openapi({}, { traffic: { db, enums: false } }))],
        [true, false],
      )
      const other = new Store(db)
      other.run('DELETE FROM sessions')
      await send('GET /a/1')
      assert.deepEqual(
        [
          hasEnum(oapi),
          JSON.parse(other.all('SELECT summary FROM summaries')[0].summary).request.count,
        ],
        [false, 1],
      )
      other.close()
    })
  })

  it('warns if drift() has seen nothing', async () => {
    const [warning] = await warningsOf(() => openapi({}, { traffic: true }).drift())
    assert.match(warning.message, /before the routes/)
  })

  it('makes no file when a command only reads the app', async () => {
    const project = makeProject({ 'app.js': APP.replace('process.exit()', '') })
    assert.equal((await project.cli('spec', 'app.js')).code, 0)
    assert.ok(!project.has('learned.db'))
  })

  it('counts what a full queue drops', () => {
    const queue = new (require('../../dist/lib/traffic/capture/queue').Queue)()
    let done = 0
    for (let n = 0; n < 1500; n++) queue.add(() => done++, 0)
    queue.drain()
    for (let n = 0; n < 20; n++) queue.add(() => done++, 1024 * 1024)
    queue.drain()
    assert.deepEqual([done, queue.dropped], [1016, 504])
  })

  it('names a mistake in its use', () => {
    assert.throws(
      () => openapi({}, { traffic: { sampleRate: 5 } }),
      /"traffic.sampleRate" .* from 0 to 1/,
    )
    assert.throws(() => openapi().drift(), { code: 'ROUTEBOOK_TRAFFIC_OFF' })
  })
})
