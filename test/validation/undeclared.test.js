const assert = require('node:assert/strict')
const { pathToFileURL } = require('node:url')
const express = require('express')
const multer = require('multer')
const openapi = require('routebook')
const request = require('supertest')
const { Compiler } = require('../../dist/lib/validation/compiler')
const { RequestCheck } = require('../../dist/lib/validation/request')
const { json, object, ref } = require('../support/documents')
const { majors } = require('../support/generations')
const { sendOnce } = require('../support/http')
const { typedProject } = require('../support/typed')
const { validatedApp } = require('../support/validated')

const FORM = 'application/x-www-form-urlencoded'
const int = { type: 'integer' }
const a = object({ a: int })
const schemas = {
  Id: { ...int, readOnly: true },
  Cat: object({ kind: {}, lives: int }, ['lives']),
  Dog: object({ kind: {}, bark: int }, ['bark']),
  Tree: object({ children: { type: 'array', items: ref('Tree') } }),
}
const pets = [ref('Cat'), ref('Dog')]

// Each has a schema, a body with extras, and what is left of it.
const bodies = {
  'a plain object': [a, JSON.parse('{"a":1,"x":1,"__proto__":{"y":1},"constructor":1}'), { a: 1 }],
  allOf: [
    { allOf: [object({ o: a }), object({ o: object({ b: int }) }), { required: ['c'] }] },
    { o: { a: 1, b: 2, x: 3 }, c: 1 },
    { o: { a: 1, b: 2 }, c: 1 },
  ],
  'a branch that is not met': [{ anyOf: pets }, { lives: 1, bark: 'x' }, { lives: 1 }],
  'a discriminator': [
    { oneOf: pets, discriminator: { propertyName: 'kind' } },
    { kind: 'Dog', bark: 1, lives: 1 },
    { kind: 'Dog', bark: 1 },
  ],
  'a condition': [{ ...a, if: { required: ['a'] }, then: object({ b: int }) }, { b: 1 }, {}],
  recursion: [ref('Tree'), { children: [{}, { x: 1 }] }, { children: [{}, {}] }],
  'a tuple': [{ prefixItems: [a, {}] }, [{ x: 1 }, { x: 1 }], [{}, { x: 1 }]],
  'a map': [{ additionalProperties: a }, { k: { a: 1, x: 1 } }, { k: { a: 1 } }],
  patterns: [{ patternProperties: { '^x-': {} } }, { 'x-a': 1, y: 1 }, { 'x-a': 1 }],
  unevaluatedProperties: [{ allOf: [a], unevaluatedProperties: a }, { k: { x: 1 } }, { k: {} }],
  'a free-form object': [object({ o: { type: 'object' } }), { o: { x: 1 }, x: 1 }, { o: { x: 1 } }],
  readOnly: [
    object({ id: ref('Id'), by: { anyOf: [ref('Id'), { type: 'null' }] } }, ['id']),
    { id: 1, by: null },
    {},
  ],
}

describe('undeclared, in a JSON body', () => {
  const post = async (schema, options, body) => {
    const base = { components: { schemas } }
    const { app } = validatedApp({ requestBody: json(schema) }, { base, options })
    const { status, json: answer } = await sendOnce(app, 'POST /', { body })
    return status === 200 ? answer.body : status
  }

  for (const [name, [schema, sent, left]] of Object.entries(bodies)) {
    it(`holds through ${name}`, async () => {
      assert.deepEqual(await post(schema, {}, sent), sent)
      assert.equal(await post(schema, { undeclared: 'reject' }, sent), 400)
      assert.deepEqual(await post(schema, { undeclared: 'reject' }, left), left)
      for (const coerce of [undefined, true, false]) {
        assert.deepEqual(await post(schema, { undeclared: 'strip', coerce }, sent), left)
      }
    })
  }

  it('refuses what is invalid before or after stripping', async () => {
    for (const more of [{ minProperties: 1 }, { additionalProperties: false }]) {
      assert.equal(await post({ ...a, ...more }, { undeclared: 'strip' }, { x: 1 }), 400)
    }
  })

  it('refuses bytes, which cannot be stripped', async () => {
    const app = express().use(express.raw({ type: '*/*' }))
    validatedApp({ requestBody: json(a) }, { app, options: { undeclared: 'strip' } })
    await request(app).post('/').send({ x: 1 }).expect({ fault: '/body additionalProperties' })
  })

  it("takes a route's setting over the instance's, and no other word", async () => {
    const oapi = openapi({}, { undeclared: 'reject' })
    const check = oapi.validPath({ requestBody: json(a) }, { undeclared: 'strip' })
    const app = express().post('/', express.json(), check, (req, res) => res.json(req.body))
    await request(app).post('/').send({ a: 1, x: 1 }).expect({ a: 1 })
    assert.throws(() => oapi.validPath({}, { undeclared: true }), /'allow', 'reject' or 'strip'/)
  })
})

