import { load, toRequest } from './load'
import { compare, compareCosts, inTurns, runNode, start, subject } from './measure'
import type { Cost, Figure } from './measure'

const lines = Array.from({ length: 20 }, (_, n) => ({
  sku: `ABC-${n}`,
  quantity: n + 1,
  price: 9.5,
}))
const order = {
  customer: { name: 'A customer', email: 'customer@example.com' },
  currency: 'EUR',
  lines,
}
const request = toRequest('POST /shops/7/orders?dryRun=true', order, 'x-request-id: 0123456789\r\n')

/** Gives the time that each validator adds to a request, round by round. */
async function added(names: string[], ...args: string[]): Promise<number[][]> {
  const all = ['nothing', ...names]
  const servers = await Promise.all(all.map((name) => start('validated-app', name, ...args)))
  for (const { port } of servers) await load(port, () => request, 8000, 1)
  const [none = [], ...times] = await inTurns(11, servers, async (server) => {
    await server.ask()
    await load(server.port, () => request, 1000, 1)
    return server.ask()
  })
  for (const server of servers) server.stop()
  return times.map((each) => each.map((time, round) => time - (none[round] ?? 0)))
}

export async function validation(): Promise<Figure[]> {
  const names = ['routebook', 'predecessor', 'express-openapi-validator', 'ajv']
  const [ours, predecessor, other, ajv] = await added(names)
  const [armed, amongMany] = await added(['armed', 'predecessor'], '200')
  return [
    compare("Time that validPath adds, over the predecessor's", '<= 0.2', 'µs', ours, predecessor),
    compare('The same in use(), with 200 routes', '<= 0.3', 'µs', armed, amongMany),
    compare("The same, over express-openapi-validator's", '<= 0.2', 'µs', ours, other),
    compare('The same, over bare ajv on the body alone', undefined, 'µs', ours, ajv),
  ]
}

export async function manyOperations(): Promise<Figure[]> {
  const [large, small] = await inTurns(3, ['1000', '100'], (size) => {
    return JSON.parse(runNode(['--expose-gc', subject('many-operations'), size]).stdout) as Cost
  })
  return compareCosts('Compiling 1,000 operations over 100', '<= 12', large, small)
}
