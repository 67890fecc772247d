import { randomUUID } from 'node:crypto'
import { urlToHttpOptions } from 'node:url'
import type { DiscoverOptions } from '../../../types/mcp'
import { decodeText, MAX_FILE_BYTES, writeAtomically } from '../../files'
import { asObject, type JsonObject } from '../../schema/json'
import { parseData, parseOrNothing } from '../../schema/parse'
import { asDocument } from '../../schema/read'
import { toText } from '../../schema/serialise'
import { basePathOf, serverUrlsOf } from '../../schema/servers'
import { AddressGuard } from '../send/address-guard'
import { checkOptions, FOR_DISCOVERY } from '../options'
import { Problem } from '../problem'
import { send, type Answer } from '../send/http-request'

const WELL_KNOWN =
  '/openapi.json /openapi.yaml /openapi.yml /swagger.json /swagger.yaml /api-docs /v3/api-docs /v2/api-docs /.well-known/openapi.json /api/openapi.json /docs/openapi.json /swagger/v1/swagger.json'
const USUAL =
  '/ /api /api/v1 /v1 /health /status /version /users /items /products /orders /posts /api/users /api/items /api/products /api/orders /api/posts'
const MAX_PROBES = 50
const MAX_REDIRECTS = 5
const TIMEOUT = 10_000
const MAX_PROBED_BYTES = 1024 * 1024

export interface Discovery {
  document: JsonObject
  /** The URL of the API's own document, if it has one. */
  source: string | undefined
  guard: AddressGuard
}

/** Finds an API's document at the usual places, or else makes one of what GET requests find. */
export async function discover(options: DiscoverOptions): Promise<Discovery> {
  checkOptions(options, FOR_DISCOVERY, 'discover()', ['baseUrl'])
  const guard = new AddressGuard(options)
  const base = new URL(options.baseUrl).href.replace(/\/+$/, '')
  const published = await findPublished(base, guard)
  const document = published?.document ?? (await probe(base, guard))
  if (options.outputPath) writeAtomically(options.outputPath, toText(document, options.outputPath))
  return { document, source: published?.source, guard }
}

async function findPublished(
  base: string,
  guard: AddressGuard,
): Promise<Omit<Discovery, 'guard'> | undefined> {
  const { origin } = new URL(base)
  for (const source of new Set(
    [base, origin].flatMap((start) => WELL_KNOWN.split(' ').map((path) => start + path)),
  )) {
    const { status, bytes, cut } = await get(source, guard, MAX_FILE_BYTES)
    try {
      if (status !== 200 || cut) continue
      const document = asDocument(parseData(decodeText(bytes), source), source)
      // A fetched document does not choose where calls, and credentials, go.
      const [own] = serverUrlsOf(document)
      const url = own === undefined ? base : origin + basePathOf(own).replace(/^(?=[^/])/, '/')
      return { source, document: { ...document, servers: [{ url }] } }
    } catch {
      // Many servers answer every path with a page.
    }
  }
  return undefined
}

async function probe(base: string, guard: AddressGuard): Promise<JsonObject> {
  const nothing = await get(`${base}/${randomUUID()}`, guard, MAX_PROBED_BYTES)
  const paths: JsonObject = {}
  const wanted = new Set(USUAL.split(' '))
  for (const path of wanted) {
    const { status, bytes } = await get(base + path, guard, MAX_PROBED_BYTES)
    const value = parseOrNothing(bytes.toString())
    const isData =
      status === 200 && typeof value === 'object' && value !== null && !bytes.equals(nothing.bytes)
    if (!isData && (status !== 401 || nothing.status === 401)) continue
    const content = {
      'application/json': {
        schema: Array.isArray(value) ? { type: 'array', items: {} } : { type: 'object' },
      },
    }
    paths[path] = {
      get: {
        summary: 'Found by probing',
        responses: {
          [status]: isData ? { description: 'OK', content } : { description: 'Unauthorized' },
        },
      },
    }
    // An index often lists the URLs of the rest.
    for (const link of Object.values(asObject(value))) {
      const rest =
        typeof link === 'string' && link.startsWith(`${base}/`) ? link.slice(base.length) : link
      if (
        typeof rest === 'string' &&
        /^(?:\/[\w-]+){1,4}\/?$/.test(rest) &&
        wanted.size < MAX_PROBES
      )
        wanted.add(rest)
    }
  }
  if (Object.keys(paths).length === 0)
    throw new Problem(
      'BMCP017',
      `${base} has no document at the usual places, and no usual path gave JSON.`,
      'Learn one from its traffic: routebook traffic start <url>',
    )
  return {
    openapi: '3.1.0',
    info: { title: new URL(base).host, version: '0.0.0' },
    servers: [{ url: base }],
    paths,
  }
}

async function get(start: string, guard: AddressGuard, maxBytes: number): Promise<Answer> {
  let url = new URL(start)
  for (let count = 0; count <= MAX_REDIRECTS && /^https?:$/.test(url.protocol); count++) {
    guard.check(url)
    const options = {
      ...urlToHttpOptions(url),
      auth: undefined,
      headers: { accept: 'application/json, */*;q=0.8' },
      agent: false,
      lookup: guard.lookup,
    }
    const answer = await send(options, undefined, { timeout: TIMEOUT, maxBytes }).catch(
      (error: unknown) => {
        const { code, problem } = error as Problem
        throw code === 'BMCP018'
          ? error
          : new Problem('BMCP018', `Cannot probe ${url.href}. ${problem}`, 'Check the URL.')
      },
    )
    const { location } = answer.headers
    if (
      answer.status < 300 ||
      answer.status >= 400 ||
      typeof location !== 'string' ||
      !URL.canParse(location, url.href)
    )
      return answer
    url = new URL(location, url)
  }
  return { status: 0, statusText: '', headers: {}, bytes: Buffer.alloc(0) }
}
