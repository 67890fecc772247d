import type { OutgoingHttpHeader, ServerResponse } from 'node:http'
import type { Readable } from 'node:stream'
import { asArray, isObject } from '../schema/json'
import { essenceOf, isJsonType } from '../schema/media-type'

/** The most of a JSON body, written in pieces, that is gathered to be judged. */
const MAX_GATHERED = 8 * 1024 * 1024

/** Is asked once for each response, with its body if that is whole and not compressed. */
export type Judge = (body: Buffer | undefined) => Error | undefined

type Method = (...args: unknown[]) => unknown

/**
 * Shows a response to a judge. With `reject`, nothing is sent before the verdict, and a response
 * that fails is undone and its error handed to `reject`. Without, everything goes out as written.
 */
export function interceptResponse(
  res: ServerResponse,
  judge: Judge,
  reject?: (error: unknown) => void,
): void {
  const methods = res as unknown as Record<'writeHead' | 'flushHeaders' | 'write' | 'end', Method>
  const { writeHead, flushHeaders, write, end } = methods
  const before = reject && res.getHeaders()
  const chunks: Buffer[] = []
  const sources: Readable[] = []
  let size = 0
  let gatheredFor = 0
  let state: 'open' | 'passing' | 'dropping' | 'replaced' = 'open'
  if (reject) res.on('pipe', (source) => sources.push(source))

  const isPlain = (): boolean => (res.getHeader('content-encoding') ?? 'identity') === 'identity'
  const isJson = (): boolean =>
    isPlain() && isJsonType(essenceOf(String(res.getHeader('content-type'))))
  const isDropped = (): boolean =>
    state === 'dropping' || (state === 'replaced' && res.writableEnded)

  /** An error handler that takes over from a half-written body starts with another status. */
  const forgetAbandoned = (): void => {
    if (gatheredFor !== res.statusCode) chunks.length = size = 0
    gatheredFor = res.statusCode
  }

  const decide = (body: Buffer | undefined): void => {
    state = 'passing'
    let error: unknown
    try {
      error = judge(body)
    } catch (thrown) {
      error = thrown
    }
    if (!reject) return
    if (!error) {
      for (const chunk of chunks.splice(0)) write.call(res, chunk)
      return
    }
    state = 'dropping'
    for (const source of sources.splice(0)) source.unpipe(res).destroy()
    // The handler may still be writing in this tick, and the error handler must come after it.
    setImmediate(() => {
      for (const name of res.getHeaderNames()) res.removeHeader(name)
      setHeaders(res, before)
      Object.assign(res, { statusCode: 500, statusMessage: '' })
      state = 'replaced'
      reject(error)
    })
  }

  methods.writeHead = (status, ...rest) => {
    if (state === 'dropping') return res
    if (state !== 'open') return writeHead.call(res, status, ...rest)
    setHeaders(
      res,
      rest.find((each) => typeof each === 'object'),
    )
    if (typeof rest[0] === 'string') res.statusMessage = rest[0]
    res.statusCode = Number(status)
    return reject ? res : writeHead.call(res, status)
  }

  methods.flushHeaders = () => {
    if (state === 'open' && !isJson()) decide(undefined)
    if (!isDropped() && !(state === 'open' && reject)) flushHeaders.call(res)
  }

  methods.write = (...args) => {
    forgetAbandoned()
    const chunk = state === 'open' && isJson() ? toBuffer(args) : undefined
    if (chunk && (size += chunk.length) <= MAX_GATHERED) chunks.push(chunk)
    else if (state === 'open') decide(undefined)
    if (!isDropped() && !(state === 'open' && reject)) return write.apply(res, args)
    callBack(args)
    return true
  }

  methods.end = (...args) => {
    forgetAbandoned()
    if (state === 'open') decide(isPlain() ? Buffer.concat([...chunks, toBuffer(args)]) : undefined)
    if (!isDropped()) return end.apply(res, args)
    callBack(args)
    return res
  }
}

function toBuffer([chunk, encoding]: unknown[]): Buffer {
  if (chunk instanceof Uint8Array) return Buffer.from(chunk)
  const text = typeof chunk === 'string' ? chunk : ''
  return Buffer.from(text, typeof encoding === 'string' ? (encoding as BufferEncoding) : 'utf8')
}

function callBack(args: unknown[]): void {
  const callback = args.at(-1)
  if (typeof callback === 'function') process.nextTick(callback)
}

/** Takes headers in any form that `writeHead()` does. */
function setHeaders(res: ServerResponse, headers: unknown): void {
  const flat = (isObject(headers) ? Object.entries(headers) : asArray(headers)).flatMap((each) =>
    isObject(headers) || Array.isArray(asArray(headers)[0]) ? asArray(each) : [each],
  )
  const seen = new Set<string>()
  for (let index = 0; index < flat.length; index += 2) {
    const [name, value] = [String(flat[index]), flat[index + 1] as OutgoingHttpHeader]
    if (seen.has(name.toLowerCase())) res.appendHeader(name, value as string)
    else res.setHeader(name, value)
    seen.add(name.toLowerCase())
  }
}
