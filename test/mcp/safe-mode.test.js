const assert = require('node:assert/strict')
const { Store } = require('../../dist/lib/store/store')
const { shop, withApi } = require('../support/mcp')

const body = { item: 'milk' }

describe('safe mode', () => {
  it('simulates writes by default', () =>
    withApi({}, async ({ call, lines }) => {
      const made = await call('POST /orders', { body })
      assert.deepEqual(
        [made.status, made.simulated, made.confidence, made.body.item, typeof made.body.id],
        [201, true, 0.7, 'milk', 'number'],
      )
      assert.equal((await call('POST /orders/42')).body.id, 42)
      const gone = await call('DELETE /orders/1')
      assert.deepEqual([gone.status, gone.body, gone.simulated], [204, null, true])
      assert.equal((await call('GET /orders/1')).simulated, undefined)
      assert.deepEqual(lines(), ['GET /orders/1'])
    }))

  const SPELLINGS = [
    '/orders/purge',
    '/ORDERS/Purge',
    '/orders/purge/',
    '/orders//purge',
    '/orders/./purge',
    '/orders/1/../purge',
    '/orders/1/%2e%2e/purge',
    '/orders/%70urge',
    '/orders/%2570urge',
    '/orders\\purge',
    '/orders/purge;a=b',
    '/orders/purge.json',
    '/orders/purge%20',
    '/orders/purge%3F',
    '/orders/purge#a',
    '/orders/1%2Frefund',
    '/orders/1%5Crefund',
  ]
  const settings = {
    'a neighbour is live': { endpoints: { 'POST /orders/:id': 'live' } },
    'all else is live': {
      mutativeEndpoints: 'live',
      endpoints: { 'post /orders/purge': 'simulate', 'POST /orders/{other}/refund': 'simulate' },
    },
  }
  for (const [name, safeMode] of Object.entries(settings)) {
    for (const mode of ['owner', 'proxy']) {
      it(`holds for every spelling of a path where ${name}, as ${mode}`, () =>
        withApi(
          {
            options: (upstream) => ({ safeMode, mode, upstream }),
            prepare: (api) => api.pinVersion('abc1234'),
          },
          async ({ call, lines }) => {
            for (const version of [undefined, 'abc1234']) {
              for (const path of SPELLINGS)
                assert.equal((await call(`post ${path}`, { version })).simulated, true, path)
            }
            await call('POST /Orders/Ab/')
            assert.deepEqual(lines(), ['POST /orders/Ab'])
          },
        ))
    }
  }

  it('holds against an override of the method', () =>
    withApi(
      { options: { safeMode: { endpoints: { 'POST /orders/{id}': 'live' } } } },
      async ({ call, seen }) => {
        for (const rest of [
          { queryParams: { _method: 'DELETE' } },
          { body: { _method: 'DELETE' } },
          { endpoint: '/orders/1?%5FMethod=DELETE' },
        ])
          assert.match((await call('POST /orders/1', rest)).problem, /override its method/)
        const names = [
          'X-HTTP-Method-Override',
          'x-http-method',
          'X-Method-Override',
          'x_http_method_override',
        ]
        await call('GET /orders/1', {
          headers: Object.fromEntries(names.map((name) => [name, 'DELETE'])),
        })
        assert.equal(seen.length, 1)
        assert.doesNotMatch(JSON.stringify(seen), /DELETE/)
      },
    ))

  it('holds for what a proxy has no document of', () =>
    withApi(
      {
        document: null,
        options: (upstream) => ({
          mode: 'proxy',
          upstream,
          safeMode: { endpoints: { 'PUT /b/{id}': 'live' } },
        }),
      },
      async ({ call, search, lines }) => {
        for (const method of ['POST', 'PUT', 'PATCH', 'DELETE', 'PURGE'])
          assert.equal((await call(`${method} /a`)).confidence, 0.1)
        await call('GET /a')
        await call('PUT /b/1')
        assert.deepEqual(lines(), ['GET /a', 'PUT /b/1'])
        assert.equal((await search({ query: 'a' })).code, 'BMCP005')
      },
    ))

  it('holds when an exception is mistyped, and for the HEAD of a simulated GET', async () => {
    const safeMode = { mutativeEndpoints: 'live', endpoints: { 'DELETE /order/{id}': 'simulate' } }
    await withApi({ options: { safeMode } }, async ({ call }) =>
      assert.equal((await call('DELETE /orders/1')).simulated, true),
    )
    await withApi(
      { options: (upstream) => ({ mode: 'proxy', upstream }) },
      async ({ call, project, lines }) => {
        await project.cli('mcp', 'demote', 'GET', '/orders')
        assert.deepEqual([(await call('HEAD /orders')).simulated, lines()], [true, []])
      },
    )
  })

  it('frees one operation, and not its near twin', () => {
    const paths = Object.fromEntries(
      ['/jobs', '/jobs/', '/jobs/:check', '/jobs/:purge'].map((path) => [path, { post: {} }]),
    )
    const safeMode = { endpoints: { 'POST /jobs': 'live', 'POST /jobs/:check': 'live' } }
    return withApi(
      { document: (url) => ({ ...shop(url), paths }), options: { safeMode } },
      async ({ call, lines }) => {
        for (const path in paths) await call(`POST ${path}`)
        assert.deepEqual(lines(), ['POST /jobs', 'POST /jobs/:check'])
      },
    )
  })

  it('is changed by promote and demote with no restart', () =>
    withApi({}, async ({ call, search, project, lines }) => {
      assert.match(
        (await project.cli('mcp', 'promote', 'post', '/orders')).stderr,
        /POST \/orders is live/,
      )
      assert.equal((await call('POST /orders', { body })).simulated, undefined)
      assert.equal((await search({ query: 'POST /orders' })).endpoints[0].mode, 'live')
      await project.cli('mcp', 'demote', 'POST', '/orders')
      assert.equal((await call('POST /orders', { body })).simulated, true)
      assert.deepEqual(lines(), ['POST /orders'])
      for (const operation of [
        ['POST', '/order'],
        ['GET', '/orders'],
      ]) {
        const { code, stderr } = await project.cli('mcp', 'promote', ...operation)
        assert.deepEqual([code, /BMCP022/.test(stderr)], [2, true])
      }
    }))

  it('sends no write while demotions cannot be read, and still answers', () =>
    withApi({ options: { safeMode: { mutativeEndpoints: 'live' } } }, async ({ call, db }) => {
      const other = new Store(db)
      other.run('ALTER TABLE promotions RENAME TO lost')
      other.close()
      assert.equal((await call('POST /orders', { body })).simulated, true)
      assert.equal((await call('GET /orders/1')).status, 200)
    }))
})

