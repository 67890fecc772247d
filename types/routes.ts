/** A path as it was given to Express. */
export type Pattern = string | RegExp

/** A parameter of a path. An unnamed one is named by its index in `req.params`. */
export interface Key {
  /** Its name in `req.params`. */
  name: string
  /** A wildcard may span segments. */
  type: 'param' | 'wildcard'
  /** Whether the path also matches without it. */
  optional: boolean
}

/** A place in a source file. Lines and columns count from 1. */
export interface SourceLocation {
  /** An absolute path. */
  file: string
  /** The line of the call. */
  line: number
  /** The column of the call. */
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
  /** The parameters of the whole path. */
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
  /** The path as it was given. */
  path: Pattern
  /** Undefined for a mounted router. */
  methods: string[] | undefined
  /** The mounted router, or undefined for a route. */
  router: Router | undefined
}

/** An entry of `router.listRoutes({ details: true })`. */
export interface DetailedRoute<Router = object> extends ListedRoute<Router> {
  /** The name of a route's last handler, or `router` or `app` for a mount. */
  name: string
  /** The parameters of its own path. */
  keys: Key[]
  /** How its path is matched. `end` is false for a mount. */
  options: { strict: boolean; caseSensitive: boolean; end: boolean }
  /** The names of its handlers. */
  handlers: string[]
}
