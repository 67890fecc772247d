const assert = require('node:assert/strict')
const fs = require('node:fs')
const openapi = require('routebook')
const { cachedApp } = require('../../support/cached-app')

const appWith = (code) => `const express = require('express')
const { openapi, report } = require('report')
const oapi = openapi()
const app = express().use(express.json(), oapi)
const { env } = process
${code}
report(app, oapi)`

/** Two of these are the same once they run: only their types tell them apart. */
const twin = (
  type,
  exported = 'exports.add',
) => `/** @type {import('express').RequestHandler<{}, unknown, { id: ${type} }>} */
const add = (req, res) => { res.end() }
${exported} = add`
const BODIES = [{ id: 1 }, { id: 'a' }]
const bodyOf = ({ document }) => {
  const { schema } = document.paths['/pets'].post.requestBody.content['application/json']
  return document.components?.schemas[schema.$ref?.split('/').at(-1)] ?? schema
}

describe('the cache tells apart what the environment changes:', function () {
  this.timeout(120000)

  // Each has the files, what to look at, and what that is when V is 1 and when it is 2.
  const cases = {
    'the routes': [
      { 'app.js': appWith("app.post('/v' + env.V, (req, res) => { res.sendStatus(204) })") },
      ({ document }) =>
        Object.entries(document.paths).map(([at, { post }]) => at + Object.keys(post.responses)),
      ['/v1204'],
      ['/v2204'],
    ],
    'the handler': [
      {
        'v1.js': twin('number'),
        'v2.js': twin('string'),
        'app.js': appWith(`const all = { 1: require('./v1'), 2: require('./v2') }
          app.post('/pets', oapi.validPath(), all[env.V].add)`),
      },
      ({ statuses }) => statuses,
      [200, 400],
      [400, 200],
    ],
    'the module of the handler': [
      {
        'v1.js': twin('number'),
        'v2.js': twin('string'),
        'app.js': appWith(`const all = { [env.V]: require('./v' + env.V) }
          app.post('/pets', oapi.validPath(), all[env.V].add)`),
      },
      ({ statuses }) => statuses,
      [200, 400],
      [400, 200],
    ],
    'the ES module of the handler': [
      {
        'package.json': { type: 'module' },
        'node_modules/report/package.json': {},
        'v1.js': twin('number', 'export const chosen'),
        'v2.js': twin('string', 'export const chosen'),
        'app.js': `import express from 'express'
          import { openapi, report } from 'report'
          const { chosen } = await import('./v' + process.env.V + '.js')
          const oapi = openapi()
          const app = express().use(express.json(), oapi)
          app.post('/pets', oapi.validPath(), chosen)
          report(app, oapi)`,
      },
      ({ statuses }) => statuses,
      [200, 400],
      [400, 200],
    ],
    'the middleware': [
      {
        'app.js': appWith(`const open = (req, res, next) => next()
          const shut = (req, res, next) => (req.query.force ? next() : res.status(503).end())
          app.use(env.V === '1' ? open : shut)
          app.post('/pets', (req, res) => { res.end() })`),
      },
      ({ document }) => Object.keys(document.paths['/pets'].post.responses),
      ['200'],
      ['200', '503'],
    ],
    'a value in a closure': [
      {
        'app.js': appWith(`const answer = (status) => (req, res) => { res.status(status).end() }
          app.post('/pets', answer(200 + Number(env.V)))`),
      },
      ({ pets }) => pets,
      '201',
      '202',
    ],
    'a validator': [
      {
        'app.js': appWith(`const Joi = require('report/joi')
          const schema = Joi.object({ id: Joi.number().max(Number(env.V)) })
          app.post('/pets', (req, res) => { res.status(schema.validate(req.body).error ? 400 : 200).end() })`),
        'node_modules/report/joi.js': "module.exports = require('joi')",
      },
      (outcome) => bodyOf(outcome).properties.id.maximum,
      1,
      2,
    ],
    'the names given to schemaOf()': [
      {
        'types.ts': "export type T1 = 'one'\nexport type T2 = 'two'",
        'app.js': appWith(`oapi.schema('Mine', oapi.schemaOf('T' + env.V))
          app.post('/pets', (req, res) => { res.end() })`),
      },
      ({ document }) => Object.keys(document.components.schemas).sort(),
      ['Mine', 'T1'],
      ['Mine', 'T2'],
    ],
  }
  for (const [name, [files, pick, one, two]] of Object.entries(cases)) {
    it(name, async () => {
      const app = cachedApp(files, { joi: 'joi' })
      const outcomes = []
      for (const V of ['1', '2', '1', '2']) outcomes.push(await app.start({ V, BODIES }))
      assert.deepEqual(outcomes.map(pick), [one, two, one, two])
      assert.deepEqual(
        outcomes.map(({ compiled }) => compiled),
        [1, 1, 0, 0],
      )
    })
  }
})

