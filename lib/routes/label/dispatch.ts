import { peek } from '../../peek'
import type { Layer, Request, Route, Router } from '../internals'
import type { Step } from '../steps'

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

/** Calls `proceed` to let a layer of a route run, or else `next` with an error. */
export type HandlerGate = (
  at: { layer: Layer; entered: Route | undefined; next: (error?: unknown) => void },
  proceed: () => void,
) => void

export interface Gating {
  /** Are asked before each handler of a route. */
  gates: HandlerGate[]
  /** What `req.route` is. */
  route: Route | undefined
  /** The route that the request has just been handed to, until the first of its layers runs. */
  entered: Route | undefined
}

/** Where a request has been. It lives on the request, so no other request can disturb it. */
export interface Dispatch {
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
  gating?: Gating | undefined
  /** What `validPath()` has checked so far. */
  checked?: object | undefined
  /** On a request that routebook itself has made: is asked before each layer runs, and may end the request. */
  gate: ((step: Step) => boolean) | undefined
}

export const DISPATCH = Symbol.for('routebook.journey.v1')

export function dispatchOf(req: Request & { [DISPATCH]?: Dispatch }): Dispatch | undefined {
  return peek(req, DISPATCH)
}
