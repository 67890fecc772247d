const assert = require('node:assert/strict')
const multer = require('multer')
const openapi = require('routebook')
const request = require('supertest')
const { z } = require('zod')
const { json, object, ref } = require('../support/documents')
const { generations, majors } = require('../support/generations')
const { ok, sendOnce, withServer } = require('../support/http')
const { warningsOf } = require('../support/warnings')

const int = { type: 'integer' }
const query = (name, schema = int, more) => ({ name, in: 'query', schema, ...more })
const inPath = (name) => ({ name, in: 'path', required: true, schema: int })
const report = (error, req, res, next) =>
  res.status(error.status).json({ ...error, message: error.message })
const statuses = (app, ...lines) =>
  withServer(app, async (send) =>
    (await Promise.all(lines.map((line) => send(line)))).map(({ status }) => status),
  )

for (const kit of generations) {
  it(`validPath checks the parameters of mounts on ${kit.title}`, async () => {
    const oapi = openapi()
    const inner = kit
      .Router()
      .get('/:id', oapi.validPath({ parameters: [inPath('org'), inPath('id'), query('n')] }), ok)
    const app = kit.listener(kit.app().use('/orgs/:org', inner))
    assert.deepEqual(
      await statuses(
        app,
        'GET /orgs/1/2?n=3',
        'GET /orgs/x/2',
        'HEAD /orgs/1/x',
        'GET /orgs/1/2?n=x',
      ),
      [200, 400, 400, 400],
    )
  })
}

