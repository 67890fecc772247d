const assert = require('node:assert/strict')
const vm = require('node:vm')
const express = require('express')
const openapi = require('routebook')
const request = require('supertest')
const YAML = require('yaml')
const { json, ref } = require('../support/documents')
const { generations } = require('../support/generations')
const { ok, withServer } = require('../support/http')

for (const kit of generations) {
  describe(`serving on ${kit.title}`, () => {
    it('serves each form, labels it, and passes the rest on', async () => {
      const oapi = openapi('/spec', { info: { title: 'on' } }, { htmlui: true }).schema('A b', {
        type: 'string',
      })
      let label
      const app = kit
        .app()
        .use((req, res, next) => next(void res.on('finish', () => (label = req.originalRoute))))
      app.use('/v1', oapi).get('/v1/special', ok)
      await withServer(kit.listener(app), async (send) => {
        const table = [
          ['GET /v1/spec.json?x', 200, '/v1/spec.json', /json/],
          ['HEAD /v1/spec.yaml', 200, '/v1/spec.yaml', /yaml/],
          [
            'GET /v1/spec/components/schemas/A%20b.json',
            200,
            '/v1/spec/components/:type/:name.json',
            /json/,
          ],
          [
            'GET /v1/spec/components/schemas/constructor.json',
            404,
            '/v1/spec/components/:type/:name.json',
          ],
          ['GET /v1/spec', 200, '/v1/spec', /html/],
          ['GET /v1/spec/swagger-ui/', 200, '/v1/spec', /html/],
          ['GET /v1/spec/swagger-ui.css', 200, '/v1/spec/:file', /css/],
          ['GET /v1/spec/package.json', 404, undefined],
          ['GET /v1/spec/../../package.json', 404, undefined],
          ['POST /v1/spec.json', 404, undefined],
          ['GET /v1/special', 200, '/v1/special'],
        ]
        for (const [line, status, expected, type] of table) {
          const res = await send(line)
          assert.deepEqual([line, res.status, label], [line, status, expected])
          if (type) assert.match(res.headers['content-type'], type)
        }
        const { text } = await send('GET /v1/spec.yml')
        assert.deepEqual(YAML.parse(text, { version: '1.1' }), oapi.document)
        assert.deepEqual(Object.keys(oapi.document.paths), ['/v1/special'])
      })
    })
  })
}

