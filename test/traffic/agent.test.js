const assert = require('node:assert/strict')
const path = require('node:path')
const { Client } = require('@modelcontextprotocol/sdk/client/index.js')
const { SSEClientTransport } = require('@modelcontextprotocol/sdk/client/sse.js')
const {
  StreamableHTTPClientTransport,
} = require('@modelcontextprotocol/sdk/client/streamableHttp.js')
const { Server } = require('@modelcontextprotocol/sdk/server/index.js')
const { SSEServerTransport } = require('@modelcontextprotocol/sdk/server/sse.js')
const {
  StreamableHTTPServerTransport,
} = require('@modelcontextprotocol/sdk/server/streamableHttp.js')
const {
  CallToolRequestSchema,
  ListToolsRequestSchema,
} = require('@modelcontextprotocol/sdk/types.js')
const express = require('express')
const { startProxy } = require('routebook/traffic')
const { withServer } = require('../support/http')
const { bin, makeProject } = require('../support/project')
const { bytesOf, call } = require('../support/traffic')

function makeApp() {
  let polls = 0
  const tools = {
    cp_list_clusters: () => ({ clusters: [{ id: 1, name: 'zqx' }] }),
    cp_create_cluster: () => ({ success: true, id: 7 }),
    cp_get_cluster: ({ id }) => ({ id, name: 'zqx', region: 'north', size: 3 }),
    cp_get_job: () => ({ done: ++polls > 2 }),
  }
  const connect = async (transport) => {
    const server = new Server({ name: 'test', version: '1' }, { capabilities: { tools: {} } })
    server.setRequestHandler(ListToolsRequestSchema, () => ({ tools: [] }))
    server.setRequestHandler(CallToolRequestSchema, ({ params }) => ({
      isError: !tools[params.name],
      content: [
        { type: 'text', text: JSON.stringify(tools[params.name]?.(params.arguments) ?? 'no') },
      ],
    }))
    await server.connect(transport)
    return transport
  }
  let older
  return express()
    .post('/messages', (req, res) => older.handlePostMessage(req, res))
    .get('/sse', async (req, res) => connect((older = new SSEServerTransport('/messages', res))))
    .post('/:kind', async (req, res) =>
      (
        await connect(
          new StreamableHTTPServerTransport({ enableJsonResponse: req.params.kind === 'json' }),
        )
      ).handleRequest(req, res),
    )
    .use((req, res) => res.sendStatus(405))
}

async function record(listener, drive) {
  const project = makeProject({})
  await withServer(listener, async (send, origin) => {
    const proxy = await startProxy(origin, {
      port: 0,
      consumer: 'agent',
      db: path.join(project.folder, 'routebook.db'),
    })
    await drive(proxy.url).finally(proxy.stop)
  })
  return {
    ...project,
    data: async (...args) => JSON.parse((await project.cli('traffic', ...args, '--json')).stdout),
  }
}

const wastefulAgent = (Transport, to) => async (url) => {
  const client = new Client({ name: 'test', version: '1' })
  await client.connect(new Transport(new URL(url + to)))
  await client.listTools()
  await client.listTools()
  const calls = [
    ['list_clusters'],
    ['list_clusters'],
    ['create_cluster', { name: 'zqx' }],
    ['get_cluster', { id: 8 }],
    ['get_cluster', { id: 7 }],
    ['get_job'],
    ['get_job'],
    ['get_job'],
    ['drop_all'],
    ['drop_all'],
  ]
  for (const [name, args = {}] of calls)
    await client.callTool({ name: `cp_${name}`, arguments: args })
  await client.close()
}

