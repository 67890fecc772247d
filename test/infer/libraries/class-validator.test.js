const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const dtos = `
import { Expose, Type } from 'class-transformer'
import * as is from 'class-validator'
import { IsArray, IsEmail, IsEnum, IsInt, IsNotEmpty, IsOptional, IsString, Min, ValidateNested } from 'class-validator'
export enum Role { Admin = 'admin', Guest = 'guest' }
enum Level { Low, High }
@is.ValidatorConstraint()
class Long { validate(value: unknown) { return typeof value === 'string' && value.length >= 5 } }
export class Address { @IsString() city!: string }
export class Login { @IsEmail() mail!: string; @is.Length(8, 20) password!: string }
export class Member extends Login {
  @IsNotEmpty() name!: string
  @IsOptional() @IsInt() @Min(1) age?: number
  @IsEnum(Role) role: Role = Role.Guest
  @IsEnum(Level) level!: Level
  @IsArray() @is.ArrayMaxSize(3) @is.MaxLength(4, { each: true }) tags!: string[]
  @is.Matches(/^\\d+$/) @Expose({ name: 'zip_code' }) zip!: string
  @is.ValidateIf((member) => member.age > 17) @is.MinLength(3) job!: string
  @is.Validate(Long) motto!: string
  @is.IsDefined() @ValidateNested() @Type(() => Address) home!: Address
  @ValidateNested({ each: true }) @Type(() => Address) others?: Address[]
}
class Room { @Min(1) size!: number; door!: Address; rooms!: Room[] }
export class Loose { @IsOptional() @ValidateNested() home?: Address }
export class Flat { @ValidateNested() hall?: Room; @ValidateNested({ each: true }) homes?: Address[] }
export class Page { @IsOptional() @Type(() => Number) @IsInt() page?: number; @IsString() q!: string }
export class Grouped { @IsString({ groups: ['new'] }) name!: string; @IsInt({ groups: ['old'] }) id!: number }
export class Closed { @IsString() name!: string; @IsOptional() @is.IsIn([['marked', 'secret'].join('-')]) pick?: string }
export class Note { @IsString() text!: string; @IsInt() owner!: number }
`
const source = `
import 'reflect-metadata'
import express, { type ErrorRequestHandler, type RequestHandler } from 'express'
import { plainToClass, plainToInstance } from 'class-transformer'
import { validate, validateOrReject, validateSync, ValidationError, type ValidatorOptions } from 'class-validator'
import { Closed, Flat, Grouped, Login, Loose, Member, Note, Page } from './dtos'
export const app = express().use(express.json())
const valid = (type: any, options: ValidatorOptions = {}, part: 'body' | 'query' = 'body'): RequestHandler => (req, res, next) => {
  validate(plainToClass(type, req[part]), options).then((errors) => {
    if (errors.length > 0) res.status(400).json({ message: errors.map((error) => Object.values(error.constraints ?? {})).join(', ') })
    else next()
  })
}
const done: RequestHandler = (req, res) => { res.sendStatus(204) }
app.post('/members', valid(Member), done)
app.patch('/login', valid(Login, { skipMissingProperties: true }), done)
app.post('/loose', valid(Loose), done)
app.post('/flat', valid(Flat, { forbidUnknownValues: false }), done)
app.get('/page', valid(Page, {}, 'query'), done)
app.post('/grouped', valid(Grouped, { groups: ['new'] }), done)
app.post('/closed', valid(Closed, { whitelist: true, forbidNonWhitelisted: true }), done)
app.post('/assigned', (req, res) => {
  const login = Object.assign(new Login(), req.body)
  const errors = validateSync(login)
  if (errors.length) return void res.status(422).json(errors)
  res.json({ mail: login.mail })
})
app.post('/by-field', async (req, res) => {
  const note = new Note()
  note.text = req.body.words
  note.owner = 1
  const errors = await validate(note, { validationError: { target: false, value: false } })
  if (errors.length > 0) return void res.status(422).json({ errors })
  res.sendStatus(204)
})
app.post('/rejected', async (req, res) => { await validateOrReject(plainToInstance(Login, req.body)); res.sendStatus(204) })
app.post('/ignored', async (req, res) => { await validate(plainToInstance(Login, req.body)); res.sendStatus(204) })
app.use(((error, req, res, next) => {
  if (Array.isArray(error) && error[0] instanceof ValidationError) res.status(422).json({ fields: error.map((each) => each.property) })
  else res.sendStatus(500)
}) as ErrorRequestHandler)
`
const names = ['class-validator', 'class-transformer', 'reflect-metadata']

