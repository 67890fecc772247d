const assert = require('node:assert/strict')
const jwt = require('jsonwebtoken')
const { readApp } = require('../../support/read-app')

const SECRET = 'marked-passport-secret'
const source = `
const express = require('express')
const session = require('express-session')
const passport = require('passport')
const { Strategy: JwtStrategy, ExtractJwt } = require('passport-jwt')
const { BasicStrategy } = require('passport-http')
const BearerStrategy = require('passport-http-bearer')
const LocalStrategy = require('passport-local')
const app = (module.exports = express().use(express.json(), require('cookie-parser')()))
const find = async (name) => (name === 'ann' ? { id: 1, name: 'ann' } : null)
const byPayload = async (payload, done) => {
  const user = await find(payload.sub)
  return user ? done(null, user) : done(null, false)
}
const useJwt = (name, jwtFromRequest) =>
  passport.use(name, new JwtStrategy({ secretOrKey: '${SECRET}', jwtFromRequest }, byPayload))
useJwt('jwt', ExtractJwt.fromAuthHeaderAsBearerToken())
useJwt('word', ExtractJwt.fromAuthHeaderWithScheme('JWT'))
useJwt('any', ExtractJwt.fromExtractors([
  ExtractJwt.fromHeader('x-pass'),
  ExtractJwt.fromUrlQueryParameter('t'),
  (req) => (req && req.cookies ? req.cookies.visit : null),
]))
passport.use(new BasicStrategy((name, password, done) => done(null, password === '${SECRET}' && { name })))
passport.use(new BearerStrategy((token, done) => find(token).then((user) => done(null, user))))
passport.use(new LocalStrategy({ usernameField: 'email' }, async (email, password, done) => {
  const user = await find(email)
  if (!user || password !== '${SECRET}') return done(null, false, { message: 'Wrong' })
  done(null, user)
}))
passport.use('nested', new LocalStrategy(
  { usernameField: 'user[email]', passwordField: 'user[password]', passReqToCallback: true },
  (req, email, password, done) => done(null, { email, remember: !!req.body.remember }),
))
class KeyStrategy extends passport.Strategy {
  authenticate(req) {
    if (req.headers['x-api-key'] !== process.env.KEY + '!') return this.fail(403)
    this.success({ robot: true })
  }
}
passport.use('key', new KeyStrategy())
passport.use('guest', { authenticate() { this.pass() } })
const provider = { _oauth2: {}, authenticate() { this.redirect('/provider') } }
passport.use('provider', provider)
passport.serializeUser((user, done) => done(null, user.name))
passport.deserializeUser(async (name, done) => done(null, await find(name)))
app.use(passport.initialize())

const me = (req, res) => res.json({ user: req.user })
const by = (names, options) => passport.authenticate(names, { session: false, ...options })
for (const name of ['jwt', 'word', 'any', 'basic', 'bearer', 'key']) app.get('/' + name, by(name), me)
app.get('/either', by(['basic', 'jwt']), me)
app.get('/guest', by(['jwt', 'guest']), me)
app.get('/error', by('jwt', { failWithError: true }), me)
app.get('/redirect', by('jwt', { failureRedirect: '/login' }), me)
app.get('/provider', passport.authenticate('provider'))
app.get('/unregistered', by('unregistered'), me)
app.post('/nested', by('nested'), me)
app.get('/promised', (req, res, next) => new Promise((resolve, reject) => {
  passport.authenticate('jwt', { session: false }, async (error, user, info) => {
    if (error || info || !user) return reject(Object.assign(new Error('No'), { status: 401 }))
    req.user = user
    resolve()
  })(req, res, next)
}).then(() => next(), next), me)
app.get('/optional', (req, res, next) => {
  passport.authenticate('jwt', (error, user) => {
    if (user) req.user = user
    next()
  })(req, res, next)
}, me)
app.get('/why', (req, res, next) =>
  passport.authenticate('jwt', (error, user, info) =>
    user ? res.json(user) : res.status(info?.name === 'TokenExpiredError' ? 419 : 401).json({ why: info?.message }),
  )(req, res, next))

const web = express.Router()
app.use('/web', session({ secret: '${SECRET}', resave: false, saveUninitialized: false }), passport.session(), web)
web.get('/open', (req, res) => res.json({ ok: true }))
web.post('/login', passport.authenticate('local'), me)
web.post('/signin', (req, res, next) => {
  passport.authenticate('local', (error, user, info) => {
    if (error) return next(error)
    if (!user) return res.status(422).json(info)
    req.logIn(user, (failure) => (failure ? next(failure) : res.json(req.user)))
  })(req, res, next)
})
web.get('/me', (req, res, next) => (req.isAuthenticated() ? next() : res.sendStatus(401)), me)
web.get('/name', (req, res) => (req.user ? res.json({ name: req.user.name }) : res.sendStatus(403)))
web.post('/logout', (req, res, next) => req.logout((error) => (error ? next(error) : res.sendStatus(204))))
app.use((error, req, res, next) => res.status(error.status || 500).json({ message: error.message }))
`
const packages = Object.fromEntries(
  [
    'cookie-parser',
    'express-session',
    'passport',
    'passport-http',
    'passport-http-bearer',
    'passport-jwt',
    'passport-local',
  ].map((name) => [name, name]),
)
const token = jwt.sign({ sub: 'ann' }, SECRET)
const as = (authorization) => ({ headers: { authorization } })
const USER = '{id:number,name:string}'

