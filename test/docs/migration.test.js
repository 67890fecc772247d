const assert = require('node:assert/strict')
const openapi = require('../..')
const express = require('express')
const validator = require('express-openapi-validator')
const multer = require('multer')
const request = require('supertest')
const swaggerJsdoc = require('swagger-jsdoc')
const { json, object } = require('../support/documents')
const { makeProject } = require('../support/project')

const info = { title: 'Pets', version: '1.0.0' }
const responses = { 200: { description: 'Fine', ...json(object({}, ['query'])) } }
const query = (name, schema) => ({ name, in: 'query', schema })
const posting = (requestBody) => ({ post: { requestBody, responses } })
const document = () =>
  structuredClone({
    openapi: '3.0.3',
    info,
    servers: [{ url: '/v1' }],
    components: { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'x-key' } } },
    paths: {
      '/pets': {
        get: {
          parameters: [
            query('limit', { type: 'integer', default: 20 }),
            query('q', { type: 'string' }),
            query('day', { type: 'string', format: 'date' }),
            { name: 'size', in: 'cookie', schema: { type: 'integer' } },
          ],
          responses,
        },
        ...posting({
          required: true,
          ...json(object({ id: { type: 'integer', readOnly: true }, age: { type: 'integer' } })),
        }),
      },
      '/closed': posting(json({ ...object({ age: {} }), additionalProperties: false })),
      '/photos': posting({
        content: {
          'multipart/form-data': {
            schema: object({ photo: { type: 'string', format: 'binary' } }),
          },
        },
      }),
      '/private': { get: { security: [{ key: [] }], responses } },
      '/wrong': { get: { responses } },
    },
  })

function appWith(check, { parser = [] } = {}) {
  const echo = (req, res) => res.json({ query: req.query })
  return express()
    .use(express.json(), check)
    .get(['/v1/pets', '/v1/private', '/v1/undocumented'], echo)
    .post(['/v1/pets', '/v1/closed'], echo)
    .post('/v1/photos', parser, echo)
    .put('/v1/pets', echo)
    .get('/v1/wrong', (req, res) => res.json({}))
    .use(({ status, message, errors, validationErrors }, req, res, next) =>
      res.status(status).json({ message, errors, validationErrors }),
    )
}
const theirs = (options) => appWith(validator.middleware({ apiSpec: document(), ...options }))
const ours = (options, extras) => appWith(openapi(document(), options).validPath(), extras)

const get =
  (url, headers = {}) =>
  (app) =>
    request(app).get(`/v1${url}`).set(headers)
const post = (url, body) => (app) => request(app).post(`/v1${url}`).send(body)
const upload = (app) => request(app).post('/v1/photos').attach('photo', Buffer.from('x'), 'a.png')
const statuses = (send, ...apps) => Promise.all(apps.map(async (app) => (await send(app)).status))

