const path = require('node:path')
const { Client } = require('@modelcontextprotocol/sdk/client/index.js')
const {
  StreamableHTTPClientTransport,
} = require('@modelcontextprotocol/sdk/client/streamableHttp.js')
const { McpApi } = require('routebook/mcp')
const { json, object, ref } = require('./documents')
const { withServer } = require('./http')
const { makeProject } = require('./project')

/** Connects the official client while `use` runs. Each tool gives its result parsed, with `isError` if it failed. */
async function withAgent(to, use, headers) {
  const client = new Client({ name: 'test', version: '1' })
  await client.connect(
    typeof to === 'string'
      ? new StreamableHTTPClientTransport(new URL(to), { requestInit: { headers } })
      : to,
  )
  const tool = (name) => async (args) => {
    const { content, isError } = await client.callTool({ name, arguments: args })
    return { ...JSON.parse(content[0].text), ...(isError && { isError }) }
  }
  const call = (line, rest) =>
    tool('execute')({
      method: line.split(' ')[0],
      endpoint: line.slice(line.indexOf(' ') + 1),
      ...rest,
    })
  try {
    return await use({
      client,
      tool,
      call,
      search: tool('search'),
      report: tool('report'),
      health: tool('health'),
    })
  } finally {
    await client.close()
  }
}

const id = { name: 'id', in: 'path', required: true, schema: { type: 'string' } }
const answers = (status, schema) => ({ [status]: { description: 'Done', ...json(schema) } })
const order = answers(200, ref('Order'))

const shop = (url) => ({
  openapi: '3.1.0',
  info: { title: 'Shop', version: '1' },
  servers: [{ url }],
  paths: {
    '/orders': {
      get: {
        summary: 'List orders',
        parameters: [{ name: 'limit', in: 'query', schema: { type: 'integer', maximum: 100 } }],
        responses: answers(200, { type: 'array', items: ref('Order') }),
      },
      post: {
        summary: 'Place an order',
        requestBody: { required: true, ...json(object({ item: { type: 'string' } }, ['item'])) },
        responses: answers(201, ref('Order')),
      },
    },
    '/orders/{id}': {
      parameters: [id],
      get: { summary: 'Show an order', responses: order },
      post: { responses: order },
      delete: { responses: { 204: { description: 'Gone' } } },
    },
    '/orders/purge': { post: { responses: order } },
    '/orders/{id}/refund': {
      parameters: [id],
      post: { summary: 'Pay the money back', responses: order },
    },
  },
  components: {
    schemas: {
      Order: object({ id: { type: 'integer' }, item: { type: 'string' }, parent: ref('Order') }, [
        'id',
        'item',
      ]),
    },
  },
})

/** Serves a document over HTTP, before an upstream that notes each request and by default answers with an order. */
async function withApi({ document = shop, options, prepare, answer }, use) {
  const seen = []
  const upstream = async (req, res) => {
    const body = Buffer.concat(await req.toArray()).toString()
    seen.push({ line: `${req.method} ${req.url}`, headers: req.headers, body })
    if (answer) answer(req, res, body)
    else res.setHeader('content-type', 'application/json').end('{"id":1,"item":"tea"}')
  }
  return withServer(upstream, async (send, origin) => {
    const project = makeProject({})
    const db = path.join(project.folder, 'routebook.db')
    const api = new McpApi({ db, ...(typeof options === 'function' ? options(origin) : options) })
    if (document) await api.loadSpec(document(origin, project))
    await prepare?.(api, origin)
    const { url } = await api.start({ port: 0 })
    const lines = () => seen.map(({ line }) => line)
    try {
      return await withAgent(url, (agent) =>
        use({ ...agent, api, seen, lines, project, db, url, origin }),
      )
    } finally {
      await api.stop()
    }
  })
}

module.exports = { withAgent, withApi, shop, answers }
