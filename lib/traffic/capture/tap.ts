import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Message } from '../../../types/traffic'
import { peek } from '../../peek'
import { essenceOf } from '../../schema/media-type'
import { fieldsOf, Gatherer, isReadable, MAX_BODY_BYTES } from './body'
import { MULTIPART, PartReader } from './multipart'

type Method = (...args: unknown[]) => unknown

/**
 * Watches a response go by, and changes nothing in it. When the first byte is written `choose` is
 * asked, and a function that it gives is called with the response once all of it has gone.
 */
export function tapResponse(
  res: ServerResponse,
  choose: () => ((response: Message, size: number) => void) | undefined,
): void {
  const methods = res as unknown as Record<'write' | 'end', Method>
  const [write, end] = [peek(methods, 'write'), peek(methods, 'end')]
  let isChosen = false
  let gatherer: Gatherer | undefined

  const see = (chunk: unknown, encoding: unknown, isLast: boolean): void => {
    try {
      const done = isChosen ? undefined : choose()
      isChosen = true
      if (done) {
        const type = headerOf(res, 'content-type')
        if (isReadable(type)) gatherer = new Gatherer()
        res.once('finish', () => {
          const headers = {
            'content-type': type,
            'content-encoding': headerOf(res, 'content-encoding'),
          }
          done({ headers, body: gatherer?.bytes }, Math.min(gatherer?.size ?? 0, MAX_BODY_BYTES))
        })
      }
      // A handler may fill the same buffer again once it has been written.
      gatherer?.add(
        !isLast && chunk instanceof Uint8Array && chunk.length <= MAX_BODY_BYTES
          ? Buffer.from(chunk)
          : chunk,
        encoding,
      )
    } catch {
      // Learning is never worth a failed request.
      isChosen = true
    }
  }
  Reflect.set(res, 'write', function (this: unknown, ...args: unknown[]): unknown {
    see(args[0], args[1], false)
    return write.apply(this, args)
  })
  Reflect.set(res, 'end', function (this: unknown, ...args: unknown[]): unknown {
    see(args[0], args[1], true)
    return end.apply(this, args)
  })
}

/** Headers that were all given to `writeHead()` are kept only as text. */
function headerOf(res: ServerResponse & { _header?: string | null }, name: string): unknown {
  return res.getHeader(name) ?? new RegExp(`^${name}: (.*)$`, 'im').exec(res._header ?? '')?.[1]
}

/** What has been read of a request. */
export interface Tapped {
  /** The bytes that have passed. */
  size(): number
  body(): unknown
}

/** Gathers what others read of a request. It reads nothing itself, so the stream flows as before. */
export function tapRequest(req: IncomingMessage): Tapped {
  const type = peek(req, 'headers')['content-type'] ?? ''
  const gatherer = essenceOf(type) === MULTIPART ? new PartReader(type) : new Gatherer()
  const emit = peek(req as unknown as { emit: Method }, 'emit')
  Reflect.set(req, 'emit', function (this: unknown, ...args: unknown[]): unknown {
    if (args[0] === 'data') gatherer.add(args[1], req.readableEncoding)
    return emit.apply(this, args)
  })
  return {
    size: () => gatherer.size,
    body: () =>
      gatherer instanceof Gatherer ? gatherer.bytes : gatherer.parts && fieldsOf(gatherer.parts),
  }
}
