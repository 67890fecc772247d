const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const NAME = 'express-session'
const SECRET = 'marked-session-secret'
const source = `
const express = require('express')
const session = require('${NAME}')
const app = (module.exports = express().use(express.json()))
app.use(session({ name: ['shop', 'sid'].join('.'), secret: '${SECRET}', resave: false, saveUninitialized: false }))
const ok = (req, res) => res.json({ ok: true })
app.post('/login', (req, res) => {
  if (req.body.password !== 'open') return res.sendStatus(401)
  req.session.regenerate(() => {
    req.session.user = { role: 'admin' }
    res.json(req.session.user)
  })
})
app.get('/views', (req, res) => {
  if (!req.session.views) req.session.views = 0
  res.json({ ok: true })
})
app.get('/me', (req, res, next) => (req.session && req.session.user ? next() : res.sendStatus(401)), ok)
app.get('/admin', (req, res, next) => (req.session.user?.role === 'admin' ? next() : res.sendStatus(403)), ok)
app.get('/page', (req, res, next) => (req.session.user ? next() : res.redirect('/login')), ok)
app.post('/logout', (req, res) => req.session.destroy((error) => res.sendStatus(error ? 500 : 204)))
`

describe(`reading ${NAME}`, () => {
  let app
  before(async () => (app = await readApp({ 'app.js': source }, { [NAME]: NAME })))

  it('asks for the cookie where a request is refused without a session', () => {
    assert.deepEqual(app.document.components.securitySchemes, {
      'shop.sid_cookie': { type: 'apiKey', in: 'cookie', name: 'shop.sid' },
    })
    for (const name of ['GET /me', 'GET /admin'])
      assert.deepEqual(app.operationOf(name).security, [{ 'shop.sid_cookie': [] }], name)
    assert.equal(app.brief('GET /me'), '200 {ok:boolean}; 401')
  })

  it('asks for nothing where the session is only used', () => {
    for (const name of ['POST /login', 'GET /views', 'POST /logout']) {
      const { security, parameters } = app.operationOf(name)
      assert.deepEqual([security, parameters], [undefined, undefined], name)
    }
  })

  it('keeps the secret out', () =>
    assert.ok(!(JSON.stringify(app.document) + app.stderr).includes(SECRET)))

  it('says what the app does', () =>
    app.assertTrue([
      ['GET /me', 401],
      ['GET /page', 302],
      ['GET /views', 200],
      ['POST /login', 200, { body: { password: 'open' } }],
      ['GET /admin', 200],
      ['POST /logout', 204],
      ['GET /admin', 403],
    ]))
})
