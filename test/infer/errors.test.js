const { EXPRESS_4, itReads } = require('./table')

const SOURCE = `
const express = require('express')
const util = require('util')
const app = (module.exports = express().set('env', 'test').use(express.json()))

class AppError extends Error {
  constructor(message, statusCode) {
    super(message)
    this.name = this.constructor.name
    this.statusCode = statusCode
    this.status = \`\${statusCode}\`.startsWith('4') ? 'fail' : 'error'
    Error.captureStackTrace(this, this.constructor)
  }
}
class NotFound extends AppError { constructor(what) { super(what + ' not found', 404) } }
class Invalid extends AppError {
  constructor(fields) { super('Invalid', 422); this.fields = fields }
  static of(field) { return new Invalid([{ field }]) }
}
function Legacy(message) { Error.call(this); this.name = 'Legacy'; this.message = message }
util.inherits(Legacy, Error)
const catchAsync = (run) => (req, res, next) => Promise.resolve(run(req, res, next)).catch(next)
const find = async (id) => { if (id !== '1') throw new NotFound('Pet'); return { id: 1 } }

const classes = express.Router()
classes.get('/thrown', () => { throw Invalid.of('name') })
classes.get('/wrapped/:id', catchAsync(async (req, res) => res.json(await find(req.params.id))))
classes.get('/chained/:id', (req, res, next) => { find(req.params.id).then((pet) => res.json(pet), next) })
classes.get('/bare/:id', async (req, res) => res.json(await find(req.params.id)))
classes.get('/caught/:id', async (req, res) => {
  try { res.json(await find(req.params.id)) } catch { res.json({ id: 0 }) }
})
classes.get('/fallback/:id', async (req, res) => res.json(await find(req.params.id).catch(() => null)))
classes.get('/changed/:id', async (req, res, next) => {
  try { res.json(await find(req.params.id)) } catch (error) { next(error instanceof NotFound ? new AppError('Gone', 410) : error) }
})
classes.get('/finally/:id', catchAsync(async (req, res) => {
  try { res.json(await find(req.params.id)) } finally { console.debug() }
}))
classes.get('/promised', (req, res, next) => {
  new Promise((resolve, reject) => (req.query.id ? resolve({ id: 1 }) : reject(new Legacy('No id')))).then((pet) => res.json(pet)).catch(next)
})
classes.get('/plain', (req, res) => { if (req.query.fail) throw new Error('Oh'); res.end() })
classes.use((err, req, res, next) => { console.debug(); next(err) })
classes.use((err, req, res, next) => (err instanceof Invalid ? res.status(err.statusCode).json({ fields: err.fields }) : next(err)))
classes.use((err, req, res, next) => {
  if (res.headersSent) return next(err)
  if (err instanceof Legacy) return res.status(400).json({ legacy: err.message })
  if (err instanceof AppError) return res.status(err.statusCode).json({ status: err.status, message: err.message })
  res.status(500).json({ oops: true })
})
app.use('/classes', classes)

const names = express.Router()
const named = (name) => Object.assign(new Error(name), { name })
names.get('/switch', (req, res, next) => next(req.query.late ? named('Expired') : req.query.bad ? named('Malformed') : null), (req, res) => res.end())
names.get('/code', (req, res, next) => { const error = new Error('Twice'); error.code = 11000; req.query.twice ? next(error) : res.end() })
names.get('/map', (req, res, next) => (req.query.id ? res.end() : next(new Error('NO_PET'))))
names.get('/string', (req, res) => { if (!req.query.id) throw 'Pet not found'; if (req.query.bad) throw 'Bad'; res.end() })
names.get('/object', (req, res, next) => (req.query.id ? res.end() : next({ status: 402, message: 'Pay' })))
const BY_MESSAGE = { NO_PET: { status: 404, text: 'No pet' }, NO_OWNER: { status: 424, text: 'No owner' } }
names.use((err, req, res, next) => {
  if (typeof err === 'string') return res.status(err.toLowerCase().endsWith('not found') ? 404 : 400).json({ said: err })
  switch (err.name) {
    case 'Expired': return res.status(419).json({ expired: true })
    case 'Malformed':
    case 'Other': return res.status(400).json({ malformed: true })
  }
  if (err.code === 11000) return res.status(409).json({ duplicate: true })
  if (err.status) return res.status(err.status).json({ message: err.message })
  const known = BY_MESSAGE[err.message]
  if (known) return res.status(known.status).json({ text: known.text })
  res.status(500).json({ message: err.message })
})
app.use('/names', names)

const ahead = express.Router()
ahead.get('/set', (req, res) => { if (!req.query.id) { res.status(404); throw new Error('None') } res.end() })
ahead.get('/unset', (req, res) => { if (req.query.fail) throw new Error('Oh'); res.end() })
ahead.use((err, req, res, next) => {
  res.status(res.statusCode === 200 ? 500 : res.statusCode)
  res.json({ message: err.message, stack: process.env.NODE_ENV === 'production' ? null : err.stack })
})
app.use('/ahead', ahead)

const copied = express.Router()
copied.get('/spread', (req, res, next) => (req.query.id ? res.end() : next(new NotFound('Pet'))))
copied.use((err, req, res, next) => {
  let error = { ...err }
  error.message = err.message
  if (err.name === 'CastError') error = new AppError('Bad id', 400)
  res.status(error.statusCode || 500).json({ success: false, error: error.message || 'Server error' })
})
app.use('/copied', copied)

app.get('/whole', (req, res, next) => (req.query.id ? res.end() : next(new NotFound('Pet'))), (err, req, res, next) => res.status(err.statusCode).json(err))
app.get('/message', (req, res) => {
  try { if (!req.query.id) throw new Error('No id'); res.end() } catch (error) { res.status(400).json({ error }) }
})
app.use('/too-early', (err, req, res, next) => res.status(418).json({ early: true }))
app.get('/too-early', (req, res, next) => (req.query.id ? res.end() : next(new NotFound('Pet'))))
app.get('/parsed', (req, res) => {
  try { JSON.parse(req.query.filter); res.end() } catch (error) { res.status(400).json({ why: error.message }) }
})
`

