const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const source = `
import express from 'express'
import * as v from 'valibot'
const app = express().use(express.json())
export default app
const Pet = v.object({
  name: v.pipe(v.string(), v.trim(), v.nonEmpty(), v.description('Its name')),
  kind: v.optional(v.picklist(['cat', 'dog']), 'cat'),
  code: v.nullish(v.pipe(v.string(), v.check((each) => each.length < 5))),
  born: v.optional(v.string(), () => console.error('CALLED') ?? 'now'),
  friends: v.optional(v.array(v.lazy(() => Pet))),
})
const parsePet = v.parser(Pet)
const validate = (schema, part) => (req, res, next) => {
  const result = v.safeParse(schema, req[part])
  if (!result.success) return res.status(422).json(v.flatten(result.issues))
  next()
}
const done = (req, res) => res.sendStatus(204)
app.post('/pets', validate(Pet, 'body'), done)
app.post('/parser', (req, res) => res.json({ kind: parsePet(req.body).kind }))
app.patch('/derived', async (req, res) => res.json(await v.parseAsync(v.partial(v.pick(Pet, ['name'])), req.body)))
app.get('/built', (req, res) => {
  v.parse(v.object({ page: v.pipe(v.string(), v.transform(Number), v.minValue(1)), to: v.optional(v.pipe(v.string(), v.email())) }), req.query)
  done(req, res)
})
app.use((error, req, res, next) => {
  if (v.isValiError(error)) return res.status(400).json({ messages: error.issues.map((each) => each.message) })
  res.sendStatus(500)
})
`

describe('reading Valibot', () => {
  let app
  before(async () => (app = await readApp({ 'app.mjs': source }, { valibot: 'valibot' })))

  const cases = {
    'POST /pets': 'body Pet; 204; 422 {root?:string[],nested?:object,other?:string[]}',
    'POST /parser': 'body Pet; 200 {kind:cat|dog}; 400 {messages:string[]}',
    'PATCH /derived': 'body {name?:string}; 200 {name?:string}; 400 {messages:string[]}',
    'GET /built': 'query page:string; query to?:email; 204; 400 {messages:string[]}',
  }
  for (const [name, expected] of Object.entries(cases))
    it(`reads ${name}`, () => assert.equal(app.brief(name), expected))

  it('keeps what JSON Schema can say, and calls no default', () => {
    assert.deepEqual(app.document.components.schemas.Pet, {
      type: 'object',
      properties: {
        name: { type: 'string', minLength: 1, description: 'Its name' },
        kind: { type: 'string', enum: ['cat', 'dog'], default: 'cat' },
        code: { type: ['string', 'null'], maxLength: 4 },
        born: { type: 'string' },
        friends: { type: 'array', items: { $ref: '#/components/schemas/Pet' } },
      },
      required: ['name'],
    })
    assert.doesNotMatch(app.stderr, /CALLED/)
  })

  it('says what the app does', () =>
    app.assertTrue([
      ['POST /pets', 204, { body: { name: 'a', friends: [{ name: 'b' }] } }],
      ['POST /pets', 422, { body: {} }],
      ['POST /parser', 200, { body: { name: 'a' } }],
      ['PATCH /derived', 400, { body: { name: 1 } }],
      ['GET /built?page=1', 204],
    ]))
})