describe('the agent report', () => {
  const transports = {
    JSON: [StreamableHTTPClientTransport, '/json'],
    SSE: [StreamableHTTPClientTransport, '/stream'],
    'the older SSE transport': [SSEClientTransport, '/sse'],
  }
  for (const [name, transport] of Object.entries(transports)) {
    it(`reads MCP in ${name}`, async () => {
      const project = await record(makeApp(), wastefulAgent(...transport))
      const report = await project.data('agent-report')
      assert.deepEqual(
        [report.calls, report.wasted, report.wastedShare, report.tools[0].tool],
        [13, 5, 0.38, 'cp_get_job'],
      )
      assert.deepEqual(
        report.loops.map(({ write, read, count }) => [write, read, count]),
        [['cp_create_cluster', 'cp_get_cluster', 1]],
      )
      assert.deepEqual(report.thinResponses, [
        {
          tool: 'cp_create_cluster',
          read: 'cp_get_cluster',
          share: 0.25,
          fields: 4,
          missing: ['name', 'region', 'size'],
        },
      ])
      assert.deepEqual(
        report.redundant.map(({ tool, cause }) => `${tool} ${cause}`),
        [
          'tools/list rediscovery',
          'cp_list_clusters repeat',
          'cp_get_job polling',
          'cp_drop_all retry',
        ],
      )
      assert.deepEqual(
        report.phases.map(({ phase, to }) => `${phase} ${to}`),
        ['discovery 5', 'creation 6', 'operation 7', 'verification 8', 'operation 13'],
      )
      assert.doesNotMatch(bytesOf(path.join(project.folder, 'routebook.db')), /zqx|north/)
    })
  }

  it('reads batches of JSON-RPC, and plain HTTP', async () => {
    const app = express()
      .use(express.json())
      .post('/rpc', (req, res) =>
        res.json(req.body.map(({ id }) => ({ jsonrpc: '2.0', id, result: 1 })).reverse()),
      )
      .post('/pets', (req, res) => res.json({ id: 4 }))
      .get(['/pets/:id', '/toys/:word'], (req, res) => res.json({ id: 4, age: 1 }))
    const project = await record(app, async (url) => {
      await call(
        `${url}/rpc`,
        'POST',
        [1, 2].map((id) => ({ jsonrpc: '2.0', id, method: 'eth_getBalance', params: ['a'] })),
      )
      await call(`${url}/pets`, 'POST', { age: 1 })
      await call(`${url}/pets/4`)
      await call(`${url}/pets`, 'POST', { age: 1 })
      for (const word of ['ball', 'rope', 'bone', 'bell', 'ring']) await call(`${url}/toys/${word}`)
    })
    const { tools, loops, redundant } = await project.data('agent-report')
    assert.deepEqual([tools[0].tool, tools[0].calls], ['GET /toys/{toyId}', 5])
    assert.deepEqual([loops[0].write, loops[0].read], ['POST /pets', 'GET /pets/{petId}'])
    assert.deepEqual(
      redundant.map(({ tool, cause }) => `${tool} ${cause}`),
      ['eth_getBalance repeat', 'POST /pets duplicate-write'],
    )
  })

  describe('as text', () => {
    let project
    before(async () => (project = await record(makeApp(), wastefulAgent(...transports.JSON))))
    const explained = (env, command = 'agent-report') =>
      project.node([bin, 'traffic', command, '--explain'], env)

    it('goes through one tool', async () => {
      const { stdout } = await project.cli('traffic', 'investigate', '--tool', 'cp_get_cluster')
      assert.match(
        stdout,
        /cp_get_cluster: 1 of 2 calls wasted\n.*\n8 +6 +\d+ +verification +cp_get_cluster\n/,
      )
      assert.equal((await project.cli('traffic', 'investigate', '--tool', 'none')).code, 2)
    })

    it('asks a model only with --explain, and sends it findings alone', async () => {
      const asked = []
      const model = express().post('/v1/chat/completions', express.json(), (req, res) => {
        asked.push([req.headers.authorization, req.body])
        res.json({ choices: [{ message: { role: 'assistant', content: 'Return more.\x1b[2J' } }] })
      })
      await withServer(model, async (send, origin) => {
        project.write('.env', `LLM_BASE_URL=${origin}/v1/\r\nLLM_MODEL="small"\r\nLLM_API_KEY=old`)
        assert.match(
          (await project.cli('traffic', 'agent-report')).stdout,
          /Wasted: 5 of 13 calls \(38%\)/,
        )
        assert.equal(asked.length, 0)
        for (const command of ['agent-report', 'investigate'])
          assert.match(
            (await explained({ LLM_API_KEY: 'new' }, command)).stdout,
            /Return more.\\u001b\[2J/,
          )
      })
      assert.deepEqual([asked[0][0], asked[0][1].model], ['Bearer new', 'small'])
      assert.match(asked[0][1].messages[1].content, /cp_create_cluster/)
      assert.doesNotMatch(JSON.stringify(asked), /zqx|north/)
    })

    it('is still printed if the model fails', async () => {
      const refusing = (req, res) =>
        res.writeHead(401).end('{"error":{"message":"my-own-value is wrong"}}')
      const { code, stdout, stderr } = await withServer(refusing, (send, origin) =>
        explained({ LLM_BASE_URL: origin, LLM_MODEL: 'm', LLM_API_KEY: 'my-own-value' }),
      )
      assert.deepEqual([code, /Thin responses/.test(stdout)], [0, true])
      assert.match(stderr, /no explanation: .*401 with "\[REDACTED\] is wrong"/)
    })
  })
})
