const assert = require('node:assert/strict')
const { readApp } = require('../../support/read-app')

const source = `
const express = require('express')
const multer = require('multer')
const { promisify } = require('node:util')
const app = (module.exports = express().use(express.json()))
const upload = multer()
const small = multer({ dest: 'uploads', limits: { fileSize: 5 } })
const images = multer({
  fileFilter(req, file, done) {
    if (file.mimetype.startsWith('image/')) done(null, true)
    else done(Object.assign(new Error('Only images'), { status: 415 }))
  },
})
const done = (req, res) => res.sendStatus(204)
app.post('/single', small.single('photo'), (req, res) => {
  if (!req.file) return res.sendStatus(422)
  res.json({ name: req.file.filename, size: req.file.size, title: String(req.body.title) })
})
app.post('/whole', small.single('photo'), (req, res) => res.json({ file: req.file }))
app.post('/array', upload.array('photos', 3), (req, res) => {
  if (!req.files || req.files.length === 0) return res.sendStatus(422)
  res.json(req.files.map((file) => file.originalname))
})
app.post('/maybe', upload.array('photos'), (req, res) => (req.files ? res.sendStatus(204) : res.sendStatus(422)))
app.post('/fields', upload.fields([{ name: 'cover', maxCount: 1 }, { name: 'pages' }]), (req, res) => {
  if (!req.files?.cover) return res.sendStatus(422)
  res.json({ name: req.files.cover[0].originalname })
})
app.post('/none', upload.none(), (req, res) => (req.body.title ? res.sendStatus(204) : res.sendStatus(422)))
app.post('/any', upload.any(), done)
app.post('/filtered', images.single('photo'), done)
app.post('/inside', (req, res) => {
  upload.single('photo')(req, res, (error) => {
    if (error) return res.status(409).json(error)
    return req.file ? res.sendStatus(204) : res.sendStatus(422)
  })
})
app.post('/made', (req, res, next) => multer({ limits: { fileSize: 5 } }).single('photo')(req, res, next), done)
const receive = promisify(upload.single('photo'))
app.post('/promised', async (req, res) => { await receive(req, res); if (req.file === undefined) res.sendStatus(422); else res.sendStatus(204) })
const Joi = require('joi')
const fits = (schema, data, res) => (schema.validate(data).error ? res.sendStatus(422) : res.sendStatus(204))
const withPhoto = Joi.object({ title: Joi.string().required(), photo: Joi.object({ size: Joi.number() }).unknown().required() })
app.post('/among', upload.single('photo'), (req, res) => {
  if (req.file) fits(withPhoto, { photo: req.file, ...req.body }, res)
  else fits(withPhoto, { ...req.body }, res)
})
app.post('/json', upload.single('photo'), (req, res, next) => { req.body = JSON.parse(req.body.data); next() },
  (req, res) => fits(Joi.object({ title: Joi.string().required() }), req.body, res))
app.post('/json-text', (req, res) => res.sendStatus(JSON.parse(req.body.data).title ? 204 : 422))
app.use('/shared', upload.single('photo'))
app.post('/shared/reads', (req, res) => (req.file ? res.sendStatus(204) : res.sendStatus(422)))
app.post('/shared/plain', (req, res) => (req.body.title ? res.sendStatus(204) : res.sendStatus(422)))
app.use((error, req, res, next) => {
  if (!(error instanceof multer.MulterError)) return next(error)
  res.status(error.code === 'LIMIT_FILE_SIZE' ? 413 : 400).json({ code: error.code })
})
`

describe('reading multer', () => {
  let app
  before(async () => (app = await readApp({ 'app.js': source }, { multer: 'multer', joi: 'joi' })))

  const form = 'body multipart/form-data'
  const [refused, large] = ['400 {code:string}', '413 {code:string}']
  const file =
    'fieldname:string,originalname:string,encoding:string,mimetype:string,destination:string,filename:string,path:string,size:integer'
  const error =
    'name:string,message:string,code:string,field?:string,filename?:string,storageErrors:any[]'
  const expected = {
    '/single': `${form} {title?:any,photo:binary}; 200 {name:string,size:integer,title:string}; ${refused}; ${large}; 422`,
    '/whole': `${form} {photo?:binary}; 200 {file?:{${file}}}; ${refused}; ${large}`,
    '/array': `${form} {photos:binary[]}; 200 string[]; ${refused}; 422`,
    '/maybe': `${form} {photos?:binary[]}; 204; ${refused}; 422`,
    '/fields': `${form} {cover:binary,pages?:binary[]}; 200 {name:string}; ${refused}; 422`,
    '/none': `${form} {title:any}; 204; ${refused}; 422`,
    '/any': `${form} {}; 204`,
    '/filtered': `${form} {photo?:binary}; 204; ${refused}; 415`,
    '/inside': `${form} {photo:binary}; 204; 409 {${error}}; 422`,
    '/made': `${form} {photo?:binary}; 204; ${refused}; ${large}`,
    '/promised': `${form} {photo:binary}; 204; ${refused}; 422`,
    '/among': `${form} {title:string,photo?:binary}; 204; ${refused}; 422`,
    '/json': `${form} {data:{title:string},photo?:binary}; 204; ${refused}; 422`,
    '/json-text': 'body {data?:any}; 204; 422',
    '/shared/reads': `${form} {photo:binary}; 204; 422`,
    '/shared/plain': 'body {title:any}; 204; 422',
  }
  for (const [path, brief] of Object.entries(expected))
    it(`reads ${path}`, () => assert.equal(app.brief(`POST ${path}`), brief))

  it('gives the limits', () => {
    const fieldsOf = (path) =>
      app.operationOf(`POST ${path}`).requestBody.content['multipart/form-data'].schema.properties
    assert.deepEqual(fieldsOf('/single').photo, { type: 'string', format: 'binary', maxLength: 5 })
    assert.equal(fieldsOf('/array').photos.maxItems, 3)
  })

  it('says what the app does', () => {
    const [photo, other] = [{ attach: { photo: 'a' } }, { attach: { other: 'a' } }]
    return app.assertTrue([
      ['POST /single', 200, photo],
      ['POST /single', 413, { attach: { photo: 'too long' } }],
      ['POST /single', 400, other],
      ['POST /single', 422],
      ['POST /whole', 200, photo],
      ['POST /array', 200, { attach: { photos: 'a' } }],
      ['POST /fields', 200, { attach: { cover: 'a' } }],
      ['POST /fields', 422, { attach: { pages: 'a' } }],
      ['POST /filtered', 415, photo],
      ['POST /inside', 409, other],
      ['POST /promised', 400, other],
      ['POST /shared/reads', 204, photo],
    ])
  })
})
