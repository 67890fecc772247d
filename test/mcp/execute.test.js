const assert = require('node:assert/strict')
const diagnostics = require('node:diagnostics_channel')
const net = require('node:net')
const zlib = require('node:zlib')
const express = require('express')
const multer = require('multer')
const openapi = require('routebook')
const { object } = require('../support/documents')
const { withServer } = require('../support/http')
const { shop, withApi } = require('../support/mcp')
const { warningsOf } = require('../support/warnings')

const live = { safeMode: { mutativeEndpoints: 'live' } }
const withPaths = (paths, rest) => (url) => ({ ...shop(url), paths, ...rest })

describe('execute', () => {
  it('gives the status, headers, body and rate limits', () => {
    const answer = (req, res) =>
      res
        .writeHead(429, {
          'content-type': 'application/json',
          'content-encoding': 'gzip',
          'x-ratelimit-remaining': '0',
          'retry-after': '7',
        })
        .end(zlib.gzipSync('{"a":1}'))
    return withApi({ answer, document: (url) => shop(`${url}/v1/`) }, async ({ call, lines }) => {
      const { status, statusText, headers, body, rateLimits } = await call('get /orders?a=b c', {
        queryParams: { limit: 5 },
        body: null,
      })
      assert.deepEqual(
        [status, statusText, headers['retry-after'], body, rateLimits],
        [429, 'Too Many Requests', '7', { a: 1 }, { remaining: 0, retryAfter: 7 }],
      )
      assert.deepEqual(lines(), ['GET /v1/orders?a=b%20c&limit=5'])
    })
  })

  it('tells the agent what to change, and sends nothing', () =>
    withApi({ options: live }, async ({ call, tool, seen }) => {
      const cases = [
        ['GET /orders', { queryParams: { limit: 500 } }, /queryParams.limit must be <= 100/],
        ['POST /orders', {}, /body is required/],
        ['POST /orders', { body: { item: 5 } }, /body.item must be string/],
        ['POST /orders', { body: '{"item":' }, /not JSON/],
        [
          'POST /orders',
          { body: 'a', headers: { 'Content-Type': 'text/plain' } },
          /content-type must be application\/json/,
        ],
        ['GET /orders', { body: { a: 1 } }, /Put the values in queryParams/],
        ['GET /orders/{id}', {}, /Put the value in its place/],
        ['PUT /orders', {}, /That path has GET, POST/],
        ['GET /admin', {}, /with search/],
        ['TRACE /orders', {}, /cannot be used/],
        ['GET /orders', { headers: { a: 'b\r\nhost: c' } }, /does not allow/],
        ['GET /orders', { query: {} }, /has no option "query"/],
        ['GET /orders', { version: 'abc1234' }, /Leave the version out/],
      ]
      for (const [line, rest, message] of cases) {
        const { isError, code, problem, fix } = await call(line, rest)
        assert.ok(isError && code, line)
        assert.match(`${problem} ${fix}`, message)
      }
      assert.match((await tool('execute')({ method: 'GET' })).problem, /needs "endpoint"/)
      assert.deepEqual(seen, [])
    }))

  it('writes each style and media type so that a server reads back what was meant', async () => {
    const list = { type: 'array', items: { type: 'integer' } }
    const point = object({ x: { type: 'integer' } })
    const styles = {
      a: [list],
      b: [list, 'form', false],
      c: [list, 'pipeDelimited'],
      d: [list, 'spaceDelimited'],
      e: [point, 'deepObject', true],
      f: [point, 'form', false],
      g: [point],
    }
    const parameters = Object.entries(styles).map(([name, [schema, style, explode]]) => ({
      name,
      in: 'query',
      schema,
      style,
      explode,
    }))
    const form = {
      schema: object({ n: { type: 'integer' }, file: { type: 'string', format: 'binary' } }, ['n']),
    }
    const content = {
      'application/json': form,
      'application/x-www-form-urlencoded': form,
      'multipart/form-data': form,
      'application/xml': form,
    }
    const oapi = openapi({}, { coerce: true })
    const app = express().use(oapi, express.json(), express.urlencoded(), multer().single('file'))
    app.get('/a', oapi.validPath({ parameters }), (req, res) => res.json(req.query))
    app.post('/a', oapi.path({ requestBody: { content } }), (req, res) =>
      res.json({ ...req.body, file: req.file?.buffer.toString() }),
    )
    await withServer(app, (send, upstream) =>
      withApi(
        { document: () => oapi.document, options: { ...live, upstream } },
        async ({ call }) => {
          const queryParams = {
            a: [1, 2],
            b: [1, 2],
            c: [1, 2],
            d: [1, 2],
            e: { x: 1 },
            f: { x: 2 },
            g: { x: 3 },
          }
          assert.deepEqual((await call('GET /a', { queryParams })).body, queryParams)
          const post = async (type, body) =>
            call('POST /a', { body, headers: type && { 'content-type': type } })
          assert.deepEqual((await post(undefined, '{"n":1}')).body, { n: 1 })
          for (const body of [{ n: 1 }, 'n=1'])
            assert.deepEqual((await post('application/x-www-form-urlencoded', body)).body, {
              n: '1',
            })
          assert.deepEqual((await post('multipart/form-data', { n: 1, file: 'text' })).body, {
            n: '1',
            file: 'text',
          })
          assert.match(
            (await post('multipart/form-data', { n: 'one' })).fix,
            /body.n must be integer/,
          )
          assert.equal((await post('application/xml', '<n/>')).status, 200)
        },
      ),
    )
  })

  it('keeps to its limits of time and size', () => {
    const answer = (req, res) =>
      ({
        big: () => res.end('é'.repeat(1000)),
        stream: () => res.write('start'),
        bytes: () => res.end(Buffer.from([255, 0])),
        cut: () => res.destroy(),
      })[req.url.slice(8)]?.()
    return withApi(
      { answer, options: { timeout: 1000, maxResponseBytes: 11 } },
      async ({ call }) => {
        const [big, stream, bytes, cut, silent] = await Promise.all(
          ['big', 'stream', 'bytes', 'cut', 'silent'].map((name) => call(`GET /orders/${name}`)),
        )
        assert.deepEqual([big.truncated, big.body.slice(0, 5), big.body.length], [true, 'ééééé', 6])
        assert.deepEqual(
          [stream.truncated, stream.body, bytes.body, bytes.bodyEncoding],
          [true, 'start', '/wA=', 'base64'],
        )
        assert.deepEqual(
          [cut.code, silent.code, silent.problem],
          ['BMCP009', 'BMCP009', 'The API gave no answer in 1000 ms.'],
        )
      },
    )
  })

  it('connects to nothing but the upstream, whatever the endpoint, a header or a redirect says', async () => {
    await withServer(
      () => {},
      async (send, other) => {
        const { host } = new URL(other)
        const answer = (req, res) => res.writeHead(307, { location: other }).end()
        const document = (url) => ({
          ...shop(`${url}/v1`),
          paths: { ...shop().paths, '/away': { get: { servers: [{ url: other }] } } },
        })
        for (const options of [
          undefined,
          (origin) => ({ mode: 'proxy', upstream: `${origin}/v1` }),
        ]) {
          const ports = new Set()
          const { connect } = net.Socket.prototype
          const note = ({ request }) => ports.add(request.getHeader('host').split(':')[1])
          net.Socket.prototype.connect = function (...args) {
            ports.add(String(args.flat()[0].port))
            return connect.apply(this, args)
          }
          diagnostics.subscribe('http.client.request.start', note)
          await withApi(
            { answer, document, options },
            async ({ call, search, report, health, seen, url, origin }) => {
              for (const endpoint of [other, `//${host}/`, `/\\${host}/`, `@${host}/`, `.${host}`])
                assert.equal((await call(`GET ${endpoint}`)).code, 'BMCP008')
              for (const endpoint of [
                '/../../orders',
                `/orders/@${host}`,
                '/%2e%2e/orders',
                '/orders/..%2f..%2fadmin',
                '/orders/%252e%252e',
                '/orders/..;',
              ])
                await call(`GET ${endpoint}`)
              assert.equal((await call('GET /away')).code, options ? undefined : 'BMCP008')
              const { status, ignoredHeaders } = await call('GET /orders', {
                headers: { Host: host, 'X-Forwarded-Host': host, 'x-original-url': '/admin' },
              })
              assert.deepEqual(
                [status, ignoredHeaders],
                [307, ['host', 'x-forwarded-host', 'x-original-url']],
              )
              await Promise.all([
                search({ query: 'a' }),
                report({ endpoint: other, category: 'x', message: other }),
                health(),
              ])
              for (const { line } of seen)
                assert.match(line, /^GET \/v1\/(?:away|orders(?:\/@[\d.:]+)?)$/)
              assert.deepEqual(ports, new Set([url, origin].map((each) => new URL(each).port)))
            },
          ).finally(() => {
            net.Socket.prototype.connect = connect
            diagnostics.unsubscribe('http.client.request.start', note)
          })
        }
      },
    )
  })

  it("puts a configured credential over the agent's", () => {
    const prepare = (api) =>
      api.auth(async ({ endpoint }) => ({
        headers: { Authorization: `Bearer for ${endpoint}`, 'X-Key': 'mine' },
        queryParams: { key: 'mine' },
      }))
    return withApi({ prepare }, async ({ call, seen }) => {
      await call('GET /orders?k%65y=a', {
        headers: { AUTHORIZATION: 'a', x_key: 'a', 'x-trace': 'kept' },
        queryParams: { key: ['a'] },
      })
      const [{ line, headers }] = seen
      assert.deepEqual(
        [line, headers.authorization, headers.x_key, headers['x-trace']],
        ['GET /orders?key=mine', 'Bearer for /orders', undefined, 'kept'],
      )
    })
  })

  it('sends nothing if the auth handler throws, and keeps its message from the agent', () =>
    withApi(
      { prepare: (api) => api.auth(() => Promise.reject(new Error('the vault is shut'))) },
      async ({ call, seen }) => {
        let result
        const [warning] = await warningsOf(async () => (result = await call('GET /orders')))
        assert.deepEqual(
          [result.code, seen, /vault/.test(JSON.stringify(result)), /vault/.test(warning.message)],
          ['BMCP016', [], false, true],
        )
      },
    ))

  it('sends nothing if the auth handler gives the wrong thing, or nothing in time', () =>
    withApi({ options: { timeout: 1000 } }, async ({ api, call, seen }) => {
      for (const handler of [
        () => ({ Authorization: 'a' }),
        () => ({ headers: { a: 'b\n' } }),
        () => new Promise(() => {}),
      ]) {
        api.auth(handler)
        assert.deepEqual([(await call('GET /orders')).code, seen], ['BMCP016', []])
      }
      api.auth(() => ({ headers: { cookie: 'sid=mine' } }))
      await call('GET /orders', { headers: { cookie: 'theme=dark; SID=other' } })
      assert.equal(seen[0].headers.cookie, 'sid=mine; theme=dark')
    }))

  it('keeps large integers whole in both directions, and reads an empty compressed answer', () => {
    const answer = (req, res, body) =>
      res
        .writeHead(
          body ? 200 : 204,
          body ? { 'content-type': 'application/json' } : { 'content-encoding': 'gzip' },
        )
        .end(body)
    return withApi({ answer, options: live }, async ({ call }) => {
      const body = '{"item":"a","id":1234567890123456789}'
      assert.equal((await call('POST /orders', { body })).body, body)
      assert.deepEqual(
        (await call('POST /orders', { body: { item: '1234567890123456789' } })).body,
        { item: '1234567890123456789' },
      )
      assert.equal((await call('DELETE /orders/1')).status, 204)
    })
  })

  it('fills in server variables and parameters inside a segment, and names a header that only the owner can give', () => {
    const inPath = (name) => ({ name, in: 'path', required: true, schema: { type: 'integer' } })
    const paths = {
      '/{a}-{b}.json': { get: { parameters: [inPath('a'), inPath('b')] } },
      '/ip': { get: { parameters: [{ name: 'X-Client-IP', in: 'header', required: true }] } },
    }
    const document = (url) => ({
      ...shop(url),
      paths,
      servers: [{ url: `${url}/{stage}`, variables: { stage: { default: 'beta' } } }],
    })
    return withApi({ document }, async ({ call, lines }) => {
      await call('GET /1-2.json')
      assert.match((await call('GET /1-x.json')).fix, /endpoint.b must be integer/)
      assert.match(
        (await call('GET /ip', { headers: { 'x-client-ip': '1' } })).fix,
        /owner must supply it/,
      )
      assert.deepEqual(lines(), ['GET /beta/1-2.json'])
    })
  })

  const faults = {
    BMCP004: withPaths(
      { '/a': { get: { security: [{ tls: [] }] } } },
      { components: { securitySchemes: { tls: { type: 'mutualTLS' } } } },
    ),
    BMCP007: withPaths({ '/a': { get: {} } }, { servers: [{ url: '/api' }] }),
    BMCP020: withPaths({
      '/a': { get: { parameters: [{ name: 'a', in: 'query', schema: { pattern: '(' } }] } },
    }),
  }
  for (const [code, document] of Object.entries(faults))
    it(`gives ${code}`, () =>
      withApi({ document }, async ({ call, seen }) =>
        assert.deepEqual([(await call('GET /a')).code, seen], [code, []]),
      ))

  it('puts a relative server after the upstream', () =>
    withApi(
      { document: faults.BMCP007, options: (upstream) => ({ upstream }) },
      async ({ call, lines }) => {
        await call('GET /a')
        assert.deepEqual(lines(), ['GET /api/a'])
      },
    ))
})