for (const kit of majors) {
  const express = kit.module

  describe(`validPath's place on ${kit.title}`, () => {
    it('checks the routes behind it in use(), and middleware that answers', async () => {
      const oapi = openapi()
      const app = kit
        .app()
        .use('/a', oapi.validPath({ parameters: [inPath('id')] }))
        .get('/a/:id', ok)
        .get('/a', ok)
      app.use('/rpc', oapi.validPath({ parameters: [query('n')] }), ok)
      assert.deepEqual(
        await statuses(app, 'GET /a/1', 'GET /a/x', 'GET /a', 'GET /rpc?n=x'),
        [200, 400, 200, 400],
      )
    })

    it('enforces all that the document declares of the route', async () => {
      const base = {
        paths: {
          '/sub/a/{key}': { parameters: [inPath('key')], get: { parameters: [query('base')] } },
        },
      }
      const oapi = openapi(base)
      const sub = kit
        .app()
        .use(oapi.path({ parameters: [query('shared')] }))
        .get('/a/:id', oapi.validPath(), ok)
      const app = kit.app().use(oapi).use('/sub', sub)
      assert.deepEqual(
        await statuses(
          app,
          'GET /sub/a/1?base=1&shared=1',
          'GET /sub/a/x',
          'GET /sub/a/1?base=x',
          'GET /sub/a/1?shared=x',
        ),
        [200, 400, 400, 400],
      )
    })

    it('enforces every annotation of an app from one bare use()', async () => {
      const oapi = openapi()
      const app = kit
        .app()
        .use(oapi, oapi.validPath())
        .get('/a', oapi.path({ parameters: [query('n')] }), ok)
        .get('/b', ok)
      await oapi.ready()
      assert.deepEqual(
        await statuses(app, 'GET /a?n=x', 'GET /a?n=1', 'GET /b', 'GET /c'),
        [400, 200, 200, 404],
      )
    })

    it('sees a component that is defined again', async () => {
      const oapi = openapi().schema('N', int)
      const app = kit.app().get('/a', oapi.validPath({ parameters: [query('n', ref('N'))] }), ok)
      assert.deepEqual(await statuses(app, 'GET /a?n=x'), [400])
      oapi.schema('N', { type: 'string' })
      assert.deepEqual(await statuses(app, 'GET /a?n=x'), [200])
    })

    it("lets a route's options win, and converts nothing under coerce: false", async () => {
      const oapi = openapi({}, { coerce: true })
      const parameters = [query('n'), query('l', { type: 'array' })]
      const app = kit
        .app()
        .get('/off', oapi.validPath({ parameters }, { coerce: false }), ok)
        .get('/on', oapi.validPath({ parameters }), (req, res) => res.json(req.query))
      assert.deepEqual(
        await statuses(app, 'GET /off?n=1', 'GET /off?l=1', 'GET /on?n=9007199254740993'),
        [400, 200, 400],
      )
      await request(app).get('/on?n=1&other=2').expect({ n: 1, other: '2' })
    })
  })

  describe(`bodies on ${kit.title}`, () => {
    const appFor = (requestBody, ...parsers) =>
      kit
        .app()
        .post(
          '/',
          ...parsers,
          openapi({}, { coerce: true }).validPath({ requestBody }),
          (req, res) => res.json(req.body),
        )
        .use(report)

    it('tells missing, optional and undeclared bodies apart', async () => {
      const [required, optional] = [true, false].map((each) =>
        appFor({ required: each, ...json(object({})) }, express.json()),
      )
      for (const [app, options, status] of [
        [required, {}, 400],
        [required, { type: 'application/json', body: '' }, 400],
        [required, { body: {} }, 200],
        [optional, {}, 200],
        [optional, { type: 'text/plain', body: 'a' }, 415],
        [optional, { type: '', body: '{}' }, 415],
        [optional, { type: ';;', body: '{}' }, 415],
      ]) {
        assert.deepEqual(
          [options, (await sendOnce(app, 'POST /', options)).status],
          [options, status],
        )
      }
    })

    for (const [type, schema, parser] of [
      ['application/json', object({}), 'express.json()'],
      ['application/ld+json', object({}), "express.json({ type: 'application/ld+json' })"],
      ['application/x-www-form-urlencoded', object({}), 'express.urlencoded()'],
      ['multipart/form-data', object({}), 'multer'],
      ['text/csv', { type: 'string' }, "express.text({ type: 'text/csv' })"],
      ['image/png', { format: 'binary' }, "express.raw({ type: 'image/png' })"],
    ]) {
      it(`names ${parser} when ${type} has not been read`, async () => {
        const app = appFor(
          { content: { [type]: { schema } } },
          express.text({ type: 'other/type' }),
        )
        const { status, json: error } = await sendOnce(app, 'POST /', { type, body: '{}' })
        assert.deepEqual(
          [status, error.code, error.message.includes(`Add ${parser} `)],
          [500, 'ROUTEBOOK_BODY_NOT_PARSED', true],
        )
      })
    }

    it('checks JSON that was kept as bytes for a signature, and leaves it so', async () => {
      const app = appFor(json(object({ n: int })), express.raw({ type: 'application/json' }))
      await request(app)
        .post('/')
        .send({ n: 1 })
        .expect(200, /"Buffer"/)
      await request(app).post('/').send({ n: 'x' }).expect(400)
    })

    for (const [form, parser] of Object.entries({
      fields: multer().fields([{ name: 'photo' }, { name: 'more' }, { name: 'age' }]),
      any: multer().any(),
    })) {
      it(`checks fields and files from multer's ${form}()`, async () => {
        const file = { type: 'string', format: 'binary', maxLength: 4 }
        const schema = object(
          {
            age: int,
            meta: object({ n: int }),
            photo: file,
            more: { type: 'array', items: file, maxItems: 1 },
          },
          ['photo'],
        )
        const app = appFor(
          {
            content: {
              'multipart/form-data': { schema, encoding: { photo: { contentType: 'image/*' } } },
            },
          },
          parser,
        )
        const post = (bytes = 'png', name = 'a.png') =>
          request(app).post('/').attach('photo', Buffer.from(bytes), name)
        await post()
          .field('age', '4')
          .field('meta', '{"n":1}')
          .attach('more', Buffer.from('a'), 'b')
          .expect(200, { age: 4, meta: { n: 1 } })
        await post()
          .field('age', 'x')
          .expect(400, /must be integer/)
        await post('large').expect(400, /more than 4 bytes/)
        await post('png', 'a.txt').expect(400, /of type image/)
        await post()
          .attach('age', Buffer.from('4'), 'b')
          .expect(400, /not a file/)
        await post()
          .attach('more', Buffer.from('a'), 'b')
          .attach('more', Buffer.from('a'), 'c')
          .expect(400, /more than 1 items/)
        await request(app)
          .post('/')
          .field('age', '4')
          .expect(400, /required property 'photo'/)
        await request(app)
          .post('/')
          .field('photo', 'text')
          .expect(400, /must be a file/)
      })
    }

    it('pollutes nothing, and refuses deep input without overflowing', async () => {
      const schema = {
        type: 'object',
        additionalProperties: object({ polluted: { default: true } }),
      }
      const app = appFor(
        { content: { '*/*': { schema } } },
        express.json({ limit: '1mb' }),
        express.urlencoded({ extended: false }),
      )
      await request(app)
        .post('/')
        .type('json')
        .send('{"__proto__":{},"constructor":{"prototype":{}}}')
        .expect(200)
      await request(app)
        .post('/')
        .type('form')
        .send('__proto__[polluted]=1&constructor[prototype][polluted]=1')
        .expect(400)
      assert.deepEqual([{}.polluted, Object.polluted], [undefined, undefined])
      await request(app)
        .post('/')
        .type('json')
        .send('['.repeat(200000) + ']'.repeat(200000))
        .expect(400, /deeper than 64/)
    })
  })
}

