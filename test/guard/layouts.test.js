const assert = require('node:assert/strict')
const multer = require('multer')
const openapi = require('routebook')
const request = require('supertest')
const { json, object } = require('../support/documents')
const { generations, majors } = require('../support/generations')
const { ok, pass, sendOnce } = require('../support/http')
const { warningsOf } = require('../support/warnings')

const int = { type: 'integer' }
const body = { requestBody: { required: true, ...json(object({ n: int })) } }
const id = (name) => ({ parameters: [{ name, in: 'path', required: true, schema: int }] })
const components = { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } }
const token = (req) => (req.user = req.headers.authorization)
const secured = { components, security: [{ token: [] }] }
const statusOf = async (app, line, n = 1, headers) =>
  (await sendOnce(app, line, { body: { n }, headers })).status

for (const kit of majors) {
  const express = kit.module
  const rest = kit.syntax ? '*rest' : '*'
  const armed = (oapi) => kit.app().use(express.json(), oapi, oapi.validPath())

  describe(`an armed request on ${kit.title}`, () => {
    it('is checked however its target is spelt', async () => {
      const oapi = openapi()
      const app = armed(oapi).post('/api/pets', oapi.path(body), ok)
      for (const target of ['/api\\pets#a', 'http://localhost/api\\pets', '/API/pets/'])
        assert.equal(await statusOf(app, `POST ${target}`, 'x'), 400)
    })

    it("is checked once the route's own parser has run, and refused if there is none", async () => {
      const oapi = openapi()
      const form = {
        requestBody: { content: { 'multipart/form-data': { schema: object({ n: int }) } } },
      }
      const app = armed(oapi)
        .post('/a', oapi.path(form), pass, multer().none(), ok)
        .post('/b', pass, multer().none(), oapi.validPath(form), ok)
        .post('/none', oapi.path(form), pass, ok)
      for (const path of ['/a', '/b']) {
        await request(app).post(path).field('n', '1').expect(200)
        await request(app).post(path).field('n', 'x').expect(400)
      }
      await request(app).post('/none').field('n', '1').expect(500)
    })

    it("is checked before a handler that stands ahead of the route's own guard", async () => {
      const oapi = openapi()
      assert.equal(
        await statusOf(armed(oapi).post('/a', ok, oapi.validPath(body)), 'POST /a', 'x'),
        400,
      )
    })

    it('is not checked again after a route of the same operation has changed it', async () => {
      const oapi = openapi()
      const change = (req, res, next) => next(void (req.body.n = 'changed'))
      assert.equal(
        await statusOf(armed(oapi).post('/a', oapi.path(body), change).post('/a', ok), 'POST /a'),
        200,
      )
    })

    it('reaches a public route behind all(), and no other', async () => {
      const oapi = openapi(secured, { security: { token } })
      const app = armed(oapi)
        .all(`/api/${rest}`, pass)
        .post('/api/login', oapi.path({ security: [] }), ok)
        .post('/api/pets', ok)
        .all(`/proxy/${rest}`, (req, res, next) => res.end())
        .post(`/${rest}`, oapi.path({ security: [] }), ok)
      const statuses = ['/api/login', '/api/pets', '/proxy/a'].map((path) =>
        statusOf(app, `POST ${path}`),
      )
      assert.deepEqual(await Promise.all(statuses), [200, 401, 401])
    })

    it('shows middleware on the way who is calling, and converted values', async () => {
      const oapi = openapi(secured, { security: { token }, coerce: true })
      const seen = []
      const app = armed(oapi)
        .use((req, res, next) => next(void seen.push(req.user, req.query.n)))
        .get(
          '/a/:id',
          oapi.path({
            parameters: [...id('id').parameters, { name: 'n', in: 'query', schema: int }],
          }),
          (req, res) => res.json(req.params.id),
        )
      await request(app).get('/a/2?n=1').expect(401)
      await request(app).get('/a/2?n=1').set('authorization', 'me').expect(200, '2')
      assert.deepEqual(seen, ['me', 1])
    })

    it('keeps req.route', async () => {
      const app = armed(openapi()).get('/a/:id', (req, res) => res.json(req.route.path))
      await request(app).get('/a/1').expect('"/a/:id"')
    })

    it('is armed by a guard on all() too', async () => {
      const oapi = openapi()
      const app = kit
        .app()
        .use(express.json(), oapi)
        .all(`/${rest}`, oapi.validPath())
        .post('/a', oapi.path(body), ok)
      await oapi.ready()
      assert.deepEqual(
        [await statusOf(app, 'POST /a'), await statusOf(app, 'POST /a', 'x')],
        [200, 400],
      )
    })

    it('may have the names of every guard on its way, and no other', async () => {
      const oapi = openapi({}, { undeclared: 'reject' })
      const query = (name) => ({ parameters: [{ name, in: 'query', schema: int }] })
      const app = kit
        .app()
        .use(oapi, oapi.validPath(query('a')))
        .get('/', oapi.validPath(query('b')), ok)
      await request(app).get('/?a=1&b=1').expect(200)
      await request(app).get('/?a=1&c=1').expect(400)
    })
  })

  describe(`the base document on ${kit.title}`, () => {
    it('gives each of two like paths its own operation', async () => {
      const paths = { '/f/{id}': { put: id('id') }, '/f/{name}': { post: {} } }
      const app = armed(openapi({ paths })).post('/f/:name', ok).put('/f/:key', ok)
      assert.deepEqual(
        [await statusOf(app, 'POST /f/x'), await statusOf(app, 'PUT /f/x')],
        [200, 400],
      )
    })

    it('gives each spelling of a route its own operation', async () => {
      const paths = { '/f': { post: body }, '/f/{id}': { post: id('id') } }
      const app = armed(openapi({ paths })).post(kit.syntax ? '/f{/:id}' : '/f/:id?', ok)
      const statuses = [
        ['/f', 'x'],
        ['/f/1', 'x'],
        ['/f/x', 1],
      ].map(([path, n]) => statusOf(app, `POST ${path}`, n))
      assert.deepEqual(await Promise.all(statuses), [400, 200, 400])
    })

    it('has one path for a route under its server, and ready() warns of one that fits none', async () => {
      const gone = `/gone-${kit.name}`
      const oapi = openapi({
        servers: [{ url: 'https://example.test/v1/' }],
        paths: { '/a': { post: body }, [gone]: { get: {} } },
      })
      armed(oapi).post('/v1/a', ok)
      const warnings = await warningsOf(() => oapi.ready())
      assert.deepEqual(Object.keys(oapi.document.paths), ['/a', gone])
      assert.deepEqual(
        warnings.map(({ code }) => code),
        ['ROUTEBOOK_UNMATCHED_PATH'],
      )
      assert.match(warnings[0].message, new RegExp(`GET ${gone},`))
    })
  })

  it(`hide() alone in all() hides what it covers on ${kit.title}`, () => {
    const oapi = openapi()
    kit
      .app()
      .use(oapi)
      .all(`/admin/${rest}`, oapi.hide())
      .all(`/api/${rest}`, oapi.hide(), pass)
      .get('/admin/a', ok)
      .get('/api/a', ok)
    assert.deepEqual(Object.keys(oapi.document.paths), ['/api/a'])
  })
}

