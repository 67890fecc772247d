import { fileURLToPath, pathToFileURL } from 'node:url'
import { messageOf, RoutebookError } from '../errors'
import { decodeText, MAX_FILE_BYTES, readText } from '../files'
import { lazy } from '../lazy'
import { bundle } from './bundle'
import { isObject, type JsonObject } from './json'
import { parseData, readData } from './parse'
import { match, proofread } from './proofread'
import { withRemarks } from './remarks'
import { fullVersion } from './version'

const swagger = lazy(() => require('./upgrade') as typeof import('./upgrade'))

/** The documents that have been read, which a second reading would only warn of again. */
const finished = new WeakSet<object>()

const MAX_FETCHES = 100

class RemoteReference extends RoutebookError {
  constructor(readonly url: URL) {
    super(
      'ROUTEBOOK_REMOTE_REF',
      `The document refers to ${url.href}, and nothing is fetched unless you ask. Pass --allow-remote, or save that file beside it.`,
    )
  }
}

/** Reads an OpenAPI 3 or Swagger 2.0 file, with the files that it refers to, as one OpenAPI 3 document. */
export function readDocument(
  file: string,
  fetched: ReadonlyMap<string, unknown> = new Map(),
  onFile?: (file: string) => void,
): JsonObject {
  const text = readText(file)
  const data = checkTop(parseData(text, file), file)
  const files = new Map<string, unknown>()
  const load = (url: URL, from: URL): unknown => {
    if (url.protocol === 'file:' && from.protocol === 'file:') {
      if (!files.has(url.href)) {
        onFile?.(pathOf(url, from))
        files.set(url.href, readData(pathOf(url, from)))
      }
      return files.get(url.href)
    }
    if (fetched.has(url.href)) return fetched.get(url.href)
    if (/^https?:$/.test(url.protocol)) throw new RemoteReference(url)
    throw new RoutebookError(
      'ROUTEBOOK_BAD_REF',
      `${from.href} refers to ${url.href}, which it may not.`,
    )
  }
  // Most documents are one file, and need no second pass.
  const hasOthers = /\$ref["']?\s*:(?!\s*["']?#)/.test(text)
  return finish(hasOthers ? bundle(data, pathToFileURL(file), load) : data, file)
}

function pathOf(url: URL, from: URL): string {
  try {
    return fileURLToPath(url)
  } catch (error) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_REF',
      `${from.href} refers to ${url.href}, which is not the name of a file: ${messageOf(error)}.`,
    )
  }
}

/** The same, and if asked it fetches remote references. `onFile` is told of each other file that it tries. */
export async function readDocumentFetching(
  file: string,
  allowRemote = false,
  onFile?: (file: string) => void,
): Promise<JsonObject> {
  const fetched = new Map<string, unknown>()
  for (;;) {
    try {
      return readDocument(file, fetched, onFile)
    } catch (error) {
      if (!(error instanceof RemoteReference) || !allowRemote) throw error
      if (fetched.size >= MAX_FETCHES)
        throw new RoutebookError(
          'ROUTEBOOK_BAD_REF',
          `${file} refers to more than ${MAX_FETCHES} remote files.`,
        )
      fetched.set(error.url.href, parseData(await fetchText(error.url), error.url.href))
    }
  }
}

async function fetchText(url: URL): Promise<string> {
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(30_000) })
    if (!response.ok) throw new Error(`the answer was ${response.status}`)
    const chunks: Uint8Array[] = []
    let size = 0
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      if ((size += chunk.length) > MAX_FILE_BYTES) throw new Error('it is over the limit of size')
      chunks.push(chunk)
    }
    return decodeText(Buffer.concat(chunks), url.href)
  } catch (error) {
    throw new RoutebookError(
      'ROUTEBOOK_CANNOT_READ',
      `Cannot fetch ${url.href}: ${messageOf((error as Error).cause ?? error)}.`,
    )
  }
}

/** Takes parsed data that refers to no other file as an OpenAPI 3 document. */
export function asDocument(data: unknown, source: string): JsonObject {
  const document = checkTop(data, source)
  return finished.has(data as object) ? document : finish(document, source)
}

/** Checks that data is a document of a known version, and writes that version in full. */
function checkTop(data: unknown, source: string): JsonObject {
  const key = isObject(data)
    ? ['openapi', 'swagger']
        .map((name) => (name in data ? name : match(name, Object.keys(data))))
        .find((name) => name !== undefined && data[name] !== undefined)
    : undefined
  if (!isObject(data) || key === undefined) {
    const problem = data === undefined ? 'is empty' : 'has no "openapi" field at its top'
    throw new RoutebookError(
      'ROUTEBOOK_BAD_DOCUMENT',
      `${source} ${problem}, so it is not an OpenAPI document.`,
    )
  }
  const given = data[key]
  const text = typeof given === 'string' || typeof given === 'number' ? String(given) : ''
  const isSwagger = key.toLowerCase() === 'swagger'
  const version =
    isSwagger && /^2(?:\.0){0,2}$/.test(text) ? '2.0' : fullVersion(text === '3' ? 3 : text)
  if (!version) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_VERSION',
      `${source} has the version ${JSON.stringify(given)}. Swagger 2.0 and OpenAPI 3.0, 3.1 and 3.2 can be read.`,
    )
  }
  if (data.paths !== undefined && data.paths !== null && !isObject(data.paths)) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_DOCUMENT',
      `In ${source}, "paths" must be an object of paths.`,
    )
  }
  return { ...data, [isSwagger && version !== '2.0' ? 'openapi' : key]: version }
}

function finish(data: JsonObject, source: string): JsonObject {
  const document = withRemarks(source, (remark) => {
    const corrected = proofread(data, remark)
    return corrected.openapi ? corrected : swagger().upgrade(corrected, remark)
  })
  finished.add(document)
  return document
}
