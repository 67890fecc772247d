import type { SourceLocation } from '../../types/routes'
import type { LiveFunction } from '../routes/source/function-location'

/** One registering call, as the running app saw it. */
export interface RegisteringCall {
  /** The stack, innermost first, less the frames of packages. */
  frames: SourceLocation[]
  /** In lower case, or `all`. */
  verb: string
  /** Whether the first frame called Express itself, and not a package that did. */
  isDirect: boolean
  /** Where the handlers themselves are. Asked for only if the call does not show it. */
  live?: (LiveFunction | undefined)[]
}

/** What the analysis is told of one route. */
export interface RouteFacts {
  key: string
  method: string
  /** The route's own paths, where they are strings. */
  patterns: string[]
  pathNames: string[]
  /** The names of the middleware and handlers on its way, which tell what bodies it can get. */
  middleware: string[]
  calls: RegisteringCall[]
}

export interface Question {
  tsconfig: string | undefined
  routeFacts: RouteFacts[]
  /** The names given to `schemaOf()`. */
  exports: string[]
}
