import { peek } from '../peek'
import type { Request, Router } from './internals'
import type { Step } from './steps'

/** One pass of a request through one router. */
export interface Visit {
  router: Router
  /** The visit that this one is inside, and the one that began before it. */
  parent: Visit | undefined
  previous: Visit | undefined
  /** The mount that led here. */
  mount: Step | undefined
  baseUrl: string
  open: boolean
  /** The last layer that ran here, error handlers aside, and the path that it matched. */
  step: Step | undefined
  path: string
  /** The request as that layer got it. */
  innerUrl: string
  innerBaseUrl: string
  params: Record<string, unknown> | undefined
}

/** Where a request has been. It lives on the request, so no other request can disturb it. */
export interface Journey {
  newest: Visit | undefined
  /** Where the request stands, or stood when it failed. Undefined once every router has passed. */
  at: Visit | undefined
  /** The visit and mount that a router is under if the running layer calls one. */
  caller: Visit | undefined
  callerMount: Step | undefined
  /** The last route entered. */
  route: Step | undefined
  /** Whether an error has been handed on. */
  failed: boolean
  /** The pattern of what routebook itself answered with, below the layer that holds the request. */
  ownRoute: string | undefined
  /** Those that have begun to watch the request. A WeakSet of requests would cost more. */
  watchers: object[] | undefined
  /** On a request that routebook itself has made: is asked before each layer runs, and may end the request. */
  gate: ((step: Step) => boolean) | undefined
}

export const JOURNEY = Symbol.for('routebook.journey.v1')

export function journeyOf(req: Request & { [JOURNEY]?: Journey }): Journey | undefined {
  return peek(req, JOURNEY)
}

/** Gives the path of a request target, which may be a whole URL. */
export function pathnameOf(url: string): string {
  const end = url.search(/[?#]/)
  const path = end < 0 ? url : url.slice(0, end)
  return path.startsWith('/') ? path : path.replace(/^[^/]*:\/\/[^/]*\/?/, '/')
}
