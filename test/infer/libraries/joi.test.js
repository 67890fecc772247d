const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const schemas = `
const Joi = require('joi')
const never = () => { require('node:fs').writeFileSync(__dirname + '/ran', ''); return 'x' }
const objectId = (value, helpers) => /^[0-9a-f]{24}$/.test(value) ? value : helpers.error('any.invalid')
function strong(value, helpers) {
  if (value.length < 8) return helpers.message('Too short')
  if (!value.match(/\\d/)) throw new Error('No digit')
  return value
}
const Address = Joi.object({ city: Joi.string().required().description('Where it is'), zip: Joi.string().length(5) })
const Pet = Joi.object({
  name: Joi.string().min(2).max(20).required(),
  kind: Joi.string().valid('cat', 'dog').default('cat'),
  home: Address,
})
const Everything = Joi.object({
  mail: Joi.string().email().allow(null),
  note: Joi.string().max(9).allow(''),
  site: Joi.string().uri().empty(''),
  age: Joi.number().integer().positive().max(Joi.ref('limit')).example(3),
  born: Joi.date().iso(),
  tags: Joi.array().items(Joi.string().alphanum().required()).unique().max(3),
  either: Joi.alternatives().try(Joi.number(), Joi.boolean()),
  firm: Joi.string().when('age', { is: 1, then: Joi.required(), otherwise: Joi.forbidden() }),
  size: Joi.number().required().when('age', { is: 1, then: Joi.number().min(5), otherwise: Joi.number().min(1).allow(null) }),
  made: Joi.string().default(never),
  counts: Joi.object().pattern(/^a/, Joi.number()),
  word: Joi.string().pattern(/^a+$/i),
  admin: Joi.forbidden(),
  invite: Joi.string().valid(['MARKED', 'SECRET'].join('-')),
  host: Joi.string().default(['MARKED', 'SECRET'].join('-')),
  apiKey: Joi.string().valid('MARKED-KEY'),
}).with('mail', 'note').unknown()
const update = {
  params: Joi.object().keys({ id: Joi.string().custom(objectId) }),
  query: { dry: Joi.boolean() },
  body: Joi.object().keys({ password: Joi.string().custom(strong) }).min(1),
}
module.exports = { Address, Pet, Everything, update, never }
`

