// The page's origin is not the API's, and few apps allow it in CORS. So its requests pass through here.
import { createHash } from 'node:crypto'
import http, { type IncomingHttpHeaders, type IncomingMessage } from 'node:http'
import https from 'node:https'
import { pipeline } from 'node:stream'
import { messageOf } from '../../errors'

export const RELAY = '/-/relay'
/** Another site cannot send a header of its choosing without a preflight, and none is granted. */
export const RELAY_HEADER = 'x-routebook-relay'

const OF_ONE_HOP = /^(?:connection|keep-alive|proxy-.*|te|trailer|upgrade)$/
const OF_THE_PAGE = /^(?:host|origin|referer|cookie|sec-fetch-.*|x-routebook-relay)$/
/** These would act on the page's origin. */
const OF_THE_API = /^(?:transfer-encoding|access-control-.*|clear-site-data|alt-svc)$/

export function refuse(res: http.ServerResponse, status: number, text: string): void {
  if (res.headersSent) return void res.destroy()
  res.writeHead(status, {
    'content-type': 'text/plain; charset=utf-8',
    'x-content-type-options': 'nosniff',
  })
  res.end(`${text}\n`)
}

/** Passes a request of the page's on to the URL in its query, if that is at one of `origins`. */
export function relay(req: IncomingMessage, res: http.ServerResponse, origins: string[]): void {
  const { host = '', origin = `http://${host}` } = req.headers
  if (!req.headers[RELAY_HEADER] || origin !== `http://${host}`)
    return refuse(res, 403, 'Only the page of routebook ui may send requests here.')
  const target = urlAt(new URL(req.url ?? '', origin).searchParams.get('to') ?? '', origins)
  if (!target) return refuse(res, 403, `Requests are passed on only to: ${origins.join(', ')}.`)

  // A browser gives every port of a host the same cookies. The API gets only those that it has set.
  const mark = `${createHash('sha256').update(target.origin).digest('hex').slice(0, 8)}.`
  const cookie = (req.headers.cookie ?? '')
    .split(/;\s*/)
    .flatMap((each) => (each.startsWith(mark) ? each.slice(mark.length) : []))
    .join('; ')
  const request = (target.protocol === 'https:' ? https : http).request(target, {
    method: req.method,
    headers: { ...without(req.headers, OF_THE_PAGE), ...(cookie && { cookie }) },
    agent: false,
  })
  const fail = (error: unknown): void => {
    const remedy = 'Start the app, or name its address with --server.'
    refuse(res, 502, `No answer could be had from ${target.origin}: ${messageOf(error)}. ${remedy}`)
  }
  request.on('error', fail).on('response', (answer) => {
    const headers = without(answer.headers, OF_THE_API)
    const next = headers.location && urlAt(headers.location, origins, target)
    if (next && /^30[12378]$/.test(String(answer.statusCode)))
      headers.location = `${RELAY}?to=${encodeURIComponent(next.href)}`
    headers['set-cookie'] &&= headers['set-cookie'].map(
      (each) =>
        `${mark}${each.replace(/;\s*(?:domain|path|secure|samesite|partitioned)\b[^;]*/gi, '')}; Path=${RELAY}; SameSite=Strict`,
    )
    try {
      res.writeHead(answer.statusCode ?? 502, headers).flushHeaders()
      pipeline(answer, res, () => undefined)
    } catch (error) {
      // Node reads some responses that it refuses to write.
      fail(error)
    }
  })
  res.once('close', () => request.destroy())
  req.pipe(request)
}

function urlAt(text: string, origins: string[], base?: URL): URL | undefined {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined
  return url && /^https?:$/.test(url.protocol) && origins.includes(url.origin) ? url : undefined
}

function without(headers: IncomingHttpHeaders, names: RegExp): IncomingHttpHeaders {
  return Object.fromEntries(
    Object.entries(headers).filter(([name]) => !names.test(name) && !OF_ONE_HOP.test(name)),
  )
}
