const assert = require('node:assert/strict')
const jwt = require('jsonwebtoken')
const { readApp } = require('../../support/read-app')

const NAME = 'express-oauth2-jwt-bearer'
const SECRET = 'marked-auth0-secret-of-32-or-more-bytes'
// With a symmetric secret the issuer is only a name, and nothing is fetched.
const source = `
import express, { type ErrorRequestHandler, type RequestHandler } from 'express'
import * as auth0 from '${NAME}'
import { auth, claimCheck, InsufficientScopeError, requiredScopes, UnauthorizedError } from '${NAME}'
const app = express()
const options = { issuer: 'test', audience: 'api', secret: '${SECRET}', tokenSigningAlg: 'HS256' }
const [required, optional] = [auth(options), auth({ ...options, authRequired: false })]
const ok: RequestHandler = (_req, res) => { res.json({ ok: true }) }
const may = (wanted: string): RequestHandler => (req, res, next) => {
  const check = claimCheck((payload) => {
    if (!(payload.permissions as string[] | undefined)?.includes(wanted)) throw new InsufficientScopeError()
    return true
  })
  check(req, res, next)
}
app.get('/plain', required, ok)
app.get('/optional', optional, ok)
app.get('/all', required, requiredScopes('read write'), requiredScopes(['admin']), ok)
app.get('/any', optional, auth0.scopeIncludesAny('read write'), ok)
app.get('/claim', optional, auth0.claimEquals('admin', true), ok)
app.get('/permission', required, may('read'), ok)
app.get('/inline', required, (req, res, next) => requiredScopes('read')(req, res, next), ok)
const onError: ErrorRequestHandler = (error, _req, res, _next) => {
  if (error instanceof InsufficientScopeError) res.status(error.status).json({ denied: error.code })
  else if (error instanceof UnauthorizedError) res.status(error.status).json({ message: error.message })
  else res.sendStatus(500)
}
export default app.use(onError)
`
const as = (claims) => {
  const token = jwt.sign(claims, SECRET, { issuer: 'test', audience: 'api', expiresIn: 600 })
  return { headers: { authorization: `Bearer ${token}` } }
}

describe(`reading ${NAME}`, () => {
  let app
  before(async () => (app = await readApp({ 'app.ts': source }, { [NAME]: NAME })))
  const scopesOf = (name) => app.operationOf(name).security.map((each) => each.bearerAuth)

  it('gives the requirement with its scopes', () => {
    assert.deepEqual(scopesOf('GET /plain'), [[]])
    assert.deepEqual(scopesOf('GET /optional'), [[], undefined])
    assert.deepEqual(scopesOf('GET /all'), [['read', 'write', 'admin']])
    assert.deepEqual(scopesOf('GET /any'), [['read'], ['write']])
    assert.deepEqual(scopesOf('GET /claim'), [[]])
    assert.deepEqual(scopesOf('GET /inline'), [['read']])
  })

  it("takes each error through the app's handler", () => {
    const refusals = '200 {ok:boolean}; 400 {message:string}; 401 {message:string}'
    assert.equal(app.brief('GET /plain'), refusals)
    assert.equal(app.brief('GET /optional'), '200 {ok:boolean}')
    assert.equal(app.brief('GET /claim'), '200 {ok:boolean}; 401 {message:string}')
    assert.equal(app.brief('GET /all'), `${refusals}; 403 {denied:string}`)
    assert.equal(app.brief('GET /permission'), `${refusals}; 403 {denied:string}`)
  })

  it('keeps the secret out', () =>
    assert.ok(!(JSON.stringify(app.document) + app.stderr).includes(SECRET)))

  it('says what the app does', () =>
    app.assertTrue([
      ['GET /plain', 401],
      ['GET /plain', 400, { headers: { authorization: 'Bearer' } }],
      ['GET /plain', 200, as({})],
      ['GET /optional', 200],
      ['GET /all', 403, as({ scope: 'read write' })],
      ['GET /any', 401],
      ['GET /any', 200, as({ scope: 'write' })],
      ['GET /claim', 401, as({ admin: false })],
      ['GET /permission', 403, as({})],
    ]))
})
