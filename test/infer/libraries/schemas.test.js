const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const schemas = `
import * as Joi from 'joi'
import * as yup from 'yup'
export const Tag = Joi.object({ text: Joi.string() })
export const Note = yup.object({ text: yup.string().required() })
`
const source = `
import express, { type ErrorRequestHandler, type RequestHandler } from 'express'
import * as Joi from 'joi'
import * as yup from 'yup'
import { Note, Tag } from './schemas'
export const app = express().use(express.json())
const done: RequestHandler = (_req, res) => void res.sendStatus(204)
const valid = (schema: Joi.Schema, options?: Joi.ValidationOptions): RequestHandler => (req, _res, next) =>
  next(schema.validate(req.body, options).error)

app.post('/tag', valid(Tag, { allowUnknown: true }), done)
app.post('/built', async (req, res) => {
  const { age } = await Joi.object({ age: Joi.number().integer().required() }).validateAsync(req.body)
  res.json({ age })
})
app.post('/note', async (req, res) => { await Note.validate(req.body); res.sendStatus(204) })
app.post('/strict', async (req, res) => { await Note.validate(req.body, { strict: true }); res.sendStatus(204) })
app.use(((error, _req, res, _next) => {
  if (error instanceof yup.ValidationError) res.status(422).json({ errors: error.errors })
  else if (error instanceof Joi.ValidationError) res.status(400).json({ message: error.message })
  else res.sendStatus(500)
}) as ErrorRequestHandler)
`
const BY_JOI = '400 {message:string}'
const BY_YUP = '422 {errors:string[]}'

describe('reading the schemas of two libraries in one app', () => {
  let app
  before(async () => {
    app = await readApp({ 'app.ts': source, 'schemas.ts': schemas }, { joi: 'joi', yup: 'yup' })
  })

  it('reads a schema that is built for each request from a namespace import', () =>
    assert.equal(app.brief('POST /built'), `body {age:integer}; 200 {age:integer}; ${BY_JOI}`))

  it("tells one library's ValidationError from the other's", () => {
    assert.equal(app.brief('POST /tag'), `body Tag; 204; ${BY_JOI}`)
    assert.equal(app.brief('POST /note'), `body Note; 204; ${BY_YUP}`)
  })

  it('says what the app does', () =>
    app.assertTrue([
      ['POST /tag', 400, { body: { text: 1 } }],
      ['POST /built', 200, { body: { age: 1 } }],
      ['POST /built', 400, { body: {} }],
      ['POST /note', 422, { body: {} }],
    ]))
})
