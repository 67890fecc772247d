const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const source = `
import express from 'express'
import { type } from 'arktype'
const app = express().use(express.json())
export default app
let isLoaded = false
const Pet = type({
  name: type('string').narrow((each) => each !== 'no'),
  'age?': 'number.integer',
  size: ['number', '=', () => (isLoaded && console.error('CALLED'), 1)],
})
isLoaded = true
const silent = { '~standard': { version: 1, vendor: 'own', validate: (value) => (value.a ? { value } : { issues: [{ message: 'No' }] }) } }
const validate = (schema) => async (req, res, next) => {
  const result = await schema['~standard'].validate(req.body)
  if (result.issues) return res.status(422).json({ messages: result.issues.map((each) => each.message) })
  next()
}
const done = (req, res) => res.sendStatus(204)
app.post('/standard', validate(Pet), done)
app.post('/silent', validate(silent), done)
app.post('/called', (req, res) => {
  const pet = Pet(req.body)
  if (pet instanceof type.errors) return res.status(400).json({ message: pet.summary })
  res.json({ name: pet.name })
})
app.post('/asserted', (req, res) => res.json({ name: Pet.assert(req.body).name }))
app.use((error, req, res, next) => res.status(400).json({ message: error.message }))
`

describe('reading a Standard Schema', () => {
  let app
  before(async () => (app = await readApp({ 'app.mjs': source }, { arktype: 'arktype' })))

  const cases = {
    'POST /standard': 'body Pet; 204; 422 {messages:string[]}',
    'POST /silent': '204; 422 {messages:string[]}',
    'POST /called': 'body Pet; 200 {name:string}; 400 {message:string}',
    'POST /asserted': 'body Pet; 200 {name:string}; 400 {message:string}',
  }
  for (const [name, expected] of Object.entries(cases))
    it(`reads ${name}`, () => assert.equal(app.brief(name), expected))

  it('leaves out what has no JSON Schema form, and calls no default', () => {
    assert.deepEqual(app.document.components.schemas.Pet, {
      type: 'object',
      properties: { name: { type: 'string' }, age: { type: 'integer' }, size: { type: 'number' } },
      required: ['name'],
    })
    assert.doesNotMatch(app.stderr, /CALLED/)
  })

  it('says what the app does', () =>
    app.assertTrue([
      ['POST /standard', 204, { body: { name: 'a' } }],
      ['POST /standard', 422, { body: {} }],
      ['POST /called', 400, { body: {} }],
      ['POST /asserted', 200, { body: { name: 'a' } }],
    ]))
})
