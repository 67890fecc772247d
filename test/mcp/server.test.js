const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { StdioClientTransport } = require('@modelcontextprotocol/sdk/client/stdio.js')
const { McpApi } = require('routebook/mcp')
const { withServer } = require('../support/http')
const { shop, withAgent, withApi } = require('../support/mcp')
const { bin, makeProject } = require('../support/project')
const { until, withServing } = require('../support/traffic')

const overStdio = (args, cwd, env) =>
  new StdioClientTransport({ command: process.execPath, args, cwd, env, stderr: 'ignore' })
const echo = (req, res) =>
  res.end(`${req.method} by ${req.headers.authorization === 'Bearer abc' ? 'the owner' : 'nobody'}`)

describe('McpApi', () => {
  it("gives bettermcp's codes for mistakes in its set-up", async () => {
    const project = makeProject({
      'cut.json': '{',
      'old.yaml': 'swagger: "1.2"',
      'ref.json': { openapi: '3.1.0', paths: { '/a': { $ref: '#/none' } } },
      'notes.db': 'notes',
    })
    const at = (name) => path.join(project.folder, name)
    const options = [
      [{ timeout: '5' }, 'BMCP010'],
      [{ safeMode: { endpoints: { '/a': 'live' } } }, 'BMCP010'],
      [{ upstream: 'ftp://a' }, 'BMCP010'],
      [{ safemode: {} }, 'BMCP011'],
      [{ retention: { hours: 1 } }, 'BMCP011'],
      [{ mode: 'proxy' }, 'BMCP015'],
    ]
    for (const [given, code] of options) assert.throws(() => new McpApi(given), { code })
    const api = new McpApi({ db: at('notes.db') })
    for (const [file, code] of Object.entries({
      'none.json': 'BMCP001',
      'cut.json': 'BMCP002',
      'ref.json': 'BMCP002',
      'old.yaml': 'BMCP003',
    }))
      await assert.rejects(
        api.loadSpec(at(file)),
        (error) => error.code === code && !!error.problem && !!error.fix,
      )
    await assert.rejects(api.start(), { code: 'BMCP005' })
    await api.loadSpec(shop('http://localhost'))
    await assert.rejects(api.start({ port: 0 }), { code: 'ROUTEBOOK_BAD_DATABASE' })
    await withApi({}, ({ api }) => assert.rejects(api.start(), { code: 'BMCP006' }))
  })

  it('follows edits of its file, and keeps the last good document', () => {
    const document = (url, project) => {
      project.write('api.json', shop(url))
      return path.join(project.folder, 'api.json')
    }
    return withApi({ document }, async ({ health, call, project, origin }) => {
      assert.deepEqual([(await health()).status, (await health()).document.operations], ['ok', 7])
      project.write('api.json', '{ "openapi": ')
      await until(async () => (await health()).document.reloadError === 'BMCP002')
      assert.deepEqual(
        [(await health()).status, (await call('GET /orders/1')).status],
        ['degraded', 200],
      )
      project.write('new.json', { ...shop(origin), paths: { '/new': { get: {} } } })
      fs.renameSync(path.join(project.folder, 'new.json'), path.join(project.folder, 'api.json'))
      await until(async () => (await call('GET /new')).status === 200)
      assert.match(
        (await project.cli('mcp', 'triage')).stdout,
        /\[HIGH\] breaking-change: GET \/orders\n/,
      )
    })
  })
})

describe('routebook mcp serve', () => {
  it('serves over stdio, with a credential from the environment', () =>
    withServer(echo, async (send, origin) => {
      const project = makeProject({
        'api.json': shop(origin),
        'mcp.yaml': 'safeMode: { endpoints: { "DELETE /orders/{id}": live } }',
      })
      const args = [
        bin,
        'mcp',
        'serve',
        'api.json',
        '--header-env',
        'Authorization=AUTH',
        '--config',
        'mcp.yaml',
      ]
      await withAgent(overStdio(args, project.folder, { AUTH: 'Bearer abc' }), async ({ call }) => {
        assert.equal((await call('DELETE /orders/1')).body, 'DELETE by the owner')
        assert.equal((await call('POST /orders/1')).simulated, true)
      })
      assert.match(
        (await project.cli('mcp', 'log')).stdout,
        /DELETE \/orders\/\{id\} +200.*\n.*200 simulated/,
      )
      assert.match((await project.node(args)).stderr, /for Authorization is not set/)
    }))

  it('serves over HTTP until Ctrl+C', () =>
    withServer(echo, async (send, origin) => {
      const project = makeProject({ 'api.json': shop('https://example.com') })
      await withServing(
        project,
        [
          'mcp',
          'serve',
          'api.json',
          '--port',
          '0',
          '--upstream',
          origin,
          '--writes',
          'live',
          '--no-db',
        ],
        async ({ url, child, ended }) => {
          await withAgent(url, async ({ call, report }) => {
            assert.equal((await call('POST /orders/1')).body, 'POST by nobody')
            assert.equal(
              (await report({ endpoint: '/orders', category: 'timeout', message: 'Slow' }))
                .recorded,
              false,
            )
          })
          child.kill('SIGINT')
          assert.deepEqual([await ended, project.has('routebook.db')], [[0, null], false])
        },
      )
    }))
})

describe('routebook mcp init', () => {
  it('writes a server that a host can start from any folder, and overwrites nothing', async () => {
    const project = makeProject({ 'My API/openapi.yaml': JSON.stringify(shop('http://localhost')) })
    const { args } = JSON.parse((await project.cli('mcp', 'init', 'My API')).stdout).mcpServers[
      'my-api'
    ]
    await withAgent(overStdio(args, project.folder), async ({ health }) =>
      assert.equal((await health()).document.title, 'Shop'),
    )
    assert.ok(project.has('My API/routebook.db'))
    assert.equal((await project.cli('mcp', 'init', 'My API')).code, 2)
  })
})
