const assert = require('node:assert/strict')
const { readApp } = require('../support/read-app')

const FILES = {
  'config.js': `
    process.env.ADMIN_KEY = 'marked-env'
    process.env.INVITES = 'marked-invite-1,marked-invite-2'
    module.exports = {
      jwt: { secret: 'marked-jwt' },
      database: { url: 'postgres://ann:marked-database@db/app' },
      keys: { 'marked-key-1': { plan: 'free' }, 'marked-key-2': { plan: 'paid' } },
      passwords: ['marked-password-1', 'marked-password-2'],
      invites: process.env.INVITES.split(','),
      webhook: 'marked-webhook',
    }`,
  'app.js': `
const fs = require('fs')
const express = require('express')
const jwt = require('jsonwebtoken')
const config = require('./config')
const app = (module.exports = express().use(express.json()))
const ran = (what) => fs.appendFileSync(__dirname + '/ran.txt', what + '\\n')
const unless = (isLet) => (req, res) => res.status(isLet(req) ? 200 : 401).end()
const KEY = 'marked-constant'
const PASSWORDS = Object.freeze(['marked-list-1', 'marked-list-2'])
const equalTo = (secret) => unless((req) => req.body.given === secret)
const oneOf = (secrets) => unless((req) => secrets.includes(req.body.given))

app.get('/jwt', (req, res) => res.json(jwt.verify(req.get('authorization').slice(7), config.jwt.secret)))
app.get('/header', unless((req) => req.get('x-api-key') === KEY))
app.get('/odd-header', unless((req) => req.get('x-internal') === KEY))
app.get('/env', unless((req) => req.query.admin === process.env.ADMIN_KEY))
app.get('/env-or', unless((req) => req.query.admin === (process.env.UNSET || 'marked-fallback')))
app.get('/keyed', unless((req) => config.keys[req.query.k]))
app.get('/keys', unless((req) => Object.keys(config.keys).includes(req.query.k)))
app.get('/pattern', unless((req) => new RegExp('^' + config.webhook + '$').test(req.query.k)))
app.post('/hook/:id', unless((req) => req.params.id === config.webhook))
app.post('/constant', unless((req) => req.body.password === KEY))
app.post('/literal', unless((req) => req.body.user === 'ann' && req.body.password === 'marked-literal'))
app.post('/list', unless((req) => PASSWORDS.includes(req.body.password)))
app.post('/config-list', unless((req) => config.passwords.includes(req.body.word)))
app.post('/invite', (req, res) => res.status(config.invites.includes(req.body.invite) ? 200 : 400).end())
app.post('/closure', equalTo(process.env.ADMIN_KEY))
app.post('/closure-list', oneOf(config.passwords))
app.post('/default', (req, res) => { const { url = config.database.url } = req.body; res.json({ url }) })
app.get('/config', (req, res) => res.json({ jwt: config.jwt, database: config.database, passwords: config.passwords }))
app.get('/environment', (req, res) => res.json(process.env))
app.get('/failing', (req, res) => { throw new Error('No connection to ' + config.database.url) })

const state = { count: 0, list: [1], get lazy() { ran('getter'); return 1 }, toJSON() { ran('toJSON'); return {} } }
const proxy = new Proxy({}, Object.fromEntries(['get', 'has', 'ownKeys', 'getPrototypeOf', 'getOwnPropertyDescriptor'].map((trap) => [trap, (...args) => (ran(trap), Reflect[trap](...args))])))
const service = new (class { get size() { ran('class getter'); return 1 } static get name() { ran('name'); return 'a' } })()
const isValid = (body) => (ran('validator'), body.name)
app.post('/effects', (req, res) => {
  ran('handler')
  state.count++
  state.list.push(2)
  if (!isValid(req.body)) return res.status(400).end()
  res.json({ state, lazy: state.lazy, proxy, a: proxy.a, ...proxy, size: service.size, service })
})
process.on('exit', () => { if (state.count !== 0 || state.list.length !== 1) ran('change') })
`,
}

describe('reading an app with secrets', function () {
  this.timeout(120000)
  let app
  before(async () => (app = await readApp(FILES, { jsonwebtoken: 'jsonwebtoken' })))
  const marksIn = (text) => [...new Set(text.match(/marked-[\w-]+/g))]

  it('writes none into the document or a message', () => {
    const leaking = Object.entries(app.document.paths).map(([path, item]) => [
      path,
      ...marksIn(JSON.stringify(item)),
    ])
    assert.deepEqual(leaking.filter((each) => each.length > 1).map(String), [])
    assert.deepEqual(marksIn(JSON.stringify(app.document) + app.stderr), [])
  })

  it('writes none into a manifest or an explanation', async () => {
    const runs = await Promise.all([
      app.project.cli('types', 'app.js'),
      app.project.cli('spec', 'app.js', '--explain', 'POST /config-list'),
    ])
    for (const { code, stdout, stderr } of runs) {
      assert.equal(code, 0, stderr)
      assert.match(stdout, /config-list/)
      assert.deepEqual(marksIn(stdout + stderr), [])
    }
  })

  it('runs no handler, validator, getter or trap, and changes nothing', () =>
    assert.equal(app.project.has('ran.txt') ? app.project.read('ran.txt') : '', ''))
})