describe('reading passport', () => {
  let app
  before(async () => (app = await readApp({ 'app.js': source }, packages)))
  const securityOf = (name) => app.operationOf(name).security

  const BEARER = { bearerAuth: [] }
  const ME = `200 {user:${USER}}`
  const refusal = (status) => `${status} text/plain string`

  it('gives each strategy its scheme', () => {
    const expected = {
      '/jwt': [BEARER],
      '/word': [{ Authorization_header: [] }],
      '/any': [{ 'x-pass_header': [] }, { t_query: [] }, { visit_cookie: [] }],
      '/basic': [{ basicAuth: [] }],
      '/bearer': [BEARER],
      '/key': [{ 'x-api-key_header': [] }],
      '/either': [BEARER, { basicAuth: [] }],
      '/guest': [BEARER, {}],
    }
    for (const [path, security] of Object.entries(expected))
      assert.deepEqual(securityOf(`GET ${path}`), security, path)
  })

  it('gives the user that the app finds, and each way to refuse', () => {
    assert.equal(app.brief('GET /jwt'), `${ME}; ${refusal(401)}`)
    assert.equal(app.brief('GET /bearer'), `${ME}; ${refusal(400)}; ${refusal(401)}`)
    assert.equal(app.brief('GET /key'), `200 {user:{robot:boolean}}; ${refusal(403)}`)
    assert.equal(app.brief('GET /guest'), `200 {user?:${USER}}`)
    assert.equal(app.brief('GET /error'), `${ME}; 401 {message:string}`)
    assert.equal(app.brief('GET /redirect'), `${ME}; 302`)
    assert.equal(app.brief('GET /provider'), '302')
  })

  it("runs the app's callback for success and for failure", () => {
    assert.deepEqual(securityOf('GET /promised'), [BEARER])
    assert.ok(app.brief('GET /promised').startsWith(`${ME}; 401 {message:string}`))
    assert.deepEqual(securityOf('GET /optional'), [BEARER, {}])
    assert.equal(app.brief('GET /why'), `200 ${USER}; 401 {why?:string}; 419 {why:string}`)
  })

  it('takes the fields of a login for a body, and for no scheme', () => {
    const body = 'body {email:string,password:string}'
    assert.equal(app.brief('POST /web/login'), `${body}; ${ME}; ${refusal(400)}; ${refusal(401)}`)
    assert.equal(
      app.brief('POST /web/signin'),
      `${body}; 200 ${USER}; 422 {message:string}; 500 {message:string}`,
    )
    assert.match(
      app.brief('POST /nested'),
      /^body \{user:\{email:string,password:string\},remember\?/,
    )
    assert.equal(securityOf('POST /web/login'), undefined)
  })

  it("asks for the session's cookie only where the user is tested for", () => {
    for (const name of ['GET /web/me', 'GET /web/name'])
      assert.deepEqual(securityOf(name), [{ 'connect.sid_cookie': [] }], name)
    assert.equal(app.brief('GET /web/me'), `${ME}; 401`)
    assert.equal(securityOf('GET /web/open'), undefined)
  })

  it('claims nothing of a strategy that it cannot find', () => {
    assert.equal(securityOf('GET /unregistered'), undefined)
    assert.match(app.stderr, /GET \/unregistered: a passport strategy could not be found/)
  })

  it('keeps the secret out', () =>
    assert.ok(!(JSON.stringify(app.document) + app.stderr).includes(SECRET)))

  it('says what the app does', () =>
    app.assertTrue([
      ['GET /jwt', 401],
      ['GET /jwt', 200, as(`Bearer ${token}`)],
      ['GET /word', 200, as(`JWT ${token}`)],
      [`GET /any?t=${token}`, 200],
      ['GET /any', 200, { headers: { cookie: `visit=${token}` } }],
      ['GET /basic', 400, as('Basic')],
      ['GET /either', 200, as(`Basic ${btoa(`ann:${SECRET}`)}`)],
      ['GET /bearer', 401, as('Bearer bob')],
      ['GET /bearer', 200, as('Bearer ann')],
      ['GET /key', 403],
      ['GET /guest', 200],
      ['GET /error', 401],
      ['GET /redirect', 302],
      ['GET /provider', 302],
      ['GET /promised', 401],
      ['GET /promised', 200, as(`Bearer ${token}`)],
      ['GET /optional', 200],
      ['GET /why', 401],
      ['GET /why', 419, as(`Bearer ${jwt.sign({ exp: 1 }, SECRET)}`)],
      ['POST /nested', 200, { body: { user: { email: 'a', password: 'b' } } }],
      ['GET /web/me', 401],
      ['POST /web/login', 400, { body: {} }],
      ['POST /web/login', 401, { body: { email: 'ann', password: 'no' } }],
      ['POST /web/signin', 422, { body: {} }],
      ['POST /web/signin', 200, { body: { email: 'ann', password: SECRET } }],
      ['GET /web/me', 200],
      ['POST /web/logout', 204],
      ['GET /web/name', 403],
    ]))
})
