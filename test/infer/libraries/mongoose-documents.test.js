const assert = require('node:assert/strict')
const { readFileSync } = require('node:fs')
const { readApp } = require('../../support/read-app')
const { brief } = require('../../support/typed')

const source = `
import express from 'express'
const mongoose = require('mongoose')
const { Schema } = mongoose
mongoose.set('autoIndex', false)
mongoose.set('autoCreate', false)
const needed = (type: unknown) => ({ type, required: true })
const Writer = mongoose.model('Writer', new Schema({ name: needed(String), password: String }, { versionKey: false }))
const noteModel = mongoose.model('Note', new Schema(
  { text: needed(String), writer: { type: Schema.Types.ObjectId, ref: 'Writer' } },
  { timestamps: { updatedAt: false } },
))
const part = new Schema({}, { discriminatorKey: 'kind', _id: false })
const event = new Schema({ parts: [part] }, { discriminatorKey: 'kind' })
event.path('parts').discriminator('Link', new Schema({ url: String }, { _id: false }))
const Event = mongoose.model('Event', event)
const Click = Event.discriminator('Click', new Schema({ x: needed(Number) }))
Event.discriminator('Sale', new Schema({ price: needed(Number), card: { type: String, select: false } }))
require('./memory')(mongoose)

class Notes {
  router = express.Router()
  private note = noteModel
  constructor() { this.router.post('/notes', this.create) }
  private create = async (req: express.Request, res: express.Response) => {
    const { _id } = await Writer.create({ name: 'Ann', password: 'p' })
    const saved = await new this.note({ ...req.body, writer: _id }).save()
    await saved.populate('writer', '-password').execPopulate()
    res.send(saved)
  }
}
export const app = express().use(express.json()).use(new Notes().router)
app.post('/draft', (req, res) => { res.json(new noteModel({ text: req.body.text })) })
app.post('/saved', async (req, res) => {
  const note = new noteModel({ text: 'a' })
  const before = note.toObject()
  await note.save()
  res.json({ before, after: note })
})
app.post('/clicks', async (req, res) => { res.json(await Click.create({ x: req.body.x, parts: [{ kind: 'Link', url: 'a' }] })) })
app.get('/events', async (req, res) => { res.json(await Event.find()) })
app.get('/lean', async (req, res) => { res.json(await Event.find().lean()) })
`

describe("reading Mongoose's new documents and discriminators", () => {
  const DRAFT = '{text?:string,writer?:string,_id:string}'
  let app
  before(async () => {
    const memory = readFileSync(require.resolve('./mongoose/memory'), 'utf8')
    app = await readApp({ 'app.ts': source, 'memory.js': memory }, { mongoose: 'mongoose-5' })
  })

  it('follows a model that is a field of a controller', () =>
    assert.equal(
      app.brief('POST /notes'),
      'body {text?:string}; 200 {text:string,writer?:{name:string,_id:string}|null,_id:string,createdAt:date-time,__v?:number}',
    ))

  it('gives timestamps and a version only once it is saved', () => {
    assert.equal(app.brief('POST /draft'), `body {text?:string}; 200 ${DRAFT}`)
    assert.equal(app.brief('POST /saved'), `200 {before:${DRAFT},after:Note}`)
  })

  it("gives a base model its discriminators' fields, and each of them only its own", () => {
    const { Event, Click } = app.document.components.schemas
    const parts = 'parts:{kind?:string,url?:string}[]'
    assert.equal(
      brief(Event),
      `{${parts},_id:string,__v?:number,kind?:string,x?:number,price?:number}`,
    )
    assert.equal(brief(Click), `{x:number,_id:string,${parts},__v?:number,kind:string}`)
  })

  it('gives what a discriminator hides to a lean query of its base', () =>
    assert.match(app.brief('GET /lean'), /price\?:number,card\?:string/))

  it('says what the app does', () =>
    app.assertTrue([
      ['POST /notes', 200, { body: { text: 'a' } }],
      ['POST /draft', 200, { body: {} }],
      ['POST /saved', 200],
      ['POST /clicks', 200, { body: { x: 1 } }],
      ['GET /events', 200],
    ]))
})
