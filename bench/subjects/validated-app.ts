import Ajv from 'ajv'
import addFormats from 'ajv-formats'
import express, { type RequestHandler } from 'express'
import type { OpenApi, Operation } from 'routebook'
import { predecessor } from './predecessor'
import { noteTime, serve } from './report'

const object = (properties: Record<string, object>): object => ({
  type: 'object',
  required: Object.keys(properties),
  properties,
})
const line = object({
  sku: { type: 'string', pattern: '^[A-Z]{3}-\\d+$' },
  quantity: { type: 'integer', minimum: 1 },
  price: { type: 'number', minimum: 0 },
})
const order = object({
  customer: object({
    name: { type: 'string', maxLength: 80 },
    email: { type: 'string', format: 'email' },
  }),
  currency: { type: 'string', enum: ['EUR', 'USD'] },
  lines: { type: 'array', maxItems: 100, items: line },
})
const operation: Operation = {
  parameters: [
    { name: 'shop', in: 'path', required: true, schema: { type: 'integer' } },
    { name: 'dryRun', in: 'query', schema: { type: 'boolean' } },
    {
      name: 'x-request-id',
      in: 'header',
      required: true,
      schema: { type: 'string', minLength: 8 },
    },
  ],
  requestBody: { required: true, content: { 'application/json': { schema: order } } },
  responses: { 200: { description: 'Placed' } },
}

const oapi = (): OpenApi => (require('routebook') as () => OpenApi)()
const validators: Record<string, () => RequestHandler | RequestHandler[]> = {
  nothing: () => (_req, _res, next) => next(),
  routebook: () => oapi().validPath(operation),
  armed: () => [],
  predecessor: () => predecessor().validPath(operation),
  'express-openapi-validator'() {
    const { middleware } =
      require('express-openapi-validator') as typeof import('express-openapi-validator')
    const paths = { '/shops/{shop}/orders': { post: operation } }
    return middleware({
      apiSpec: { openapi: '3.0.3', info: { title: 'Shop', version: '1' }, paths } as never,
    })
  },
  ajv() {
    const validate = addFormats(new Ajv()).compile(order)
    return (req, _res, next) => next(validate(req.body) ? undefined : new Error('invalid'))
  },
}

let started = 0
const before: RequestHandler = (_req, _res, next) => {
  started = performance.now()
  next()
}
const after: RequestHandler = (_req, res) => {
  noteTime(performance.now() - started)
  res.end('ok')
}
const name = process.argv[2] ?? ''
const validator = [validators[name]?.() ?? []].flat()
const app = express().use(express.json())
// Among many routes the router's own search is timed too, so every server has routebook's hooks.
const others = Number(process.argv[3] ?? 0)
const instance = others > 0 ? oapi() : undefined
if (instance) app.use(before)
if (instance && name === 'armed') app.use(instance.validPath())
for (let n = 1; n < others; n++) app.post(`/other${n}/:id`, after)
if (name === 'express-openapi-validator') app.use(before, validator, after)
else if (!instance) app.post('/shops/:shop/orders', before, ...validator, after)
else app.post('/shops/:shop/orders', name === 'armed' ? instance.path(operation) : validator, after)
serve(app)
