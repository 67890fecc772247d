const assert = require('node:assert/strict')
const express = require('express')
const openapi = require('routebook')
const request = require('supertest')
const { ok } = require('../support/http')
const { warningsOf } = require('../support/warnings')

const securitySchemes = {
  key: { type: 'apiKey', in: 'header', name: 'key' },
  token: { type: 'http', scheme: 'bearer' },
}
const handlers = {
  key: (req, scopes, scheme) => req.get(scheme.name) === 'good',
  async token(req, scopes) {
    const granted = req.get('token')?.split(' ')
    if (granted?.includes('crash')) throw new Error('the database is down')
    if (granted && !scopes.every((scope) => granted.includes(scope)))
      throw Object.assign(new Error('No'), { status: 403 })
    return (req.user = granted)
  },
}

function appFor(security, { options = { security: handlers }, global } = {}) {
  const oapi = openapi({ security: global, components: { securitySchemes } }, options)
  const parameters = [{ name: 'n', in: 'query', schema: { type: 'integer' } }]
  return express()
    .set('env', 'test')
    .get('/', oapi.validPath({ security, parameters }), (req, res) => res.end(String(req.user)))
}

describe('security', () => {
  const either = [{ key: [] }, { token: ['read'] }]
  for (const [security, headers, status] of [
    [either, {}, 401],
    [either, { key: 'good' }, 200],
    [either, { key: 'bad', token: 'read' }, 200],
    [either, { key: 'bad', token: 'write' }, 403],
    [either, { token: 'crash' }, 500],
    [[{ key: [], token: [] }], { key: 'good' }, 401],
    [[{ key: [], token: [] }], { key: 'good', token: 'any' }, 200],
    [[{}, { token: ['read'] }], {}, 200],
    [[], {}, 200],
    [[{ constructor: [] }], {}, 401],
    [{ key: [] }, { key: 'good' }, 500],
  ]) {
    it(`gives ${status} for ${JSON.stringify(headers)} under ${JSON.stringify(security)}`, () =>
      warningsOf(() => request(appFor(security)).get('/').set(headers).expect(status)))
  }

  it('comes before validation, with a challenge', () =>
    request(appFor(either)).get('/?n=x').expect(401).expect('WWW-Authenticate', 'Bearer'))

  it('still tells handlers who is calling where credentials are optional', () =>
    request(appFor([{}, { token: [] }]))
      .get('/')
      .set('token', 'me')
      .expect(200, 'me'))

  it("falls back on the document's, which an operation can lift", async () => {
    await request(appFor(undefined, { global: either }))
      .get('/')
      .expect(401)
    await request(appFor([], { global: either }))
      .get('/')
      .expect(200)
  })

  it('holds from an annotation in use()', async () => {
    const oapi = openapi({}, { security: handlers })
    const app = express()
      .set('env', 'test')
      .use(oapi.path({ security: [{ token: [] }] }))
      .get('/', oapi.validPath({}), ok)
    await request(app).get('/').expect(401)
  })

  it('refuses a scheme with no handler, and only documents with no handlers at all', async () => {
    const warnings = await warningsOf(() =>
      request(appFor([{ key: [] }], { options: { security: {} } }))
        .get('/')
        .set('key', 'good')
        .expect(401),
    )
    assert.match(warnings[0].message, /"key" has no handler/)
    await request(appFor(either, { options: {} }))
      .get('/')
      .expect(200)
  })
})
