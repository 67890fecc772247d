const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const source = `
const express = require('express')
const { validate, ValidationError, Joi } = require('express-validation')
const OldJoi = require('joi-14')
// Version 1 takes Joi as a peer, and the one beside it here is too new.
const peer = require.resolve('joi', { paths: [require.resolve('express-validation-1')] })
require.cache[peer] = require.cache[require.resolve('joi-14')]
const old = require('express-validation-1')
const app = (module.exports = express().use(express.json()))
const done = (req, res) => res.sendStatus(204)
const login = { body: Joi.object({ mail: Joi.string().email().required() }) }

app.post('/new', validate(login), done)
app.post('/keyed', validate(login, { keyByField: true, statusCode: 422 }, { allowUnknown: true }), done)
app.get('/late', (req, res, next) => validate({ query: Joi.object({ q: Joi.string().required() }) })(req, res, next), done)
const legacy = express.Router()
legacy.post('/old', old({ query: { page: OldJoi.number().min(1) }, body: { name: OldJoi.string().required() } }), done)
legacy.post('/flat', old({ options: { flatten: true, allowUnknownBody: false, status: 422 }, body: { name: OldJoi.string() } }), done)
legacy.post('/joined', old({ body: { name: OldJoi.string().required() } }), done, (error, req, res, next) =>
  res.status(error.status).json({ message: error.errors.map(({ messages }) => messages.join('. ')).join(' and ') }))
legacy.use((error, req, res, next) => error instanceof old.ValidationError ? res.status(error.status).json(error) : next(error))
app.use(legacy)
app.use((error, req, res, next) => {
  if (error instanceof ValidationError) return res.status(error.statusCode).json(error)
  res.sendStatus(500)
})
`

const packages = ['express-validation', 'express-validation-1', 'joi-14']
const refusal = (details) =>
  `{name:string,message:string,statusCode:number,error:string,details:${details}}`
const details =
  '{message:string,path:string|number[],type:string,context:{key?:string|number,label?:string}}[]'

describe('reading express-validation', () => {
  let app
  before(
    async () =>
      (app = await readApp(
        { 'app.js': source },
        Object.fromEntries(packages.map((name) => [name, name])),
      )),
  )

  it('reads version 4', () => {
    assert.equal(
      app.brief('POST /new'),
      `body {mail:email}; 204; 400 ${refusal(`{body:${details}}`)}`,
    )
    assert.equal(app.brief('POST /keyed'), `body {mail:email}; 204; 422 ${refusal('object[]')}`)
    assert.equal(
      app.brief('GET /late'),
      `query q:string; 204; 400 ${refusal(`{query:${details}}`)}`,
    )
  })

  it('reads version 1', () => {
    assert.equal(
      app.brief('POST /old'),
      'query page?:number; body {name:string}; 204; 400 {status:number,statusText:string,errors:{field:string|number[],location:string,messages:string[],types:string[]}[]}',
    )
    assert.equal(app.brief('POST /flat'), 'body {name?:string}; 204; 422 string[]')
    assert.equal(app.brief('POST /joined'), 'body {name:string}; 204; 400 {message:string}')
  })

  it('says what the app does', () =>
    app.assertTrue([
      ['POST /new', 400, { body: {} }],
      ['POST /keyed', 204, { body: { mail: 'a@example.com', other: 1 } }],
      ['POST /keyed', 422, { body: {} }],
      ['GET /late', 400],
      ['POST /old', 204, { body: { name: 'a', other: 1 } }],
      ['POST /old', 400, { body: {} }],
      ['POST /flat', 422, { body: { other: 1 } }],
      ['POST /joined', 400, { body: {} }],
    ]))
})
