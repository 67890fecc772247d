import type { Exchange, Message } from '../../../types/traffic'
import { RoutebookError } from '../../errors'
import { readText } from '../../files'
import { asArray, asObject, isObject, type JsonObject } from '../../schema/json'
import { isJsonType } from '../../schema/media-type'
import { parseData } from '../../schema/parse'
import { fieldsOf, mediaTypeOf } from './body'
import { FILE, MULTIPART, type Part } from './multipart'

const MAX_HAR_BYTES = 256 * 1024 * 1024
/** What a browser loads to show a page. */
const PAGE_PART =
  /^(?:image|font|audio|video)\/|^text\/(?:css|html)$|javascript$|^application\/wasm$/

export interface HarEntry extends Required<Exchange> {
  origin: string
  at: number
  duration: number
}

/** Reads the calls to one origin in a HAR file: the one given, else the one with the most JSON. */
export function readHar(file: string, origin?: string): { entries: HarEntry[]; skipped: number } {
  const { entries } = asObject(asObject(parseData(readText(file, MAX_HAR_BYTES), file)).log)
  if (!Array.isArray(entries)) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_HAR',
      `${file} is not a routebook database, nor a HAR file, which has "log.entries".`,
    )
  }
  const calls = entries.flatMap((entry) => toEntry(asObject(entry)) ?? [])
  const scores = new Map<string, number>()
  for (const each of calls)
    scores.set(
      each.origin,
      (scores.get(each.origin) ?? 0) + (isJsonType(mediaTypeOf(each.response) ?? '') ? 1 : 0.001),
    )
  const chosen = origin ?? [...scores].sort(([, a], [, b]) => b - a)[0]?.[0]
  const own = calls.filter((each) => each.origin === chosen)
  if (own.length > 0) return { entries: own, skipped: entries.length - own.length }
  const others = scores.size > 0 ? ` It has calls to ${[...scores.keys()].join(', ')}.` : ''
  throw new RoutebookError(
    'ROUTEBOOK_BAD_HAR',
    `${file} has no answered call to ${origin ?? 'an API'}.${others}`,
  )
}

function toEntry({
  request,
  response,
  startedDateTime,
  time,
  _resourceType: kind,
}: JsonObject): HarEntry | undefined {
  const { method, url, headers, postData } = asObject(request)
  const { status, headers: answered, content } = asObject(response)
  if (typeof method !== 'string' || !/^[a-z-]{1,16}$/i.test(method)) return undefined
  if (
    typeof url !== 'string' ||
    !/^https?:/i.test(url) ||
    !URL.canParse(url) ||
    !/^[2-9]\d\d$/.test(textOf(status))
  )
    return undefined
  const { origin, pathname, search } = new URL(url)
  const entry = {
    method: method.toUpperCase(),
    url: pathname + search,
    status: Number(status),
    request: toMessage(headers, postData),
    response: toMessage(answered, content),
  }
  const isCall =
    kind === 'xhr' || kind === 'fetch' || !PAGE_PART.test(mediaTypeOf(entry.response) ?? '')
  return isCall
    ? {
        ...entry,
        origin,
        at: Date.parse(textOf(startedDateTime)) || 0,
        // A HAR has -1 for a time that is not known.
        duration: Number.isFinite(Number(textOf(time))) ? Math.max(Number(textOf(time)), 0) : 0,
      }
    : undefined
}

function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join()
  return ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : ''
}

function toMessage(list: unknown, content: unknown): Message {
  const pairsIn = (pairs: unknown): [string, string][] =>
    asArray(pairs)
      .filter(isObject)
      .map(({ name, value }) => [textOf(name), textOf(value)])
  const { text, encoding, mimeType, params } = asObject(content)
  const headers = Object.fromEntries(
    pairsIn(list).map(([name, value]) => [name.toLowerCase(), value]),
  )
  // A HAR holds bodies inflated.
  delete headers['content-encoding']
  if (typeof mimeType === 'string' && mimeType.includes('/')) headers['content-type'] ??= mimeType
  if (mediaTypeOf({ headers }) === MULTIPART && asArray(params).length > 0) {
    const toPart = ({ name, value = '', fileName }: JsonObject): Part => [
      String(name),
      // Chrome writes this word in the place of a file.
      fileName !== undefined || value === '(binary)' ? FILE : String(value),
    ]
    return { headers, body: fieldsOf(asArray(params).filter(isObject).map(toPart)) }
  }
  if (typeof text !== 'string' || text === '')
    return { headers, body: new URLSearchParams(pairsIn(params)).toString() || undefined }
  return { headers, body: encoding === 'base64' ? Buffer.from(text, 'base64') : text }
}
