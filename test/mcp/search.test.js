const assert = require('node:assert/strict')
const { object, ref } = require('../support/documents')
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
