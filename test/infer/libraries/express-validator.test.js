const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const SECRET = 'marked-' + 'secret'
const shared = `
const express = require('express')
const { body, buildCheckFunction, check, checkExact, checkSchema, header, matchedData, oneOf, param, query, validationResult } = require('express-validator')
const validator = require('validator')
const app = (module.exports = express().use(express.json()))
const refuse = (req, res, next) => (validationResult(req).isEmpty() ? next() : res.sendStatus(400))
const done = (req, res) => res.sendStatus(204)
const ROLES = ['admin', 'guest']
const pair = () => [body('mail').isEmail(), body('age').optional().isInt({ min: 1 })]

app.post('/rules', [
  body('name').trim().isLength({ min: 2, max: 9 }).escape(),
  body('mail', 'No address').notEmpty().bail().isEmail().normalizeEmail(),
  body('age').optional({ nullable: true }).isInt({ min: 1, max: 99 }).toInt(),
  body('role').isIn(ROLES),
  body('code').matches(/^[a-z]\\d$/),
  body('any').exists(),
  body('text').not().isEmpty(),
  body('note').trim().isString(),
  body('short').isLength({ max: 3 }),
  body('size').default(5).isInt(),
  body('id').not().exists(),
], refuse, done)
app.post('/nested', body('owner.name').isString(), body('pets').isArray({ min: 1 }), body('pets.*.age').isFloat(), body('tags.*').isUUID(), body('*').trim(), refuse, done)
app.post('/custom',
  body('word').custom((value) => { if (typeof value !== 'string' || value.length < 3) throw new Error('Short'); return true }),
  body('free').custom(async (value) => { if (value === 'taken') throw new Error('Taken') }),
  body('card').if(body('pays').equals('yes')).isLength({ min: 16 }),
  body('site').if(body('site').exists()).isLength({ min: 4 }),
  refuse, done)
app.post('/blank',
  body('site').custom((v) => v === '' ? true : validator.isURL(v)),
  body('mail').custom((v) => !v || validator.isEmail(v)),
  body('code').custom((v) => v === '' || /^\\d+$/.test(v)),
  body('long').custom((v) => { if (v.length < 3) throw new Error('Short'); return true }),
  body('trimmed').custom((v) => { if (v.trim().length < 3) throw new Error('Short'); return true }),
  body('sure').custom((v) => validator.isEmail(v)),
  refuse, done)
app.post('/secret', body('pick').isIn([['marked', 'secret'].join('-')]), header('x-pin').equals(['marked', 'secret'].join('-')), refuse, done)
app.post('/places/:id', check('id').isInt(), check('name').isString(), query('dry').optional().isBoolean(), refuse, done)
app.get('/places/:id', param('id').isUUID(), check('q').notEmpty(), query('page').toInt(), refuse, done)
app.post('/ignored', pair(), done)
app.post('/logged', pair(), (req, res) => { if (!validationResult(req).isEmpty()) console.log('bad'); res.sendStatus(204) })
app.post('/cleaned', body('name').trim(), refuse, done)
app.post('/schema', checkSchema({ mail: { isEmail: true }, age: { optional: true, isInt: { options: { min: 1 } } } }), refuse, done)
app.post('/choice', oneOf([[body('mail').isEmail(), body('pin').isInt()], [body('phone').isString(), body('pin').isInt()]]), (req, res) => {
  const errors = validationResult(req)
  if (!errors.isEmpty()) return res.status(400).json(errors.array())
  res.sendStatus(204)
})

const inTurn = (chains) => async (req, res, next) => {
  for (const chain of chains) { const result = await chain.run(req); if (result.errors.length) break }
  refuse(req, res, next)
}
const atOnce = (chains) => async (req, res, next) => { await Promise.all(chains.map((chain) => chain.run(req))); refuse(req, res, next) }
const byResult = (chains) => async (req, res, next) => {
  for (const chain of chains) if (!(await chain.run(req)).isEmpty()) return res.sendStatus(400)
  next()
}
app.post('/in-turn', inTurn(pair()), done)
app.post('/many', inTurn([...'abcdefghijkl'].map((name) => body(name).exists())), done)
app.post('/at-once', atOnce(pair()), done)
app.post('/by-result', byResult(pair()), done)
app.post('/built', async (req, res, next) => {
  await check('mail', 'Bad').isEmail().run(req)
  const age = body('age').isInt({ min: 1 })
  age.optional()
  await age.run(req)
  refuse(req, res, next)
}, done)
const inBody = buildCheckFunction(['body'])
app.post('/listed', async (req, res, next) => {
  await Promise.all([inBody('mail').isEmail().run(req), inBody('age').optional().isInt({ min: 1 }).run(req)])
  refuse(req, res, next)
}, done)
const fields = { mail: { isEmail: true }, age: { optional: true, isInt: { options: { min: 1 } } } }
app.post('/built-schema', async (req, res, next) => { await checkSchema(fields).run(req); refuse(req, res, next) }, done)
app.post('/length', pair(), (req, res) => { const errors = validationResult(req).array(); res.sendStatus(errors.length > 0 ? 400 : 204) })
app.post('/sometimes', async (req, res, next) => { if (req.query.strict) await body('mail').isEmail().run(req); refuse(req, res, next) }, done)

const answer = (path, read, reply) => app.post(path, pair(), (req, res) => {
  const errors = read(req)
  if (!errors.isEmpty()) return res.status(422).json(reply(errors))
  res.json(matchedData(req))
})
answer('/array', validationResult, (errors) => ({ errors: errors.array() }))
answer('/whole', validationResult, (errors) => errors)
answer('/first', validationResult, (errors) => ({ message: errors.array()[0].msg }))
answer('/mapped', validationResult, (errors) => errors.formatWith(({ msg }) => msg).mapped())
answer('/defaults', validationResult.withDefaults({ formatter: (error) => ({ why: error.msg }) }), (errors) => errors.array())
app.post('/thrown', pair(), (req, res) => { validationResult(req).throw(); res.sendStatus(204) })
`
const handler = `
app.use((error, req, res, next) => error.mapped ? res.status(422).json({ all: error.array().map(({ msg }) => msg) }) : res.sendStatus(500))
`
const exact = `app.post('/exact', checkExact(pair()), refuse, done)`