const source = `
const express = require('express')
const Joi = require('joi')
const { Pet, Everything, update, never } = require('./schemas')
const app = (module.exports = express().use(express.json()))
const caught = (handler) => (req, res, next) => handler(req, res).catch(next)
const done = (req, res) => res.sendStatus(204)

const pick = (from, names) => names.reduce((all, name) => {
  if (Object.prototype.hasOwnProperty.call(from, name)) all[name] = from[name]
  return all
}, {})
const whole = (schema) => (req, res, next) => {
  const parts = pick(schema, ['params', 'query', 'body'])
  const { value, error } = Joi.compile(parts).prefs({ abortEarly: false }).validate(pick(req, Object.keys(parts)))
  if (error) return res.status(400).json({ message: error.details.map((each) => each.message).join(', ') })
  Object.assign(req, value)
  next()
}
const part = (schema, property = 'body') => (req, res, next) => {
  const result = schema.validate(req[property], { stripUnknown: true })
  if (result.error == null) next()
  else res.status(422).json({ errors: result.error.details })
}
const each = (schemas) => async (req, res, next) => {
  try {
    for (const name of ['headers', 'query', 'body'])
      if (schemas[name]) await schemas[name].validateAsync(req[name], { allowUnknown: true })
    next()
  } catch (error) {
    next(error)
  }
}
function validateLogin(user) {
  const schema = Joi.object({ mail: Joi.string().email().required(), pin: Joi.number().min(1000).required() })
  return schema.validate(user)
}
const shared = { title: Joi.string().required() }

app.put('/whole/:id', whole(update), (req, res) => res.json({ id: req.params.id }))
app.post('/part', part(Pet), done)
app.get('/part', part(Joi.object({ page: Joi.number().integer().default(1) }), 'query'), done)
app.post('/each', each({ headers: Joi.object({ 'x-shop': Joi.string().required() }), body: Joi.object({ n: Joi.number() }).prefs({ presence: 'required' }) }), done)
app.post('/everything', (req, res) => res.sendStatus(Everything.validate(req.body).error ? 400 : 204))
app.post('/login', (req, res) => {
  const { error } = validateLogin(req.body)
  if (error) return res.status(400).json({ message: error.details[0].message })
  res.json({ mail: req.body.mail })
})
app.post('/attempt', (req, res) => {
  const { size } = Joi.attempt(req.body, Joi.object({ size: Joi.number().default(3) }))
  res.json({ size })
})
app.get('/assert/:id', (req, res) => {
  Joi.assert(req.params.id, Joi.string().guid(), Object.assign(new Error('No such thing'), { status: 404 }))
  done(req, res)
})
app.post('/inline', caught(async (req, res) => {
  const schema = Joi.object({
    ...shared,
    code: Joi.string().custom((value, helpers) => (value.length > 4 ? helpers.error('any.invalid') : value)),
    level: Joi.number().max(Math.random() + 5).default(() => never()),
    role: Joi.string().valid(...Object.keys(process.versions)),
  })
  const { title } = await schema.validateAsync(req.body)
  res.json({ title })
}))
app.patch('/fork', (req, res) => {
  Joi.assert(req.body, Pet.fork(['name'], (field) => field.optional()), { allowUnknown: true })
  done(req, res)
})
app.post('/fields', (req, res) => {
  const { name } = req.body
  const { error } = Joi.object({ name: Joi.string().required(), by: Joi.number().required() }).validate({ name, by: 1 })
  if (error) return res.status(400).json(error)
  done(req, res)
})
app.post('/ignored', (req, res) => {
  Pet.validate(req.body)
  done(req, res)
})
app.use((error, req, res, next) => {
  if (error instanceof Joi.ValidationError && Joi.isError(error)) return res.status(400).json({ fields: error.details.map(({ path }) => path.join('.')) })
  if (error.status) return res.status(error.status).json({ message: error.message })
  next(error)
})
`

const old = `
const express = require('express')
const Joi = require('joi')
const Ten = require('joi-10')
const app = (module.exports = express().use(express.json()))
function validateGenre(genre) {
  const schema = { name: Joi.string().min(3).required(), tags: Joi.array().items(Joi.string().valid(['a', 'b'])) }
  return Joi.validate(genre, schema)
}
const Order = Joi.object().keys({
  count: Joi.number().integer().min(1).required(),
  gift: Joi.boolean(),
  card: Joi.string().regex(/^[a-z]+$/).when('gift', { is: true, then: Joi.required() }),
})
app.post('/plain', (req, res) => {
  const { error } = validateGenre(req.body)
  if (error) return res.status(400).send({ message: error.details[0].message })
  res.sendStatus(204)
})
app.post('/callback', (req, res) =>
  Joi.validate(req.body, Order, { abortEarly: false }, (error, value) =>
    error ? res.status(422).json(error) : res.json({ count: value.count })))
app.post('/promise', (req, res) => {
  Order.validate(req.body).then(() => res.sendStatus(204)).catch((error) => res.status(400).json({ message: error.message }))
})
app.post('/await', async (req, res) => {
  const { count } = await Joi.validate(req.body, Order)
  res.json({ count })
})
app.put('/mixed/:id', (req, res) => {
  const { error } = Joi.validate({ ...req.body, ...req.params }, { id: Joi.number().integer().required(), name: Joi.string().required() })
  res.sendStatus(error ? 400 : 204)
})
app.post('/ten', (req, res) => {
  const result = Ten.validate(req.body, { mail: Ten.string().email().required() })
  if (result.error !== null) return res.status(400).json(result.error.details)
  res.sendStatus(204)
})
app.use((error, req, res, next) => res.status(error.isJoi ? 400 : 500).json({ name: error.name }))
`

