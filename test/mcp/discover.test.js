const assert = require('node:assert/strict')
const express = require('express')
const { McpApi } = require('routebook/mcp')
const { AddressGuard } = require('../../dist/lib/mcp/send/address-guard')
const { assertValid } = require('../support/documents')
const { withServer } = require('../support/http')
const { shop } = require('../support/mcp')
const { makeProject } = require('../support/project')

const discover = (options) => new McpApi({ db: false }).discover(options)
const named = (origin, name) => origin.replace('127.0.0.1', name)

describe('discovery', () => {
  it('takes a published document, and keeps calls at the origin that was asked', () =>
    withServer(
      express()
        .get('/api-docs', (req, res) => res.json(shop('https://elsewhere.example.com/v2')))
        .use((req, res) => res.send('<p>A page')),
      async (send, origin) => {
        const project = makeProject({})
        assert.match(
          (await project.cli('mcp', 'discover', origin)).stderr,
          /BMCP018.*--allow-private/,
        )
        await project.cli('mcp', 'discover', origin, '--allow-private', '-o', 'found.json')
        assert.deepEqual(JSON.parse(project.read('found.json')), shop(`${origin}/v2`))
      },
    ))

  it('else probes, with GET alone', () => {
    const methods = new Set()
    const app = express()
      .use((req, res, next) => next(void methods.add(req.method)))
      .get('/', (req, res) => res.json({ teas: '/teas', away: 'https://example.com/a' }))
      .get('/teas', (req, res) => res.json([]))
      .get('/users', (req, res) => res.sendStatus(401))
      .use((req, res) => res.json({ found: false }))
    return withServer(app, async (send, baseUrl) => {
      const document = await discover({ baseUrl, allowPrivate: true })
      assert.deepEqual(
        [Object.keys(document.paths), [...methods]],
        [['/', '/users', '/teas'], ['GET']],
      )
      await assertValid(document)
    })
  })

  it('says when it finds nothing, or no server', async () => {
    const baseUrl = await withServer(express(), async (send, baseUrl) => {
      await assert.rejects(discover({ baseUrl, allowPrivate: true }), { code: 'BMCP017' })
      return baseUrl
    })
    await assert.rejects(discover({ baseUrl, allowPrivate: true }), {
      code: 'BMCP018',
      message: /ECONNREFUSED/,
    })
    await assert.rejects(discover({}), { code: 'BMCP010' })
  })

  it('judges an address after DNS, and again at each redirect', () => {
    const asked = []
    const listener = (req, res) => {
      asked.push(req.headers.host.split(':')[0])
      res.writeHead(302, { location: `http://inner.test:${req.socket.localPort}/` }).end()
    }
    return withServer(listener, async (send, origin) => {
      const resolve = (name) => [name === 'inner.test' ? '127.0.0.2' : '127.0.0.1']
      for (const host of ['outer.test', '2130706433', '0x7f.1', '[::ffff:127.0.0.1]'])
        await assert.rejects(
          discover({ baseUrl: named(origin, host), resolve }),
          /is not a public address/,
        )
      assert.deepEqual(asked, [])
      await assert.rejects(
        discover({ baseUrl: named(origin, 'outer.test'), resolve, allowPrivate: ['127.0.0.1'] }),
        /inner.test, at 127.0.0.2, is not a public/,
      )
      assert.deepEqual(asked, ['outer.test'])
    })
  })

  // The guard alone is asked here, so nothing is connected to.
  it('tells private addresses from public ones', async () => {
    const passes = (...addresses) =>
      new Promise((done) =>
        new AddressGuard({ resolve: () => addresses }).lookup('a.test', { all: true }, (error) =>
          done(!error),
        ),
      )
    const refused =
      '0.0.0.0 10.1.2.3 100.64.0.1 169.254.0.9 172.16.0.1 192.168.1.1 224.0.0.1 :: ::1 fe80::1 fd00::1 ::ffff:10.0.0.1 ::a00:1 64:ff9b::a00:1 2002:a00:1::'
    for (const address of refused.split(' '))
      assert.equal(await passes('93.184.216.34', address), false, address)
    assert.equal(await passes('93.184.216.34', '2606:2800:220:1::1'), true)
  })
})
