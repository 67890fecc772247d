const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const source = `
import express from 'express'
import { celebrate, celebrator, errors, isCelebrateError, Joi, Segments } from 'celebrate'
const app = express().use(express.json())
const done = (req, res) => res.sendStatus(204)
const signUp = celebrate({ [Segments.BODY]: Joi.object({ mail: Joi.string().email().required() }) })
const mounted = (path, handler, ...more) =>
  app.use(path, express.Router().post('/', signUp, done).use(handler, ...more))

mounted('/status', errors({ statusCode: 422 }))
mounted('/get', (error, req, res, next) => {
  if (!isCelebrateError(error)) return next(error)
  const found = error.details.get('query') || error.details.get('body')
  res.status(400).json({ message: found.details[0].message })
})
mounted('/loop', (error, req, res, next) => {
  const problems = []
  for (const [part, { details }] of error.details.entries()) problems.push({ part, message: details[0].message })
  res.status(400).json({ problems, first: error.details.values().next().value.message, all: [...error.details.keys()] })
})
mounted('/unaware', (error, req, res, next) => res.status(error.status || 500).json({ message: error.message }))

app.put('/pets/:id', celebrate({
  params: { id: Joi.number().integer() },
  headers: Joi.object({ 'x-shop': Joi.string().required() }).unknown(),
  body: Joi.object({ name: Joi.string().required() }),
}), (req, res) => res.json({ name: req.body.name }))
app.get('/pets', celebrator({}, { allowUnknown: true })({ query: { page: Joi.number().default(1) }, body: { a: Joi.required() } }), done)
app.post('/late', (req, res, next) => celebrate({ body: { size: Joi.number().required() } }, { allowUnknown: true })(req, res, next), done)
app.use(errors())
export default app
`

const refusal = (...parts) =>
  `{statusCode:number,error:string,message:string,validation:{${parts.map((part) => `${part}:{source:string,keys:string[],message:string}`)}}}`

describe('reading celebrate', () => {
  let app
  before(async () => (app = await readApp({ 'app.mjs': source }, { celebrate: 'celebrate' })))

  it('gives each part, and the answer of errors()', () => {
    assert.equal(
      app.brief('PUT /pets/{id}'),
      `path id:integer; header x-shop:string; body {name:string}; 200 {name:string}; 400 ${refusal('headers?', 'params?', 'body?')}`,
    )
    assert.equal(app.brief('GET /pets'), `query page?:number; 204; 400 ${refusal('query')}`)
    assert.equal(app.brief('POST /late'), `body {size:number}; 204; 400 ${refusal('body')}`)
    assert.equal(app.brief('POST /status'), `body {mail:email}; 204; 422 ${refusal('body')}`)
  })

  it("follows the app's own error handler", () => {
    assert.equal(app.brief('POST /get'), 'body {mail:email}; 204; 400 {message:string}')
    assert.equal(
      app.brief('POST /loop'),
      'body {mail:email}; 204; 400 {problems:{part:string,message:string}[],first:string,all:string[]}',
    )
    assert.equal(app.brief('POST /unaware'), 'body {mail:email}; 204; 500 {message:string}')
  })

  it('says what the app does', () =>
    app.assertTrue([
      ['PUT /pets/1', 200, { body: { name: 'Rex' }, headers: { 'x-shop': 'a' } }],
      ['PUT /pets/1', 400, { body: {} }],
      ['GET /pets', 204],
      ['GET /pets?page=x', 400],
      ['POST /late', 204, { body: { size: 1, other: 1 } }],
      ['POST /late', 400, { body: {} }],
      ['POST /status', 422, { body: {} }],
      ['POST /get', 400, { body: {} }],
      ['POST /loop', 400, { body: {} }],
      ['POST /unaware', 500, { body: {} }],
    ]))
})
