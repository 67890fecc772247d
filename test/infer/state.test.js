const assert = require('node:assert/strict')
const { readApp } = require('../support/read-app')

const source = `
const express = require('express')
const jwt = require('jsonwebtoken')
const { promisify } = require('node:util')
const app = (module.exports = express().use(express.json()))

const notes = []
app.get('/notes', (req, res) => res.json(notes))
app.get('/notes/:id', (req, res) => {
  const note = notes.find(({ id }) => id === Number(req.params.id))
  return note ? res.json(note) : res.sendStatus(404)
})
app.post('/notes', (req, res) => {
  notes.push({ id: notes.length + 1, text: String(req.body.text) })
  res.sendStatus(204)
})
const seeded = [{ id: 1, done: false }]
app.get('/seeded', (req, res) => res.json(seeded))
app.post('/seeded', (req, res) => res.json({ size: seeded.push({ id: 2, by: 'me' }) }))
const { randomUUID } = require('node:crypto')
const { z } = require('zod')
const tasks = new Map()
const Task = z.object({ title: z.string() })
const parse = (req, res, next) => { req.body = Task.parse(req.body); next() }
app.get('/tasks', (req, res) => res.json([...tasks.values()]))
app.get('/tasks/titles', (req, res) => res.json(Array.from(tasks.values(), ({ title }) => ({ title }))))
app.get('/tasks/:id', (req, res) => {
  const task = tasks.get(req.params.id)
  return task ? res.json({ name: task.title, doneAt: task.doneAt }) : res.sendStatus(404)
})
app.post('/tasks', parse, (req, res) => {
  const task = { id: randomUUID(), doneAt: null, ...req.body }
  tasks.set('1', task)
  res.json(task)
})
app.post('/tasks/:id/done', (req, res) => {
  tasks.get(req.params.id).doneAt = new Date()
  res.sendStatus(204)
})
app.post('/drafts', (req, res) => res.json({ id: randomUUID(), state: 'open', ...req.body }))
app.get('/set', (req, res) => res.json({ all: new Set([1]) }))

class Replier {
  set(code, data) { this.code = code; this.data = data }
  send(res) { res.status(this.code).json(this.data) }
}
const replier = new Replier()
app.get('/shared', (req, res) => {
  if (req.query.q) replier.set(200, { found: 1 })
  else replier.set(404, { missing: true })
  replier.send(res)
})

class Quota extends Error {}
const load = promisify((id, done) => (id === '0' ? done(new Quota()) : done(null, { id: 1 })))
app.get('/load/:id', async (req, res) => res.json(await load(req.params.id)))
app.get('/verified', async (req, res) => {
  try {
    await promisify(jwt.verify)(req.get('x-token'), 'key')
  } catch {
    return res.sendStatus(401)
  }
  res.sendStatus(204)
})
const STATUSES = new Map([[Quota, 429], [class Other {}, 410]])
app.use((error, req, res, next) => res.sendStatus(STATUSES.get(error.constructor) ?? 500))
`

describe("reading what is kept in the app's memory", () => {
  let app
  before(
    async () =>
      (app = await readApp({ 'app.js': source }, { jsonwebtoken: 'jsonwebtoken', zod: 'zod' })),
  )

  for (const [name, brief] of Object.entries({
    'GET /notes': '200 {id:number,text:string}[]',
    'GET /notes/1': 'path id:number; 200 {id:number,text:string}; 404',
    'GET /seeded': '200 {id:number,done?:boolean,by?:string}[]',
    'GET /tasks': '200 {title:string,id:uuid,doneAt:date-time}[]',
    'GET /tasks/titles': '200 {title:string}[]',
    'GET /tasks/1': 'path id:string; 200 {name:string,doneAt:date-time}; 404',
    'POST /tasks': 'body Task; 200 {title:string,id:uuid,doneAt:null}; 500',
    'POST /drafts': 'body {state?:any}; 200 {state:any,id:uuid}',
    'GET /set': '200 {all:object}',
    'GET /shared': 'query q:string; 200 {found:number}; 404 {missing:boolean}',
    'GET /load/1': 'path id:string; 200 {id:number}; 429',
    'GET /verified': '204; 401',
  }))
    it(`reads ${name}`, () => assert.equal(app.brief(name), brief))

  it('finds a token behind promisify', () =>
    assert.deepEqual(app.operationOf('GET /verified').security, [{ 'x-token_header': [] }]))

  it('says what the app does', () =>
    app.assertTrue([
      ['POST /notes', 204, { body: { text: 'a' } }],
      ['POST /seeded', 200],
      ['POST /tasks', 200, { body: { title: 'a' } }],
      ['GET /tasks', 200],
      ['POST /tasks/1/done', 204],
      ...['/tasks', '/tasks/titles', '/tasks/1'].map((url) => [`GET ${url}`, 200]),
      ['POST /drafts', 200, { body: {} }],
      ...['/notes', '/notes/1', '/seeded', '/set', '/shared?q=1', '/load/1'].map((url) => [
        `GET ${url}`,
        200,
      ]),
      ['GET /shared', 404],
      ['GET /load/0', 429],
      ['GET /verified', 401],
    ]))
})
