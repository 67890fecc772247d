const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const source = `
const express = require('express')
const fileUpload = require('express-fileupload')
const app = (module.exports = express().use(express.json()))
app.use(fileUpload({ limits: { fileSize: 5 }, abortOnLimit: true }))
app.use((req, res, next) => { console.log(req.files?.debug); next() })
app.post('/needed', (req, res) => {
  if (!req.files || !req.files.photo) return res.sendStatus(400)
  const { photo, thumb } = req.files
  res.json({ name: photo.name, size: photo.size, hasThumb: !!thumb })
})
app.post('/moved', (req, res) => {
  if (!req.files || Object.keys(req.files).length === 0) return res.sendStatus(400)
  req.files.photo.mv('photo', (error) => res.sendStatus(error ? 500 : 204))
})
app.post('/all', (req, res) => res.json({ count: Object.keys(req.files ?? {}).length }))
app.post('/plain', (req, res) => (req.body.title ? res.sendStatus(204) : res.sendStatus(400)))
`

describe('reading express-fileupload', () => {
  let app
  before(async () => {
    app = await readApp({ 'app.js': source }, { 'express-fileupload': 'express-fileupload' })
  })

  const form = 'body multipart/form-data'
  const expected = {
    '/needed': `${form} {photo:binary,thumb?:binary}; 200 {name:string,size:integer,hasThumb:boolean}; 400; 413`,
    '/moved': `${form} {photo:binary}; 204; 400; 413; 500`,
    '/all': `${form} {}; 200 {count:number}; 413`,
    '/plain': 'body {title:any}; 204; 400',
  }
  for (const [path, brief] of Object.entries(expected))
    it(`reads ${path}`, () => assert.equal(app.brief(`POST ${path}`), brief))

  it('says what the app does', () =>
    app.assertTrue([
      ['POST /needed', 200, { attach: { photo: 'a' } }],
      ['POST /needed', 400, { attach: { thumb: 'a' } }],
      ['POST /needed', 413, { attach: { photo: 'too long' } }],
      ['POST /moved', 204, { attach: { photo: 'a' } }],
      ['POST /plain', 204, { body: { title: 'a' } }],
    ]))
})
