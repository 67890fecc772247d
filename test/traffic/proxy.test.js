const assert = require('node:assert/strict')
const { randomBytes } = require('node:crypto')
const { once } = require('node:events')
const http = require('node:http')
const path = require('node:path')
const { setTimeout: sleep } = require('node:timers/promises')
const zlib = require('node:zlib')
const Ajv = require('ajv/dist/2020')
const { WebSocket, WebSocketServer } = require('ws')
const { startProxy } = require('routebook/traffic')
const { assertValid } = require('../support/documents')
const { withServer } = require('../support/http')
const { makeProject } = require('../support/project')
const { call, newDb } = require('../support/traffic')

async function withProxy(target, use, options) {
  const proxy = await startProxy(target, { port: 0, db: newDb(), ...options })
  try {
    await use(proxy.url)
  } finally {
    await proxy.stop()
  }
  return proxy.stopped
}
const through = (listener, use, options) =>
  withServer(listener, (send, origin) => withProxy(origin, use, options))
const open = async (url, options, body) =>
  (await once(http.request(url, { agent: false, ...options }).end(body), 'response'))[0]

describe('the learning proxy', () => {
  it('listens on loopback, and passes bytes and headers unchanged', async () => {
    const [small, large] = [zlib.gzipSync('{"a": 1}'), randomBytes(3e6)]
    const headers = {
      'Content-Type': 'application/json',
      'Content-Encoding': 'gzip',
      'Set-Cookie': ['a=1', 'b=2'],
    }
    const echo = (req, res) =>
      req.pipe(res.writeHead(201, 'Made', { ...headers, 'X-Url': req.url }))
    const { samples } = await through(echo, async (url) => {
      assert.match(url, /^http:\/\/127\.0\.0\.1:/)
      for (const body of [small, large]) {
        const response = await open(url, { method: 'PUT', path: '/a//b%2F?x=%zz', headers }, body)
        assert.ok(Buffer.concat(await response.toArray()).equals(body))
        assert.deepEqual(
          [response.statusMessage, response.headers['x-url'], response.headers['set-cookie']],
          ['Made', '/a//b%2F?x=%zz', ['a=1', 'b=2']],
        )
        assert.ok(response.rawHeaders.includes('X-Url'))
      }
    })
    assert.equal(samples, 2)
  })

  it('passes response headers over 16 kB', async () => {
    const large = 'x'.repeat(100_000)
    await through(
      (req, res) => res.setHeader('x-large', large).end(),
      async (url) => {
        const response = await open(url, { maxHeaderSize: 200_000 })
        assert.ok(response.resume().headers['x-large'] === large)
      },
    )
  })

  it('samples an operation and status once it is well known', async () => {
    const samplesWith = async (options) => {
      const listener = (req, res) => res.writeHead(req.url.endsWith('?new') ? 201 : 200).end()
      const use = async (url) => {
        for (let n = 0; n < 110; n++) {
          await call(`${url}/a/${n}`)
          if (n === 99) await sleep(50)
        }
        await call(`${url}/a/1?new`)
      }
      return (await through(listener, use, options)).samples
    }
    assert.equal(await samplesWith({ sampleRate: 0 }), 101)
    assert.equal(await samplesWith({ maxSamples: 500 }), 111)
  })

  it('passes the headers and each event of a stream at once', async () => {
    let stream
    await through(
      (req, res) =>
        (stream = res).writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders(),
      async (url) => {
        const response = await open(url)
        stream.write('data: 1\n\n')
        assert.equal(String(await once(response, 'data')), 'data: 1\n\n')
        response.destroy()
        await once(stream, 'close')
      },
      { consumer: 'agent' },
    )
  })

  it('passes WebSockets, and takes an offer of h2c for a plain request', async () => {
    const server = http.createServer((req, res) => res.end('plain')).listen(0, '127.0.0.1')
    new WebSocketServer({ server }).on('connection', (socket) =>
      socket.on('message', (data) => socket.send(`${data}!`)),
    )
    await once(server, 'listening')
    await withProxy(`http://127.0.0.1:${server.address().port}`, async (url) => {
      const socket = new WebSocket(url.replace('http', 'ws')).on('error', () => {})
      await once(socket, 'open')
      socket.send('hello')
      assert.equal(String((await once(socket, 'message'))[0]), 'hello!')
      const response = await open(url, {
        headers: { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c' },
      })
      assert.equal(String(await response.toArray()), 'plain')
    })
    await once(server.close(), 'close')
  })

  it('forwards only to its target', async () => {
    let strays = 0
    await withServer(
      (req, res) => res.end(String(strays++)),
      (send, other) =>
        through(
          (req, res) => res.writeHead(302, { location: other }).end(),
          async (url) => {
            const { host } = new URL(other)
            const statuses = []
            for (const options of [
              { path: `${other}/` },
              { path: `//${host}/` },
              { headers: { host } },
            ])
              statuses.push((await open(url, options)).resume().statusCode)
            assert.deepEqual(statuses, [400, 302, 302])
            await assert.rejects(open(url, { method: 'CONNECT', path: host }))
          },
        ),
    )
    assert.equal(strays, 0)
  })

  it('answers 502 with the cause when the target is down', async () => {
    const gone = await withServer(
      () => {},
      (send, origin) => origin,
    )
    await withProxy(gone, async (url) => {
      const { status, text } = await call(url)
      assert.equal(status, 502)
      assert.match(JSON.parse(text).detail, /from http:.*ECONNREFUSED/)
      const [error] = await once(new WebSocket(url.replace('http', 'ws')), 'error')
      assert.match(error.message, /502/)
    })
  })

  it('goes on after a client or the target breaks off', async () => {
    const listener = (req, res) => {
      if (req.url === '/fine') return res.end()
      res
        .writeHead(200, { 'content-type': 'application/json' })
        .write('{', () => req.url === '/cut' && res.destroy())
    }
    const { operations } = await through(listener, async (url) => {
      await assert.rejects(call(`${url}/cut`))
      ;(await open(`${url}/left`)).destroy()
      await sleep(20)
      assert.equal((await call(`${url}/fine`)).status, 200)
    })
    assert.equal(operations, 1)
  })

  it('passes trailers, and survives answers that Node will not write', async () => {
    const chunked = (line) =>
      `HTTP/1.1 ${line}\r\ntrailer: x-sum\r\ntransfer-encoding: chunked\r\nconnection: close\r\n\r\n`
    const lines = { '/': '200 OK', '/low': '099 Low', '/odd': '200 O\x7fK' }
    const listener = (req) =>
      req.socket.end(
        chunked(lines[req.url]) + (req.method === 'HEAD' ? '' : '1\r\na\r\n0\r\nx-sum: 7\r\n\r\n'),
      )
    await through(listener, async (url) => {
      assert.equal((await open(url, { method: 'HEAD' })).statusCode, 200)
      for (const path of ['/low', '/odd']) await (await open(url + path)).toArray()
      const response = await open(url)
      assert.deepEqual(
        [String(await response.toArray()), { ...response.trailers }],
        ['a', { 'x-sum': '7' }],
      )
    })
  })

  it('names a mistake in its set-up', async () => {
    for (const target of ['localhost:3000', 'http://me:pw@localhost'])
      await assert.rejects(startProxy(target), /must be an http or https URL/)
    await assert.rejects(startProxy('http://localhost:8080'), /Give the proxy another port/)
    await assert.rejects(
      startProxy('http://localhost', { consumer: 'bot' }),
      /must be 'human' or 'agent'/,
    )
    await withServer(
      () => {},
      (send, origin) =>
        assert.rejects(startProxy('http://localhost', { port: Number(new URL(origin).port) }), {
          code: 'ROUTEBOOK_CANNOT_LISTEN',
        }),
    )
  })

  it('learns json-server well enough to accept answers that it has not seen', async () => {
    const jsonServer = require('json-server')
    const each = (make) => Array.from({ length: 40 }, (_, n) => ({ id: n + 1, ...make(n) }))
    const data = {
      posts: each((n) => ({
        title: `Post ${n}`,
        state: ['draft', 'live'][n % 2],
        rating: n / 4,
        tags: ['x', `t${n}`].slice(n % 3),
        at: new Date(n * 1e9).toISOString(),
        ...(n % 3 && { editor: n % 2 ? null : { email: `e${n}@example.com` } }),
      })),
      comments: each((n) => ({ postId: (n % 20) * 2 + 1, body: `Comment ${n}` })),
    }
    const server = jsonServer
      .create()
      .use(jsonServer.defaults({ logger: false }))
      .use(jsonServer.router(data))
    const requestsFor = (n) => [
      ['GET', '/posts', `/posts?_limit=5&_page=${(n % 8) + 1}`],
      ['GET', '/posts/{postId}', `/posts/${n}`],
      ['GET', '/posts/{postId}', `/posts/${n + 900}`],
      ['GET', '/posts/{postId}/comments', `/posts/${n}/comments`],
      ['PATCH', '/posts/{postId}', `/posts/${n}`, { title: `New ${n}` }],
      ['POST', '/comments', '/comments', { postId: n, body: `More ${n}` }],
      ['DELETE', '/comments/{commentId}', `/comments/${n}`],
    ]
    const project = makeProject({})
    await withServer(server, async (send, origin) => {
      await withProxy(
        origin,
        async (url) => {
          for (let n = 1; n <= 20; n++)
            for (const [method, , to, body] of requestsFor(n)) await call(url + to, method, body)
        },
        { db: path.join(project.folder, 'routebook.db') },
      )
      const exported = async (...flags) =>
        JSON.parse((await project.cli('traffic', 'export', '--json', ...flags)).stdout)
      const document = await exported()
      for (const version of [
        document,
        await exported('--openapi-version', '3.0'),
        await exported('--openapi-version', '3.2'),
      ])
        await assertValid(version)

      const ajv = require('ajv-formats')(new Ajv({ strict: false }))
      for (let n = 21; n <= 30; n++) {
        for (const [method, template, to, body] of requestsFor(n)) {
          const { status, json } = await send(`${method} ${to}`, { body })
          const { schema } =
            document.paths[template][method.toLowerCase()].responses[status].content[
              'application/json'
            ]
          const check = ajv.compile({ ...schema, components: document.components })
          assert.ok(check(json), `${method} ${to}: ${ajv.errorsText(check.errors)}`)
          if (json.id) assert.ok(!check({ ...json, id: 'text' }))
        }
      }
    })
  })
})
