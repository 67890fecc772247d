import { createHash } from 'node:crypto'
import type { IncomingMessage, ServerResponse } from 'node:http'

export const JSON_TYPE = 'application/json; charset=utf-8'

/** Bytes that are ready to be served. */
export interface Resource {
  body: Buffer
  type: string
  etag: string
}

export function toResource(content: string | Buffer, type: string): Resource {
  const body = typeof content === 'string' ? Buffer.from(content) : content
  return {
    body,
    type,
    etag: `"${createHash('sha256').update(body).digest('base64url').slice(0, 27)}"`,
  }
}

/** Answers with a resource, or with 304 if the client has it. */
export function send(
  req: IncomingMessage,
  res: ServerResponse,
  { body, type, etag }: Resource,
): void {
  res.setHeader('ETag', etag)
  if (!res.hasHeader('Cache-Control')) res.setHeader('Cache-Control', 'no-cache')
  const known = req.headers['if-none-match']
  if (known === '*' || known?.includes(etag)) {
    res.statusCode = 304
    res.end()
    return
  }
  res.setHeader('Content-Type', type)
  res.setHeader('Content-Length', body.length)
  res.setHeader('X-Content-Type-Options', 'nosniff')
  if (req.method === 'HEAD') res.end()
  else res.end(body)
}
