const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const source = `
const mongoose = require('mongoose')
const User = mongoose.model('User', new mongoose.Schema({
  name: { type: String, required: true },
  password: { type: String, select: false },
}))
const schema = new mongoose.Schema({
  title: { type: String, required: true },
  confirm: { type: String, required: true },
  tags: [String],
  comments: [{ text: String }],
  author: { type: mongoose.Schema.Types.ObjectId, ref: 'User', required: true },
})
schema.pre('save', function (next) { this.confirm = undefined; next() })
schema.pre('find', function () { this.populate('author', 'name') })
const Post = mongoose.model('Post', schema)
const app = (module.exports = require('express')().use(require('express').json()))
app.get('/users', (req, res) => User.find().then((users) => res.json(users)))
app.get('/posts', (req, res) =>
  Post.find().select('confirm tags comments author').exec((error, posts) => res.json(posts)))
app.post('/posts', (req, res) => new Post(req.body).save((error) => res.sendStatus(error ? 422 : 204)))
`

describe('reading Mongoose 4', () => {
  let app
  before(async () => (app = await readApp({ 'app.js': source }, { mongoose: 'mongoose-4' })))

  for (const [name, brief] of Object.entries({
    'GET /users': '200 User[]',
    'GET /posts':
      '200 {_id:string,author:{_id:string,name:string}|null,comments:{_id:string,text?:string}[],tags:string[]}[]',
    'POST /posts':
      'body {title?:string,confirm?:string,tags?:string[],comments?:{text?:string}[],author?:string}; 204; 422',
  }))
    it(`reads ${name}`, () => assert.equal(app.brief(name), brief))

  it('leaves out what is not selected', () =>
    assert.deepEqual(Object.keys(app.document.components.schemas.User.properties).sort(), [
      '__v',
      '_id',
      'name',
    ]))
})
