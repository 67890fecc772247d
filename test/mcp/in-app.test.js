const assert = require('node:assert/strict')
const http = require('node:http')
const { once } = require('node:events')
const compression = require('compression')
const openapi = require('routebook')
const { mcp } = require('routebook/mcp')
const { withServer } = require('../support/http')
const { withAgent } = require('../support/mcp')

const LIVE = { db: false, safeMode: { mutativeEndpoints: 'live' } }
const serve = (app, use, headers, at = '/mcp') =>
  withServer(app, (send, origin) => withAgent(origin + at, (agent) => use(agent, send), headers))
const say = (text) => (req, res) => res.json(text)
const LIST = { jsonrpc: '2.0', id: 1, method: 'tools/list' }
const accept = 'application/json, text/event-stream'

for (const name of ['express-4', 'express-5.2', 'express']) {
  const express = require(name)
  openapi.instrument(express)
  const build = (options, settings, ...ahead) => {
    const oapi = openapi({}, settings)
    return {
      oapi,
      app: express()
        .set('env', 'test')
        .use(...ahead, oapi)
        .use('/mcp', mcp(oapi, { ...LIVE, ...options })),
    }
  }

  describe(`mcp() on ${name}`, () => {
    const parsers = {
      'no parser': [],
      'express.json()': [express.json(), compression({ threshold: 0 })],
      'express.raw()': [express.raw({ type: (req) => req.url === '/mcp' })],
      'another parser': [express.urlencoded({ extended: false })],
    }
    for (const [label, ahead] of Object.entries(parsers)) {
      it(`serves the live document with ${label} ahead`, () => {
        const { app } = build({}, {}, ...ahead)
        return serve(app, async ({ search, call }) => {
          assert.deepEqual((await search({ query: '' })).endpoints, [])
          app.post('/pets/:id', express.json(), (req, res) =>
            res.status(201).json([req.params.id, req.body, req.originalRoute]),
          )
          assert.equal((await search({ query: 'pets' })).endpoints[0].path, '/pets/{id}')
          const { status, body } = await call('POST /pets/a%20b', { body: { n: 1 } })
          assert.deepEqual([status, body], [201, ['a b', { n: 1 }, '/pets/:id']])
        })
      })
    }

    it("runs the app's authentication, and forwards only the headers that are listed", async () => {
      for (const [forwardHeaders, status] of [
        [undefined, 401],
        [['Authorization'], 200],
      ]) {
        const { app } = build({ forwardHeaders })
        app.all(/^\/api\/.*/, openapi().hide(), (req, res, next) =>
          req.get('authorization') === 'good' ? next() : res.sendStatus(401),
        )
        app.get('/api/me', (req, res) => res.json([req.get('cookie'), req.get('x-user')]))
        await serve(
          app,
          async ({ call }) => {
            const result = await call('GET /api/me', {
              headers: { authorization: 'bad', 'x-user': 'root' },
            })
            assert.deepEqual([result.status, result.ignoredHeaders], [status, ['x-user']])
            if (status === 200) assert.deepEqual(result.body, [null, null])
          },
          { authorization: 'good', cookie: 'a=1', 'x-user': 'guest' },
        )
      }
    })

    it("gives a call the caller's address, behind a load balancer too", async () => {
      const { app } = build()
      app.get('/ip', (req, res) => res.json([req.ip, req.protocol]))
      const spoof = { headers: { 'x-forwarded-for': '10.0.0.1' } }
      const behind = { 'x-forwarded-for': '203.0.113.9', 'x-forwarded-proto': 'https' }
      const from = (req, res) =>
        app(
          Object.defineProperty(req.socket, 'remoteAddress', {
            value: req.url === '/mcp' ? '198.51.100.7' : req.socket.remoteAddress,
            configurable: true,
          }) && req,
          res,
        )
      await serve(
        from,
        async ({ call }) =>
          assert.deepEqual((await call('GET /ip', spoof)).body, ['198.51.100.7', 'http']),
        behind,
      )
      app.set('trust proxy', true)
      await serve(
        app,
        async ({ call }) =>
          assert.deepEqual((await call('GET /ip', spoof)).body, ['203.0.113.9', 'https']),
        behind,
      )
    })

    it('never reaches what is not documented, even by a path that fits what is', () => {
      const { app, oapi } = build({}, { include: ({ path }) => !path.includes('internal') })
      const ran = []
      const secret = (req, res, next) => res.json(ran.push(req.url))
      app.use((req, res, next) => next(void (req.url = req.url.replace('/users/old', '/internal'))))
      app.get('/users/admin', oapi.hide(), secret)
      app.all('/users/any', oapi.hide(), secret)
      app.get('/users/internal', secret)
      app.use('/users/tools', oapi.hide(), secret)
      app.use('/users/team', oapi.hide(), express.Router().get('/', secret))
      app.get('/users/:id', (req, res, next) =>
        req.params.id === 'late' ? next() : res.json('user'),
      )
      app.get(['/internal', '/users/late'], oapi.hide(), secret)
      return serve(app, async ({ call, search }, send) => {
        const paths = [
          'admin',
          'ADMIN/',
          'any',
          'internal',
          'tools',
          'team',
          'old',
          '../internal',
          '../openapi.json',
          '../mcp',
        ]
        for (const path of paths)
          assert.equal((await call(`GET /users/${path}`)).code, 'ROUTEBOOK_UNKNOWN_OPERATION', path)
        assert.deepEqual(
          [ran, (await call('GET /users/7')).body, (await search({ query: '' })).total],
          [[], 'user', 1],
        )
        assert.deepEqual([(await call('GET /users/late')).status, ran], [404, []])
        assert.equal((await send('GET /users/admin')).status, 200)
      })
    })

    it('holds against an override by any name, and against endpoints behind a catch-all', () => {
      const { app, oapi } = build()
      const ran = []
      const secret = (req, res) => res.json(ran.push(req.url))
      app.use((req, res, next) => next(void (req.method = req.get('x-verb') ?? req.method)))
      app.route('/o/:id').post(say('posted')).delete(oapi.hide(), secret)
      app.use('/flush', secret).get('/:page', say('page'))
      return serve(app, async ({ call }) => {
        const results = [
          await call('POST /o/1', { headers: { 'x-verb': 'DELETE' } }),
          await call('GET /flush'),
          await call('GET /home'),
        ]
        assert.deepEqual(
          [results.map(({ body }) => body), ran],
          [[undefined, undefined, 'page'], []],
        )
      })
    })

    it('takes catch-alls for guards and 404s, not for operations', () => {
      const { app } = build({ safeMode: { endpoints: { 'DELETE /a/:id': 'live' } } })
      const everything = name === 'express-4' ? '*' : '/*rest'
      app.all(everything, (...args) => args[2]())
      app.delete('/a/:id', (req, res, next) => (req.params.id === '1' ? res.json('gone') : next()))
      app.all(everything, (req, res) => res.sendStatus(404))
      return serve(app, async ({ call, search }) => {
        assert.equal((await search({ query: '' })).total, 1)
        assert.deepEqual(
          [
            (await call('DELETE /a/1')).body,
            (await call('DELETE /a/2')).status,
            (await call('POST /b')).code,
          ],
          ['gone', 404, 'ROUTEBOOK_UNKNOWN_OPERATION'],
        )
      })
    })

    it('passes through the apps above a mounted one, and puts basePath back', async () => {
      const oapi = openapi({}, { basePath: '/v1' })
      const api = express()
        .use(oapi)
        .use('/mcp', mcp(oapi, LIVE))
        .get('/v1/a', (req, res) => res.json([req.originalUrl, req.passed]))
        .get('/b', say('b'))
      const mark = (req, res, next) => next(void (req.passed = true))
      const app = express().use(mark).use('/mcp', mcp(oapi, LIVE)).use('/api', api)
      for (const at of ['/api/mcp', '/mcp']) {
        await serve(
          app,
          async ({ call }) =>
            assert.deepEqual(
              [(await call('GET /a')).body, (await call('GET /b')).body],
              [['/api/v1/a', true], 'b'],
            ),
          undefined,
          at,
        )
      }
      await serve(express().use('/mcp', mcp(oapi, LIVE)), async ({ call }) =>
        assert.equal((await call('GET /a')).code, 'BMCP010'),
      )
    })

    it('shows what traffic has taught, and does not check calls by it', () => {
      const { app } = build({}, { traffic: true }, express.json())
      app.post('/a', say('ok'))
      return serve(app, async ({ call, search }) => {
        await call('POST /a', { body: { n: 1 } })
        assert.deepEqual((await search({ query: '/a' })).endpoints[0].requestBody.schema.required, [
          'n',
        ])
        assert.equal((await call('POST /a', { body: {} })).status, 200)
      })
    })

    it('ends a call that takes too long or is broken off', () => {
      const { app } = build({ timeout: 1000 })
      let closed
      app
        .get('/slow', (req, res) => (closed = once(res, 'close')))
        .get('/cut', (req) => req.setTimeout(5).socket.destroy())
      return serve(app, async ({ call }) => {
        assert.deepEqual(
          [(await call('GET /slow')).timedOut, (await call('GET /cut')).timedOut],
          [true, undefined],
        )
        await closed
      })
    })

    it('checks the origin, and keeps no session', () =>
      withServer(build({ allowedOrigins: ['https://app.example.com'] }).app, async (send, own) => {
        const cases = [
          [undefined, 200],
          [own, 200],
          ['https://app.example.com', 200],
          ['https://other.example.com', 403],
          ['null', 403],
          ['http://localhost:1', 403],
          ['http://rebound.example.com', 403, { host: 'rebound.example.com' }],
        ]
        for (const [origin, status, rest] of cases) {
          const answer = await send('POST /mcp', {
            body: LIST,
            headers: { accept, ...(origin && { origin }), ...rest },
          })
          assert.deepEqual(
            [origin, answer.status, answer.headers['mcp-session-id']],
            [origin, status, undefined],
          )
        }
        assert.deepEqual(
          [(await send('GET /mcp')).status, (await send('POST /mcp/other')).status],
          [405, 404],
        )
        assert.equal(
          (await send('POST /mcp', { body: '{', type: 'application/json', headers: { accept } }))
            .status,
          400,
        )
      }))
  })
}

describe('mcp()', () => {
  it('serves a bare router, and where there is no HTTP server to go through', async () => {
    const oapi = openapi()
    const router = require('router')()
      .use(oapi)
      .use('/mcp', mcp(oapi, LIVE))
      .get('/a', (req, res) => res.end('a'))
    const listener = (req, res) =>
      router(req, res, () => res.writeHead(404).end(http.STATUS_CODES[404]))
    for (const each of [
      listener,
      (req, res) => listener(Object.assign(req.socket, { server: undefined }) && req, res),
    ])
      await serve(each, async ({ call }) => assert.equal((await call('GET /a')).body, 'a'))
  })

  it('names a mistake in its set-up', () => {
    assert.throws(() => mcp({}), { code: 'BMCP010' })
    assert.throws(() => mcp(openapi(), { upstream: 'http://localhost' }), { code: 'BMCP011' })
  })
})
