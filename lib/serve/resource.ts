import { createHash } from 'node:crypto'
import type { IncomingMessage, ServerResponse } from 'node:http'
import { gzipSync } from 'node:zlib'
import { lazy } from '../lazy'
import { peek } from '../peek'

export const JSON_TYPE = 'application/json; charset=utf-8'

/** Below this many bytes, compressing gains nothing. */
const MIN_COMPRESSED = 1400

/** Bytes that are ready to be served. */
export interface Resource {
  body: Buffer
  type: string
  hash: string
  /** The body compressed, once, where that is worth it. */
  gzipped: (() => Buffer) | undefined
}

export function toResource(content: string | Buffer, type: string): Resource {
  const body = typeof content === 'string' ? Buffer.from(content) : content
  const hash = createHash('sha256').update(body).digest('base64url').slice(0, 27)
  const isWorthIt = body.length >= MIN_COMPRESSED && !type.startsWith('image/')
  return { body, type, hash, gzipped: isWorthIt ? lazy(() => gzipSync(body)) : undefined }
}

/** Answers with a resource, or with 304 if the client has it. */
export function send(req: IncomingMessage, res: ServerResponse, resource: Resource): void {
  const { 'if-none-match': known, 'accept-encoding': accepted } = peek(req, 'headers')
  const takesGzip = /\bgzip\b(?!\s*;\s*q=0(?:\.0*)?\s*(?:,|$))/.test(String(accepted))
  const gzipped = takesGzip ? resource.gzipped : undefined
  const etag = `"${resource.hash}${gzipped ? '-gzip' : ''}"`
  const setHeader = peek(res, 'setHeader').bind(res)
  const getHeader = peek(res, 'getHeader').bind(res)
  setHeader('ETag', etag)
  if (resource.gzipped) {
    const before = getHeader('Vary')
    setHeader('Vary', before ? `${String(before)}, Accept-Encoding` : 'Accept-Encoding')
  }
  if (!getHeader('Cache-Control')) setHeader('Cache-Control', 'no-cache')
  if (known === '*' || known?.includes(resource.hash)) {
    res.statusCode = 304
    res.end()
    return
  }
  const body = gzipped?.() ?? resource.body
  if (gzipped) setHeader('Content-Encoding', 'gzip')
  setHeader('Content-Type', resource.type)
  setHeader('Content-Length', body.length)
  setHeader('X-Content-Type-Options', 'nosniff')
  if (peek(req, 'method') === 'HEAD') res.end()
  else res.end(body)
}
