import { STATUS_CODES, type ServerResponse } from 'node:http'

/** These tell a caller how to get past a refusal. */
const KEPT = ['www-authenticate', 'retry-after']

/**
 * Asks `isWithheld` when an answer begins. If it says so, only the status is sent, and all that the
 * handler writes is dropped.
 */
export function screenAnswer(res: ServerResponse, isWithheld: (status: number) => boolean): void {
  const [writeHead, end] = [res.writeHead.bind(res), res.end.bind(res)]
  let isDropped: boolean | undefined
  for (const name of ['writeHead', 'write', 'end'] as const) {
    const original = res[name].bind(res) as (...args: unknown[]) => unknown
    Reflect.set(res, name, (...args: unknown[]): unknown => {
      const status = name === 'writeHead' ? Number(args[0]) : res.statusCode
      if (isDropped === undefined && (isDropped = isWithheld(status))) {
        for (const header of res.getHeaderNames())
          if (!KEPT.includes(header)) res.removeHeader(header)
        writeHead(status, STATUS_CODES[status] ?? '', { 'content-length': 0 })
        end()
      }
      if (!isDropped) return original(...args)
      const done = args.at(-1)
      if (typeof done === 'function') process.nextTick(done)
      return name === 'write' ? true : res
    })
  }
}
