const assert = require('node:assert/strict')
const { readApp } = require('../support/read-app')

const FILES = {
  'app.js': `const express = require('express')
const { create } = require('./pets')
const app = (module.exports = express().use(express.json()))
const unseen = new Function('req', 'res', 'next', 'next ? next() : res.end()')
const auth = (req, res, next) => (req.get('x-api-key') === process.env.KEY ? next() : res.sendStatus(401))
app.post('/pets', auth, (req, res) => res.status(201).json(create(req.body)))
app.get('/behind', unseen, (req, res) => res.json({ ok: true }))
app.get('/vague', (req, res) => res.json(JSON.parse(process.env.PETS)))
app.get('/unread', (req, res) => unseen(req, res))
app.use((err, req, res, next) => res.status(err.status).json({ message: err.message }))`,
  'pets.js': `exports.create = ({ name }) => {
  if (typeof name !== 'string') throw Object.assign(new Error('No name'), { status: 422 })
  return { name }
}`,
}

describe('the evidence', function () {
  this.timeout(120000)
  let app
  before(async () => (app = await readApp(FILES)))
  const explain = (name) => app.project.cli('spec', 'app.js', '--explain', name)
  const linesOf = ({ stdout }) =>
    stdout
      .trim()
      .split('\n')
      .map((line) => line.trim().replace(/ +/g, ' '))

  it('is counted, and nothing is full that has a gap', () => {
    assert.match(app.stderr, /4 operations: 1 fully read, 2 partly read, 1 unread/)
    assert.match(app.stderr, /app.js:9 +GET \/unread: the response goes to a function that could/)
  })

  it('has a file and a line for each fact', async () =>
    assert.deepEqual(linesOf(await explain('POST /pets')), [
      'app.js:6 POST /pets: fully read',
      'security: the header x-api-key app.js:5',
      'body name: required, type pets.js:2',
      '401 app.js:5',
      '201 application/json app.js:6',
      '422 application/json app.js:10',
    ]))

  it('says where reading stopped, and what would supply the rest', async () => {
    const [vague, behind] = (await Promise.all(['GET /vague', 'GET /behind'].map(explain))).map(
      linesOf,
    )
    assert.deepEqual(vague.slice(0, 3), [
      'app.js:8 GET /vague: partly read',
      '200 application/json app.js:8',
      'Stopped at app.js:8: the body of 200 is not known.',
    ])
    assert.match(vague[3], /^To supply it: oapi.path\(\{ responses: \{ 200:/)
    assert.deepEqual(behind.slice(0, 2), [
      'app.js:7 GET /behind: partly read',
      '200 application/json app.js:7',
    ])
    assert.match(behind[2], /^Stopped.*: the response goes to a function that could not be found/)
  })
})