describe('openapi()', () => {
  it('answers 304 until the document changes', async () => {
    const oapi = openapi()
    const app = express().use(oapi)
    const { etag } = (await request(app).get('/openapi.json').expect(200)).headers
    oapi.document.info.title = 'Changing the copy changes nothing'
    await request(app).get('/openapi.json').set('If-None-Match', `"other", W/${etag}`).expect(304)
    app.get('/new', ok)
    await request(app)
      .get('/openapi.json')
      .set('If-None-Match', etag)
      .expect(200, /"\/new"/)
  })

  it('compresses a large document for a client that takes it', async () => {
    const oapi = openapi({ info: { description: 'long '.repeat(500) } })
    await withServer(express().use(oapi), async (send) => {
      const get = (encoding) =>
        send('GET /openapi.json', { headers: { 'accept-encoding': encoding } })
      const [packed, plain] = [await get('br, gzip;q=0.5'), await get('gzip;q=0')]
      assert.deepEqual([plain.json, packed.headers.vary], [oapi.document, 'Accept-Encoding'])
      assert.deepEqual(require('node:zlib').gunzipSync(packed.bytes), plain.bytes)
    })
  })

  it('serves no UI unless asked', () =>
    request(express().use(openapi())).get('/openapi').expect(404))

  it('works when called from inside another middleware', async () => {
    const oapi = openapi()
    const app = express()
      .use((req, res, next) => oapi(req, res, next))
      .get('/a', ok)
    await request(app).get('/openapi.json').expect(200, /"\/a"/)
    assert.deepEqual(Object.keys(oapi.document.paths), ['/a'])
  })

  it('says at /validate what is wrong and where', async () => {
    const oapi = openapi()
    const app = express().use(oapi)
    assert.deepEqual((await request(app).get('/openapi/validate')).body, {
      valid: true,
      document: oapi.document,
    })
    app.post('/a', oapi.path({ sumary: 'x', requestBody: json(ref('Gone')) }), ok)
    const { valid, details } = (await request(app).get('/openapi/validate')).body
    assert.equal(valid, false)
    assert.deepEqual(details, [
      { path: '/paths/~1a/post', message: 'must NOT have unevaluated properties: sumary' },
      {
        path: '/paths/~1a/post/requestBody/content/application~1json/schema/$ref',
        message: '#/components/schemas/Gone is not in the document',
      },
    ])
  })

  it('keeps titles, settings and paths as text in the UI', async () => {
    const nasty = `</title></script><script>alert("x')</script>\u2028`
    const oapi = openapi({ info: { title: nasty } })
    const app = express()
      .use(oapi)
      .use(
        '/docs',
        oapi.swaggerui({
          filter: nasty,
          tagsSorter(a, b) {
            return a - b
          },
        }),
      )
    await withServer(app, async (send) => {
      const { text } = await send('GET /docs/"><img>')
      assert.doesNotMatch(text, /<script>|<img|https?:/)
      const context = {
        URL,
        window: {},
        document: { currentScript: { src: 'http://h/p/docs/swagger-ui-init.js' } },
        SwaggerUIBundle: Object.assign((settings) => settings, { presets: {} }),
      }
      const start = (await send('GET /docs/swagger-ui-init.js')).text
      assert.match(start, /^window\.onload = function \(\) \{$/m)
      vm.runInNewContext(`${start}; window.onload()`, context)
      const { filter, url, validatorUrl, tagsSorter } = context.window.ui
      assert.deepEqual(
        [filter, url, validatorUrl, tagsSorter(3, 1)],
        [nasty, 'http://h/p/openapi.json', null, 2],
      )
    })
  })

  it('says where the files of the UI should be', async () => {
    const app = express()
      .set('env', 'test')
      .use(openapi({}, { htmlui: true, uiFolder: __dirname }))
    await request(app)
      .get('/openapi/swagger-ui.css')
      .expect(500, /uiFolder/)
  })

  it('defines, reads and refers to components under each shorthand', () => {
    const oapi = openapi()
    const sections = { schema: 'schemas', response: 'responses' }
    for (const method of [
      'schema',
      'response',
      'parameters',
      'examples',
      'requestBodies',
      'headers',
      'securitySchemes',
      'links',
      'callbacks',
    ]) {
      const type = sections[method] ?? method
      assert.equal(oapi[method]('One', Object.freeze({})), oapi)
      assert.deepEqual(oapi[method]('One'), { $ref: `#/components/${type}/One` })
      assert.deepEqual(oapi.component(type), {
        One: method === 'parameters' ? { name: 'One' } : {},
      })
    }
  })

  const mistakes = [
    [() => openapi({ swagger: '2.0' }), 'BAD_VERSION', /"2.0"/],
    [() => openapi('openapi.yaml'), 'BAD_ARGUMENT', /as an object/],
    [() => openapi(5), 'BAD_ARGUMENT', /a number/],
    [() => openapi({ htmlui: true }), 'BAD_ARGUMENT', /"htmlui" is an option/],
    [() => openapi({}, { secuirty: {} }), 'BAD_OPTION', /no option "secuirty"/],
    [() => openapi({}, { validateResponses: true }), 'BAD_OPTION', /'reject' or a function/],
    [() => openapi({}, {}, ok), 'BAD_ARGUMENT', /app.use\(openapi\(\)\)/],
    [() => openapi().path('x'), 'BAD_ARGUMENT', /path\(\) got the string/],
    [() => openapi().validPath(require('zod').z.string()), 'BAD_ARGUMENT', /got a schema/],
    [() => openapi().validPath({}, { htmlui: true }), 'BAD_OPTION', /validPath\(\) has no option/],
    [() => openapi().schema('Gone'), 'UNKNOWN_COMPONENT', /Unknown schemas ref: Gone/],
    [() => openapi().schema('A', 'string'), 'BAD_ARGUMENT', /schemas\/A/],
    [() => openapi().component(), 'BAD_ARGUMENT', /type of a component/],
  ]
  for (const [make, code, message] of mistakes) {
    it(`throws at set-up for ${String(make).slice(6)}`, () =>
      assert.throws(make, { code: `ROUTEBOOK_${code}`, message }))
  }
})
