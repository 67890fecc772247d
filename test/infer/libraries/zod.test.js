const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const SECRET = 'marked-7f3a9c'

const source = (from) => `
const express = require('express')
const { z, ZodError } = require('${from}')
const app = (module.exports = express().use(express.json()))
const secret = Buffer.from('${Buffer.from(SECRET).toString('base64')}', 'base64').toString()
const never = () => { console.error('CALLED'); return 'x' }

const Owner = z.object({ email: z.string().email() })
const Pet = z.object({
  name: z.string().trim().min(1).max(20).describe('What it answers to'),
  kind: z.enum(['cat', 'dog']).default('cat'),
  age: z.number().int().positive().optional(),
  code: z.string().refine((each) => each.length >= 3 && /^[a-z]+$/.test(each)).nullish(),
  tags: z.array(z.string()).max(3).optional(),
  owner: Owner.optional(),
  extra: z.custom(() => true).optional(),
})
const Tree = z.lazy(() => z.object({ name: z.string(), children: z.array(Tree) }))
const Id = z.object({ id: z.coerce.number().int() })
const Page = z.object({ page: z.coerce.number().default(1), q: z.string() })
const Counted = z.object({ n: z.string().transform(Number).pipe(z.number()) })
const Hidden = z.object({
  a: z.literal(secret).optional(),
  b: z.string().default(secret),
  c: z.string().startsWith(secret).optional(),
  d: z.string().default(never),
  e: z.string().superRefine((each, ctx) => { if (each.length > 5) ctx.addIssue({ code: 'custom' }) }),
})

const whole = (schema) => async (req, res, next) => {
  try {
    await schema.parseAsync({ body: req.body, query: req.query, params: req.params })
    next()
  } catch (error) {
    next(error)
  }
}
const parts = (schemas) => (req, res, next) => {
  if (schemas.params) schemas.params.parse(req.params)
  if (schemas.body) req.body = schemas.body.parse(req.body)
  next()
}
const looped = (schemas) => (req, res, next) => {
  for (const [part, schema] of Object.entries(schemas)) {
    const result = schema.safeParse(req[part])
    if (!result.success) return res.status(422).json(result.error.format())
  }
  next()
}
const from = (schema, source = 'body') => (req, res, next) => {
  const { success, error } = schema.safeParse(req[source])
  if (!success) return res.status(422).json(error.flatten())
  next()
}
const done = (req, res) => res.sendStatus(204)

app.put('/whole/:id', whole(z.object({ body: Pet, params: Id, query: Page })), done)
app.post('/parts', parts({ body: Counted }), (req, res) => res.json({ n: req.body.n }))
app.post('/looped/:id', looped({ params: Id, body: Owner }), done)
app.get('/source', from(Page, 'query'), done)
app.post('/tree', from(Tree), done)
app.post('/hidden', from(Hidden), done)
app.post('/req', (req, res) => { z.object({ body: Owner }).parse(req); done(req, res) })
app.post('/mixed/:id', (req, res) => { Id.merge(Owner).parse({ ...req.body, ...req.params }); done(req, res) })
app.post('/supplied', (req, res) => { Owner.extend({ by: z.number() }).parse({ ...req.body, by: 1 }); done(req, res) })
app.get('/field/:id', (req, res) => res.json({ id: z.string().uuid().parse(req.params.id) }))
app.patch('/derived', (req, res) => res.json(Pet.pick({ name: true, age: true }).partial().parse(req.body)))
app.post('/built', (req, res) => {
  const schema = z.object({
    ...Owner.shape,
    name: Pet.shape.name,
    pin: z.string().refine((each) => each.length === 4),
    size: z.number().max(Math.random() + 9).default(() => 1),
  }).strict()
  const result = schema.safeParse(req.body)
  if (!result.success) return res.status(400).json(result.error)
  res.status(201).json(result.data)
})
app.post('/later', (req, res) => {
  const { name } = z.object({ name: z.string().optional() }).parse(req.body)
  if (!name) return res.sendStatus(409)
  done(req, res)
})
app.post('/choice', from(z.discriminatedUnion('by', [z.object({ by: z.literal('post') }), z.object({ by: z.literal('mail'), to: z.string() })])), done)
app.post('/standard', async (req, res) => {
  const result = await Owner['~standard'].validate(req.body)
  if (result.issues) return res.status(400).json({ messages: result.issues.map((each) => each.message) })
  res.json(result.value)
})
app.post('/tested', (req, res) => res.sendStatus(Owner.safeParse(req.body).success ? 204 : 422))
app.post('/caught', (req, res) => {
  try {
    res.json({ ...Owner.parse(req.body), id: 1 })
  } catch (error) {
    if (!(error instanceof z.ZodError)) return res.sendStatus(500)
    res.status(400).json(error.issues)
  }
})
app.get('/output', (req, res) => res.json(Owner.parse({ email: 'a@b.co', password: 'x' })))
app.get('/defaults', (req, res) => res.json(Page.parse({ q: 'a' })))
app.use((error, req, res, next) => {
  if (error instanceof ZodError)
    return res.status(400).json({ errors: error.issues.map(({ path, message }) => ({ at: path.join('.'), message })) })
  res.sendStatus(500)
})
`

