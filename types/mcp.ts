import type { Loose, Middleware } from './openapi'

/** Whether a call is sent, or answered with made-up data. */
export type CallMode = 'live' | 'simulate'

/** The settings that both ways of serving MCP have. */
export interface CommonMcpOptions {
  /** The SQLite file of the log, signals, hints and promotions. By default `routebook.db`. */
  db?: string | false
  /** Which calls are simulated. */
  safeMode?: {
    /** For every method but GET, HEAD, OPTIONS and QUERY. By default `simulate`. */
    mutativeEndpoints?: CallMode
    /** Exceptions, by method and path: `{ 'POST /orders': 'live' }`. */
    endpoints?: Record<string, CallMode>
  }
  /** How long the log and the signals are kept. By default 90 days. */
  retention?: { days?: number }
  /** The share of successful calls that are logged. By default 1. */
  sampleRate?: number
  /** How long a call may take, in milliseconds. By default 30,000. */
  timeout?: number
  /** Where a response is cut. By default 262,144. */
  maxResponseBytes?: number
  /** The origins of the web pages that may call the server. By default none. */
  allowedOrigins?: string[]
}

/** The settings of `mcp()`. */
export interface McpOptions extends CommonMcpOptions {
  /** The headers of the MCP request that each call carries on. By default none. */
  forwardHeaders?: string[]
}

/** An MCP server as middleware. */
export interface McpMiddleware extends Middleware {
  /** Closes the database. That happens at exit in any case. */
  close(): void
}

/** The settings of `McpApi`. */
export interface McpApiOptions extends CommonMcpOptions {
  /** Reads the file again when it changes. By default true. */
  hotReload?: boolean
  /** With `proxy`, paths that are not documented are forwarded too. By default `owner`. */
  mode?: 'owner' | 'proxy'
  /** The API's base URL. By default the document's first server. */
  upstream?: string
}

/** How an `McpApi` is served. */
export interface StartOptions {
  /** By default `stdio`, or `http` if a port is given. */
  transport?: 'stdio' | 'http'
  /** By default 3333. With 0 the system picks one. */
  port?: number
  /** By default 127.0.0.1. */
  host?: string
}

/** A call, as an `auth` handler sees it. */
export interface AuthRequest {
  method: string
  /** The concrete path. */
  endpoint: string
  headers: Record<string, string>
  body: unknown
  version: string | undefined
}

/** What is added to a call, over whatever the agent gave. */
export interface Credentials {
  headers?: Record<string, string>
  queryParams?: Record<string, string>
}

/** Is asked before each call. If it throws, nothing is sent. */
export type AuthHandler = (
  request: AuthRequest,
) => Credentials | undefined | Promise<Credentials | undefined>

/** An operation of a pinned version, with the fields of an OpenAPI operation. */
export interface PinnedEndpoint extends Loose {
  /** Such as `GET`. */
  method: string
  /** Such as `/users/{id}`. */
  path: string
}

/** Carries one operation of a pinned version over to the current API. */
export interface Translation {
  /** The pinned version. */
  version: string
  /** Such as `PATCH /users/{id}`. */
  endpoint: string
  /** Gives the current body for an old one. */
  request?: (body: Loose) => unknown
  /** Gives the old body for that of a successful response. */
  response?: (body: Loose) => unknown
}

/** Where to look for an API's document. */
export interface DiscoverOptions {
  /** The API's base URL. */
  baseUrl: string
  /** A file to write the document to, as YAML if it ends in .yaml or .yml. */
  outputPath?: string
  /** Allows private addresses: all, or those listed, which may be ranges such as `10.1.0.0/16`. */
  allowPrivate?: boolean | string[]
  /** Gives the addresses of a host name. By default the system's resolver does. */
  resolve?: (hostname: string) => string[] | Promise<string[]>
}
