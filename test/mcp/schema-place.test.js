const assert = require('node:assert/strict')
const { json, object, ref } = require('../support/documents')
const { answers, shop, withApi } = require('../support/mcp')

describe('a schema that cannot be used', () => {
  const bad = { type: 'text' }
  const parameter = (name, schema) => ({ name, in: 'query', schema })
  const IN_JSON = 'content/application~1json/schema'
  const PLACES = {
    '#/components/schemas/Bad/properties/a/type': { post: { requestBody: json(ref('Bad')) } },
    '#/components/schemas/Lost/items': { post: { requestBody: json(ref('Lost')) } },
    [`#/paths/~1x/post/requestBody/${IN_JSON}/type`]: { post: { requestBody: json(bad) } },
    [`#/components/requestBodies/Body/${IN_JSON}/type`]: {
      post: { requestBody: { $ref: '#/components/requestBodies/Body' } },
    },
    '#/paths/~1x/parameters/0/schema/type': { parameters: [parameter('a', bad)], post: {} },
    '#/paths/~1x/post/parameters/0/schema/type': {
      parameters: [parameter('a', {})],
      post: { parameters: [parameter('b', bad)] },
    },
    [`#/paths/~1x/post/responses/200/${IN_JSON}/properties/a/type`]: {
      post: { responses: answers(200, object({ a: bad })) },
    },
  }
  const components = {
    schemas: { Bad: object({ a: bad }), Lost: { items: 1 } },
    requestBodies: { Body: json(bad) },
  }
  for (const [place, item] of Object.entries(PLACES)) {
    it(`is named at ${place}`, () => {
      const document = (url) =>
        JSON.parse(JSON.stringify({ ...shop(url), paths: { '/x': item }, components }))
      return withApi({ document, options: { db: false } }, async ({ call }) => {
        const { problem } = await call('POST /x', { body: {} })
        assert.ok(problem.includes(`at ${place}`), problem)
      })
    })
  }
})