describe('failures', () => {
  const [, kit] = majors

  it('carry the errors, capped, and the schema with its components', async () => {
    const oapi = openapi({}, { allErrors: true })
      .schema('Line', object({ n: int }))
      .schema('Unused', int)
    const app = kit.app().use(kit.module.json())
    app
      .post(
        '/',
        oapi.validPath({
          parameters: [query('q')],
          requestBody: json({ type: 'array', items: ref('Line') }),
        }),
        ok,
      )
      .use(report)
    const { body } = await request(app)
      .post('/?q=x')
      .send(Array(500).fill({ n: 'x' }))
      .expect(400)
    assert.equal(body.validationErrors.length, 20)
    assert.deepEqual(body.validationErrors[0], {
      instancePath: '/query/q',
      schemaPath: '#/type',
      keyword: 'type',
      params: int,
      message: 'must be integer',
    })
    assert.equal(body.validationErrors[19].instancePath, '/body/18/n')
    assert.deepEqual(body.validationSchema.properties.query.properties, { q: int })
    assert.deepEqual(body.validationSchema.components, { schemas: { Line: object({ n: int }) } })
  })

  it('are answered as problem details, and server errors are left to the app', async () => {
    const oapi = openapi({}, { allErrors: true })
    const schema = {
      ...object({ size: { enum: ['S', 'M'] }, tags: { items: int } }, ['name']),
      additionalProperties: false,
    }
    const app = kit
      .app()
      .use(kit.module.json())
      .post('/', oapi.validPath({ requestBody: json(schema) }), () => assert.fail('secret'))
    app.use(openapi.problemDetails(), (error, req, res, next) => res.status(500).end('own'))
    const errors = [
      { pointer: '/body/name', detail: 'body.name is required' },
      { pointer: '/body/x', detail: 'body.x is not allowed' },
      { pointer: '/body/size', detail: 'body.size must be one of "S", "M"' },
      { pointer: '/body/tags/0', detail: 'body.tags[0] must be integer' },
    ]
    await request(app)
      .post('/')
      .send({ size: 'L', tags: ['a'], x: 1 })
      .expect('Content-Type', 'application/problem+json')
      .expect(400, {
        type: 'about:blank',
        title: 'Bad Request',
        status: 400,
        detail: errors.map(({ detail }) => detail).join('; '),
        errors,
      })
    await request(app)
      .post('/')
      .type('json')
      .send('{')
      .expect(400, /"title":"Bad Request"/)
    await request(app).post('/').expect(500, 'own')
  })

  const at = '/requestBody/content/application~1json/schema'
  for (const [operation, place, options] of [
    [{ requestBody: json(object({ a: { type: 'strnig' } })) }, `${at}/properties/a/type`],
    [{ requestBody: json(object({ a: { required: true } })) }, `${at}/properties/a/required`],
    [{ requestBody: json({ pattern: '(' }) }, `${at}/pattern`],
    [{ requestBody: json(ref('Gone')) }, `${at}/$ref`],
    [{ requestBody: json(ref('Holder')) }, '#/components/schemas/Bad/minimum'],
    [{ requestBody: json(ref('Custom')) }, '#/components/schemas/Custom'],
    [{ requestBody: json({ minimun: 1 }) }, at, { strict: true }],
    [{ requestBody: { required: true } }, '/requestBody'],
    [{ parameters: [{ $ref: '#/components/parameters/Gone' }] }, '/parameters/0/$ref'],
    [{ parameters: [{ name: 'a', in: 'body' }] }, '/parameters/0/in'],
    [{ parameters: [query('a', int, { style: 'matrix' })] }, '/parameters/0/style'],
    [{ parameters: [inPath('di')] }, '/parameters'],
  ]) {
    it(`name the route and ${place}, from ready() and on each request`, async () => {
      const oapi = openapi()
        .schema('Holder', object({ bad: ref('Bad') }))
        .schema('Bad', { minimum: 'one' })
        .schema('Custom', z.custom(Boolean))
      const app = kit.app().post('/a/:id', oapi.validPath(operation, options), ok).use(report)
      const names = ({ code, message }) =>
        code === 'ROUTEBOOK_BAD_SCHEMA' &&
        message.includes(`POST /a/:id (${__filename}:`) &&
        message.includes(` at ${place}: `)
      const { body } = await request(app).post('/a/1').expect(500)
      assert.ok(names(body), body.message)
      await assert.rejects(oapi.ready(), names)
    })
  }

  it('come from a bare validPath() with nothing to enforce', async () => {
    const oapi = openapi()
    const app = kit.app().get('/a/:id', oapi.validPath(), ok)
    await assert.rejects(oapi.ready(), {
      code: 'ROUTEBOOK_NOTHING_TO_ENFORCE',
      message: /GET \/a\/:id/,
    })
    await request(app).get('/a/1').expect(500)
  })

  it('do not come from headers that the specification ignores', async () => {
    const parameters = ['Authorization', 'Accept', 'Content-Type'].map((name) => ({
      name,
      in: 'header',
      required: true,
      schema: int,
    }))
    const app = kit.app().get('/', openapi().validPath({ parameters }), ok)
    const warnings = await warningsOf(() => request(app).get('/').expect(200))
    assert.deepEqual(
      warnings.map(({ code }) => code),
      ['ROUTEBOOK_PARAMETER_IGNORED'],
    )
  })

  it("do not come from OpenAPI's own keywords in strict mode", async () => {
    const variant = (kind) =>
      object({ kind: { type: 'string', const: kind, example: kind, 'x-note': 1, xml: {} } })
    const oapi = openapi({}, { strict: true })
    const app = kit
      .app()
      .use(kit.module.json())
      .post(
        '/',
        oapi.validPath({
          requestBody: json({
            oneOf: [variant('a'), variant('b')],
            discriminator: { propertyName: 'kind' },
          }),
        }),
        ok,
      )
    await oapi.ready()
    await request(app).post('/').send({ kind: 'b' }).expect(200)
  })
})

it('compiles each component once', async () => {
  let compiled = 0
  const oapi = openapi(
    {},
    { keywords: [{ keyword: 'counted', compile: () => (compiled++, () => true) }] },
  ).schema('Shared', { counted: true })
  const app = majors[1].app().use(oapi)
  for (let n = 0; n < 20; n++)
    app.post(`/${n}`, oapi.validPath({ requestBody: json(object({ [n]: ref('Shared') })) }), ok)
  await oapi.ready()
  assert.equal(compiled, 1)
})
