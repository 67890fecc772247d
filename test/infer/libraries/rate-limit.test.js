const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const source = `
const express = require('express')
const app = (module.exports = express())
const ok = (req, res) => res.json({ ok: true })
const limiters = { '/new': require('express-rate-limit').rateLimit, '/old': require('express-rate-limit-5') }
for (const [prefix, make] of Object.entries(limiters)) {
  const limit = (options) => make({ max: 1, ...options })
  const router = express.Router()
  router.get('/text', limit(), ok)
  router.get('/json', limit({ statusCode: 503, message: { error: { wait: 60 } } }), ok)
  router.get('/handled', limit({
    handler: (req, res, next, options) => res.status(options.statusCode).json({ why: options.message, limit: req.rateLimit.limit }),
  }), ok)
  router.get('/passed', limit({ handler: (req, res, next) => next(Object.assign(new Error('Slow'), { status: 429 })) }), ok)
  router.use('/some', limit({ skip: (req) => req.method === 'GET' }))
  router.route('/some').get(ok).post(ok)
  app.use(prefix, router)
}
app.get('/made', limiters['/new']({ limit: 1, message: async () => ({ retry: true }) }), ok)
app.get('/off', limiters['/old']({ max: 0 }), ok)
app.use((error, req, res, next) => res.status(error.status).json({ message: error.message }))
`
const packages = Object.fromEntries(
  ['express-rate-limit', 'express-rate-limit-5'].map((name) => [name, name]),
)
const OK = '200 {ok:boolean}'

describe('reading express-rate-limit', () => {
  let app
  before(async () => (app = await readApp({ 'app.js': source }, packages)))

  for (const prefix of ['/new', '/old']) {
    it(`gives the status and the message, under ${prefix}`, () => {
      assert.deepEqual(app.operationOf(`GET ${prefix}/text`).responses[429].content, {
        'text/html': { schema: { type: 'string' } },
      })
      assert.equal(app.brief(`GET ${prefix}/json`), `${OK}; 503 {error:{wait:number}}`)
    })

    it(`follows the app's handler and skip, under ${prefix}`, () => {
      assert.equal(app.brief(`GET ${prefix}/handled`), `${OK}; 429 {why:string,limit:number}`)
      assert.equal(app.brief(`GET ${prefix}/passed`), `${OK}; 429 {message:string}`)
      assert.equal(app.brief(`GET ${prefix}/some`), OK)
      assert.ok(app.operationOf(`POST ${prefix}/some`).responses[429])
    })
  }

  it('follows a message that is a function', () =>
    assert.equal(app.brief('GET /made'), `${OK}; 429 {retry:boolean}`))

  it('adds nothing for a limiter that is off', () => assert.equal(app.brief('GET /off'), OK))

  it('says what the app does', () => {
    const second = { text: 429, json: 503, handled: 429, passed: 429, some: 200 }
    const twice = (line, status) => [
      [line, 200],
      [line, status],
    ]
    return app.assertTrue([
      ...['/new', '/old'].flatMap((prefix) =>
        Object.entries(second).flatMap(([name, status]) => twice(`GET ${prefix}/${name}`, status)),
      ),
      ...twice('GET /made', 429),
      ...twice('GET /off', 200),
    ])
  })
})
