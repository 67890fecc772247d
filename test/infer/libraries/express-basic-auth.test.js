const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const NAME = 'express-basic-auth'
const SECRET = 'marked-password'
const source = `
const basicAuth = require('${NAME}')
const app = (module.exports = require('express')())
const guard = (unauthorizedResponse) => basicAuth({ users: { ann: '${SECRET}' }, unauthorizedResponse })
const who = (req, res) => res.json({ name: req.auth.user })
app.get('/plain', guard(), who)
app.get('/fixed', guard({ error: 'No', codes: [1] }), who)
app.get('/made', guard((req) => ({ tried: req.auth ? true : false })), who)
`

describe(`reading ${NAME}`, () => {
  let app
  before(async () => (app = await readApp({ 'app.js': source }, { [NAME]: NAME })))

  it('gives a basic scheme, and the refusal that the app has chosen', () => {
    assert.deepEqual(app.operationOf('GET /plain').security, [{ basicAuth: [] }])
    assert.equal(app.brief('GET /plain'), '200 {name:string}; 401')
    assert.equal(app.brief('GET /fixed'), '200 {name:string}; 401 {error:string,codes:number[]}')
    assert.equal(app.brief('GET /made'), '200 {name:string}; 401 {tried:boolean}')
  })

  it('keeps the password out', () =>
    assert.ok(!(JSON.stringify(app.document) + app.stderr).includes(SECRET)))

  it('says what the app does', () =>
    app.assertTrue([
      ['GET /plain', 401],
      ['GET /fixed', 401],
      ['GET /made', 401],
      ['GET /plain', 200, { headers: { authorization: `Basic ${btoa(`ann:${SECRET}`)}` } }],
    ]))
})
