import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http'
import { messageOf } from '../../errors'
import { pathnameOf } from '../../pathname'
import { toBuiltDocument } from '../../serve/built-document'
import { serve } from '../../serve/document-routes'
import type { BuiltDocument, Host } from '../../serve/host'
import { JSON_TYPE, send, toResource } from '../../serve/resource'
import { hasFile, serveUi } from '../../serve/ui/serve-ui'
import type { Ui } from '../../serve/ui/ui'
import { aimedAt, anchoredAt, localOriginsOf } from './aim'
import { livePage, STATE, type State } from './live-page'
import { refuse, relay, RELAY } from './relay'
import type { Reading } from './subject'

/** A site whose own name has been made to lead here is told apart by that name. Any port may be forwarded. */
const LOOPBACK = /^(?:localhost|127\.0\.0\.1|\[::1\])(?::\d+)?$/i

/** What is served between two readings. */
export interface Shown {
  /** The document as `spec` writes it, but for `--server`. */
  published: BuiltDocument
  /** The page's copy, in which a relative server has become the app's address. */
  viewed: BuiltDocument
  state: State
}

export function toShown(reading: Reading, server: string | undefined): Shown {
  const document = server ? aimedAt(reading, server) : reading.document
  const published = toBuiltDocument(document)
  const viewed =
    reading.origin && !server ? toBuiltDocument(anchoredAt(document, reading.origin)) : published
  const relayed = server ? [new URL(server).origin] : [...new Set(localOriginsOf(viewed.document))]
  return { published, viewed, state: { version: viewed.json().hash, relayed, problem: undefined } }
}

/** Answers with the page at `/`, and with the document as an instance at `/openapi` would. */
export function listenerOf(chosen: Ui, shown: () => Shown): RequestListener {
  const ui = livePage(chosen, () => shown().state)
  const hostOf = (prefix: string, built: () => BuiltDocument): Host => ({
    prefix,
    options: {},
    base: () => built().document,
    documentFor: built,
    label: () => undefined,
    mountPaths: () => ({ instance: '', app: '' }),
  })
  const published = hostOf('/openapi', () => shown().published)
  const viewed = hostOf('/-/openapi', () => shown().viewed)

  const answer = (
    req: IncomingMessage,
    res: ServerResponse,
    next: (error?: unknown) => void,
  ): void => {
    const path = pathnameOf(req.url ?? '')
    const host = [published, viewed].find(({ prefix }) => path.startsWith(prefix))
    if (path === RELAY) relay(req, res, shown().state.relayed)
    else if (req.method !== 'GET' && req.method !== 'HEAD') next()
    else if (path === STATE) send(req, res, toResource(JSON.stringify(shown().state), JSON_TYPE))
    else if (path === '/' || hasFile(ui, path.slice(1)))
      serveUi(viewed, ui, req, res, true)?.catch(next)
    else if (host) serve(host, [], req, res, next)
    else next()
  }

  return (req, res) => {
    const next = (error?: unknown): void => {
      const hint =
        'This is routebook ui, not the API. To try requests out, name the API with --server <url>.'
      if (error === undefined) refuse(res, 404, hint)
      else refuse(res, error instanceof Error && 'status' in error ? 404 : 500, messageOf(error))
    }
    // The page can send requests to the API, so no other site may frame it or load its scripts.
    res
      .setHeader('X-Frame-Options', 'DENY')
      .setHeader('Cross-Origin-Resource-Policy', 'same-origin')
    try {
      if (LOOPBACK.test(req.headers.host ?? '')) answer(req, res, next)
      else refuse(res, 403, 'routebook ui answers only as localhost or 127.0.0.1.')
    } catch (error) {
      next(error)
    }
  }
}
