const { itReads } = require('../table')

const source = `
const express = require('express')
const createError = require('http-errors')
const Boom = require('@hapi/boom')
const { NotFound, isHttpError } = createError
const app = (module.exports = express().set('env', 'test'))
const unless = (make) => (req, res, next) => (req.query.id ? res.end() : next(make()))

app.get('/unhandled', unless(() => createError(410)))
const http = express.Router()
http.get('/called', unless(() => createError(403, 'No')))
http.get('/named', unless(() => createError.Conflict()))
http.get('/new', unless(() => new NotFound('None')))
http.get('/numbered', unless(() => new createError[429]()))
http.get('/message', unless(() => createError('Oh')))
http.get('/wrapping', unless(() => createError(400, new Error('Bad'))))
http.get('/extra', unless(() => createError(422, 'Bad', { details: ['a'] })))
http.get('/status-inside', unless(() => createError(Object.assign(new Error('Bad'), { status: 402 }))))
http.get('/other', unless(() => new Error('Oh')))
http.use((err, req, res, next) => {
  if (!isHttpError(err)) return res.status(500).json({ unexpected: true })
  res.status(err.status).json({ message: err.message, details: err.details })
})
app.use('/http', http)
app.get('/whole', unless(() => createError(404, 'None')), (err, req, res, next) => res.status(err.statusCode).json(err))
app.get('/class', unless(() => new NotFound()), (err, req, res, next) => res.sendStatus(err instanceof createError.NotFound ? 404 : 500))

const boom = express.Router()
boom.get('/named', unless(() => Boom.notFound('None')))
boom.get('/data', unless(() => Boom.badData()))
boom.get('/many', unless(() => Boom.tooManyRequests()))
boom.get('/new', unless(() => new Boom.Boom('Pay', { statusCode: 402 })))
boom.get('/other', unless(() => new Error('Oh')))
boom.use((err, req, res, next) => {
  const { output } = Boom.isBoom(err) ? err : Boom.boomify(err)
  res.status(output.statusCode).json(output.payload)
})
app.use('/boom', boom)
`

const gives = (status, body = '') => [`query id:string; 200; ${status} ${body}`.trim(), status]
const MESSAGE = '{message:string}'
const PAYLOAD = 'Payload'

describe('reading http-errors and Boom', () => {
  itReads(
    { 'app.js': source },
    { 'http-errors': 'http-errors', '@hapi/boom': '@hapi/boom' },
    {
      'GET /unhandled': gives(410),
      'GET /http/called': gives(403, MESSAGE),
      'GET /http/named': gives(409, MESSAGE),
      'GET /http/new': gives(404, MESSAGE),
      'GET /http/numbered': gives(429, MESSAGE),
      'GET /http/message': gives(500, MESSAGE),
      'GET /http/wrapping': gives(400, MESSAGE),
      'GET /http/extra': gives(422, '{message:string,details:string[]}'),
      'GET /http/status-inside': gives(402, MESSAGE),
      'GET /http/other': gives(500, '{unexpected:boolean}'),
      'GET /whole': gives(404, MESSAGE),
      'GET /class': gives(404),
      'GET /boom/named': gives(404, PAYLOAD),
      'GET /boom/data': gives(422, PAYLOAD),
      'GET /boom/many': gives(429, PAYLOAD),
      'GET /boom/new': gives(402, PAYLOAD),
      'GET /boom/other': gives(500, '{statusCode:number,error:string,message:string}'),
    },
  )
})