const details = (path = 'string|number[]') =>
  `{message:string,path:${path},type:string,context:{key?:string|number,label?:string}}[]`
const text = { type: 'string', minLength: 1 }

describe('reading Joi', () => {
  let app
  const bodyOf = (name) => app.operationOf(name).requestBody.content['application/json'].schema
  before(
    async () => (app = await readApp({ 'app.js': source, 'schemas.js': schemas }, { joi: 'joi' })),
  )

  it("follows the app's own middleware", () => {
    assert.equal(
      app.brief('PUT /whole/{id}'),
      'path id:string; query dry?:boolean; body {password?:string}; 200 {id:string}; 400 {message:string}',
    )
    assert.equal(app.brief('POST /part'), `body Pet; 204; 422 {errors:${details()}}`)
    assert.equal(app.brief('GET /part'), `query page?:integer; 204; 422 {errors:${details()}}`)
    assert.equal(
      app.brief('POST /each'),
      'header x-shop:string; body {n:number}; 204; 400 {fields:string[]}',
    )
  })

  it('follows each way to validate', () => {
    assert.equal(
      app.brief('POST /attempt'),
      'body {size?:number}; 200 {size:number}; 400 {fields:string[]}',
    )
    assert.equal(app.brief('GET /assert/{id}'), 'path id:uuid; 204; 404 {message:string}')
    assert.equal(
      app.brief('POST /fields'),
      `body {name:string}; 204; 400 {_original?:any,details:${details()}}`,
    )
  })

  it('requires nothing where the result is not looked at', () =>
    assert.equal(bodyOf('POST /ignored').required, undefined))

  it('reads custom rules', () => {
    assert.equal(app.operationOf('PUT /whole/{id}').parameters[0].schema.pattern, '^[0-9a-f]{24}$')
    assert.deepEqual(bodyOf('PUT /whole/{id}'), {
      type: 'object',
      properties: { password: { type: 'string', minLength: 8, pattern: '\\d' } },
      additionalProperties: false,
      minProperties: 1,
    })
  })

  it('reads a schema that is built for each request', () => {
    assert.equal(
      app.brief('POST /login'),
      'body {mail:email,pin:number}; 200 {mail:email}; 400 {message:string}',
    )
    assert.equal(
      app.brief('PATCH /fork'),
      'body {name?:string,kind?:cat|dog,home?:Address}; 204; 400 {fields:string[]}',
    )
    assert.deepEqual(bodyOf('POST /inline'), {
      type: 'object',
      properties: {
        title: text,
        code: { ...text, maxLength: 4 },
        level: { type: 'number' },
        role: { type: 'string' },
      },
      required: ['title'],
      additionalProperties: false,
    })
  })

  it('writes what has a JSON Schema form, and leaves the rest out', () => {
    const { Address, Everything } = app.document.components.schemas
    assert.equal(Address.properties.city.description, 'Where it is')
    assert.deepEqual(Everything, {
      type: 'object',
      properties: {
        mail: { type: ['string', 'null'], format: 'email' },
        note: { type: 'string', maxLength: 9 },
        site: {
          anyOf: [
            { type: 'string', format: 'uri' },
            { type: 'string', enum: [''] },
          ],
        },
        age: { type: 'integer', exclusiveMinimum: 0, examples: [3] },
        born: { type: 'string', anyOf: [{ format: 'date-time' }, { format: 'date' }] },
        tags: {
          type: 'array',
          items: { ...text, pattern: '^[a-zA-Z0-9]+$' },
          minItems: 1,
          maxItems: 3,
          uniqueItems: true,
        },
        either: { type: ['number', 'boolean'] },
        firm: text,
        size: { type: ['number', 'null'], minimum: 1 },
        made: text,
        counts: { type: 'object', additionalProperties: { type: 'number' } },
        word: text,
        invite: { type: 'string' },
        host: text,
        apiKey: { type: 'string' },
      },
      required: ['size'],
      dependentRequired: { mail: ['note'] },
    })
  })

  it("runs nothing of the app's, and tells no secret", () => {
    assert.ok(!app.project.has('ran'))
    assert.doesNotMatch(JSON.stringify(app.document) + app.stderr, /MARKED/)
  })

  it('says what the app does', () =>
    app.assertTrue([
      [`PUT /whole/${'a'.repeat(24)}`, 200, { body: { password: 'abcdefg1' } }],
      ['PUT /whole/1', 400, { body: {} }],
      ['POST /part', 204, { body: { name: 'Rex', other: 1 } }],
      ['POST /part', 422, { body: { name: 'R' } }],
      ['GET /part?page=x', 422],
      ['POST /each', 204, { body: { n: 1, other: 1 }, headers: { 'x-shop': 'a' } }],
      ['POST /each', 400, { body: {} }],
      [
        'POST /everything',
        204,
        { body: { size: null, mail: null, note: '', site: '', born: '2020-01-01', word: 'A' } },
      ],
      ['POST /login', 200, { body: { mail: 'a@example.com', pin: 1234 } }],
      ['POST /login', 400, { body: {} }],
      ['POST /attempt', 200, { body: {} }],
      ['POST /attempt', 400, { body: { size: 'x' } }],
      ['GET /assert/1', 404],
      ['POST /inline', 200, { body: { title: 'a', role: 'node' } }],
      ['POST /inline', 400, { body: {} }],
      ['PATCH /fork', 204, { body: {} }],
      ['POST /fields', 400, { body: {} }],
      ['POST /ignored', 204, { body: { name: 1 } }],
    ]))
})

