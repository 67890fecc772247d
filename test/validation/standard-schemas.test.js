const assert = require('node:assert/strict')
const { type } = require('arktype')
const express = require('express')
const request = require('supertest')
const { z } = require('zod')
const openapi = require('../..')

const at = '2026-01-02T03:04:05Z'
const jsonOf = (schema) => ({ content: { 'application/json': { schema } } })
const zod = (a) => z.object({ a })

const cases = {
  'a date': [zod(z.date()), [at], ['soon', 1, undefined]],
  'a coerced date': [
    zod(z.coerce.date()),
    [at, '2026-01-02', '2026-01-02T03:04:05', 1],
    ['soon', {}],
  ],
  'a described date or null': [zod(z.date().describe('When').nullable()), [at, null], ['soon']],
  'a bigint': [zod(z.coerce.bigint().min(1n)), [1, '12'], [0, 'x', 1.5]],
  undefined: [zod(z.union([z.string(), z.undefined()])), ['', undefined], [1]],
  'a set': [zod(z.set(z.string())), [['a']], ['a']],
  "ArkType's date": [type({ a: 'Date' }), [at], ['soon']],
  "ArkType's bigint": [type({ a: 'bigint' }), [1], ['x']],
}

describe('Standard Schemas with types that JSON lacks', () => {
  for (const [name, [schema, good, bad]] of Object.entries(cases)) {
    it(`checks ${name}`, async () => {
      const oapi = openapi()
      const app = express().use(express.json(), oapi)
      app.post('/', oapi.validPath({ requestBody: jsonOf(schema) }), (req, res) => res.end())
      app.use(openapi.problemDetails())
      for (const a of good) await request(app).post('/').send({ a }).expect(200)
      for (const a of bad) await request(app).post('/').send({ a }).expect(400)
    })
  }

  it('keeps an annotation that holds one', () => {
    const oapi = openapi()
    const schema = z.object({ at: z.coerce.date(), n: z.string().transform(Number) })
    const responses = { 200: { description: 'OK', ...jsonOf(schema) } }
    express()
      .use(oapi)
      .get('/', oapi.path({ responses }), (req, res) => res.end())
    const { content } = oapi.document.paths['/'].get.responses[200]
    assert.deepEqual(content['application/json'].schema.properties, {
      at: { type: 'string', format: 'date-time' },
      n: {},
    })
  })
})
