/** What a check reads of a request, and under `coerce: true` writes. */
export interface Incoming {
  url?: string | undefined
  /** Left by the router: the mount's part of the target, and the target before any rewrite. */
  baseUrl?: string | undefined
  originalUrl?: string | undefined
  headers: Record<string, unknown>
  params?: Record<string, unknown>
  query?: unknown
  cookies?: unknown
  body?: unknown
  /** Left by multer and its like. */
  file?: unknown
  files?: unknown
  /** Signs that the body has been read: Node's, and that of Express 4's parsers. */
  readableDidRead?: boolean
  readableEnded?: boolean
  _body?: boolean
  /** HTTP/2. */
  stream?: { endAfterHeaders?: boolean }
}