describe('reading Joi before version 16', () => {
  let app
  before(
    async () => (app = await readApp({ 'app.js': old }, { joi: 'joi-14', 'joi-10': 'joi-10' })),
  )

  it('gives each field of mixed data to the part that has it', () =>
    assert.equal(app.brief('PUT /mixed/{id}'), 'path id:integer; body {name:string}; 204; 400'))

  it('follows a result, a callback and a promise', () => {
    assert.equal(
      app.brief('POST /plain'),
      'body {name:string,tags?:a|b[]}; 204; 400 {message:string}',
    )
    assert.equal(
      app.brief('POST /callback'),
      `body Order; 200 {count:integer}; 422 {isJoi:boolean,name:string,details:${details()},_object?:any}`,
    )
    assert.equal(app.brief('POST /promise'), 'body Order; 204; 400 {message:string}')
    assert.equal(app.brief('POST /await'), 'body Order; 200 {count:integer}; 400 {name:string}')
    assert.equal(app.brief('POST /ten'), `body {mail:email}; 204; 400 ${details('string')}`)
    assert.deepEqual(app.document.components.schemas.Order, {
      type: 'object',
      properties: {
        count: { type: 'integer', minimum: 1 },
        gift: { type: 'boolean' },
        card: { ...text, pattern: '^[a-z]+$' },
      },
      required: ['count'],
      additionalProperties: false,
    })
  })

  it('says what the app does', () =>
    app.assertTrue([
      ['POST /plain', 204, { body: { name: 'Jazz', tags: ['a'] } }],
      ['PUT /mixed/1', 204, { body: { name: 'a' } }],
      ['PUT /mixed/a', 400, { body: { name: 'a' } }],
      ['POST /callback', 200, { body: { count: 1 } }],
      ['POST /callback', 422, { body: {} }],
      ['POST /await', 200, { body: { count: 1 } }],
      ...['plain', 'promise', 'await', 'ten'].map((name) => [`POST /${name}`, 400, { body: {} }]),
    ]))
})
