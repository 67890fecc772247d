import type { IncomingMessage } from 'node:http'
import type { Pattern } from '../../types/routes'

/** Anything that was given to `use()` or to a route. */
export type Handler = (...args: never[]) => unknown

/** The fields of a layer that routebook reads, over all router generations. */
export interface Layer {
  constructor: new (path: unknown, options: LayerOptions, handle: Handler) => Layer
  handle: Handler
  /** The name that the function had when the layer was made. */
  name: string
  match(path: string): boolean | { path: string; params: Record<string, unknown> }
  /** Present, if only as undefined, on the layers of a router and never on those of a route. */
  route?: Route
  /** On the layers of a route. Undefined for `all()`. */
  method?: string
  /** The last match, up to router 2.2. */
  path?: string
  params?: Record<string, unknown>
  /** Express 4 and router 1. */
  regexp?: RegExp & { fast_slash?: boolean }
  keys?: { name: string | number }[]
  /** router 2. */
  slash?: boolean
  /** router 2.3. */
  rawPath?: Pattern | Pattern[]
}

export interface LayerOptions {
  sensitive: boolean
  strict: boolean
  end: boolean
}

export interface Route {
  path: unknown
  stack: Layer[]
  methods: Record<string, boolean | undefined>
}

export interface Router {
  stack: Layer[]
  strict?: boolean
  caseSensitive?: boolean
  /** The callbacks of `param()`. */
  params?: Record<string, Handler[] | undefined>
  route(path: string): Route
}

export interface App {
  /** Express 4, where `router` throws. */
  _router?: Router
  lazyrouter?: unknown
  /** Express 5: a getter that makes the router. */
  router?: Router
}

export interface Request extends IncomingMessage {
  baseUrl?: string
  params?: Record<string, unknown>
  /** The cache of `parseurl`: the URL that a router last matched against. */
  _parsedUrl?: { pathname?: string | null }
}

function has(value: unknown, ...methods: string[]): boolean {
  return (
    typeof value === 'function' &&
    methods.every((name) => typeof Reflect.get(value, name) === 'function')
  )
}

/** Tells an Express app by the test that Express itself uses. */
export function isApp(value: unknown): value is App {
  return has(value, 'handle', 'set')
}

export function isRouter(value: unknown): value is Router {
  return has(value, 'handle', 'route') && Array.isArray((value as Router).stack)
}

/** Tells whether a route has a handler for a request's method. */
export function handlesMethod({ methods }: Route, method = ''): boolean {
  if (methods._all) return true
  if (method === 'GET') return methods.get === true
  const name = method.toLowerCase()
  return methods[name] === true || (name === 'head' && methods.get === true)
}

/** Express knows an error handler by its four parameters. */
export function isErrorHandler(handler: Handler): boolean {
  return handler.length > 3
}

export function nameOf(handler: Handler): string {
  return handler.name.replace(/^(?:bound )+/, '') || '<anonymous>'
}

/** Gives the members of a path argument, which may be an array at any depth. */
export function patternsOf(path: unknown): Pattern[] {
  return [path].flat(Infinity).map((member) => (member instanceof RegExp ? member : String(member)))
}