const ID = 'path id:string; 200 {id:number}'
const FAILED = '{status:string,message:string}'
// Whatever is waited for may fail in a way that the code does not show.
const OOPS = '500 {oops:boolean}'
const other = (name) => ({ url: `/classes/${name}/2` })
const TABLE = {
  'GET /classes/thrown': ['422 {fields:{field:string}[]}', 422],
  'GET /classes/wrapped/{id}': [`${ID}; 404 ${FAILED}; ${OOPS}`, 200, [404, other('wrapped')]],
  'GET /classes/chained/{id}': [`${ID}; 404 ${FAILED}; ${OOPS}`, [404, other('chained')]],
  'GET /classes/caught/{id}': ['path id:string; 200 {id:number}', [200, other('caught')]],
  'GET /classes/fallback/{id}': ['path id:string; 200 {id:number}', [200, other('fallback')]],
  'GET /classes/changed/{id}': [`${ID}; 410 ${FAILED}; ${OOPS}`, [410, other('changed')]],
  'GET /classes/finally/{id}': [`${ID}; 404 ${FAILED}; ${OOPS}`, [404, other('finally')]],
  'GET /classes/promised': [`query id:string; 200 {id:number}; 400 {legacy:string}; ${OOPS}`, 400],
  'GET /classes/plain': [
    'query fail?:string; 200; 500 {oops:boolean}',
    [500, { url: '/classes/plain?fail=1' }],
  ],
  'GET /names/switch': [
    'query late?:string; query bad?:string; 200; 400 {malformed:boolean}; 419 {expired:boolean}',
    200,
    [419, { url: '/names/switch?late=1' }],
  ],
  'GET /names/code': [
    'query twice?:string; 200; 409 {duplicate:boolean}',
    [409, { url: '/names/code?twice=1' }],
  ],
  'GET /names/map': ['query id:string; 200; 404 {text:string}', 404],
  'GET /names/string': [
    'query id:string; query bad?:string; 200; 400 {said:string}; 404 {said:string}',
    404,
  ],
  'GET /names/object': ['query id:string; 200; 402 {message:string}', 402],
  'GET /ahead/set': ['query id:string; 200; 404 {message:string,stack:string|null}', 404],
  'GET /ahead/unset': [
    'query fail?:string; 200; 500 {message:string,stack:string|null}',
    [500, { url: '/ahead/unset?fail=1' }],
  ],
  'GET /copied/spread': ['query id:string; 200; 404 {success:boolean,error:string}', 404],
  'GET /whole': ['query id:string; 200; 404 {name:string,statusCode:number,status:string}', 404],
  'GET /message': ['query id:string; 200; 400 {error:object}', 400],
  'GET /too-early': ['query id:string; 200; 404', 404],
  'GET /parsed': ['query filter?:string; 200; 400 {why:string}', 400],
}

