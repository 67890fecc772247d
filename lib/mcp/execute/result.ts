import { isUtf8 } from 'node:buffer'
import type { JsonObject } from '../../schema/json'
import { essenceOf, isJsonType } from '../../schema/media-type'
import { parseOrNothing } from '../../schema/parse'
import { rateLimitsIn } from './headers'
import type { Answer } from '../send/http-request'

/** What `execute` gives. */
export interface Result extends JsonObject {
  status: number
  statusText: string
  headers: JsonObject
  body: unknown
}

export function toResult({ status, statusText, headers, bytes, cut }: Answer): Result {
  const isJson = isJsonType(essenceOf(String(headers['content-type'])))
  // A cut may fall inside a character.
  const isText = (cut ? [0, 1, 2, 3] : [0]).some((less) =>
    isUtf8(bytes.subarray(0, bytes.length - less)),
  )
  const text = bytes.toString(isText ? 'utf8' : 'base64')
  const value = isJson && !cut ? parseOrNothing(text) : undefined
  const isRounded = value !== undefined && hasLargeInteger(text)
  return {
    ...{ status, statusText, headers },
    body: value !== undefined && !isRounded ? value : text || null,
    ...(!isText && { bodyEncoding: 'base64' }),
    ...(isRounded && {
      note: 'The body is JSON text, since parsing would round a large integer. Send such a body as text too.',
    }),
    ...(cut && {
      truncated: true,
      note: `The body was cut after ${bytes.length} bytes, at the limit of ${cut}. Ask for less.`,
    }),
    rateLimits: rateLimitsIn(headers),
  }
}

function hasLargeInteger(json: string): boolean {
  const tokens = /\d{16}/.test(json) ? json.matchAll(/"(?:[^"\\]+|\\.)*"|[\d.eE+-]+/g) : []
  return [...tokens].some(
    ([token]) => /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)),
  )
}
