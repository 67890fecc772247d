const assert = require('node:assert/strict')
const jwt = require('jsonwebtoken')
const { readApp } = require('../../support/read-app')

const source = `
const express = require('express')
const jwt = require('jsonwebtoken')
const app = (module.exports = express().use(express.json()))
function auth(req, res, next) {
  const token = req.get('Authorization')?.split(' ')[1]
  if (!token) return res.status(401).json({ message: 'No token' })
  try {
    req.user = jwt.verify(token, 'key')
    next()
  } catch (error) {
    res.status(403).json({ message: error.message, expired: error.name === 'TokenExpiredError' })
  }
}
app.post('/login', (req, res) => res.json({ token: jwt.sign({ id: 1 }, 'key') }))
app.get('/me', auth, (req, res) => res.json({ ok: true }))
`

describe('reading jsonwebtoken', () => {
  let app
  before(async () => (app = await readApp({ 'app.js': source }, { jsonwebtoken: 'jsonwebtoken' })))

  it('gives a bearer scheme, and both refusals', () => {
    assert.deepEqual(app.operationOf('GET /me').security, [{ bearerAuth: [] }])
    assert.equal(
      app.brief('GET /me'),
      '200 {ok:boolean}; 401 {message:string}; 403 {message:string,expired:boolean}',
    )
    assert.equal(app.brief('POST /login'), '200 {token:string}')
  })

  it('says what the app does', () =>
    app.assertTrue([
      ['POST /login', 200],
      ['GET /me', 401],
      ['GET /me', 403, { headers: { authorization: 'Bearer no' } }],
      ['GET /me', 200, { headers: { authorization: `Bearer ${jwt.sign({}, 'key')}` } }],
    ]))
})
