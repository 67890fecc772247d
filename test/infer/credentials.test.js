const assert = require('node:assert/strict')
const { EXPRESS_4, itReads } = require('./table')

const SOURCE = `
const crypto = require('crypto')
const express = require('express')
const app = (module.exports = express().use(express.json(), require('cookie-parser')()))
const users = [{ name: 'Ann', token: 'a', role: 'user' }]
const sessions = new Map([['a', { name: 'Ann' }]])
const KEYS = new Set(['a'])
const KEY = process.env.API_KEY || 'a'
const ok = (req, res) => res.end()

function bearer(req, res, next) {
  const header = req.headers.authorization
  if (!header || !header.startsWith('Bearer ')) return res.status(401).json({ error: 'No token' })
  req.user = users.find((user) => user.token === header.slice(7))
  if (!req.user) return res.status(401).json({ error: 'Bad token' })
  next()
}
const role = (...roles) => (req, res, next) => (roles.includes(req.user.role) ? next() : res.status(403).json({ needs: roles.join() }))
app.get('/bearer', bearer, (req, res) => res.json({ name: String(req.user.name) }))
app.get('/role', [bearer, role('admin')], ok)
app.get('/split', (req, res) => {
  const [scheme, token] = (req.get('Authorization') || '').split(' ')
  res.sendStatus(scheme === 'Bearer' && sessions.has(token) ? 204 : 401)
})
app.get('/replaced', (req, res) => res.status(sessions.get(req.header('Authorization')?.replace('Bearer ', '')) ? 200 : 401).end())
app.get('/basic', (req, res) => {
  const encoded = (req.headers.authorization || '').split(' ')[1] || ''
  const [name, password] = Buffer.from(encoded, 'base64').toString().split(':')
  if (name === 'ann' && password === KEY) return res.end()
  res.set('WWW-Authenticate', 'Basic realm="app"').status(401).end()
})
const key = (req, res, next) => (req.get('X-API-Key') === KEY ? next() : res.status(403).end())
app.get('/header', key, ok)
app.get('/query', (req, res) => (KEYS.has(req.query.api_key) ? res.end() : res.status(401).end()))
app.get('/either', (req, res) => {
  const given = req.headers['x-api-key'] || req.query.api_key
  if (!given || !KEYS.has(given)) return res.status(401).end()
  res.end()
})
app.get('/both', key, bearer, ok)
app.get('/cookie', (req, res) => (sessions.get(req.cookies.sid) ? res.end() : res.status(401).end()))
app.get('/timed', (req, res) => {
  const given = Buffer.from(req.get('x-api-key') || '')
  if (given.length !== KEY.length || !crypto.timingSafeEqual(given, Buffer.from(KEY))) return res.status(401).end()
  res.end()
})

app.use('/two', (req, res, next) => {
  const match = /^Bearer (.+)$/.exec(req.headers.authorization || '')
  if (match) req.user = sessions.get(match[1])
  next()
})
const signedIn = (req, res, next) => (req.user ? next() : next(Object.assign(new Error('Who?'), { status: 401 })))
app.get('/two/closed', signedIn, ok)
app.get('/two/open', (req, res) => res.json({ known: Boolean(req.user) }))
app.use('/locals', (req, res, next) => {
  const user = sessions.get(req.get('authorization')?.replace('Bearer ', ''))
  if (user) res.locals = { ...res.locals, user }
  next()
})
app.get('/locals/closed', (req, res) => (res.locals.user ? res.end() : res.status(401).end()))
const config = { apiKey: KEY, origin: process.env.ORIGIN, csrfToken: process.env.CSRF }
app.get('/any-name', (req, res) => (req.headers.api === config.apiKey ? res.end() : res.status(401).end()))
app.get('/not/origin', (req, res) => (req.headers.origin === config.origin ? res.end() : res.status(403).end()))
app.get('/not/version', bearer, (req, res) => (req.get('if-match') === config.versionToken ? res.end() : res.status(412).end()))
app.get('/not/forged', (req, res) => (req.get('x-check') === config.csrfToken ? res.end() : res.status(403).end()))
app.get('/optional', (req, res, next) => (req.headers.authorization ? bearer(req, res, next) : next()), ok)

app.get('/not/language', (req, res) => (req.get('x-tenant') ? res.end() : res.status(400).end()))
app.get('/not/paging', (req, res) => res.json({ more: Boolean(req.query.pageToken) }))
app.get('/not/key', (req, res) => (req.query.key ? res.end() : res.status(400).end()))
app.get('/not/paging-behind', bearer, (req, res) => res.json({ more: req.query.nextToken ? 1 : 0, sort: req.query.key ? 1 : 0 }))
app.get('/not/theme', bearer, (req, res) => res.json({ dark: req.cookies.theme === 'dark' }))
app.post('/not/login', (req, res) => (req.body.password && req.body.password === KEY ? res.cookie('sid', 'a').end() : res.status(401).end()))
app.use((err, req, res, next) => res.status(err.status).json({ error: err.message }))
`

