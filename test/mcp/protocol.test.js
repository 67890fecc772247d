const assert = require('node:assert/strict')
const { spawn } = require('node:child_process')
const { once } = require('node:events')
const v2 = require('@modelcontextprotocol/client')
const v2Stdio = require('@modelcontextprotocol/client/stdio')
const v1 = {
  ...require('@modelcontextprotocol/sdk/client/index.js'),
  ...require('@modelcontextprotocol/sdk/client/stdio.js'),
  ...require('@modelcontextprotocol/sdk/client/streamableHttp.js'),
}
const compression = require('compression')
const express = require('express')
const openapi = require('routebook')
const { mcp } = require('routebook/mcp')
const { withServer } = require('../support/http')
const { shop, withApi } = require('../support/mcp')
const { bin, makeProject } = require('../support/project')

const NEWEST = '2026-07-28'
const negotiating = (mode) => [{ ...v2, ...v2Stdio }, { versionNegotiation: { mode } }]
const CLIENTS = { old: [v1], auto: negotiating('auto'), pinned: negotiating({ pin: NEWEST }) }

/** Answers with the status that ends the path. */
const asAsked = (req, res) => res.writeHead(Number(req.url.split('/').at(-1))).end('said')

async function withClient(kind, to, use, headers) {
  const [sdk, options] = CLIENTS[kind]
  const client = new sdk.Client({ name: 'test', version: '1' }, options)
  try {
    await client.connect(
      typeof to === 'string'
        ? new sdk.StreamableHTTPClientTransport(new URL(to), { requestInit: { headers } })
        : new sdk.StdioClientTransport({ command: process.execPath, stderr: 'ignore', ...to }),
    )
    return await use(client)
  } finally {
    await client.close()
  }
}

const get = (endpoint) => ({ name: 'execute', arguments: { method: 'GET', endpoint } })

/** Gives the revision, if the client tells it. */
async function assertConforms(client) {
  assert.equal((await client.listTools()).tools.length, 4)
  for (const status of [200, 302, 400, 404, 500]) {
    const { content, isError = false } = await client.callTool(get(`/orders/${status}`))
    assert.deepEqual([JSON.parse(content[0].text).status, isError], [status, status >= 400])
  }
  assert.ok(!(await client.callTool({ name: 'health' })).isError)
  assert.ok((await client.callTool({ name: 'search', arguments: { query: 1 } })).isError)
  for (const name of ['nope', 'constructor'])
    await assert.rejects(client.callTool({ name }), { code: -32602, message: /Use search/ })
  return client.getNegotiatedProtocolVersion?.()
}

/** The command that serves the shop, to which the packages that `missing` matches are not installed. */
function serving(origin, missing, ...flags) {
  const project = makeProject({
    'api.json': shop(origin),
    'without.cjs': `const Module = require('node:module'), resolve = Module._resolveFilename
      Module._resolveFilename = function (id, ...rest) {
        if (!id.startsWith('@modelcontextprotocol/${missing}')) return resolve.call(this, id, ...rest)
        throw new Error("Cannot find module '" + id + "'")
      }`,
  })
  const args = ['-r', './without.cjs', bin, 'mcp', 'serve', 'api.json', '--no-db', ...flags]
  return { args, cwd: project.folder }
}

const start = ({ args, cwd }) => spawn(process.execPath, args, { cwd })
const textOf = async (stream) => Buffer.concat(await stream.toArray()).toString()

describe('the protocol', () => {
  it('serves each revision over HTTP', () =>
    withApi({ answer: asAsked }, async ({ url }) => {
      await withClient('old', url, assertConforms)
      for (const kind of ['auto', 'pinned'])
        assert.equal(await withClient(kind, url, assertConforms), NEWEST)
    }))

  it('runs each call of the newest revision as its own caller, behind any body parser', async () => {
    const app = express()
    const oapi = openapi()
    const server = mcp(oapi, { db: false, forwardHeaders: ['authorization'] })
    app.use(oapi, compression({ threshold: 0 }))
    app.use('/plain', server)
    app.use('/json', express.json(), server)
    app.use('/raw', express.raw({ type: '*/*' }), server)
    app.get('/me', (req, res) => res.json(req.headers.authorization))
    await withServer(app, async (send, origin) => {
      const callers = ['plain', 'json', 'raw']
      const whoAmI = async (client) =>
        JSON.parse((await client.callTool(get('/me'))).content[0].text).body
      const seen = callers.map((authorization) =>
        withClient('pinned', `${origin}/${authorization}`, whoAmI, { authorization }),
      )
      assert.deepEqual(await Promise.all(seen), callers)
      await withClient('pinned', `${origin}/plain`, async (client) => {
        const subscription = await client.listen({ toolsListChanged: true })
        assert.deepEqual(subscription.honoredFilter, {})
        await subscription.close()
      })
    })
  })

  it('answers an older revision with JSON, and refuses a bad body', () =>
    withApi({}, async ({ url }) => {
      const post = async (body, type = 'application/json') => {
        const headers = { 'content-type': type, accept: 'application/json, text/event-stream' }
        const response = await fetch(url, { method: 'POST', headers, body })
        return [response.status, (await response.json()).error?.code]
      }
      const ping = '{"jsonrpc":"2.0","id":1,"method":"ping"}'
      assert.deepEqual(await post(ping), [200, undefined])
      assert.deepEqual(await post(ping, 'text/plain'), [415, -32000])
      assert.deepEqual(await post('{'), [400, -32700])
      assert.deepEqual(await post(ping + ' '.repeat(5e6)), [413, -32000])
    }))

  it('serves each revision over stdio, with version 2 of the SDK alone', () =>
    withServer(asAsked, async (send, origin) => {
      await withClient('old', serving(origin, 'sdk'), assertConforms)
      assert.equal(await withClient('pinned', serving(origin, 'sdk'), assertConforms), NEWEST)
    }))

  it('answers what was piped in before the input ended, and then ends', () =>
    withServer(asAsked, async (send, origin) => {
      const child = start(serving(origin, 'sdk'))
      const call = { jsonrpc: '2.0', id: 1, method: 'tools/call', params: get('/orders/200') }
      child.stdin.end(`${JSON.stringify(call)}\n`)
      const [text, [code]] = await Promise.all([textOf(child.stdout), once(child, 'close')])
      assert.deepEqual(
        [JSON.parse(JSON.parse(text).result.content[0].text).body, code],
        ['said', 0],
      )
    }))

  it('serves the older revisions with version 1 of the SDK alone', () =>
    withServer(asAsked, async (send, origin) => {
      await withClient('old', serving(origin, 'server'), assertConforms)
      const child = start(serving(origin, 'server', '--port', '0'))
      try {
        const [url] = /http:\S+\/mcp/.exec(await once(child.stderr, 'data'))
        await withClient('old', url, assertConforms)
        assert.match(await withClient('auto', url, assertConforms), /^2025-/)
      } finally {
        child.kill()
      }
    }))

  it('says what to install when there is no SDK', async () => {
    const { stderr } = start(serving('http://localhost', ''))
    assert.match(await textOf(stderr), /npm install @modelcontextprotocol\/server/)
  })
})