describe('what the manual says of express-openapi-validator', () => {
  const reject = { undeclared: 'reject' }
  // The request, its status there and here, and the options that make the two agree.
  const defaults = {
    'no credential': [get('/private'), 401, 200, { security: { key: (req) => req.get('x-key') } }],
    'an undocumented route': [get('/undocumented'), 404, 200],
    'an undocumented method': [(app) => request(app).put('/v1/pets'), 405, 200],
    'an unknown query parameter': [get('/pets?color=red'), 400, 200, reject],
    'a readOnly property': [post('/pets', { id: 1 }), 400, 200, reject],
    'an empty string': [get('/pets?q='), 400, 200],
    'a reserved character': [get('/pets?q=a/b'), 400, 200],
    'no body': [post('/pets'), 415, 400],
    'a file': [upload, 200, 500, {}, { parser: multer().any() }],
    'a bad cookie': [get('/pets', { cookie: 'size=x' }), 200, 400],
    'a day that never was': [get('/pets?day=2021-02-30'), 200, 400, { formats: { date: true } }],
  }
  for (const [name, [send, there, here, options, extras]] of Object.entries(defaults)) {
    it(`holds by default for ${name}`, async () => {
      assert.deepEqual(await statuses(send, theirs(), ours()), [there, here])
      if (options) assert.deepEqual(await statuses(send, ours(options, extras)), [there])
    })
  }

  // The request, then the options and the status there, and those here.
  const options = {
    'an unknown property': [post('/pets', { color: 'red' }), {}, 200, reject, 400],
    removeAdditional: [
      post('/closed', { color: 'red' }),
      ...[{ validateRequests: { removeAdditional: true } }, 200],
      ...[{ undeclared: 'strip' }, 400],
    ],
    coerceTypes: [
      post('/pets', { age: '2' }),
      ...[{ validateRequests: { coerceTypes: true } }, 200],
      ...[{ coerce: true }, 400],
    ],
    validateResponses: [
      get('/wrong'),
      ...[{ validateResponses: true }, 500],
      ...[{ validateResponses: 'reject' }, 500],
    ],
    'a handler whose result is only truthy': [
      get('/private', { 'x-key': 'a' }),
      ...[{ validateSecurity: { handlers: { key: () => 'a user' } } }, 401],
      ...[{ security: { key: () => 'a user' } }, 200],
    ],
    'a handler that gets no credential': [
      get('/private'),
      ...[{ validateSecurity: { handlers: { key: () => true } } }, 401],
      ...[{ security: { key: () => true } }, 200],
    ],
  }
  for (const [name, [send, theirOptions, there, ourOptions, here]] of Object.entries(options)) {
    it(`holds for ${name}`, async () =>
      assert.deepEqual(await statuses(send, theirs(theirOptions), ours(ourOptions)), [there, here]))
  }

  it('holds for the values that a handler gets', async () => {
    const limits = (app) =>
      Promise.all(
        ['/pets?limit=3', '/pets'].map(async (url) => (await get(url)(app)).body.query.limit),
      )
    assert.deepEqual(await limits(theirs()), [3, 20])
    assert.deepEqual(await limits(ours()), ['3', undefined])
    assert.deepEqual(await limits(ours({ coerce: true })), [3, 20])
  })

  it('holds for a route ahead of validPath(), and for one that the document lacks', async () => {
    const guarded = { ...document(), security: [{ key: [] }] }
    const check = openapi(guarded, { security: { key: () => false } }).validPath()
    const app = express()
      .get('/v1/pets', (req, res) => res.end())
      .use(appWith(check))
    await get('/pets?limit=x')(app).expect(200)
    await get('/undocumented')(app).expect(401)
  })

  it('holds for errors', async () => {
    const send = get('/pets?limit=x')
    assert.deepEqual((await send(theirs())).body, {
      message: 'request/query/limit must be integer',
      errors: [
        { path: '/query/limit', message: 'must be integer', errorCode: 'type.openapi.validation' },
      ],
    })
    const { message, validationErrors } = (await send(ours())).body
    const [{ instancePath, keyword }] = validationErrors
    assert.deepEqual(
      [message, instancePath, keyword],
      ['Request validation failed', '/query/limit', 'type'],
    )
  })
})

describe('what the manual says of swagger-jsdoc', () => {
  it('holds for its result as the base document', async () => {
    const { folder } = makeProject({
      'pets.js': `/**
        * @openapi
        * /pets:
        *   get:
        *     parameters: [{ name: limit, in: query, schema: { type: integer } }]
        */`,
    })
    const definition = { openapi: '3.0.0', info }
    const oapi = openapi(swaggerJsdoc({ definition, apis: [`${folder}/pets.js`] }))
    const app = express()
      .use(oapi, oapi.validPath())
      .use('/api-docs', oapi.swaggerui())
      .get(['/pets', '/no-block'], (req, res) => res.end())
      .use(openapi.problemDetails())
    await request(app).get('/pets?limit=1').expect(200)
    await request(app).get('/pets?limit=x').expect(400)
    await request(app)
      .get('/api-docs/')
      .expect(200, /swagger-ui/)
    assert.deepEqual(Object.keys(oapi.document.paths), ['/pets', '/no-block'])
  })
})
