import { connect } from 'node:net'

export function toRequest(line: string, body?: unknown, headers = ''): Buffer {
  const text = body === undefined ? '' : JSON.stringify(body)
  const content =
    text && `content-type: application/json\r\ncontent-length: ${Buffer.byteLength(text)}\r\n`
  return Buffer.from(`${line} HTTP/1.1\r\nhost: localhost\r\n${headers}${content}\r\n${text}`)
}

/** Sends a number of requests over kept-alive connections. Gives the requests a second. */
export async function load(
  port: number,
  requestAt: (index: number) => Buffer,
  total: number,
  connections = 16,
): Promise<number> {
  let sent = 0
  const drive = (): Promise<void> =>
    new Promise((done, fail) => {
      const socket = connect({ port, host: '127.0.0.1', noDelay: true })
      let missing = 0
      const next = (): void => {
        if (sent < total) socket.write(requestAt(sent++))
        else socket.end(done)
      }
      socket.on('connect', next).on('error', fail)
      socket.on('data', (chunk: Buffer) => {
        if (missing === 0) {
          const end = chunk.indexOf('\r\n\r\n')
          const head = chunk.toString('latin1', 0, end)
          const length = /content-length: (\d+)/i.exec(head)?.[1]
          if (!head.startsWith('HTTP/1.1 2') || !length) socket.destroy(new Error(chunk.toString()))
          missing = end + 4 + Number(length)
        }
        missing -= chunk.length
        if (missing === 0) next()
      })
    })
  const started = performance.now()
  await Promise.all(Array.from({ length: connections }, drive))
  return total / ((performance.now() - started) / 1000)
}
