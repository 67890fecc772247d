const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const compression = require('compression')
const openapi = require('routebook')
const { mcp } = require('routebook/mcp')
const { withStore } = require('../../dist/lib/store/store')
const { withServer } = require('../support/http')
const { withAgent } = require('../support/mcp')
const { makeProject } = require('../support/project')

const serve = (app, use) => withServer(app, (send, origin) => withAgent(`${origin}/mcp`, use))

describe('a database of demotions that cannot be read', () => {
  const change = (sql) => (db) => withStore(db, {}, (store) => store.run(sql))
  const FAULTS = {
    'of a newer release': change('PRAGMA user_version = 9999'),
    'without its table': change('DROP TABLE promotions'),
    'that is no database': (db) => fs.writeFileSync(db, 'text'.repeat(500)),
    'behind a broken link': (db) => fs.symlinkSync(path.join(`${db}-gone`, 'a.db'), db),
  }
  for (const [label, spoil] of Object.entries(FAULTS)) {
    it(`lets no call run: ${label}`, async () => {
      const db = path.join(makeProject({}).folder, 'a.db')
      spoil(db)
      const oapi = openapi()
      const agents = mcp(oapi, { db, safeMode: { mutativeEndpoints: 'live' } })
      let runs = 0
      const count = (req, res) => res.json(++runs)
      const app = require('express')()
        .use(oapi)
        .use('/mcp', agents)
        .get('/a', count)
        .post('/a', count)
      await serve(app, async ({ call, search, health }) => {
        for (const line of ['GET /a', 'POST /a'])
          assert.match((await call(line)).note, /database .* cannot be read/)
        const { endpoints } = await search({ query: '/a' })
        assert.deepEqual(
          [runs, endpoints.map(({ mode }) => mode), (await health()).safeMode],
          [0, ['simulate', 'simulate'], 'simulate'],
        )
      })
      agents.close()
    })
  }
})

for (const name of ['express-4', 'express']) {
  const express = require(name)
  openapi.instrument(express)
  const ask = (add, settings) => {
    const oapi = openapi({}, settings)
    const app = express()
      .set('env', 'test')
      .use(compression({ threshold: 0 }), oapi)
    add(app.use('/mcp', mcp(oapi, { db: false })), oapi.hide())
    app.get('/users/export', oapi.path({}), (req, res) => res.json('public'))
    return serve(app, ({ call }) => call('GET /users/export'))
  }

  describe(`a hidden route ahead of an operation, on ${name}`, () => {
    const answer = (res) => res.set('x-secret', 'secret').json('secret')
    const maybe = (req, res, next) => (req.query.on ? next() : answer(res))
    const HANDLERS = [
      maybe,
      (...args) => answer(args[1]),
      [(req, res) => answer(res), (req, res, next) => next()],
      (req, res, next) => setImmediate(maybe, req, res, next),
      (req, res, next) => res.write('secret', () => next()),
      (req, res, next) => next(new Error('secret')),
      (req, res, next) => maybe(req, res.status(404), next),
    ]
    const WAYS = {
      'get()': (handler) => (app, hide) => app.get('/:table/export', hide, handler),
      'all()': (handler) => (app, hide) => app.all('/:table/export', hide, handler),
      'a router': (handler) => (app, hide) =>
        app.use('/:table', hide, express.Router().use(handler)),
    }
    for (const [label, way] of Object.entries(WAYS)) {
      it(`never answers, in ${label}`, async () => {
        for (const handler of HANDLERS)
          assert.doesNotMatch(JSON.stringify(await ask(way(handler))), /secret/, String(handler))
      })
    }

    it('nor does one that the document leaves out', async () => {
      const result = await ask((app) => app.get('/:table/export', maybe), { include: 'annotated' })
      assert.equal(result.code, 'ROUTEBOOK_UNKNOWN_OPERATION')
    })

    it('does not run if it cannot pass the call on', async () => {
      let runs = 0
      const result = await ask(
        WAYS['get()']((req, res, next) => {
          try {
            res.json(++runs)
          } catch (error) {
            next(error)
          }
        }),
      )
      assert.deepEqual([result.code, runs], ['ROUTEBOOK_UNKNOWN_OPERATION', 0])
    })

    it('still guards', async () => {
      const guard = (isLet) => (req, res, next) =>
        isLet ? next() : res.status(401).set('www-authenticate', 'Bearer').json('secret')
      for (const way of Object.values(WAYS)) {
        assert.equal((await ask(way(guard(true)))).body, 'public')
        const { status, headers, body } = await ask(way(guard(false)))
        assert.deepEqual([status, headers['www-authenticate'], body], [401, 'Bearer', null])
      }
    })
  })
}
