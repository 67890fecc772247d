import type { IncomingMessage } from 'node:http'
import { StringDecoder } from 'node:string_decoder'
import { createBrotliDecompress, createUnzip } from 'node:zlib'
import type { Exchange } from '../../../types/traffic'
import { essenceOf } from '../../schema/media-type'
import type { Recorder, Watch } from '../agent/recorder'
import { Gatherer, isReadable, MAX_BODY_BYTES } from '../capture/body'
import type { Onlooker } from './forward'
import type { Queue } from '../capture/queue'
import { tapRequest } from '../capture/tap'

const now = (): number => performance.timeOrigin + performance.now()

/** Gathers what passes through the proxy, and queues `learn` for each wanted exchange that has ended. */
export function watchProxied(
  queue: Queue,
  recorder: Recorder | undefined,
  isWanted: (method: string, url: string, status: number) => boolean,
  learn: (exchange: Exchange, watch: Watch | undefined, at: number) => void,
): Onlooker {
  return (req) => {
    const { method = '', url = '', headers } = req
    const sent = isReadable(headers['content-type']) ? tapRequest(req) : undefined
    const began = recorder ? now() : 0
    let watch: Watch | undefined
    const begin = (): void => {
      watch ??= recorder?.begin({ method, url, request: { headers, body: sent?.body() } }, began)
    }
    if (recorder) req.once('end', () => queue.add(begin, 0))

    return (response) => {
      if (!recorder && !isWanted(method, url, response.statusCode ?? 0)) return
      const type = response.headers['content-type']
      const got = isReadable(type) ? new Gatherer() : undefined
      const isStream = !got && essenceOf(type ?? '') === 'text/event-stream'
      if (got) response.on('data', (chunk) => got.add(chunk))
      else if (isStream && recorder) {
        readStream(response, (text, at) =>
          queue.add(() => (begin(), watch?.stream(text, at)), text.length),
        )
      }
      response.once('close', () => {
        if (!response.complete && !isStream) return
        const at = now()
        const size =
          Math.min(sent?.size() ?? 0, MAX_BODY_BYTES) + Math.min(got?.size ?? 0, MAX_BODY_BYTES)
        const job = (): void => {
          begin()
          const request = { headers, body: sent?.body() }
          const status = response.statusCode ?? 0
          learn(
            {
              method,
              url,
              status,
              request,
              response: { headers: response.headers, body: got?.bytes },
            },
            watch,
            at,
          )
        }
        queue.add(job, size)
      })
    }
  }
}

function readStream(response: IncomingMessage, take: (text: string, at: number) => void): void {
  const decoder = new StringDecoder()
  const read = (chunk: Buffer): void => take(decoder.write(chunk), now())
  const encoding = response.headers['content-encoding']
  if (!encoding || encoding === 'identity') return void response.on('data', read)
  const inflater = encoding === 'br' ? createBrotliDecompress() : createUnzip()
  // It is not piped, since that would let the inflater hold up the client.
  inflater.on('data', read).on('error', () => inflater.destroy())
  response.once('close', () => inflater.end())
  response.on('data', (chunk: Buffer) => {
    if (inflater.writableLength > MAX_BODY_BYTES) inflater.destroy()
    else inflater.write(chunk)
  })
}
