const assert = require('node:assert/strict')
const jwt = require('jsonwebtoken')
const { readApp } = require('../../support/read-app')

const SECRET = 'marked-jwt-secret'
const source = `
const express = require('express')
const { expressjwt, UnauthorizedError } = require('express-jwt')
const oldJwt = require('express-jwt-6')
const app = (module.exports = express().use(require('cookie-parser')()))
const base = { secret: '${SECRET}', algorithms: ['HS256'] }
const ok = (req, res) => res.json({ ok: true })
const fromHeader = (req) => {
  const { authorization } = req.headers
  if (authorization && authorization.split(' ')[0] === 'Bearer') return authorization.split(' ')[1]
  return null
}
const needs = (name) => (req, res, next) => (req[name] ? next() : res.sendStatus(403))
for (const [prefix, make, property] of [['/new', expressjwt, 'auth'], ['/old', oldJwt, 'user']]) {
  const router = express.Router()
  const optional = make({ ...base, credentialsRequired: false, getToken: fromHeader })
  router.get('/plain', make(base), ok)
  router.get('/optional', optional, ok)
  router.get('/checked', optional, needs(property), ok)
  router.get('/renamed', make({ ...base, credentialsRequired: false, requestProperty: 'who' }), needs('who'), ok)
  router.get('/elsewhere', make({ ...base, getToken: (req) => req.cookies.visit || req.query.t }), ok)
  router.use('/area', make(base).unless({
    path: [prefix + '/area/open', /\\/public\\//, { url: prefix + '/area/notes', methods: ['GET'] }],
    custom: (req) => req.method === 'DELETE',
  }))
  router.get('/area/open', ok)
  router.get('/area/public/:id', ok)
  router.route('/area/notes').get(ok).post(ok).delete(ok)
  app.use(prefix, router)
}
app.get('/inline', (req, res, next) => expressjwt(base)(req, res, next), ok)
app.get('/inline-old', (req, res, next) => oldJwt({ ...base, credentialsRequired: false })(req, res, next), ok)
app.get('/inline-open', (req, res, next) => expressjwt(base).unless({ path: ['/inline-open'] })(req, res, next), ok)
app.use('/old', (error, req, res, next) => res.status(error.status).json(error))
app.use((error, req, res, next) => {
  if (error instanceof UnauthorizedError || error.name === 'UnauthorizedError')
    return res.status(401).json({ code: error.code, message: error.message })
  res.status(500).json({ failed: true })
})
`
const packages = Object.fromEntries(
  ['cookie-parser', 'express-jwt', 'express-jwt-6'].map((name) => [name, name]),
)
const as = (payload) => ({ headers: { authorization: `Bearer ${jwt.sign(payload, SECRET)}` } })
const BEARER = { bearerAuth: [] }

describe('reading express-jwt', () => {
  let app
  before(async () => (app = await readApp({ 'app.js': source }, packages)))
  const securityOf = (name) => app.operationOf(name).security

  for (const prefix of ['/new', '/old']) {
    it(`tells a required token from an optional one, under ${prefix}`, () => {
      assert.deepEqual(securityOf(`GET ${prefix}/plain`), [BEARER])
      assert.deepEqual(securityOf(`GET ${prefix}/optional`), [BEARER, {}])
      assert.deepEqual(securityOf(`GET ${prefix}/checked`), [BEARER])
      assert.deepEqual(securityOf(`GET ${prefix}/renamed`), [BEARER])
    })

    it(`follows getToken, under ${prefix}`, () =>
      assert.deepEqual(securityOf(`GET ${prefix}/elsewhere`), [
        { visit_cookie: [] },
        { t_query: [] },
      ]))

    it(`leaves open what unless() names, under ${prefix}`, () => {
      for (const line of [
        'GET /area/open',
        'GET /area/public/1',
        'GET /area/notes',
        'DELETE /area/notes',
      ]) {
        const name = line.replace(' ', ` ${prefix}`)
        assert.equal(securityOf(name), undefined, name)
        assert.deepEqual(Object.keys(app.operationOf(name).responses), ['200'], name)
      }
      assert.deepEqual(securityOf(`POST ${prefix}/area/notes`), [BEARER])
    })
  }

  it('reads a guard that is made for each request', () => {
    assert.deepEqual(securityOf('GET /inline'), [BEARER])
    assert.deepEqual(securityOf('GET /inline-old'), [BEARER, {}])
    assert.equal(app.brief('GET /inline-open'), '200 {ok:boolean}')
  })

  it("takes the error through the app's handler", () => {
    assert.equal(app.brief('GET /new/plain'), '200 {ok:boolean}; 401 {code:string,message:string}')
    assert.equal(
      app.brief('GET /old/plain'),
      '200 {ok:boolean}; 401 {name:string,message:string,code:string,status:number,inner:{message:string,name?:string,expiredAt?:date-time}}',
    )
  })

  it('keeps the secret out', () =>
    assert.ok(!(JSON.stringify(app.document) + app.stderr).includes(SECRET)))

  it('says what the app does', () =>
    app.assertTrue(
      ['/new', '/old'].flatMap((prefix) => [
        [`GET ${prefix}/plain`, 401],
        [`GET ${prefix}/plain`, 401, as({ exp: 1 })],
        [`GET ${prefix}/plain`, 401, { headers: { authorization: 'Bearer no' } }],
        [`GET ${prefix}/plain`, 200, as({})],
        [`GET ${prefix}/optional`, 200],
        [`GET ${prefix}/checked`, 403],
        [`GET ${prefix}/elsewhere?t=${jwt.sign({}, SECRET)}`, 200],
        [`GET ${prefix}/area/public/7`, 200],
        [`DELETE ${prefix}/area/notes`, 200],
        [`POST ${prefix}/area/notes`, 401],
      ]),
    ))
})
