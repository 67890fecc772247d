const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const source = `
const express = require('express')
const Ajv = require('ajv')
const app = (module.exports = express().use(express.json()))
const ajv = new Ajv({ allErrors: true })
ajv.addSchema({ $id: 'owner.json', type: 'object', properties: { name: { type: 'string' } }, required: ['name'] })
const petSchema = {
  type: 'object',
  properties: { tag: { $ref: '#/definitions/tag' }, owner: { $ref: 'owner.json' }, age: { type: 'integer', nullable: true } },
  required: ['tag'],
  additionalProperties: false,
  definitions: { tag: { type: 'string', maxLength: 9 } },
}
const validate = (schema) => {
  const check = ajv.compile(schema)
  return (req, res, next) => {
    const valid = check(req.body)
    if (!valid) return res.status(400).json({ errors: check.errors })
    next()
  }
}
const later = ajv.compile({ $async: true, type: 'object', properties: { a: { type: 'string' } } })
const done = (req, res) => res.sendStatus(204)
app.post('/compiled', validate(petSchema), done)
app.post('/keyed', (req, res) => {
  if (!ajv.validate('owner.json', req.body)) return res.status(400).json({ message: ajv.errorsText(), first: ajv.errors[0].message })
  done(req, res)
})
app.get('/built', (req, res) => {
  const check = new Ajv().compile({ type: 'object', properties: { q: { type: 'string' } }, required: ['q'] })
  if (check(req.query)) return done(req, res)
  res.status(400).json(check.errors.map((each) => each.message))
})
app.post('/async', async (req, res) => { await later(req.body); done(req, res) })
app.use((error, req, res, next) => {
  if (error instanceof Ajv.ValidationError) return res.status(422).json({ first: error.errors[0].keyword })
  res.sendStatus(500)
})
`

describe('reading ajv', () => {
  let app
  before(async () => (app = await readApp({ 'app.js': source }, { ajv: 'ajv' })))

  const cases = {
    'POST /compiled':
      'body {tag:string,owner?:owner,age?:integer|null}; 204; 400 {errors:{instancePath:string,schemaPath:string,keyword:string,params:object,message:string}[]}',
    'POST /keyed': 'body {name:string}; 204; 400 {message:string,first:string}',
    'GET /built': 'query q:string; 204; 400 string[]',
    'POST /async': 'body {a?:string}; 204; 422 {first:string}',
  }
  for (const [name, expected] of Object.entries(cases))
    it(`reads ${name}`, () => assert.equal(app.brief(name), expected))

  it('follows references', () => {
    assert.deepEqual(
      app.operationOf('POST /compiled').requestBody.content['application/json'].schema.properties,
      {
        tag: { type: 'string', maxLength: 9 },
        owner: { $ref: '#/components/schemas/owner' },
        age: { type: ['integer', 'null'] },
      },
    )
  })

  it('says what the app does', () =>
    app.assertTrue([
      ['POST /compiled', 204, { body: { tag: 'a', age: null, owner: { name: 'b' } } }],
      ['POST /compiled', 400, { body: {} }],
      ['POST /keyed', 400, { body: {} }],
      ['GET /built', 400],
      ['POST /async', 422, { body: { a: 1 } }],
    ]))
})
