import type { IncomingMessage, ServerResponse } from 'node:http'

/** The SDK's own limit. */
export const MAX_BODY_BYTES = 4 * 1024 * 1024
const OF_THE_PROTOCOL = /^(?:accept|content-type|mcp-.+)$/

/** Reads a body. Gives undefined if it is too large. */
export async function readText(req: IncomingMessage): Promise<string | undefined> {
  const chunks: Buffer[] = []
  let size = 0
  // The connection must outlive a refusal, to carry it.
  for await (const chunk of req.iterator({ destroyOnReturn: false })) {
    const bytes = Buffer.from(chunk as Buffer | string)
    if ((size += bytes.length) > MAX_BODY_BYTES) break
    chunks.push(bytes)
  }
  req.resume()
  return size > MAX_BODY_BYTES ? undefined : new TextDecoder().decode(Buffer.concat(chunks))
}

/** Gives a POST in the form of `fetch`, which version 2 of the SDK takes. It reads no URL. */
export function toRequest(req: IncomingMessage, body: string): Request {
  const headers = Object.entries(req.headers)
    .filter(([name]) => OF_THE_PROTOCOL.test(name))
    .map(([name, value]): [string, string] => [name, String(value)])
  return new Request('http://localhost/', { method: 'POST', headers, body: Buffer.from(body) })
}

export async function writeResponse(
  response: Response,
  res: ServerResponse & { flush?: () => void },
): Promise<void> {
  res.statusCode = response.status
  for (const [name, value] of response.headers) res.setHeader(name, value)
  if (!response.body || !response.headers.get('content-type')?.startsWith('text/event-stream')) {
    res.end(Buffer.from(await response.arrayBuffer()))
    return
  }
  for await (const chunk of response.body) {
    if (res.destroyed) break
    res.write(chunk)
    // compression() would hold an event back.
    res.flush?.()
  }
  res.end()
}
