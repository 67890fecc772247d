import { Client } from '@modelcontextprotocol/sdk/client/index.js'
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js'
import { McpApi } from 'routebook/mcp'
import { largeDocument } from './large-document'
import { compare, inTurns, type Figure } from './measure'

const QUERIES = [
  'create an invoice',
  'list shipments',
  'refund 12',
  '/orders7/3',
  'replace customer',
]

export async function mcp(): Promise<Figure[]> {
  const served = await Promise.all(
    [10_000, 1000, 10].map(async (operations) => {
      const api = new McpApi({ db: false })
      await api.loadSpec(largeDocument(operations))
      const { url = '' } = await api.start({ port: 0 })
      const client = new Client({ name: 'bench', version: '1' })
      await client.connect(new StreamableHTTPClientTransport(new URL(url)))
      return { api, client }
    }),
  )
  const [large = [], small = []] = await inTurns(30, served.slice(0, 2), async ({ client }) => {
    const started = performance.now()
    for (const query of QUERIES) await client.callTool({ name: 'search', arguments: { query } })
    return (performance.now() - started) / QUERIES.length
  })
  const sizes = await Promise.all(
    served.map(async ({ client }) => Buffer.byteLength(JSON.stringify(await client.listTools()))),
  )
  for (const { api, client } of served) await Promise.all([client.close(), api.stop()])
  return [
    compare(
      'tools/list at its largest, for 10 to 10,000 operations, over 4 kB',
      '<= 1',
      'bytes',
      [Math.max(...sizes)],
      [4000],
    ),
    compare(
      'search at 10,000 operations, over 1,000',
      '<= 10',
      'ms',
      large.slice(1),
      small.slice(1),
    ),
    compare(
      'The same for the first searches, which build the index',
      undefined,
      'ms',
      large.slice(0, 1),
      small.slice(0, 1),
    ),
  ]
}