const token = { headers: { authorization: 'Bearer a' } }
const key = { headers: { 'x-api-key': 'a' } }
const REFUSED = '401 {error:string}'

describe('credentials that are checked by hand', () => {
  const app = itReads(
    { 'app.js': SOURCE },
    { ...EXPRESS_4, 'cookie-parser': 'cookie-parser' },
    {
      'GET /bearer': [`with bearerAuth; 200 {name:string}; ${REFUSED}`, 401, [200, token]],
      'GET /role': [`with bearerAuth; 200; ${REFUSED}; 403 {needs:string}`, [403, token]],
      'GET /split': ['with bearerAuth; 204; 401', 401, [204, token]],
      'GET /replaced': ['with bearerAuth; 200; 401', 401, [200, token]],
      'GET /basic': [
        'with basicAuth; 200; 401',
        401,
        [200, { headers: { authorization: `Basic ${btoa('ann:a')}` } }],
      ],
      'GET /header': ['with x-api-key_header; 200; 403', 403, [200, key]],
      'GET /query': ['with api_key_query; 200; 401', 401],
      'GET /either': ['with x-api-key_header or api_key_query; 200; 401', 401, [200, key]],
      'GET /both': [`with bearerAuth+x-api-key_header; 200; ${REFUSED}; 403`, 403, [401, key]],
      'GET /cookie': ['with sid_cookie; 200; 401', 401, [200, { headers: { cookie: 'sid=a' } }]],
      'GET /timed': ['with x-api-key_header; 200; 401', 401, [200, key]],
      'GET /two/closed': [`with bearerAuth; 200; ${REFUSED}`, 401, [200, token]],
      'GET /two/open': ['with bearerAuth or nothing; 200 {known:boolean}', 200],
      'GET /locals/closed': ['with bearerAuth; 200; 401', 401, [200, token]],
      'GET /any-name': ['with api_header; 200; 401', 401, [200, { headers: { api: 'a' } }]],
      'GET /not/origin': ['200; 403', 200],
      'GET /not/version': [
        `with bearerAuth; header if-match?:string; 200; ${REFUSED}; 412`,
        [200, token],
      ],
      'GET /not/forged': ['header x-check?:string; 200; 403', 200],
      'GET /optional': [`with bearerAuth or nothing; 200; ${REFUSED}`, 200],
      'GET /not/language': ['header x-tenant:string; 200; 400', 400],
      'GET /not/paging': ['query pageToken?:string; 200 {more:boolean}', 200],
      'GET /not/key': ['query key:string; 200; 400', 400],
      'GET /not/paging-behind': [
        `with bearerAuth; query nextToken?:string; query key?:string; 200 {more:number,sort:number}; ${REFUSED}`,
        [200, token],
      ],
      'GET /not/theme': [
        `with bearerAuth; cookie theme?:string; 200 {dark:boolean}; ${REFUSED}`,
        [200, token],
      ],
      'POST /not/login': ['body {password:any}; 200; 401', [401, { body: {} }]],
    },
  )

  it('declares each scheme once', () =>
    assert.deepEqual(app.document.components.securitySchemes, {
      bearerAuth: { type: 'http', scheme: 'bearer' },
      basicAuth: { type: 'http', scheme: 'basic' },
      'x-api-key_header': { type: 'apiKey', in: 'header', name: 'x-api-key' },
      api_key_query: { type: 'apiKey', in: 'query', name: 'api_key' },
      api_header: { type: 'apiKey', in: 'header', name: 'api' },
      sid_cookie: { type: 'apiKey', in: 'cookie', name: 'sid' },
    }))
})
