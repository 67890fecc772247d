const assert = require('node:assert/strict')
const { EXPRESS_4, itReads } = require('../table')

const source = `
const express = require('express')
const auth = require('basic-auth')
const app = (module.exports = express())
const admins = { ann: { password: 'marked-password' } }
function guard(req, res, next) {
  const user = auth(req)
  if (!user || !admins[user.name] || admins[user.name].password !== user.pass) {
    res.set('WWW-Authenticate', 'Basic realm="app"')
    return res.status(401).send()
  }
  req.name = user.name
  next()
}
app.get('/closed', guard, (req, res) => res.json({ name: req.name }))
app.get('/open', (req, res) => res.json({ name: auth(req)?.name ?? 'guest' }))
app.get('/parsed', (req, res) => res.status(auth.parse(req.get('Authorization')) ? 200 : 401).end())
app.get('/proxy', (req, res) => res.status(auth.parse(req.get('Proxy-Authorization')) ? 200 : 407).end())
`
const ann = { headers: { authorization: `Basic ${btoa('ann:marked-password')}` } }

describe('reading basic-auth', () => {
  const app = itReads(
    { 'app.js': source },
    { ...EXPRESS_4, 'basic-auth': 'basic-auth' },
    {
      'GET /closed': ['with basicAuth; 200 {name:string}; 401', 401, [200, ann]],
      'GET /open': ['with basicAuth or nothing; 200 {name:string}', 200, [200, ann]],
      'GET /parsed': ['with basicAuth; 200; 401', 401, [200, ann]],
      'GET /proxy': ['header proxy-authorization:string; 200; 407', [407, ann]],
    },
  )

  it('keeps the password to itself', () =>
    assert.doesNotMatch(JSON.stringify(app.document) + app.stderr, /marked/))
})
