const assert = require('node:assert/strict')
const { EXPRESS_4, itReads } = require('./table')

describe('nothing false, in JavaScript', () => {
  const source = `
const fs = require('fs')
const { Readable } = require('stream')
const express = require('express')
const app = (module.exports = express().set('env', 'test').use(express.json()))
const plugins = { load: () => new Function('req', 'res', 'res.status(201).json({ made: true })') }
BigInt.prototype.toJSON = function () { return this.toString() }

app.post('/written', (req, res, next) => { req.body.owner = 'me'; next() }, (req, res) => {
  if (!req.body.owner || !req.body.title) return res.status(400).end()
  res.end()
})
app.post('/filled', (req, res, next) => { if (!req.body.owner) req.body.owner = 'me'; next() }, (req, res) => res.end())
app.post('/replaced', (req, res, next) => { req.body = { at: 1 }; next() }, (req, res) => res.json({ at: req.body.at }))
app.get('/preset', (req, res, next) => { req.query.limit = '5'; next() }, (req, res) => res.json({ limit: req.query.limit }))
app.use('/logged', (req, res, next) => { console.debug(req.method, JSON.stringify(req.body)); next() })
app.get('/logged', (req, res) => res.end())
app.delete('/logged', (req, res) => res.end())

app.all('/guarded/*', (req, res, next) => (req.query.pass ? next() : res.status(402).end()))
app.get('/guarded/a', (req, res) => res.end())
app.route('/only').get((req, res) => res.end()).all((req, res) => res.status(405).end())
app.get('/unread', (req, res) => (req.query.id ? plugins.load()(req, res) : res.status(400).end()))

app.get('/sent/number', (req, res) => res.send(204))
app.get('/sent/pair', (req, res) => res.json(201, { id: 1 }))
app.get('/sent/reversed', (req, res) => res.json({ id: 1 }, 201))
app.get('/sent/too-late', (req, res) => res.json({ id: 1 }).status(201))
app.get('/sent/format', (req, res) => res.format({ csv: () => res.send('a,b'), json: () => res.json({ a: 1 }) }))
app.get('/sent/values', (req, res) => res.json({ bytes: Buffer.from('a'), big: BigInt(1), at: new Date(), gone: undefined, run() {}, url: new URL('http://example.com') }))
app.get('/sent/own', (req, res) => res.json(new (class { secret = 'a'; toJSON() { return { shown: 1 } } })()))
app.get('/sent/instance', (req, res) => res.json(new (class { #hidden = 1; id = 1; get label() { return 'a' } })()))
app.get('/sent/empty', (req, res) => res.status(204).json({ gone: true }))
app.get('/sent/text', (req, res) => res.send(\`Hello \${req.query.name}\`))
app.get('/sent/stringified', (req, res) => res.type('json').send(JSON.stringify({ id: 1 })))
app.get('/sent/piped', (req, res) => Readable.from(['a']).pipe(res.type('csv')))
app.get('/sent/moved', (req, res) => res.redirect(301, '/'))
app.get('/sent/file', (req, res) => fs.readFile(__dirname + '/none', (err, data) => (err ? res.status(404).json({ code: err.code }) : res.send(data))))

const notes = [{ id: 1, text: 'a', done: false, due: null }]
let last = null
let isReady = false
app.post('/notes', (req, res) => {
  last = { id: notes.length + 1, text: String(req.body.text), done: false, due: new Date() }
  notes.push(last)
  isReady = true
  res.status(201).json(last)
})
app.get('/notes', (req, res) => res.json(notes))
app.get('/notes/last', (req, res) => res.json({ last }))
app.get('/notes/ready', (req, res) => res.status(isReady ? 200 : 503).end())
app.get('/notes/first/:id', (req, res) => res.json({ note: notes.find((note) => note.id === +req.params.id) }))
const drafts = []
app.post('/drafts', (req, res) => { drafts.push({ id: 1 }); res.status(201).end() })
app.get('/drafts/:id', (req, res) => {
  const index = drafts.findIndex((draft) => draft.id == req.params.id)
  return index === -1 ? res.status(404).end() : res.json({ index })
})
app.all('*', (req, res) => res.status(404).json({ error: 'No route' }))
`
  const app = itReads({ 'app.js': source }, EXPRESS_4, {
    'POST /written': ['body {title:any}; 200; 400', [200, { body: { title: 'a' } }]],
    'POST /filled': ['body {owner?:any}; 200', [200, { body: {} }]],
    'POST /replaced': ['200 {at:number}', 200],
    'GET /preset': ['200 {limit:string}', 200],
    'GET /logged': ['200', 200],
    'DELETE /logged': ['200', 200],
    'GET /guarded/a': ['query pass:string; 200; 402', 402],
    'GET /only': ['200', 200],
    'GET /unread': ['query id:string; 400; default', 400],
    'GET /sent/number': ['204', 204],
    'GET /sent/pair': ['201 {id:number}', 201],
    'GET /sent/reversed': ['201 {id:number}', 201],
    'GET /sent/too-late': ['200 {id:number}', 200],
    'GET /sent/format': [
      '200 text/csv string or {a:number}',
      200,
      [200, { headers: { accept: 'application/json' } }],
    ],
    'GET /sent/values': [
      '200 {bytes:{type:Buffer,data:integer[]},big:string,at:date-time,url:uri}',
      200,
    ],
    'GET /sent/own': ['200 {shown:number}', 200],
    'GET /sent/instance': ['200 {id:number}', 200],
    'GET /sent/empty': ['204', 204],
    'GET /sent/text': ['query name?:string; 200 text/html string', 200],
    'GET /sent/stringified': ['200 {id:number}', 200],
    'GET /sent/piped': ['200 text/csv string', 200],
    'GET /sent/moved': ['301', 301],
    'GET /sent/file': ['200 application/octet-stream binary; 404 {code?:string}', 404],
    'GET /notes/ready': ['200; 503', 503],
    'POST /notes': [
      'body {text?:any}; 201 {id:number,text:string,done:boolean,due:date-time}',
      [201, { body: {} }],
    ],
    'GET /notes': ['200 {id:number,text:string,done:boolean,due:any}[]', 200],
    'GET /notes/last': ['200 {last?:any}', 200],
    'GET /notes/first/{id}': [
      'path id:number; 200 {note?:{id:number,text:string,done:boolean,due:any}}',
      [200, { url: '/notes/first/9' }],
    ],
    'POST /drafts': ['201', 201],
    'GET /drafts/{id}': ['path id:string; 200 {index:number}; 404', 200],
  })

  it('takes no guard and no catch-all for an operation', () => {
    assert.deepEqual(
      Object.keys(app.document.paths).filter((path) => /^\/(guarded\/)?\{/.test(path)),
      [],
    )
    assert.deepEqual(Object.keys(app.document.paths['/only']), ['get'])
  })
})

describe('nothing false, in TypeScript', () => {
  const source = `
import { createHash } from 'node:crypto'
import { format } from 'node:url'
import express, { type Request } from 'express'
import openapi from 'routebook'
import mongoose, { type QueryFilter, type UpdateQuery } from 'mongoose'
import { z } from 'zod'
interface Pet { name: string }
interface User { id: number; password: string }
type AnyRequest = Request<Record<string, string>, unknown, Record<string, any>>
const oapi = openapi({}, { basePath: '/api', types: true })
const app = express().set('env', 'test').use(express.json(), oapi)
const named = z.object({ name: z.string() })
const user: User = { id: 1, password: 'a' }
app.post('/api/package', (req, res) => { res.json({ url: format(req.body) }) })
const Pets = mongoose.model<Pet>('Pet', new mongoose.Schema({ name: String }))
const update = (changes: UpdateQuery<Pet>) => Pets.updateOne({}, changes)
const count = (filter: QueryFilter<Pet>) => Pets.countDocuments(filter)
app.put('/api/driver', async (req, res) => { await update(req.body); res.end() })
app.post('/api/driver', async (req, res) => { await count(req.body); res.end() })
app.post('/api/details', (req, res) => {
  try { named.parse(req.body); res.end() } catch (error: any) { res.status(400).json(error.issues) }
})
app.put('/api/details', async (req, res) => {
  try { await named.parseAsync(req.body); res.end() } catch (error: any) { res.status(400).json({ all: error.issues }) }
})
const wrap = <T>(res: express.Response, data: T) => res.json({ data })
const mayFind = (req: any, res: unknown, next: () => void) => { if (req.query.id) req.user = { name: 'a' }; next() }
app.get('/api/generic', mayFind, (req: any, res) => { wrap(res, { name: req.user?.name }) })
app.get('/api/alias', (req: AnyRequest, res) => { res.end() })
app.post('/api/alias', (req: AnyRequest, res) => { res.end() })
app.post('/api/zod', (req, res) => {
  const parsed = named.safeParse(req.body)
  if (!parsed.success) return void res.status(400).json({ error: parsed.error })
  res.end()
})
app.get('/api/bytes', (req, res) => { res.json({ hash: createHash('md5').digest() }) })
app.get('/api/deleted', (req, res) => { const copy: Partial<User> = { ...user }; delete copy.password; res.json(copy) })
app.post('/api/valid', oapi.validPath(), (req: Request<object, unknown, Pet>, res) => { res.end() })
export default app`
  const ISSUES = '{code:string,path:string|integer[],message:string}[]'
  const app = itReads(
    { 'app.ts': source },
    { zod: 'zod', mongoose: 'mongoose' },
    {
      'PUT /driver': ['body {name?:string}; 200'],
      'POST /driver': ['200'],
      'POST /details': [`body named; 200; 400 ${ISSUES}`],
      'PUT /details': [`body named; 200; 400 {all?:${ISSUES}}`],
      'GET /generic': ['query id?:string; 200 {data:{name?:string}}'],
      'POST /package': ['200 {url:string}'],
      'GET /alias': ['200'],
      'POST /alias': ['200'],
      'POST /zod': ['body named; 200; 400 {error:{name:string,message:string}}'],
      'GET /bytes': ['200 {hash:{type:Buffer,data:integer[]}}'],
      'GET /deleted': ['200 {id:number}'],
      'POST /valid': ['body Pet; 200; 400; 415'],
    },
  )
  it('keeps the base path in the server', () =>
    assert.deepEqual(app.document.servers, [{ url: '/api' }]))
})
