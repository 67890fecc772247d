const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const { withStore } = require('../../dist/lib/store/store')
const { makeProject } = require('../support/project')

function run(source) {
  const { folder } = makeProject({ 'app.js': source })
  const options = { cwd: folder, encoding: 'utf8', timeout: 60_000, killSignal: 'SIGKILL' }
  return { folder, ...spawnSync(process.execPath, ['app.js'], options) }
}

describe('traffic at a signal', () => {
  const cases = {
    'no listener': ['', 'SIGTERM', [null, 'SIGTERM']],
    'no listener for SIGINT': ['', 'SIGINT', [null, 'SIGINT']],
    'one that ends later': [
      "process.prependOnceListener('SIGTERM', () => setTimeout(() => process.exit(7), 20))",
      'SIGTERM',
      [7, null],
    ],
    'one that acts only if it is alone': [
      `process.on('SIGTERM', function last() {
        if (process.listenerCount('SIGTERM') === 1) process.off('SIGTERM', last).kill(process.pid)
      })`,
      'SIGTERM',
      [null, 'SIGTERM'],
    ],
  }
  for (const [name, [listening, sent, end]] of Object.entries(cases)) {
    it(`is written, and the app ends as it would, with ${name}`, function () {
      if (process.platform === 'win32') this.skip()
      const { folder, status, signal } = run(`
        const app = require('express')().use(require('routebook')({}, { traffic: { db: 'a.db' } }))
        ${listening}
        const server = app.get('/a', (req, res) => res.json({})).listen(0, '127.0.0.1', async () => {
          await fetch('http://127.0.0.1:' + server.address().port + '/a')
          process.kill(process.pid, '${sent}')
        })`)
      assert.deepEqual([status, signal], end)
      const [{ samples }] = withStore(`${folder}/a.db`, {}, (store) =>
        store.all('SELECT samples FROM sessions'),
      )
      assert.equal(samples, 1)
    })
  }
})

describe('traffic on a copy of Express that is loaded last', () => {
  const driftOn = (name, mount) => {
    const { stdout, stderr } = run(`
      const oapi = require('routebook')({}, { traffic: true })
      const express = require(${JSON.stringify(require.resolve(name))})
      const content = { 'application/json': { schema: { type: 'string' } } }
      const declared = oapi.path({ responses: { 200: { description: '', content } } })
      const routes = express.Router().get('/a/:id', declared, (req, res) => res.json(1))
      const server = express().use(oapi).use('${mount}/', routes).listen(0, '127.0.0.1', async () => {
        await fetch('http://127.0.0.1:' + server.address().port + '${mount}/a/1')
        console.log(JSON.stringify(oapi.drift().findings.map((each) => each.kind + ' ' + each.operation)))
        process.exit()
      })`)
    assert.ok(stdout, stderr)
    return JSON.parse(stdout)
  }
  it('is learned from the first request', () => {
    assert.deepEqual(driftOn('express-4', '/v1'), ['wrong-type GET /v1/a/{id}'])
    assert.deepEqual(driftOn('express-5.2', ''), ['wrong-type GET /a/{id}'])
  })
  it('is said to be unseen where a mount cannot be recovered', () =>
    assert.deepEqual(driftOn('express-5.2', '/v1'), ['unseen-requests ']))
})