describe('the cache', function () {
  this.timeout(120000)

  it('holds no secret, and outlasts a new one and the time of the start', async () => {
    const code = `const Joi = require('report/joi')
      const secret = env.KEY, startedAt = Date.now()
      const users = { [env.KEY_AS_NAME]: { role: 'admin' } }
      const schema = Joi.object({ code: Joi.string().valid(env.KEY_IN_SCHEMA) })
      app.post('/hook/' + env.KEY_IN_PATH, oapi.hide(), (req, res) => { res.end() })
      app.post('/pets', (req, res) => {
        if (req.get('x-api-key') !== secret) return res.sendStatus(401)
        if (schema.validate(req.body).error) return res.sendStatus(400)
        res.json({ users, user: users[req.query.user], up: Date.now() - startedAt })
      })`
    const app = cachedApp(
      {
        'app.js': appWith(code),
        'node_modules/report/joi.js': "module.exports = require('joi')",
      },
      { joi: 'joi' },
    )
    const env = {
      KEY: 'hush-1',
      KEY_AS_NAME: 'hush-2',
      KEY_IN_SCHEMA: 'hush-3',
      KEY_IN_PATH: 'hush-0',
    }
    const first = await app.start(env)
    assert.match(first.pets, /code.*up:number.*400.*401/)
    for (const file of app.stored()) assert.doesNotMatch(fs.readFileSync(file, 'utf8'), /hush/)
    assert.deepEqual(await app.start({ ...env, KEY: 'hush-4' }), { ...first, compiled: 0 })
  })

  // With no validPath(), the running app is asked only once the document is wanted.
  for (const [way, get] of Object.entries({
    'over HTTP': "await (await fetch(origin + '/openapi.json')).json()",
    'by generateDocument()': 'oapi.generateDocument({}, app.router)',
  })) {
    it(`gives no stale document ${way}`, async () => {
      const code = `const answer = (status) => (req, res) => { res.status(status).end() }
        app.post('/pets', answer(Number(env.STATUS)))
        oapi.documentOf = async (origin) => ${get}`
      const app = cachedApp({ 'app.js': appWith(code) })
      assert.equal((await app.readThenHit({ STATUS: '201' })).pets, '201')
      assert.equal((await app.readThenHit({ STATUS: '202' })).pets, '202')
    })
  }

  it('serves each of several instances, under tsx', async () => {
    const code = `const inner = openapi(), other = express().use(inner)
      app.post('/pets', (req: unknown, res: express.Response) => { res.status(201).end() })
      other.post('/pets', (req: unknown, res: express.Response) => { res.status(202).end() })
      report(app, oapi, inner)`
    const app = cachedApp({
      'app.ts': appWith(code)
        .replace('const express =', 'import express =')
        .replace(/report\(app, oapi\)$/, ''),
    })
    const { documents } = await app.readThenHit({}, ['-r', require.resolve('tsx/cjs'), 'app.ts'])
    assert.deepEqual(
      documents.map(({ paths }) => Object.keys(paths['/pets'].post.responses)),
      [['201'], ['202']],
    )
  })
})

describe('the option "types"', function () {
  this.timeout(120000)

  it('leaves validators and models unread with schemas: false, and reads the rest', async () => {
    const code = `const { Joi, mongoose } = require('report/libraries')
      const schema = Joi.object({ name: Joi.string().max(9).required() })
      const Pet = mongoose.model('Pet', new mongoose.Schema({ legs: Number }))
      const wrap = (run) => (req, res, next) => run(req, res).catch(next)
      app.post('/pets', wrap(async (req, res) => {
        if (schema.validate(req.body).error) return res.sendStatus(422)
        if (typeof req.body.tag !== 'string') return res.sendStatus(409)
        res.status(201).json({ ok: true, pet: await Pet.findOne() })
      }))`
    const app = cachedApp(
      {
        'app.js': appWith(code),
        'node_modules/report/libraries.js':
          "module.exports = { Joi: require('joi'), mongoose: require('mongoose') }",
      },
      { joi: 'joi', mongoose: 'mongoose' },
    )
    const whole = JSON.stringify((await app.readThenHit()).document)
    assert.match(whole, /"maxLength":9/)
    assert.match(whole, /"legs"/)
    const { pets, document } = await app.readThenHit({ TYPES: { schemas: false } })
    assert.doesNotMatch(JSON.stringify(document), /maxLength|legs/)
    assert.equal(pets, 'body {tag:string}; 201 {ok:boolean,pet?:any}; 409; 422')
  })

  it("still knows a validator's version with schemas: false", async () => {
    const code = `const { body, validationResult } = require('express-validator')
      app.post('/pets', body('name').isEmail(), (req, res) => {
        const result = validationResult(req)
        if (result.isEmpty()) res.end()
        else res.status(400).json(result.array())
      })`
    const app = cachedApp(
      { 'app.js': appWith(code) },
      { 'express-validator': 'express-validator-6' },
    )
    const { pets } = await app.start({ TYPES: { schemas: false } })
    assert.match(pets, /400 \{.*param:string/)
    assert.doesNotMatch(pets, /email/)
  })

  for (const name of ['cache', 'schemas']) {
    it(`takes only true or false for ${name}`, () =>
      assert.throws(() => openapi({}, { types: { [name]: 'no' } }), {
        code: 'ROUTEBOOK_BAD_OPTION',
        message: new RegExp(`"types.${name}" .* must be true or false`),
      }))
  }
})