describe('reading class-validator', () => {
  let app
  before(async () => {
    const packages = Object.fromEntries(names.map((name) => [name, name]))
    app = await readApp({ 'app.ts': source, 'dtos.ts': dtos }, packages)
  })

  it('makes a class a component, with the rules that it inherits', () => {
    const address = { $ref: '#/components/schemas/Address' }
    assert.deepEqual(app.document.components.schemas.Member, {
      type: 'object',
      properties: {
        mail: { type: 'string', format: 'email' },
        password: { type: 'string', minLength: 8, maxLength: 20 },
        name: { type: 'string', minLength: 1 },
        age: { type: ['integer', 'null'], minimum: 1 },
        role: { type: 'string', enum: ['admin', 'guest'], default: 'guest' },
        level: { type: 'number', enum: [0, 1] },
        tags: { type: 'array', maxItems: 3, items: { type: 'string', maxLength: 4 } },
        zip_code: { type: 'string', pattern: '^\\d+$' },
        job: { type: 'string' },
        motto: { type: 'string', minLength: 5 },
        home: address,
        others: { type: 'array', items: address },
      },
      required: ['mail', 'password', 'name', 'level', 'tags', 'zip_code', 'motto', 'home'],
    })
    assert.equal(app.document.components.schemas.Closed.additionalProperties, false)
  })

  const answers = '204; 400 {message:string}'
  const error = 'property:string,children:ValidationError[],constraints:object'
  const expected = {
    'POST /members': `body Member; ${answers}`,
    'PATCH /login': `body {mail?:email,password?:string}; ${answers}`,
    'POST /loose': `body Loose; ${answers}`,
    'GET /page': `query page?:integer; query q:string; ${answers}`,
    'POST /grouped': `body {name:string}; ${answers}`,
    'POST /assigned': `body Login; 200 {mail:email}; 422 {target:object,value?:any,${error}}[]`,
    'POST /by-field': `body {words:string}; 204; 422 {errors:{${error}}[]}`,
    'POST /rejected': 'body Login; 204; 422 {fields:string[]}',
    'POST /ignored': 'body {mail?:any,password?:any}; 204',
  }
  for (const [name, brief] of Object.entries(expected))
    it(`reads ${name}`, () => assert.equal(app.brief(name), brief))

  it('requires nothing of a nested object that is not made an instance', () =>
    assert.deepEqual(app.document.components.schemas.Loose.properties.home, {
      type: ['object', 'null'],
      properties: { city: { type: 'string' } },
    }))

  it('lists the fields of such an object by its declared type', () => {
    const address = { type: 'object', properties: { city: { type: 'string' } } }
    const rooms = { type: 'array', items: { type: 'object' } }
    assert.deepEqual(app.document.components.schemas.Flat.properties, {
      hall: { type: 'object', properties: { size: { type: 'number' }, door: address, rooms } },
      homes: { type: 'array', items: address },
    })
  })

  it('tells no value that is only in memory', () =>
    assert.ok(!(JSON.stringify(app.document) + app.stderr).includes('marked-secret')))

  it('says what the app does', () => {
    const login = { mail: 'a@example.test', password: '12345678' }
    const member = {
      ...login,
      name: 'a',
      age: null,
      level: 0,
      tags: [],
      zip_code: '1',
      motto: 'hello',
      home: { city: 'a' },
    }
    return app.assertTrue([
      ['POST /members', 204, { body: member }],
      ['POST /members', 400, { body: { ...member, home: {} } }],
      ['PATCH /login', 204, { body: {} }],
      ['POST /flat', 204, { body: { hall: { size: 0, door: {} }, homes: [{}] } }],
      ['GET /page?q=a&page=2', 204],
      ['GET /page', 400],
      ['POST /grouped', 204, { body: { name: 'a' } }],
      ['POST /closed', 400, { body: { name: 'a', more: 1 } }],
      ['POST /assigned', 200, { body: login }],
      ['POST /assigned', 422, { body: { mail: 1 } }],
      ['POST /by-field', 422, { body: {} }],
      ['POST /rejected', 422, { body: {} }],
      ['POST /ignored', 204, { body: {} }],
    ])
  })
})