const REFUSED = '400 {errors:{at:string,message:string}[]}'
const FLAT = '422 {formErrors:string[],fieldErrors:object}'
const ISSUES = '{code:string,path:string|integer[],message:string}[]'
const owner = { body: { email: 'a@b.co' } }
const empty = { body: {} }

for (const [title, installed, from, error] of [
  ['Zod 3', 'zod-3', 'zod', `{issues:${ISSUES},name:string}`],
  ['Zod 3 as later packages carry it', 'zod', 'zod/v3', `{issues:${ISSUES},name:string}`],
  ['Zod 4', 'zod', 'zod', '{name:string,message:string}'],
]) {
  describe(`reading ${title}`, () => {
    let app
    before(async () => (app = await readApp({ 'app.js': source(from) }, { zod: installed })))

    const cases = {
      'PUT /whole/{id}': `path id:integer; query page?:number; query q:string; body Pet; 204; ${REFUSED}; 500`,
      'POST /parts': `body Counted; 200 {n:number}; ${REFUSED}`,
      'POST /looped/{id}': 'path id:integer; body Owner; 204; 422 {_errors:string[]}',
      'GET /source': `query page?:number; query q:string; 204; ${FLAT}`,
      'POST /tree': `body Tree; 204; ${FLAT}`,
      'POST /req': `body Owner; 204; ${REFUSED}`,
      'POST /mixed/{id}': `path id:integer; body {email:email}; 204; ${REFUSED}`,
      'POST /supplied': `body {email:email}; 204; ${REFUSED}`,
      'GET /field/{id}': `path id:uuid; 200 {id:string}; ${REFUSED}`,
      'PATCH /derived': `body {name?:string,age?:integer}; 200 {name?:string,age?:integer}; ${REFUSED}`,
      'POST /built': `body {email:email,name:string,pin:string,size?:number}; 201 {email:email,name:string,pin:string,size:number}; 400 ${error}`,
      'POST /later': `body {name:string}; 204; ${REFUSED}; 409`,
      'POST /choice': `body {by:post}|{by:mail,to:string}; 204; ${FLAT}`,
      'POST /standard': 'body Owner; 200 {email:email}; 400 {messages:string[]}',
      'POST /tested': 'body Owner; 204; 422',
      'POST /caught': `body Owner; 200 {email:email,id:number}; 400 ${ISSUES}; 500`,
      'GET /output': '200 Owner',
      'GET /defaults': '200 Page',
    }
    for (const [name, expected] of Object.entries(cases))
      it(`reads ${name}`, () => assert.equal(app.brief(name), expected))

    it('keeps limits, defaults, descriptions and custom rules', () => {
      const { Pet, Tree } = app.document.components.schemas
      assert.deepEqual(Pet, {
        type: 'object',
        properties: {
          name: { type: 'string', minLength: 1, maxLength: 20, description: 'What it answers to' },
          kind: { type: 'string', enum: ['cat', 'dog'], default: 'cat' },
          age: { type: 'integer', exclusiveMinimum: 0 },
          code: { type: ['string', 'null'], minLength: 3, pattern: '^[a-z]+$' },
          tags: { type: 'array', items: { type: 'string' }, maxItems: 3 },
          owner: { $ref: '#/components/schemas/Owner' },
          extra: {},
        },
        required: ['name'],
      })
      assert.deepEqual(Tree.properties.children.items, { $ref: '#/components/schemas/Tree' })
      const { schema } = app.operationOf('POST /built').requestBody.content['application/json']
      assert.deepEqual(schema.properties.pin, { type: 'string', minLength: 4, maxLength: 4 })
      assert.deepEqual(schema.properties.size, { type: 'number' })
      assert.equal(schema.additionalProperties, false)
    })

    it('calls no default, and tells no secret', () => {
      const text = { type: 'string' }
      assert.deepEqual(app.document.components.schemas.Hidden.properties, {
        a: text,
        b: text,
        c: text,
        d: text,
        e: { ...text, maxLength: 5 },
      })
      assert.doesNotMatch(JSON.stringify(app.document) + app.stderr, new RegExp(`${SECRET}|CALLED`))
    })

    it('says what the app does', () =>
      app.assertTrue([
        ['PUT /whole/1?q=a', 204, { body: { name: 'Rex', code: null } }],
        ['PUT /whole/1', 400, empty],
        ['POST /parts', 200, { body: { n: '1' } }],
        ['POST /looped/1', 422, empty],
        ['GET /source', 422],
        ['POST /tree', 204, { body: { name: 'a', children: [{ name: 'b', children: [] }] } }],
        ['POST /mixed/1', 204, owner],
        ['POST /supplied', 204, owner],
        ['PATCH /derived', 200, { body: { age: 1, other: 1 } }],
        ['POST /built', 201, { body: { email: 'a@b.co', name: 'a', pin: '1234' } }],
        ['POST /built', 400, empty],
        ['POST /standard', 400, empty],
        ['GET /output', 200],
        ['GET /defaults', 200],
      ]))
  })
}