const PAIR = 'body {mail:email,age?:integer}'
const good = { body: { mail: 'a@example.test', age: 2 } }
const bad = { body: { age: 0 } }
const versions = {
  6: ['express-validator-6', '', '{value?:any,msg:string,param:string,location:string}'],
  7: [
    'express-validator',
    exact,
    '{type:string,value?:any,msg:string,path:string,location:string}',
  ],
}

for (const [version, [installed, more, error]] of Object.entries(versions)) {
  describe(`reading express-validator ${version}`, () => {
    let app
    before(async () => {
      const files = { 'app.js': shared + more + handler }
      app = await readApp(files, { 'express-validator': installed, validator: 'validator' })
    })
    const bodyOf = (path) =>
      app.operationOf(`POST ${path}`).requestBody.content['application/json'].schema
    const runs = [
      'schema',
      'in-turn',
      'at-once',
      'by-result',
      'built',
      'built-schema',
      'listed',
      'length',
    ]

    it('reads the rules of each field', () => {
      assert.deepEqual(bodyOf('/rules'), {
        type: 'object',
        properties: {
          name: { type: 'string', minLength: 2, maxLength: 9 },
          mail: { type: 'string', format: 'email' },
          age: { type: ['integer', 'null'], minimum: 1, maximum: 99 },
          role: { type: 'string', enum: ['admin', 'guest'] },
          code: { type: 'string', pattern: '^[a-z]\\d$' },
          any: {},
          text: { minLength: 1 },
          note: { type: 'string' },
          short: { type: 'string', maxLength: 3 },
          size: { type: 'integer', default: 5 },
        },
        required: ['name', 'mail', 'role', 'code', 'any', 'text'],
      })
    })

    it('claims nothing that empty text does not fit, where a rule takes it', () =>
      assert.deepEqual(bodyOf('/blank'), {
        type: 'object',
        properties: {
          site: { type: 'string', format: 'uri-reference' },
          mail: { type: 'string' },
          code: { type: 'string' },
          long: { minLength: 3 },
          trimmed: { minLength: 3 },
          sure: { type: 'string', format: 'email' },
        },
        required: ['sure'],
      }))

    it('reads custom rules and conditions', () => {
      assert.deepEqual(bodyOf('/custom'), {
        type: 'object',
        properties: {
          word: { type: 'string', minLength: 3 },
          free: {},
          card: { type: 'string' },
          site: { type: 'string', minLength: 4 },
        },
        required: ['word'],
      })
    })

    const nestedErrors =
      version === '6' ? `param:string,nestedErrors:${error}[]` : `nestedErrors:${error}[][]`
    const taken = `${PAIR}; 200 {mail:email,age?:integer}`
    const expected = {
      'POST /nested': 'body {owner:{name:string},pets:{age:number}[],tags?:uuid[]}; 204; 400',
      'POST /places/{id}': 'path id:integer; query dry?:boolean; body {name:string}; 204; 400',
      'GET /places/{id}': 'path id:uuid; query q:string; query page?:integer; 204; 400',
      'POST /ignored': 'body {mail?:any,age?:any}; 204',
      'POST /logged': 'body {mail?:any,age?:any}; 204',
      'POST /cleaned': 'body {name?:string}; 204',
      'POST /sometimes': 'query strict?:string; body {mail?:any}; 204; 400',
      'POST /choice': `body {mail?:email,pin:integer,phone?:string}; 204; 400 {${version === '6' ? '' : 'type:string,'}msg:string,${nestedErrors}}[]`,
      'POST /many': `body {${[...'abcdefghijkl'].map((name) => `${name}:any`)}}; 204; 400`,
      ...Object.fromEntries(runs.map((name) => [`POST /${name}`, `${PAIR}; 204; 400`])),
      'POST /array': `${taken}; 422 {errors:${error}[]}`,
      'POST /whole': `${taken}; 422 {errors:${error}[]}`,
      'POST /first': `${taken}; 422 {message:string}`,
      'POST /mapped': `${taken}; 422 {mail?:string,age?:string}`,
      'POST /defaults': `${taken}; 422 {why:string}[]`,
      'POST /thrown': `${PAIR}; 204; 422 {all:string[]}`,
    }
    for (const [name, brief] of Object.entries(expected))
      it(`reads ${name}`, () => assert.equal(app.brief(name), brief))

    if (more)
      it('closes a body with checkExact', () => {
        assert.equal(app.brief('POST /exact'), `${PAIR}; 204; 400`)
        assert.equal(bodyOf('/exact').additionalProperties, false)
      })

    it('tells no value that a field is compared with', () =>
      assert.ok(!(JSON.stringify(app.document) + app.stderr).includes(SECRET)))

    it('says what the app does', () =>
      app.assertTrue([
        ...runs.flatMap((name) => [
          [`POST /${name}`, 204, good],
          [`POST /${name}`, 400, bad],
        ]),
        ...['array', 'whole', 'first', 'mapped', 'defaults'].flatMap((name) => [
          [`POST /${name}`, 200, good],
          [`POST /${name}`, 422, bad],
        ]),
        ['POST /thrown', 422, bad],
        ['POST /ignored', 204, bad],
        ['POST /choice', 400, bad],
        ['POST /choice', 204, { body: { phone: '1', pin: 1 } }],
        [
          'POST /blank',
          204,
          {
            body: {
              site: '',
              mail: '',
              code: '',
              long: 'abc',
              trimmed: 'abc',
              sure: 'a@example.com',
            },
          },
        ],
        ['POST /custom', 204, { body: { word: 'abc', card: '1' } }],
        [
          'POST /rules',
          204,
          {
            body: {
              name: 'ab',
              mail: 'a@example.test',
              age: null,
              role: 'guest',
              code: 'a1',
              any: null,
              text: 1,
            },
          },
        ],
      ]))
  })
}
