const assert = require('node:assert/strict')
const { itReads } = require('./table')

describe('an app whose variables are not set while it is read', () => {
  const files = {
    'config.js': `
const { TEST_LIFETIME } = process.env
exports.ENV = { TOKEN_LIFETIME: process.env.TEST_LIFETIME, LIFETIME: TEST_LIFETIME, SIGN_UP: process.env.TEST_SIGN_UP === 'on' }
exports.frozen = Object.freeze({ mail: { sender: 'a' }, region: process.env.TEST_REGION })
exports.LEVELS = { GUEST: 0, ADMIN: 1 }
`,
    'app.js': `
const express = require('express')
const { ENV, frozen, LEVELS } = require('./config')
const app = (module.exports = express().set('env', 'test').use(express.json()))
app.get('/method', (req, res) => res.json({ unit: ENV.TOKEN_LIFETIME.slice(-1) === 'd' }))
app.get('/passed-on', (req, res) => res.json({ unit: ENV.LIFETIME.slice(-1) === 'd' }))
app.get('/flag', (req, res) => (ENV.SIGN_UP ? res.status(201).end() : res.status(403).end()))
app.get('/frozen', (req, res) => (frozen.region ? res.end() : res.status(503).end()))
const withBucket = () => {
  const bucket = process.env.TEST_BUCKET
  return (req, res) => (bucket ? res.end() : res.status(503).end())
}
app.get('/captured', withBucket())
app.get('/constant', (req, res) => (LEVELS.GUEST ? res.status(418).end() : res.end()))
const named = (name) => (req, res) => (req.query.a ? res.json(name.trim()) : res.status(400).end())
app.get('/given', named(process.env.TEST_NAME))
app.get('/gone', (req, res) => res.status(410).end())
`,
  }
  const app = itReads(
    files,
    { express: 'express' },
    {
      'GET /method': ['200 {unit:boolean}'],
      'GET /passed-on': ['200 {unit:boolean}'],
      'GET /flag': ['201; 403', 403],
      'GET /frozen': ['200; 503', 503],
      'GET /captured': ['200; 503', 503],
      'GET /constant': ['200', 200],
      'GET /given': ['query a?:string; 400; default', 400],
      'GET /gone': ['410', 410],
    },
  )

  it('does not call an operation fully read whose only way to succeed broke off', () => {
    assert.match(app.stderr, /7 fully read, 1 partly read/)
    assert.match(app.stderr, /GET \/given: a method is called on a value that is not set/)
  })
})
