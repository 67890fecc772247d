const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const source = `
const express = require('express')
const { Type } = require('@sinclair/typebox')
const { Value, AssertError } = require('@sinclair/typebox/value')
const { TypeCompiler } = require('@sinclair/typebox/compiler')
const app = (module.exports = express().use(express.json()))
const Pet = Type.Object({
  name: Type.String({ minLength: 1 }),
  kind: Type.Optional(Type.Union([Type.Literal('cat'), Type.Literal('dog')])),
  at: Type.Optional(Type.Tuple([Type.Number()])),
})
const Tree = Type.Recursive((This) => Type.Object({ children: Type.Array(This) }))
const validate = (schema) => {
  const compiled = TypeCompiler.Compile(schema)
  return (req, res, next) => {
    if (compiled.Check(req.body)) return next()
    res.status(422).json({ errors: [...compiled.Errors(req.body)].map(({ path, message }) => ({ path, message })) })
  }
}
const done = (req, res) => res.sendStatus(204)
app.post('/compiled', validate(Pet), done)
app.post('/tree', (req, res) => { Value.Assert(Tree, req.body); done(req, res) })
app.patch('/derived', (req, res) => {
  const schema = Type.Partial(Type.Pick(Pet, ['name']))
  if (Value.Check(schema, req.body)) return done(req, res)
  res.status(422).json({ message: Value.Errors(schema, req.body).First().message })
})
app.post('/errors', (req, res) => {
  const errors = [...Value.Errors(Pet, req.body)]
  if (errors.length > 0) return res.status(422).json(errors)
  done(req, res)
})
app.get('/parsed', (req, res) => res.json(Value.Parse(Type.Object({ page: Type.Integer({ default: 1 }) }), { ...req.query })))
app.use((error, req, res, next) => {
  if (error instanceof AssertError) return res.status(400).json({ at: error.error.path })
  res.sendStatus(500)
})
`

describe('reading TypeBox', () => {
  let app
  const packages = { '@sinclair/typebox': '@sinclair/typebox' }
  before(async () => (app = await readApp({ 'app.js': source }, packages)))

  const cases = {
    'POST /compiled': 'body Pet; 204; 422 {errors:{path:string,message:string}[]}',
    'POST /tree': 'body Tree; 204; 400 {at:string}',
    'PATCH /derived': 'body {name?:string}; 204; 422 {message:string}',
    'POST /errors':
      'body Pet; 204; 422 {type:integer,schema:object,path:string,value?:any,message:string,errors?:any[]}[]',
    'GET /parsed': 'query page?:integer; 200 {page:integer}; 400 {at:string}',
  }
  for (const [name, expected] of Object.entries(cases))
    it(`reads ${name}`, () => assert.equal(app.brief(name), expected))

  it('writes JSON Schema 2020-12', () => {
    const { Pet, Tree } = app.document.components.schemas
    assert.deepEqual(Pet.properties, {
      name: { type: 'string', minLength: 1 },
      kind: { type: 'string', enum: ['cat', 'dog'] },
      at: {
        type: 'array',
        prefixItems: [{ type: 'number' }],
        items: false,
        minItems: 1,
        maxItems: 1,
      },
    })
    assert.deepEqual(Tree.properties.children.items, { $ref: '#/components/schemas/Tree' })
  })

  it('says what the app does', () =>
    app.assertTrue([
      ['POST /compiled', 204, { body: { name: 'a', at: [1] } }],
      ['POST /compiled', 422, { body: {} }],
      ['POST /tree', 400, { body: {} }],
      ['PATCH /derived', 422, { body: { name: 1 } }],
      ['POST /errors', 422, { body: {} }],
      ['GET /parsed', 200],
    ]))
})
