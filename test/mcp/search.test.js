const assert = require('node:assert/strict')
const { json, object, ref } = require('../support/documents')
const { answers, withApi } = require('../support/mcp')

const names = ({ endpoints }) => endpoints.map(({ method, path }) => `${method} ${path}`)

/** Each schema refers four times to the next, so that written out they would never end. */
function tangled() {
  const range = (length) => Array.from({ length }, (_, n) => n)
  const schemas = range(40).map((n) => [
    `S${n}`,
    object(Object.fromEntries(range(4).map((field) => [`field${field}`, ref(`S${(n + 1) % 40}`)]))),
  ])
  const paths = range(2000).map((n) => [
    `/things${n}`,
    {
      get: {
        summary: 'A thing',
        description: 'Long. '.repeat(300),
        responses: answers(200, ref('S0')),
      },
    },
  ])
  return {
    openapi: '3.0.3',
    paths: Object.fromEntries(paths),
    components: { schemas: Object.fromEntries(schemas) },
  }
}

function library() {
  const says = (summary, rest) => ({ summary, ...rest })
  const shelves = Array.from({ length: 30 }, (_, n) => [
    `/libraries/{id}/shelves/s${n}`,
    { delete: says(`Remove shelf ${n} of a library from the library`) },
  ])
  return {
    openapi: '3.1.0',
    servers: [{ url: 'https://example.com/v2' }],
    paths: {
      ...Object.fromEntries(shelves),
      '/libraries/{id}/books': { get: says('List books (Bücher)'), post: says('Add a book') },
      '/libraries/{id}': {
        get: says('Get a library'),
        post: { requestBody: json(object({ address: { type: 'string' } })) },
        delete: says('Delete a library', { operationId: 'closeDown' }),
      },
      '/libraries/nearby': { get: {} },
      '/libraries': { get: {}, post: { description: '<p>Creates a library. It is empty.</p>' } },
      '/books/{id}/renew': { post: {} },
      '/books/{id}/checkout': { post: {} },
      '/hooks': { get: {}, post: {} },
      '/me': { get: { operationId: 'getCurrentUser' } },
    },
  }
}

describe('search', () => {
  it('ranks by words, verbs and paths', () =>
    withApi({}, async ({ search }) => {
      const cases = {
        'money back': 'POST /orders/{id}/refund',
        refunds: 'POST /orders/{id}/refund',
        refnd: 'POST /orders/{id}/refund',
        'remove an order': 'DELETE /orders/{id}',
        'list orders': 'GET /orders',
        '/orders/7': 'GET /orders/{id}',
        'delete /orders/{id}': 'DELETE /orders/{id}',
      }
      for (const [query, first] of Object.entries(cases))
        assert.equal(names(await search({ query }))[0], first, query)
      assert.deepEqual(await search({ query: 'zebra' }), { endpoints: [], total: 0 })
      const { endpoints, total } = await search({ query: '', limit: 2 })
      assert.deepEqual([endpoints.length, total], [2, 7])
    }))

  it('understands commands and questions', () =>
    withApi({ document: library }, async ({ search }) => {
      const cases = {
        'How do I get rid of a library?': 'DELETE /libraries/{id}',
        'remove a library': 'DELETE /libraries/{id}',
        'which books does a library have': 'GET /libraries/{id}/books',
        'show all libraries': 'GET /libraries',
        'look up a library by its id': 'GET /libraries/{id}',
        'open a new library': 'POST /libraries',
        "change a library's address": 'POST /libraries/{id}',
        'renew a book': 'POST /books/{id}/renew',
        'check out a book': 'POST /books/{id}/checkout',
        'who am I': 'GET /me',
        'set up a webhook': 'POST /hooks',
        BÜCHER: 'GET /libraries/{id}/books',
      }
      for (const [query, first] of Object.entries(cases))
        assert.equal(names(await search({ query }))[0], first, query)
      assert.equal((await search({ query: 'erase' })).total, 31)
    }))

  it('gives an exact path, operationId or summary alone, and the rest on the next page', () =>
    withApi({ document: library }, async ({ search }) => {
      const cases = {
        'DELETE /libraries/{id}': [
          'Delete a library',
          ' "delete a library." ',
          'closeDown',
          'closedown',
          'delete /libraries/:library',
          'DELETE libraries/7',
          'DELETE https://example.com/v2/libraries/7?force=1',
        ],
        'GET /libraries/nearby': ['/libraries/nearby', '/v2/libraries/nearby/'],
        'GET /libraries,POST /libraries': ['/libraries', 'PUT /libraries'],
      }
      for (const [found, queries] of Object.entries(cases))
        for (const query of queries)
          assert.equal(names(await search({ query })).join(), found, query)
      const { total, nextOffset } = await search({ query: 'Delete a library', limit: 5 })
      const rest = names(await search({ query: 'Delete a library', limit: 50, offset: nextOffset }))
      assert.deepEqual([rest.length, rest.includes('DELETE /libraries/{id}')], [total - 1, false])
    }))

  it('pages through all, also where the budget ends a page early', () => {
    const wordy = (n) => [
      `/${'long'.repeat(n === 60 ? 9000 : 250)}/${n}`,
      { get: { summary: 'Wordy' } },
    ]
    const paths = Object.fromEntries(Array.from({ length: 120 }, (_, n) => wordy(n)))
    return withApi({ document: () => ({ openapi: '3.1.0', paths }) }, async ({ search }) => {
      for (const query of ['', 'wordy', 'find wordy ones']) {
        const listed = []
        for (let offset = 0; offset !== undefined;) {
          const { endpoints, total, nextOffset } = await search({ query, limit: 200, offset })
          assert.ok(total === 120 && endpoints.length > 0 && endpoints.length < 50)
          listed.push(...endpoints.map(({ path }) => path))
          offset = nextOffset
        }
        assert.deepEqual(listed.sort(), Object.keys(paths).sort())
      }
      assert.deepEqual(await search({ query: '', offset: 500 }), { endpoints: [], total: 120 })
      for (const offset of [-1, 0.5, '1'])
        assert.match((await search({ query: '', offset })).problem, /offset/)
    })
  })

  it('gives finite schemas that need nothing else', () =>
    withApi({}, async ({ search }) => {
      const result = await search({ query: 'POST /orders', limit: 1 })
      const [{ summary, mode, requestBody, responses }] = result.endpoints
      assert.deepEqual(
        [summary, mode, requestBody.schema.required, result.truncated],
        ['Place an order', 'simulate', ['item'], undefined],
      )
      assert.deepEqual(responses[201].schema.properties, {
        id: { type: 'integer' },
        item: { type: 'string' },
        parent: { description: 'The enclosing Order, again' },
      })
    }))

  it('keeps to its budget and says so, with the same four small tools', () =>
    withApi({ document: tangled }, async ({ client }) => {
      for (const limit of [1, 10, 500]) {
        const [{ text }] = (
          await client.callTool({ name: 'search', arguments: { query: 'thing', limit } })
        ).content
        const { endpoints, truncated } = JSON.parse(text)
        assert.ok(Buffer.byteLength(text) <= 32000 && !text.includes('$ref'))
        assert.deepEqual([endpoints.length, truncated], [Math.min(limit, 50), true])
        assert.ok(endpoints[0].responses[200].schema.properties.field0.properties)
      }
      const listed = await client.listTools()
      assert.deepEqual(
        listed.tools.map(({ name }) => name),
        ['search', 'execute', 'report', 'health'],
      )
      assert.ok(JSON.stringify(listed).length < 4000)
    }))
})