describe('errors in Express 4', () => {
  itReads({ 'app.js': SOURCE }, EXPRESS_4, { ...TABLE, 'GET /classes/bare/{id}': [ID, 200] })
})

describe('errors in Express 5', () => {
  itReads(
    { 'app.js': SOURCE },
    {},
    {
      'GET /classes/bare/{id}': [`${ID}; 404 ${FAILED}`, [404, other('bare')]],
    },
  )
})

describe('errors in TypeScript', () => {
  const source = `
import express, { type ErrorRequestHandler } from 'express'
abstract class CustomError extends Error {
  abstract statusCode: number
  constructor(message: string) { super(message); Object.setPrototypeOf(this, new.target.prototype) }
  abstract serialize(): { message: string; field?: string }[]
}
class Missing extends CustomError {
  statusCode = 404
  constructor() { super('None') }
  serialize() { return [{ message: this.message }] }
}
class Invalid extends CustomError {
  get statusCode() { return 400 }
  constructor(private fields: string[]) { super('Invalid') }
  serialize() { return this.fields.map((field) => ({ message: 'Invalid', field })) }
}
enum Kind { Locked = 'locked', Stale = 'stale', Busy = 'busy' }
class DomainError extends Error { constructor(readonly kind: Kind) { super(kind) } }
const STATUSES: Record<Kind, number> = { [Kind.Locked]: 423, [Kind.Stale]: 412, [Kind.Busy]: 503 }
const isDomain = (error: unknown): error is DomainError => error instanceof DomainError
function ensure(condition: unknown, error: Error): asserts condition { if (!condition) throw error }

export const app = express()
app.get('/missing', async (req, res) => { ensure(req.query.id, new Missing()); res.end() })
app.get('/invalid', (req, res) => { if (!req.query.id) throw new Invalid(['id']); res.end() })
app.get('/kind', async (req, res) => { if (!req.query.id) return Promise.reject(new DomainError(Kind.Locked)); res.end() })
const handle: ErrorRequestHandler = (error: unknown, _req, res, _next) => {
  if (error instanceof CustomError) return void res.status(error.statusCode).send({ errors: error.serialize() })
  if (isDomain(error)) return void res.status(STATUSES[error.kind]).json({ kind: error.kind })
  res.status(500).json({ message: (error as Error).message })
}
app.use(handle)`
  itReads(
    { 'app.ts': source },
    {},
    {
      'GET /missing': ['query id:string; 200; 404 {errors:{message:string}[]}', 404],
      'GET /invalid': ['query id:string; 200; 400 {errors:{message:string,field:string}[]}', 400],
      'GET /kind': ['query id:string; 200; 423 {kind:string}', 423],
    },
  )
})

describe('errors that are told apart by symbols', () => {
  const source = `
const app = (module.exports = require('express')())
const [MISSING, FORBIDDEN, KIND] = [Symbol(), Symbol(), Symbol('kind')]
const refuse = (kind) => Object.assign(new Error(), { [KIND]: kind })
app.get('/missing', (req, res, next) => next(refuse(MISSING)))
app.get('/forbidden', (req, res, next) => next(refuse(FORBIDDEN)))
app.get('/sent', (req, res) => res.json({ id: 1, kind: MISSING, [KIND]: 1 }))
app.use((error, req, res, next) =>
  res.sendStatus(error[KIND] === MISSING ? 404 : error[KIND] === FORBIDDEN ? 403 : 500))`
  itReads(
    { 'app.js': source },
    {},
    {
      'GET /missing': ['404', 404],
      'GET /forbidden': ['403', 403],
      'GET /sent': ['200 {id:number}', 200],
    },
  )
})
