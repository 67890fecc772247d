const assert = require('node:assert/strict')
const compat = require('routebook/compat')
const request = require('supertest')
const { json, object } = require('../support/documents')
const { majors } = require('../support/generations')
const { ok } = require('../support/http')
const { warningsOf } = require('../support/warnings')

const responses = { 200: { description: 'ok' } }

describe('routebook/compat', () => {
  it('gives the same document as the predecessor on Express 4', async () => {
    const documentOf = async (openapi) => {
      const [{ app: makeApp, Router }] = majors
      const oapi = openapi({ info: { title: 'Same' } })
      oapi
        .schema('Name', { type: 'string', nullable: true })
        .parameters('page', { in: 'query', schema: { type: 'integer' } })
      const router = Router().get(
        '/',
        oapi.path({ parameters: [oapi.parameters('page')], responses }),
        ok,
      )
      router
        .put('/:id', oapi.validPath({ requestBody: json(oapi.schema('Name')), responses }), ok)
        .get('/unlisted', ok)
      return (await request(makeApp().use(oapi).use('/things', router)).get('/openapi.json')).body
    }
    const ours = await documentOf(compat)
    assert.deepEqual(Object.keys(ours.paths), ['/things/', '/things/{id}'])
    assert.deepEqual(ours, await documentOf(require('@wesleytodd/openapi')))
  })

  for (const kit of majors) {
    it(`converts JSON for checking, and hands it on only under coerce, on ${kit.title}`, async () => {
      const operation = {
        requestBody: json(object({ n: { type: 'integer' }, s: { type: 'string' } })),
      }
      const appFor = (options) =>
        kit
          .app()
          .use(kit.module.json())
          .post('/', compat({}, options).validPath(operation), (req, res) => res.json(req.body))
      await request(appFor()).post('/').send({ n: '4', s: 5 }).expect(200, { n: '4', s: 5 })
      await request(appFor({ coerce: true }))
        .post('/')
        .send({ n: '4', s: 5 })
        .expect(200, { n: 4, s: '5' })
      await request(appFor({ coerce: false }))
        .post('/')
        .send({ n: '4' })
        .expect(400)
      await request(appFor()).post('/').send({ n: 'four' }).expect(400)
    })

    it(`has what the predecessor documents, on ${kit.title}`, async () => {
      const oapi = compat()
      const app = kit.app().use(kit.module.json(), oapi).use('/swaggerui', oapi.swaggerui())
      const answer = (error, req, res, next) =>
        res.status(error.status).json({
          error: error.message,
          validation: error.validationErrors,
          schema: error.validationSchema,
        })
      app.post(
        '/zoom',
        oapi.validPath(
          { requestBody: json(object({ name: { not: { regexp: '/^[A-Z]/' } } })) },
          { keywords: ['regexp'] },
        ),
        answer,
        ok,
      )
      app.get('/bare', oapi.validPath(), ok)
      await request(app)
        .post('/zoom')
        .send({ name: 'Up' })
        .expect(400, /"error":"Request validation failed","validation":.*"schema":/)
      await request(app).post('/zoom').send({ name: 'down' }).expect(200)
      await request(app).get('/bare').expect(200)
      await request(app)
        .get('/swaggerui/')
        .expect(200, /<title>Swagger UI/)
    })
  }

  it('only warns of options that the predecessor passed over', async () => {
    const warnings = await warningsOf(() => compat({}, { htmlui: 'rapidoc', mine: 1 }))
    assert.deepEqual(
      warnings.map(({ code }) => code),
      ['ROUTEBOOK_BAD_OPTION', 'ROUTEBOOK_BAD_OPTION'],
    )
    assert.throws(() => compat({}, { security: true }), { code: 'ROUTEBOOK_BAD_OPTION' })
  })
})
