import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { load, toRequest } from './load'
import { compare, inTurns, start, type Figure, type Served } from './measure'
import { orderOf } from './subjects/orders'

let sent = 0
/** One request in four has a body, and no id comes twice. */
const requests = (newKeys: boolean) => (): Buffer => {
  const headers = newKeys ? 'x-new-keys: 1\r\n' : ''
  return ++sent % 4
    ? toRequest(`GET /orders/${sent}`, undefined, headers)
    : toRequest(`PUT /orders/${sent}`, orderOf(sent, newKeys), headers)
}

async function compareRates(
  what: string,
  target: Figure['target'],
  startPair: () => Promise<Served[]>,
  request = requests(false),
): Promise<Figure> {
  const [ours, theirs]: [number[], number[]] = [[], []]
  for (let pair = 0; pair < 3; pair++) {
    const servers = await startPair()
    for (const { port } of servers) await load(port, request, 10_000)
    const [a = [], b = []] = await inTurns(12, servers, ({ port }) => load(port, request, 1500))
    ours.push(...a)
    theirs.push(...b)
    for (const server of servers) server.stop()
  }
  return compare(what, target, 'req/s', ours, theirs)
}

async function growthOf(what: string, server: Served): Promise<Figure> {
  await load(server.port, requests(true), 20_000)
  const early = await server.ask()
  await load(server.port, requests(true), 180_000)
  const late = await server.ask()
  server.stop()
  return compare(
    `${what}: memory after 200,000 requests, over after 20,000`,
    '<= 1.2',
    'MB',
    [late],
    [early],
  )
}

async function withTarget(
  use: (startLearning: () => Promise<Served>, port: string) => Promise<Figure[]>,
): Promise<Figure[]> {
  const folder = mkdtempSync(join(tmpdir(), 'routebook-bench-'))
  const target = await start('order-server')
  const port = String(target.port)
  return use(() => start('proxy', port, join(folder, 'routebook.db')), port).finally(() => {
    target.stop()
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 })
  })
}

export async function traffic(): Promise<Figure[]> {
  return [
    await compareRates(
      'Requests a second with traffic: true once warm, over without',
      '>= 0.9',
      async () => [await start('learning-app', 'on'), await start('learning-app')],
    ),
  ]
}

export function proxy(): Promise<Figure[]> {
  return withTarget(async (startLearning, port) => [
    await compareRates("The proxy's requests a second, over httpxy alone", '>= 0.85', async () => [
      await startLearning(),
      await start('proxy', port),
    ]),
    await compareRates(
      'The same with ever-new keys',
      undefined,
      async () => [await startLearning(), await start('proxy', port)],
      requests(true),
    ),
  ])
}

export function trafficMemory(): Promise<Figure[]> {
  return withTarget(async (startLearning) => [
    await growthOf('An app that learns from every request', await start('learning-app', 'every')),
    await growthOf('The proxy', await startLearning()),
  ])
}
