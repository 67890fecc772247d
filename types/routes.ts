/** A path as it was given to Express. */
export type Pattern = string | RegExp

/** A parameter of a path. An unnamed one is named by its index in `req.params`. */
export interface Key {
  name: string
  type: 'param' | 'wildcard'
  optional: boolean
}

/** A place in a source file. Lines and columns count from 1. */
export interface SourceLocation {
  file: string
  line: number
  column: number
}

/** One method and path of an app. */
export interface Endpoint {
  /** In upper case, or `*` for `all()`. */
  method: string
  /** The patterns joined. A RegExp is written as `String(re)`. */
  path: string
  /** The mount paths, less those at `/`, and then the route's own. */
  patterns: Pattern[]
  keys: Key[]
  /** The names of the route's handlers for this method. */
  handlers: string[]
  /** The names of the `use()` middleware that a request passes on its way to the route. */
  middleware: string[]
  /** The options of the router that holds the route. */
  options: { strict: boolean; caseSensitive: boolean }
  /** Where it was registered. Unknown if that was before routebook was loaded. */
  source: SourceLocation | undefined
}

/** An entry of `router.listRoutes()`. */
export interface ListedRoute<Router = object> {
  path: Pattern
  /** Undefined for a mounted router. */
  methods: string[] | undefined
  router: Router | undefined
}

/** An entry of `router.listRoutes({ details: true })`. */
export interface DetailedRoute<Router = object> extends ListedRoute<Router> {
  /** The name of a route's last handler, or `router` or `app` for a mount. */
  name: string
  keys: Key[]
  options: { strict: boolean; caseSensitive: boolean; end: boolean }
  handlers: string[]
}
