import http, { type IncomingMessage, type RequestOptions } from 'node:http'
import https from 'node:https'
import { pipeline, type Readable } from 'node:stream'
import { createBrotliDecompress, createUnzip } from 'node:zlib'
import { messageOf } from '../../errors'
import type { JsonObject } from '../../schema/json'
import { Problem } from '../problem'

export interface Limits {
  timeout: number
  maxBytes: number
}

export interface Answer {
  status: number
  statusText: string
  headers: JsonObject
  bytes: Buffer
  /** Why the body is not whole, if it is not. */
  cut?: 'size' | 'time'
}

/** Sends one request. It follows no redirect and uses no proxy, so it goes where it is told and nowhere else. */
export async function send(
  options: RequestOptions,
  body: Buffer | undefined,
  { timeout, maxBytes }: Limits,
): Promise<Answer> {
  const signal = AbortSignal.timeout(timeout)
  const chunks: Buffer[] = []
  let size = 0
  let response: IncomingMessage | undefined
  try {
    const request = (options.protocol === 'https:' ? https : http).request({ ...options, signal })
    if (body) request.setHeader('content-length', body.length)
    response = await new Promise<IncomingMessage>((resolve, reject) =>
      request.once('response', resolve).on('error', reject).end(body),
    )
    for await (const chunk of inflated(response, options.method) as AsyncIterable<Buffer>) {
      chunks.push(chunk)
      if ((size += chunk.length) > maxBytes) break
    }
  } catch (error) {
    if (error instanceof Problem) throw error
    if (!signal.aborted || !response) throw failure(error, signal.aborted ? timeout : undefined)
  }
  const { statusCode: status = 0, statusMessage: statusText = '', headers } = response
  const cut = size > maxBytes ? 'size' : signal.aborted ? 'time' : undefined
  delete headers['content-encoding']
  return { status, statusText, headers, bytes: Buffer.concat(chunks).subarray(0, maxBytes), cut }
}

function inflated(response: IncomingMessage, method: string | undefined): Readable {
  const encoding = response.headers['content-encoding']?.toLowerCase().replace(/^x-/, '') ?? ''
  const isEmpty =
    method === 'HEAD' ||
    response.statusCode === 204 ||
    response.statusCode === 304 ||
    response.headers['content-length'] === '0'
  if (isEmpty || !/^(?:gzip|deflate|br)$/.test(encoding)) return response
  return pipeline(
    response,
    encoding === 'br' ? createBrotliDecompress() : createUnzip(),
    () => undefined,
  )
}

function failure(error: unknown, timeout: number | undefined): Problem {
  const problem = timeout
    ? `The API gave no answer in ${timeout} ms.`
    : `The request failed: ${messageOf(error)}.`
  return new Problem(
    'BMCP009',
    problem,
    'Try again later. A write may have been made, so look before you repeat one.',
    timeout ? { timedOut: true } : {},
  )
}
