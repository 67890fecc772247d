import { fork } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { Agent, request } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { compare, runNode, subject, type Figure } from './measure'

const QUARTER = 20_000
const CONNECTIONS = 16

interface Case {
  line: (n: number) => string
  body?: (n: number) => string
  status: number
  label: string
  /** What the answer must hold. */
  has?: string
}

const tool = (args: object): string =>
  JSON.stringify({
    jsonrpc: '2.0',
    id: 1,
    method: 'tools/call',
    params: { name: 'execute', arguments: args },
  })
const VISITS = '/api/pets/:id/visits'
const PLAIN: Case[] = [
  { line: () => 'GET /api/pets?limit=5', status: 200, label: '/api/pets', has: 'Biscuit' },
  { line: (n) => `GET /api/pets?limit=x${n}`, status: 400, label: '/api/pets', has: 'query.limit' },
  { line: () => 'GET /API/pets/1/', status: 200, label: '/api/pets/:id', has: 'Biscuit' },
  { line: (n) => `GET /api/pets/${n + 2}`, status: 404, label: '/api/pets/:id' },
  { line: (n) => `GET /api/pets/a${n}`, status: 400, label: '/api/pets/:id', has: 'params.id' },
  {
    line: () => 'POST /api/pets/1/visits',
    body: (n) => `{"day":"2026-01-02","k${n}":1}`,
    status: 201,
    label: VISITS,
  },
  {
    line: () => 'POST /api/pets/1/visits',
    body: (n) => `{"day":"${n}"}`,
    status: 400,
    label: VISITS,
    has: 'body.day',
  },
  { line: () => 'POST /api/pets', body: () => '{"name":', status: 400, label: '/api/pets' },
  {
    line: () => 'POST /api/pets',
    body: () => '['.repeat(500) + ']'.repeat(500),
    status: 400,
    label: '/api/pets',
  },
  { line: (n) => `GET /nowhere/${n}`, status: 404, label: 'none' },
]
const BY_AGENT: Case[] = [
  {
    line: () => 'POST /mcp',
    body: (n) => tool({ method: 'GET', endpoint: `/api/pets/${n + 2}` }),
    status: 200,
    label: '/mcp',
    has: 'There is no pet',
  },
  {
    line: () => 'POST /mcp',
    body: (n) =>
      tool({ method: 'POST', endpoint: '/api/pets', body: { name: `P${n}`, species: 'cat' } }),
    status: 200,
    label: '/mcp',
    has: 'simulated',
  },
]

/** Runs the pet shop with everything on under `node:cluster`, and kills a worker halfway. */
export async function soak(): Promise<Figure[]> {
  const folder = mkdtempSync(join(tmpdir(), 'routebook-soak-'))
  const db = join(folder, 'routebook.db')
  const primary = fork(subject('cluster'), {
    env: { ...process.env, PORT: '0', DB: db, NODE_ENV: 'production' },
  })
  const answer = async (): Promise<number> => Number((await once(primary, 'message'))[0])
  const agent = new Agent({ keepAlive: true })
  const tally = { sent: 0, wrong: 0, cut: 0, byAgent: 0 }
  const memory: number[] = []
  try {
    const port = await answer()
    await answer()
    for (let quarter = 1; quarter <= 4; quarter++) {
      if (quarter === 3) void setTimeout(200).then(() => primary.send('kill'))
      const drive = async (): Promise<void> => {
        while (tally.sent < quarter * QUARTER) {
          const n = tally.sent++
          const each = (n % 53 === 0 ? BY_AGENT[n % 2] : PLAIN[n % PLAIN.length]) as Case
          const isRight = await check(each, n, port, agent).catch(() => {
            tally.cut++
          })
          if (isRight === false) tally.wrong++
          if (isRight && BY_AGENT.includes(each)) tally.byAgent++
        }
      }
      await Promise.all(Array.from({ length: CONNECTIONS }, drive))
      await setTimeout(1500)
      primary.send('memory')
      memory.push(await answer())
    }
    // Each command checks the whole file as it opens it.
    const read = (line: string): unknown[] =>
      JSON.parse(
        runNode(['dist/lib/cli/main.js', ...line.split(' '), '--db', db]).stdout,
      ) as unknown[]
    const [logged, learned] = [
      read('mcp log --json --limit 100000').length,
      read('traffic export --format json').length,
    ]
    return [
      compare(
        `Soak: wrong labels or verdicts, over requests (${tally.cut} were cut off by the kill)`,
        '<= 0',
        'requests',
        [tally.wrong],
        [tally.sent],
      ),
      compare(
        "Soak: a worker's memory at the end, over at halfway",
        '<= 1.2',
        'MB',
        memory.slice(3),
        memory.slice(1, 2),
      ),
      compare(
        `Soak: MCP calls in the log, over those answered (${learned} operations learned)`,
        '>= 0.99',
        'calls',
        [logged],
        [tally.byAgent],
      ),
    ]
  } finally {
    agent.destroy()
    primary.disconnect()
    await once(primary, 'exit')
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 })
  }
}

async function check(
  { line, body, status, label, has = '' }: Case,
  n: number,
  port: number,
  agent: Agent,
): Promise<boolean> {
  const [method, path] = line(n).split(' ')
  const headers = {
    'content-type': 'application/json',
    accept: 'application/json, text/event-stream',
  }
  const sent = request({
    host: '127.0.0.1',
    port,
    agent,
    method,
    path,
    headers,
    timeout: 30_000,
  }).end(body?.(n))
  const [response] = (await once(
    sent.on('timeout', () => sent.destroy()),
    'response',
  )) as [import('node:http').IncomingMessage]
  const text = (await response.toArray()).join('')
  const isRight =
    response.statusCode === status && response.headers['x-route'] === label && text.includes(has)
  if (!isRight)
    console.error(
      `${line(n)}: ${response.statusCode ?? ''} ${String(response.headers['x-route'])} ${text.slice(0, 200)}`,
    )
  return isRight
}