describe('pinned versions', () => {
  const old = [
    { method: 'get', path: '/old' },
    {
      method: 'POST',
      path: '/orders',
      requestBody: { content: { 'application/json': { schema: { required: ['name'] } } } },
    },
  ]
  const pin = (api, origin) => {
    api.pinVersion('b348c38aa', old, `${origin}/v1`)
    api.pinVersion('d4f9a21', shop(origin))
  }

  it('go from active to deprecated to sunset', () =>
    withApi({ prepare: pin }, async ({ api, call, search, lines, project }) => {
      const version = 'b348c38'
      assert.equal((await call('GET /old')).code, 'ROUTEBOOK_UNKNOWN_OPERATION')
      assert.equal((await call('GET /old', { version })).version, undefined)
      assert.throws(() => api.sunsetVersion(version), { code: 'BMCP013' })
      assert.throws(() => api.pinVersion('d4f9a21'), { code: 'BMCP013' })
      assert.throws(() => api.deprecateVersion(version, version), { code: 'BMCP013' })
      assert.throws(() => api.deprecateVersion(version, '0000000'), { code: 'BMCP012' })
      api.deprecateVersion(version, 'd4f9a21', 'Use /orders.')
      assert.equal((await call('GET /old', { version })).version.guidance, 'Use /orders.')
      api.sunsetVersion(version)
      const { code, migrateTo } = await call('GET /old', { version })
      assert.deepEqual(
        [code, migrateTo, lines()],
        ['BMCP014', 'd4f9a21', ['GET /v1/old', 'GET /v1/old']],
      )
      assert.match(
        (await project.cli('mcp', 'versions')).stdout,
        /b348c38aa +sunset +d4f9a21 +Use \/orders/,
      )
      const { versions } = await search({ query: '', includeVersions: true })
      assert.deepEqual(
        versions.map(({ state }) => state),
        ['sunset', 'active'],
      )
      assert.deepEqual(
        JSON.parse((await project.cli('mcp', 'versions', '--json')).stdout),
        versions,
      )
    }))

  it('are translated, after their sunset too, and within safe mode', () =>
    withApi({ prepare: pin }, async ({ api, call, seen, project }) => {
      const version = 'b348c38'
      assert.throws(() => api.onTranslate({ version, endpoint: 'GET /none' }), { code: 'BMCP010' })
      api.onTranslate({
        version,
        endpoint: 'POST /orders',
        request: ({ name }) => ({ item: name.trim() }),
        response: ({ item }) => ({ name: item }),
      })
      api.deprecateVersion(version)
      api.sunsetVersion(version)
      assert.equal((await call('POST /orders', { version, body: { name: 'a' } })).simulated, true)
      await project.cli('mcp', 'promote', 'POST', '/orders')
      assert.match(
        (await call('POST /orders', { version, body: { name: 5 } })).problem,
        /nothing was sent/,
      )
      assert.deepEqual((await call('POST /orders', { version, body: { name: 'a' } })).body, {
        name: 'tea',
      })
      assert.deepEqual(
        seen.map(({ line, body }) => line + body),
        ['POST /orders{"item":"a"}'],
      )
    }))
})
