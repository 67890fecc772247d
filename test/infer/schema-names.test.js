const assert = require('node:assert/strict')
const { readApp } = require('../support/read-app')

const files = {
  'schemas.js': `
const Joi = require('joi')
exports.Address = Joi.object({ city: Joi.string() })
exports.Pet = Joi.object({ home: exports.Address })
exports.Tag = Joi.object({ text: Joi.string() })
`,
  'validate.js': `
const caught = (handler) => (req, res, next) => handler(req, res, next).catch(next)
exports.validate = (schema, options) => (req, res, next) =>
  schema.validate(req.body, options).error ? res.sendStatus(400) : next()
exports.parts = ({ body }) => caught(async (req, res, next) => { await body.validateAsync(req.body); next() })
exports.whole = (schemas) => (req, res, next) => next(schemas.body.validate(req.body).error)
exports.loosely = (schema) => {
  schema = schema.unknown()
  return (req, res, next) => next(schema.validate(req.body).error)
}
`,
  'app.js': `
const express = require('express')
const Joi = require('joi')
const { Address, Pet, Tag } = require('./schemas')
const { loosely, parts, validate, whole } = require('./validate')
const app = (module.exports = express().use(express.json()))
const done = (req, res) => res.sendStatus(204)
const createUser = Joi.object({ a: Joi.string() })
const Wrapped = Joi.object({ b: Joi.string() })
const Held = Joi.object({ c: Joi.string() })
const Changed = Joi.object({ d: Joi.string() })
const rules = { body: Held }

app.post('/open', validate(Pet, { allowUnknown: true }), done)
app.post('/stripped', validate(Pet, { stripUnknown: true }), done)
app.post('/address', validate(Address), done)
app.post('/required', validate(Address, { presence: 'required' }), done)
app.post('/tag', validate(Tag, { allowUnknown: true }), done)
app.post('/users', [validate(createUser)], done)
app.post('/wrapped', parts({ body: Wrapped }), done)
app.post('/held', whole(rules), done)
app.post('/changed', loosely(Changed), done)
`,
}

describe("the names of a validator's schemas", () => {
  let app
  before(async () => (app = await readApp(files, { joi: 'joi' })))
  const bodiesOf = (...paths) =>
    paths.map((path) => /body ([^;]+)/.exec(app.brief(`POST ${path}`))[1])

  it('tell the options, where a schema has several forms', () => {
    assert.deepEqual(bodiesOf('/open', '/stripped', '/address', '/required', '/tag'), [
      'Pet',
      'Pet',
      'Address',
      'Address_required',
      'Tag',
    ])
    assert.deepEqual(app.document.components.schemas.Pet.properties.home, {
      $ref: '#/components/schemas/Address_open',
    })
  })

  it('are those of the constants that a factory is given', () =>
    assert.deepEqual(bodiesOf('/users', '/wrapped', '/held', '/changed'), [
      'createUser',
      'Wrapped',
      'Held',
      '{d?:string}',
    ]))
})
