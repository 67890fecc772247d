const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const source = `
import { writeFileSync } from 'node:fs'
import express, { type ErrorRequestHandler, type RequestHandler } from 'express'
import * as yup from 'yup'
import { number, object, string, ValidationError, type AnySchema } from 'yup'
const app = express().use(express.json())
const done: RequestHandler = (_req, res) => void res.sendStatus(204)
const never = () => { writeFileSync(__dirname + '/ran', ''); return 'x' }

export const Pet = object({
  name: string().required().max(20).meta({ description: 'What it answers to' }),
  kind: string().oneOf(['cat', 'dog']).required().default('cat'),
  age: number().integer().positive().nullable(),
  tags: yup.array(string().matches(/^[a-z]+$/)).min(1),
  home: object({ city: string().required() }),
  firm: string().when('age', { is: 1, then: (field) => { never(); return field.required() } }),
  made: string().default(never),
  code: string().test('short', 'Too long', (value) => !value || value.length <= 4),
  phone: string().transform(never).length(1),
  invite: string().oneOf([['MARKED', 'SECRET'].join('-')]),
})
const validate = (schema: AnySchema): RequestHandler => async (req, res, next) => {
  try {
    await schema.validate({ body: req.body, query: req.query, params: req.params }, { abortEarly: false })
    next()
  } catch (error) {
    if (error instanceof ValidationError) res.status(422).json({ fields: error.inner.map(({ path }) => String(path)) })
    else next(error)
  }
}
app.put('/pets/:id', validate(object({ params: object({ id: string().uuid() }), body: object({ mail: string().email().required() }) })), done)
app.post('/pets', async (req, res) => {
  const { name, kind } = await Pet.validate(req.body)
  res.json({ name, kind })
})
app.post('/inline', async (req, res) => {
  const schema = yup.object().shape({ size: yup.number().required().min(1), at: yup.date().min(new Date()) })
  if (!(await schema.isValid(req.body))) return void res.status(400).json({ error: 'Validation fails' })
  res.sendStatus(204)
})
app.post('/strict', (req, res) => {
  object({ a: string().default('a').required() }).noUnknown().validateSync(req.body, { strict: true })
  res.sendStatus(204)
})
app.get('/pets', (req, res) => {
  object({ page: number().default(1) }).noUnknown().validate(req.query)
    .then(({ page }) => res.json({ page }))
    .catch((error) => res.status(400).json({ message: error.message }))
})
const refuse: ErrorRequestHandler = (error, _req, res, next) => {
  if (error.name === 'ValidationError') res.status(400).json(error)
  else next(error)
}
export default app.use(refuse)
`

const error = (path, inner) =>
  `{value?:any,${path}:string,type?:string,params?:object,errors:string[],inner:${inner},name:string,message:string}`
const refusal = error('path?', `${error('path', 'any[]')}[]`)

describe('reading Yup', () => {
  let app
  before(async () => (app = await readApp({ 'app.ts': source }, { yup: 'yup' })))

  it('follows each way to validate', () => {
    assert.equal(
      app.brief('PUT /pets/{id}'),
      'path id:uuid; body {mail:email}; 204; 422 {fields:string[]}',
    )
    assert.equal(
      app.brief('POST /pets'),
      `body Pet; 200 {name:string,kind:cat|dog}; 400 ${refusal}`,
    )
    assert.equal(
      app.brief('GET /pets'),
      'query page?:number; 200 {page:number}; 400 {message:string}',
    )
    assert.equal(
      app.brief('POST /inline'),
      'body {size:number,at?:date-time|date}; 204; 400 {error:string}',
    )
  })

  it('writes what a client may send', () => {
    assert.deepEqual(app.document.components.schemas.Pet, {
      type: 'object',
      properties: {
        name: { type: 'string', minLength: 1, maxLength: 20, description: 'What it answers to' },
        kind: { type: 'string', enum: ['cat', 'dog'], default: 'cat' },
        age: { type: ['integer', 'null'], exclusiveMinimum: 0 },
        tags: { type: 'array', items: { type: 'string', pattern: '^[a-z]+$' }, minItems: 1 },
        home: {
          type: 'object',
          properties: { city: { type: 'string', minLength: 1 } },
          required: ['city'],
        },
        firm: { type: 'string' },
        made: { type: 'string' },
        code: { type: 'string', maxLength: 4 },
        phone: { type: 'string' },
        invite: { type: 'string' },
      },
      required: ['name', 'home'],
    })
  })

  it('fills in no default and strips nothing when it is strict', () =>
    assert.deepEqual(
      app.operationOf('POST /strict').requestBody.content['application/json'].schema,
      {
        type: 'object',
        properties: { a: { type: 'string', minLength: 1 } },
        required: ['a'],
        additionalProperties: false,
      },
    ))

  it("runs nothing of the app's, and tells no secret", () => {
    assert.ok(!app.project.has('ran'))
    assert.doesNotMatch(JSON.stringify(app.document) + app.stderr, /MARKED/)
  })

  it('says what the app does', () =>
    app.assertTrue([
      ['PUT /pets/1', 422, { body: {} }],
      [
        'POST /pets',
        200,
        { body: { name: 'Rex', home: { city: 'Oslo' }, age: null, phone: '123' } },
      ],
      ['POST /pets', 400, { body: { name: 'Rex' } }],
      ['GET /pets?other=1', 200],
      ['GET /pets?page=x', 400],
      ['POST /inline', 204, { body: { size: 1 } }],
      ['POST /inline', 400, { body: {} }],
      ['POST /strict', 400, { body: { a: 'a', other: 1 } }],
    ]))
})
