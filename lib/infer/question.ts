import type { SourceLocation } from '../../types/routes'
import type { Line } from './live/channel'
import type { LiveObject } from './live/protocol'

/** Where a function is written, and the same for the functions that it closes over. */
export interface LiveFunction {
  /** Undefined for one of a package. */
  location: SourceLocation | undefined
  closure: Record<string, LiveFunction>
}

/** One registering call, as the running app saw it. */
export interface RegisteringCall {
  /** The stack, innermost first, less the frames of packages. */
  frames: SourceLocation[]
  /** In lower case, or `all`. */
  verb: string
  /** Whether the first frame called Express itself, and not a package that did. */
  isDirect: boolean
  handlers: LiveObject[]
}

/** One layer on a route's way. */
export interface StopFacts {
  kind: 'use' | 'route' | 'param'
  /** Without routebook's own, which only annotate. */
  handlers: LiveObject[]
  isOwn: boolean
  catchesRejections: boolean
  /** Numbers for the mounts above it, outermost first. */
  mounts: number[]
  /** How many segments of the path it does not see in `req.path`. */
  depth: number
  name?: string | undefined
}

/** One of the paths that a route answers, with each optional part in or out. */
export interface Spelling {
  /** With `{}` for each parameter. */
  outline: string
  names: string[]
  /** How many of its segments are those of the mounts above the route. */
  mountDepth: number
}

/** What the analysis is told of one route. */
export interface RouteFacts {
  key: string
  method: string
  path: string
  /** The route's own paths, where they are strings. */
  patterns: string[]
  pathNames: string[]
  spellings: Spelling[]
  hasWildcard: boolean
  isExpress4: boolean
  calls: RegisteringCall[]
  way: StopFacts[]
  /** The Express app that it is in. */
  app: LiveObject | undefined
}

export interface Question {
  tsconfig: string | undefined
  routeFacts: RouteFacts[]
  /** The app's own files that have been loaded. */
  files: string[]
  /** The names given to `schemaOf()`. */
  exports: string[]
  line: Line
}

/** What was found of one route and where, and where reading stopped. It is for people, and is not stored. */
export interface Report {
  state: 'full' | 'partial' | 'unread'
  facts: { what: string; where: string | undefined }[]
  gaps: { what: string; where: string | undefined; remedy: string }[]
}