const typed = `
import express, { type NextFunction, type Request, type Response } from 'express'
import * as z from 'zod'
import * as mini from 'zod/mini'
import { fromZodError } from 'zod-validation-error'
import { Category, Login, Role } from './schemas'
export const app = express().use(express.json())
const validate = (schema: z.ZodType) => (req: Request, res: Response, next: NextFunction) => {
  const result = schema.safeParse(req.body)
  if (!result.success) return void res.status(400).json(z.treeifyError(result.error))
  req.body = result.data
  next()
}
app.post('/categories', validate(Category), (req, res) => { res.status(201).json({ name: req.body.name }) })
app.post('/mini', (req, res) => {
  const result = mini.safeParse(Login, req.body)
  if (result.success) res.json(result.data)
  else res.status(400).json(mini.flattenError(result.error))
})
app.get('/search', (req, res) => {
  try {
    const query = z.object({ role: z.enum(Role), n: z.string().transform(Number), on: z.iso.date().optional() }).parse(req.query)
    res.json({ n: query.n })
  } catch (error) {
    if (!(error instanceof z.ZodError)) throw error
    res.status(400).json({ message: fromZodError(error).toString() })
  }
})
app.get('/keyed', (req, res) => {
  const result = z.object({ 'x-api-key': z.string(), 'x-tenant': z.uuid() }).safeParse(req.headers)
  res.sendStatus(result.success ? 204 : 401)
})
`
const schemas = `
import * as z from 'zod'
import * as mini from 'zod/mini'
export enum Role { Admin = 'admin', Guest = 'guest' }
export const Category = z.object({
  name: z.string().meta({ description: 'Its name', examples: ['Toys'] }),
  get children() { return z.array(Category).optional() },
})
export const Login = mini.object({ user: mini.string().check(mini.minLength(2)), keep: mini._default(mini.boolean(), false) })
`
const validationError = {
  'node_modules/zod-validation-error/package.json': { name: 'zod-validation-error' },
  'node_modules/zod-validation-error/index.js': 'exports.fromZodError = () => new Error("no")',
}

describe('reading Zod 4 and Zod Mini in TypeScript', () => {
  let app
  before(
    async () =>
      (app = await readApp(
        { 'app.ts': typed, 'schemas.ts': schemas, ...validationError },
        { zod: 'zod' },
      )),
  )

  const cases = {
    'POST /categories':
      'body Category; 201 {name:string}; 400 {errors:string[],properties?:object,items?:any[]}',
    'POST /mini':
      'body Login; 200 {user:string,keep:boolean}; 400 {formErrors:string[],fieldErrors:object}',
    'GET /search':
      'query role:admin|guest; query n:string; query on?:date; 200 {n:number}; 400 {message:string}',
    'GET /keyed': 'header x-tenant:uuid; 204; 401',
  }
  for (const [name, expected] of Object.entries(cases))
    it(`reads ${name}`, () => assert.equal(app.brief(name), expected))

  it('follows a getter to the schema itself', () => {
    assert.deepEqual(app.document.components.schemas.Category.properties, {
      name: { type: 'string', description: 'Its name', examples: ['Toys'] },
      children: { type: 'array', items: { $ref: '#/components/schemas/Category' } },
    })
  })

  it('says what the app does', () =>
    app.assertTrue([
      ['POST /categories', 201, { body: { name: 'a', children: [{ name: 'b' }] } }],
      ['POST /categories', 400, empty],
      ['POST /mini', 200, { body: { user: 'ab' } }],
      ['POST /mini', 400, empty],
      ['GET /search?role=admin&n=1', 200],
      ['GET /search', 400],
    ]))
})
