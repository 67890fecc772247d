const assert = require('node:assert/strict')
const { instrument, listEndpoints } = require('routebook/routes')
const { generations } = require('../support/generations')
const { ok, pass, sendOnce } = require('../support/http')
const { warningsOf } = require('../support/warnings')

const native = generations.find(({ name }) => name === 'router').fresh()

for (const kit of generations) {
  describe(`listing on ${kit.title}`, () => {
    it('gives from listRoutes() what router 2.3 gives natively', () => {
      const regexp = /^\/e$/
      const list = ({ Router }) => {
        const inner = Router().get('/in', ok)
        const router = Router().get('/a', ok).post(['/b', '/c'], ok).all('/d', ok).get(regexp, ok)
        router.use(pass).use('/f/', inner).use(['/g', '/h'], inner).use(inner)
        router.route('/i').head(ok).get(ok).put(ok)
        router.route('/empty')
        return router
          .listRoutes()
          .map((each) => ({ ...each, router: each.router && each.router === inner }))
      }
      assert.deepEqual(list(kit), list(native))
    })

    it('adds details on request', () => {
      const inner = kit.Router()
      const router = kit.Router({ strict: true }).get('/a/:id', pass, ok).use('/m', inner)
      assert.deepEqual(router.listRoutes({ details: true }), [
        {
          path: '/a/:id',
          methods: ['GET', 'HEAD'],
          router: undefined,
          name: 'ok',
          keys: [{ name: 'id', type: 'param', optional: false }],
          options: { strict: true, caseSensitive: false, end: true },
          handlers: ['pass', 'ok'],
        },
        {
          path: '/m',
          methods: undefined,
          router: inner,
          name: 'router',
          keys: [],
          options: { strict: false, caseSensitive: false, end: false },
          handlers: [],
        },
      ])
    })

    it('describes an endpoint whole', () => {
      const [everywhere, elsewhere, inApi, after] = [
        'everywhere',
        'elsewhere',
        'inApi',
        'after',
      ].map((name) => Object.defineProperty((req, res, next) => next(), 'name', { value: name }))
      const app = kit.app()
      const users = kit.Router({ caseSensitive: true })
      const line = Number(/:(\d+):\d+\)?\n/.exec(new Error().stack)[1]) + 1
      users.get('/:id', pass, ok)
      app
        .use(everywhere)
        .use('/other', elsewhere)
        .use('/api', inApi)
        .use('/api/users', users)
        .use(after)
      assert.deepEqual(listEndpoints(app), [
        {
          method: 'GET',
          path: '/api/users/:id',
          patterns: ['/api/users', '/:id'],
          keys: [{ name: 'id', type: 'param', optional: false }],
          handlers: ['pass', 'ok'],
          middleware: ['everywhere', 'inApi'],
          options: { strict: false, caseSensitive: true },
          source: { file: __filename, line, column: 13 },
        },
      ])
    })

    it('gives the member that matched in matchedRoutes, and leaves out a mount at /', async () => {
      const app = kit.app()
      const pattern = /^\/b$/
      let seen
      app.use(
        kit.Router().use(
          ['/x', '/y'],
          kit.Router().get(['/a', pattern], (req, res) => res.end(void (seen = req.matchedRoutes))),
        ),
      )
      await sendOnce(kit.listener(app), 'GET /y/b')
      assert.deepEqual(seen, ['/y', pattern])
    })

    it('is unchanged by instrumenting again', () => {
      instrument(kit.module)
      assert.equal(listEndpoints(kit.Router().get('/a', ok)).length, 1)
    })

    it('recovers what a router built before the import holds, and never gives a wrong path', async () => {
      const early = kit.fresh()
      const app = early.app()
      app.use(
        '/api/:version',
        early.Router().get('/items/:id', (req, res) => res.end(req.originalRoute)),
      )
      app.use(early.Router().get('/top', ok))
      instrument(early.module)
      const isLost = kit.name === 'express-5.2' || kit.name === 'router-2.2'
      await warningsOf(() => {
        const paths = listEndpoints(app).map(({ path }) => path)
        assert.deepEqual(paths, isLost ? ['/top'] : ['/api/:version/items/:id', '/top'])
      })
      const { text } = await sendOnce(early.listener(app), 'GET /api/1/items/2')
      assert.equal(text, isLost ? '' : '/api/:version/items/:id')
    })

    if (!kit.isExpress) return

    it('leaves routing settings open until the first route', async () => {
      const app = kit.app()
      assert.deepEqual(listEndpoints(app), [])
      app.set('strict routing', true).get('/a', ok)
      assert.equal((await sendOnce(app, 'GET /a/')).status, 404)
    })

    it('labels the routes of another copy of Express that is mounted', async () => {
      const other = kit.fresh()
      const router = other.Router().get('/:id', (req, res) => res.end(req.originalRoute))
      const app = kit.app().use('/other', router)
      assert.equal((await sendOnce(app, 'GET /other/1')).text, '/other/:id')
      assert.deepEqual(
        listEndpoints(app).map(({ path }) => path),
        ['/other/:id'],
      )
    })
  })
}

describe('listing', () => {
  it('names a wrong argument', () => {
    assert.throws(() => listEndpoints({}), {
      code: 'ROUTEBOOK_BAD_ARGUMENT',
      message: /got an object/,
    })
    assert.throws(() => instrument(require('express')()), { code: 'ROUTEBOOK_BAD_ARGUMENT' })
  })
})