for (const kit of generations.filter(({ isExpress }) => isExpress)) {
  describe(`on a copy of ${kit.title} that routebook has not seen`, () => {
    for (const place of ['use', 'route']) {
      it(`the first request is checked by a guard in ${place}`, async () => {
        const { module: express, app: makeApp } = kit.fresh()
        const oapi = openapi()
        const guards = { use: [pass], route: [], [place]: [oapi.validPath()] }
        const router = express.Router().post('/a', guards.route, oapi.path(id('org')), ok)
        const app = makeApp().use(express.json(), guards.use).use('/:org', router)
        assert.notEqual(await statusOf(app, 'POST /x/a'), 200)
        assert.deepEqual(
          [await statusOf(app, 'POST /1/a'), await statusOf(app, 'POST /x/a')],
          [200, 400],
        )
      })
    }

    it('a router that a function calls is checked, or refused where the base document may mean it', async () => {
      const oapi = openapi({ paths: { '/in/base': { post: body } } })
      const routers = [kit.fresh().Router().post('/own', oapi.path(body), ok).post('/base', ok)]
      const app = kit
        .app()
        .use(kit.module.json(), oapi, oapi.validPath())
        .use('/in', (req, res, next) => routers[0](req, res, next))
      const statuses = [
        ['own', 1],
        ['own', 'x'],
        ['base', 'x'],
      ].map(([path, n]) => statusOf(app, `POST /in/${path}`, n))
      assert.deepEqual(await Promise.all(statuses), [200, 400, 500])
    })
  })
}

it('ready() says that it has not seen where a guard is mounted', async () => {
  const oapi = openapi()
  majors[0].fresh().app().use(oapi.validPath())
  assert.deepEqual(
    (await warningsOf(() => oapi.ready())).map(({ code }) => code),
    ['ROUTEBOOK_UNSEEN_ROUTE'],
  )
})
