import { load, toRequest } from './load'
import { compare, compareCosts, inTurns, runNode, start, subject } from './measure'
import type { Cost, Figure } from './measure'

export async function labels(): Promise<Figure[]> {
  const requests = Array.from({ length: 200 }, (_, n) =>
    toRequest(`GET /area${n % 5}/kind${Math.floor(n / 5) % 5}/leaf${Math.floor(n / 25)}/${n}`),
  )
  const requestAt = (index: number): Buffer => requests[index % 200] ?? Buffer.alloc(0)
  const [ours, bare]: [number[], number[]] = [[], []]
  // Two processes of the same code can differ by some percent, so several pairs are measured.
  for (let pair = 0; pair < 5; pair++) {
    const servers = [await start('labelled-app', 'routebook'), await start('labelled-app')]
    for (const { port } of servers) await load(port, requestAt, 15000)
    const [a = [], b = []] = await inTurns(16, servers, ({ port }) => load(port, requestAt, 1500))
    ours.push(...a)
    bare.push(...b)
    for (const server of servers) server.stop()
  }
  return [
    compare(
      'Requests a second with the label read, over bare Express',
      '>= 0.97',
      'req/s',
      ours,
      bare,
    ),
  ]
}

export async function document(): Promise<Figure[]> {
  const servers = [await start('documented-app', 'routebook'), await start('documented-app')]
  const figures: Figure[] = []
  for (const encoding of ['gzip', 'identity']) {
    const request = toRequest('GET /openapi.json', undefined, `accept-encoding: ${encoding}\r\n`)
    const [ours, theirs] = await inTurns(7, servers, async (server) => {
      await load(server.port, () => request, 100, 1)
      return server.ask()
    })
    const what = `A repeated /openapi.json for a client that accepts ${encoding}, over the predecessor's`
    figures.push(compare(what, '<= 0.05', 'µs', ours, theirs))
  }
  for (const server of servers) server.stop()
  return figures
}

export async function startUp(): Promise<Figure[]> {
  const names = ['', 'routebook', '@wesleytodd/openapi']
  const [bare, ours, theirs] = await inTurns(
    40,
    names,
    (name) => runNode([subject('start-up'), name]).ms,
  )
  return [
    compare('Start-up with app.use(openapi()), over Express alone', '<= 1.15', 'ms', ours, bare),
    compare('The same for the predecessor', undefined, 'ms', theirs, bare),
  ]
}

export async function manyRoutes(): Promise<Figure[]> {
  const [large, small] = await inTurns(5, ['10000', '1000'], (size) => {
    return JSON.parse(runNode(['--expose-gc', subject('many-routes'), size]).stdout) as Cost
  })
  return compareCosts('Listing and first document, 10,000 routes over 1,000', '<= 12', large, small)
}