describe('undeclared, for an operation from types', function () {
  this.timeout(120_000)

  it('keeps what the types name', async () => {
    const project = typedProject({
      'app.ts': `import express, { type Request, type Response } from 'express'
import openapi from 'routebook'
interface Named { name: string; /** @readOnly */ id?: number }
type Pet = Named & { toys: ({ size: number } | { sound: string })[]; notes: Record<string, unknown> }
const oapi = openapi({}, { types: true, undeclared: 'strip' })
const app = express().use(express.json(), oapi)
app.post('/', oapi.validPath(), (req: Request<{}, unknown, Pet, { dry?: boolean }>, res: Response) => {
  res.json([req.query, req.body])
})
const server = app.listen(0, '127.0.0.1', async () => {
  const { port } = server.address() as { port: number }
  const body = JSON.stringify({ name: 'a', id: 1, x: 1, toys: [{ size: 1, x: 1 }], notes: { x: 1 } })
  const init = { method: 'POST', body, headers: { 'content-type': 'application/json' } }
  console.log(await (await fetch('http://127.0.0.1:' + port + '/?dry=true&x=1', init)).text())
  process.exit()
})`,
    })
    const { stdout, stderr } = await project.node([
      '--import',
      pathToFileURL(require.resolve('tsx')).href,
      'app.ts',
    ])
    assert.ok(stdout, stderr)
    assert.deepEqual(JSON.parse(stdout), [
      { dry: true },
      { name: 'a', toys: [{ size: 1 }], notes: { x: 1 } },
    ])
  })
})

describe('undeclared, in a form', () => {
  const schema = object({
    n: int,
    o: a,
    l: { type: 'array', items: a },
    file: { format: 'binary' },
  })
  const appFor = (type, parser, options) =>
    validatedApp(
      { requestBody: { content: { [type]: { schema } } } },
      { before: [parser], options },
    ).app

  for (const [extended, body, left, converted] of [
    [false, 'n=1&x=2&y[z]=3', { n: '1' }, { n: 1 }],
    [false, 'o[a]=1&o[x]=2', { 'o[a]': '1' }, { o: { a: 1 } }],
    [true, 'l[0][a]=1&l[0][x]=2', { l: [{ a: '1' }] }, { l: [{ a: 1 }] }],
    [true, 'o={"a":1,"x":2}', { o: '{"a":1}' }, { o: { a: 1 } }],
  ]) {
    it(`holds for ${body}`, async () => {
      const post = async (options) => {
        const app = appFor(FORM, express.urlencoded({ extended }), options)
        return (await sendOnce(app, 'POST /', { type: FORM, body })).json
      }
      assert.match((await post({ undeclared: 'reject' })).fault, /additionalProperties/)
      assert.deepEqual((await post({ undeclared: 'strip' })).body, left)
      assert.deepEqual((await post({ undeclared: 'strip', coerce: true })).body, converted)
    })
  }

  it('holds for files and JSON parts', async () => {
    const post = (undeclared) =>
      request(appFor('multipart/form-data', multer().any(), { undeclared }))
        .post('/')
        .attach('file', Buffer.from('kept'), 'a')
        .attach('other', Buffer.from('dropped'), 'b')
        .attach('o', Buffer.from('{"a":1,"x":2}'), 'o.json')
    await post('reject').expect(400)
    assert.deepEqual((await post('strip')).body.files, ['file kept', 'o {"a":1}'])
  })
})

for (const kit of majors) {
  describe(`undeclared, in the query on ${kit.title}`, () => {
    const operation = {
      security: [{ key: [] }],
      parameters: [
        { name: 'n', in: 'query', schema: int },
        { name: 'page[size]', in: 'query', schema: int },
        { name: 'deep', in: 'query', style: 'deepObject', schema: a },
        { name: 'flat', in: 'query', explode: false, schema: a },
        { name: 'spread', in: 'query', schema: object({ s: int }) },
        { name: 'x', in: 'header', schema: int },
      ],
    }
    const securitySchemes = { key: { type: 'apiKey', in: 'query', name: 'token' } }
    const parsers = { simple: require('node:querystring').parse, extended: require('qs').parse }

    for (const [sent, left] of [
      ['n=1&x=2&s=3&token=t', 'n=1&s=3&token=t'],
      ['page[size]=1&page[x]=2', 'page[size]=1'],
      ['deep[a]=1&deep[x]=2', 'deep[a]=1'],
      ['flat=x,2,a,1', 'flat=a,1'],
      ['s=1&spread[x]=2&spread[y]=3', 's=1'],
    ]) {
      it(`leaves ${left} of ${sent}`, async () => {
        for (const [parser, parse] of Object.entries(parsers)) {
          const ask = async (query, options) => {
            const app = kit.app().set('query parser', parser)
            validatedApp(operation, { app, base: { components: { securitySchemes } }, options })
            const { json: answer } = await sendOnce(app, `POST /?${query}`)
            return answer.fault ?? answer.query
          }
          assert.match(await ask(sent, { undeclared: 'reject' }), /additionalProperties/)
          assert.deepEqual(await ask(left, { undeclared: 'reject' }), { ...parse(left) })
          const { spread = {}, ...rest } = await ask(sent, { undeclared: 'strip' })
          assert.deepEqual([spread, rest], [{}, { ...parse(left) }])
          assert.deepEqual(
            await ask(sent, { undeclared: 'strip', coerce: true }),
            await ask(left, { coerce: true }),
          )
        }
      })
    }

    it('leaves the query alone when it is told to', async () => {
      const options = { undeclared: 'strip', keepsQuery: true }
      const check = new RequestCheck(new Compiler({}, 'request'), { requestBody: json(a) }, options)
      const app = kit.app().use(express.json(), (req, res) => {
        res.json(check.run(req) ?? [req.query, req.body])
      })
      await request(app)
        .post('/?x=1')
        .send({ x: 1 })
        .expect([{ x: '1' }, {}])
    })
  })
}
