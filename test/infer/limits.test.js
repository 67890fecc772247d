const assert = require('node:assert/strict')
const { readApp } = require('../support/read-app')
const { specOf } = require('../support/typed')

const times = (count, write) => Array.from({ length: count }, (_, at) => write(at)).join('\n')
const SOURCE = `
const express = require('express')
const openapi = require('routebook')
const oapi = openapi({}, { names: false, types: process.env.MANIFEST ? { manifest: process.env.MANIFEST } : true })
const app = (module.exports = express().use(express.json(), oapi))
const auth = (req, res, next) => (req.get('x-api-key') === 'a' ? next() : next({ status: 401 }))
app.post('/plain', auth, (req, res) => (req.body.name ? res.status(201).json({ id: 1 }) : res.status(400).end()))

${times(60, (at) => `const deep${at} = (res) => deep${at + 1}(res)`)}
const deep60 = (res) => res.status(201).json({ deep: true })
app.get('/deep', (req, res) => (req.query.id ? deep0(res) : res.status(400).end()))

const tree = (depth) => ({ depth, children: depth > 0 ? [tree(depth - 1)] : [] })
app.get('/recursive', (req, res) => res.json(tree(5)))
const retry = (left, res) => (left > 0 ? retry(left - 1, res) : res.status(202).end())
app.get('/retried', (req, res) => retry(5, res))
app.get('/endless', (req, res) => { let count = 0; while (true) if (++count > 1000) break; res.json({ count }) })
const ring = { id: 1, toJSON: undefined }
Object.defineProperty(ring, 'self', { value: ring })
app.get('/ring', (req, res) => res.json(ring))

${times(20, (at) => `function wide${at}(seen) { seen.push(${at}); if (Math.random() > 2) { wide${at + 1}(seen); wide${at + 1}(seen); wide${at + 1}(seen) } }`)}
function wide20() {}
app.get('/slow', (req, res) => { wide0([]); res.status(202).json({ done: true }) })
app.post('/branching', (req, res) => {
  const kept = {}
  ${times(40, (at) => `if (req.body.field${at}) kept.field${at} = true`)}
  res.json(kept)
})
app.use((err, req, res, next) => res.status(err.status).json({ refused: true }))

if (process.env.PRINT) oapi.ready().then(() => console.log(JSON.stringify(oapi.document)))
`

describe('the limits of reading', function () {
  this.timeout(120000)
  let app
  before(async () => (app = await readApp({ 'app.js': SOURCE })))

  it('cost a note each', () => {
    assert.match(app.stderr, /GET \/deep: calls go deeper than 32/)
    assert.match(app.stderr, /GET \/recursive: a function calls itself/)
    assert.match(app.stderr, /GET \/slow: there is too much code to follow/)
    assert.match(app.stderr, /8 operations: 4 fully read, 3 partly read, 1 unread/)
  })

  it('keep what was read before and after', () => {
    assert.equal(
      app.brief('POST /plain'),
      'body {name:any}; 201 {id:number}; 400; 401 {refused:boolean}',
    )
    assert.equal(app.brief('GET /slow'), '202 {done:boolean}')
    assert.match(app.brief('GET /recursive'), /^200 \{depth:number,children:/)
  })

  it('never leave an operation that seems unable to succeed', () => {
    assert.equal(app.brief('GET /deep'), 'query id:string; 400; default')
    assert.equal(app.brief('GET /retried'), 'default')
  })

  it('leave what is said true', () =>
    app.assertTrue([
      ['POST /plain', 401],
      ['GET /deep', 400],
      ['GET /recursive', 200],
      ['GET /endless', 200],
      ['GET /ring', 200],
      ['POST /branching', 200, { body: { field39: 1 } }],
    ]))

  it('fall in the same place each time', async () => {
    const { document, stderr } = await specOf(app.project, 'app.js')
    assert.equal(JSON.stringify(document), JSON.stringify(app.document))
    assert.equal(stderr, app.stderr)
  })

  it('are the same in a running app, and from a manifest', async () => {
    const served = async (env) => {
      const { stdout, stderr } = await app.project.node(['app.js'], { PRINT: '1', ...env })
      assert.ok(stdout, stderr)
      return JSON.parse(stdout)
    }
    const [running, written] = await Promise.all([
      served(),
      app.project.cli('types', 'app.js', '-o', 'types.json'),
    ])
    assert.equal(written.code, 0, written.stderr)
    assert.deepEqual(running, app.document)
    assert.deepEqual(await served({ MANIFEST: 'types.json' }), app.document)
  })
})
