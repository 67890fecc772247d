import { brotliDecompressSync, gunzipSync, inflateRawSync, inflateSync } from 'node:zlib'
import type { Message } from '../../../types/traffic'
import { lazy } from '../../lazy'
import { getOwn, setOwn, type JsonObject } from '../../schema/json'
import { essenceOf, isJsonType } from '../../schema/media-type'
import { parseOrNothing } from '../../schema/parse'
import { FILE, MULTIPART, PartReader, type Part } from './multipart'

/** A body that is larger, as sent or once inflated, is not read. */
export const MAX_BODY_BYTES = 1024 * 1024
const FORM = 'application/x-www-form-urlencoded'

const DIGITS_AS_TEXT = /phone|zip|postal|password|^(?:pin|otp|code|q|query|search)$/i
const MAX_PAIRS = 1000
const LIMIT = { maxOutputLength: MAX_BODY_BYTES }
const DECODERS: Partial<Record<string, (bytes: Buffer) => Buffer>> = {
  identity: (bytes) => bytes,
  gzip: (bytes) => gunzipSync(bytes, LIMIT),
  'x-gzip': (bytes) => gunzipSync(bytes, LIMIT),
  br: (bytes) => brotliDecompressSync(bytes, LIMIT),
  // Some servers leave out the zlib wrapper, whose first byte ends in 8.
  deflate: (bytes) => (((bytes[0] ?? 0) & 15) === 8 ? inflateSync : inflateRawSync)(bytes, LIMIT),
}

const mime = lazy(() => require('mime-types') as typeof import('mime-types'))
const UNLISTED =
  /^(?:application\/x-ndjson|text\/event-stream|multipart\/form-data|application\/x-www-form-urlencoded)$/

export function headerOf({ headers }: Message, name: string): string | undefined {
  const value = headers?.[name]
  if (typeof value === 'string' || value === undefined) return value
  return [value].flat().map(String).join()
}

/** Gives a message's media type. A header is anyone's text, so only a known type is given as it is. */
export function mediaTypeOf(message: Message): string | undefined {
  const header = headerOf(message, 'content-type')
  const type = header && essenceOf(header)
  if (!type || type === 'application/json') return type || undefined
  if (UNLISTED.test(type) || getOwn(mime().extensions, type)) return type
  if (/^application\/(?:vnd\.api|problem|hal|merge-patch|json-patch|scim|fhir)\+json$/.test(type))
    return type
  return isJsonType(type) ? 'application/*+json' : 'application/octet-stream'
}

/** Tells whether the bodies of a Content-Type are worth gathering. */
export function isReadable(contentType: unknown): boolean {
  const type = typeof contentType === 'string' ? essenceOf(contentType) : ''
  return isJsonType(type) || isFormType(type)
}

/** Tells a media type whose values are all text on the wire. */
export function isFormType(type: string): boolean {
  return type === FORM || type === MULTIPART
}

/** Gives the value of a JSON or form body, or undefined if it cannot be had. */
export function valueOf(message: Message, type: string): unknown {
  const { body } = message
  if (!isReadable(type)) return undefined
  if (typeof body !== 'string' && !(body instanceof Uint8Array))
    return isFormType(type) ? fromText(body) : body
  if (type === MULTIPART) {
    const reader = new PartReader(headerOf(message, 'content-type') ?? '')
    reader.add(body)
    return reader.parts && fromText(fieldsOf(reader.parts))
  }
  if (body.length > MAX_BODY_BYTES) return undefined
  const text =
    typeof body === 'string' ? body : inflate(body, headerOf(message, 'content-encoding'))
  if (type === FORM) return text.includes('\ufffd') ? undefined : parsePairs(text)
  return parseOrNothing(text.startsWith('\ufeff') ? text.slice(1) : text)
}

function inflate(body: Uint8Array, encodings: string | undefined): string {
  const bytes = Buffer.isBuffer(body) ? body : Buffer.from(body)
  try {
    const names = encodings?.toLowerCase().split(',') ?? []
    return names
      .reduceRight((rest, name) => DECODERS[name.trim()]?.(rest) ?? rest, bytes)
      .toString()
  } catch {
    // Bytes that were taken on their way into compression() are plain, whatever the header says.
    return bytes.toString()
  }
}

/** Reads a query string or a form. A bare word with no `=` may be anything, and is left out. */
export function parsePairs(text: string): JsonObject {
  const named = text.split('&', MAX_PAIRS).filter((pair) => pair.includes('='))
  return fromText(fieldsOf(new URLSearchParams(named.join('&')))) as JsonObject
}

/** Gives the fields of a form by name. One that is repeated is a list. */
export function fieldsOf(parts: Iterable<Part>): JsonObject {
  const fields: JsonObject = {}
  for (const [name, value] of parts) {
    const before = getOwn(fields, name)
    // An empty value is there, and shows no type.
    const read = value === '' ? null : value
    if (Array.isArray(before)) before.push(read)
    else if (before !== undefined) setOwn(fields, name, [before, read])
    else setOwn(fields, name, name.endsWith('[]') ? [read] : read)
  }
  return fields
}

/** Takes text for the number or the boolean that it plainly is. */
export function fromText(value: unknown, depth = 0): unknown {
  if (typeof value === 'string') {
    if (value === 'true' || value === 'false') return value === 'true'
    return /^-?(?:0|[1-9]\d{0,17})(?:\.\d+)?$/.test(value) ? Number(value) : value
  }
  if (typeof value !== 'object' || value === null || depth > 8) return value
  if (value instanceof Uint8Array) return FILE
  if (Array.isArray(value)) return value.map((each) => fromText(each, depth + 1))
  return Object.fromEntries(
    Object.entries(value).map(([name, each]) => [
      name,
      DIGITS_AS_TEXT.test(name) ? each : fromText(each, depth + 1),
    ]),
  )
}

/** Gathers a body as it passes, until it is over the limit. */
export class Gatherer {
  private chunks: Uint8Array[] | undefined = []
  size = 0

  add(chunk: unknown, encoding?: unknown): void {
    if (!this.chunks || (typeof chunk !== 'string' && !(chunk instanceof Uint8Array))) return
    if ((this.size += chunk.length) > MAX_BODY_BYTES) this.chunks = undefined
    else if (typeof chunk !== 'string') this.chunks.push(chunk)
    else {
      const isNamed = typeof encoding === 'string' && Buffer.isEncoding(encoding)
      this.chunks.push(Buffer.from(chunk, isNamed ? encoding : 'utf8'))
    }
  }

  get bytes(): Uint8Array | undefined {
    return this.chunks?.length === 1 ? this.chunks[0] : this.chunks && Buffer.concat(this.chunks)
  }
}
