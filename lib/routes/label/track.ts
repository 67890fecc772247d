import { IncomingMessage } from 'node:http'
import { peek } from '../../peek'
import { forwards } from '../record/forwarder'
import { hook } from '../hook'
import { handlesMethod, isErrorHandler, type Layer, type Router, type Request } from '../internals'
import { pathnameOf } from '../../pathname'
import { DISPATCH, dispatchOf, type Dispatch, type Visit } from './dispatch'
import { defineLabels } from './request-labels'
import { memberFor } from '../patterns/match'
import { touch } from '../record/registrations'
import { childOf, PROBE, recordOf } from '../record/recover'
import { registry, routerOf, type LayerRecord } from '../registry'
import { stepInto } from '../steps'

type Done = (...args: unknown[]) => unknown

/** Follows each request into and out of a router. */
export function trackRouters(prototype: object): void {
  hook<Router>(
    prototype,
    'handle',
    (original) =>
      function handle(this: Router, req: Request, res: unknown, done: unknown): unknown {
        const probe = peek(req as { [PROBE]?: (router: Router) => never }, PROBE)
        if (probe) probe(this)
        const dispatch = typeof done === 'function' ? (dispatchOf(req) ?? begin(req)) : undefined
        if (!dispatch) return original.call(this, req, res, done)

        const visit = open(dispatch, this, req)
        return original.call(this, req, res, (...args: unknown[]) => {
          close(dispatch, visit, args[0])
          return (done as Done)(...args)
        })
      },
  )
}

/** Begins the dispatch before Express swaps the request's prototype, after which a new field costs far more. */
export function trackApps(application: object): void {
  hook<object>(
    application,
    'handle',
    (original) =>
      function handle(
        this: object,
        req: Request & { [DISPATCH]?: Dispatch },
        res: unknown,
        done: unknown,
      ): unknown {
        if (req instanceof IncomingMessage) req[DISPATCH] ??= newDispatch()
        return original.call(this, req, res, done)
      },
  )
}

/** Notes each layer that a request enters. */
export function trackLayers(prototype: object): void {
  for (const name of ['handleRequest', 'handle_request']) {
    hook<Layer>(
      prototype,
      name,
      (original) =>
        function handleRequest(this: Layer, req: Request, res: unknown, next: unknown): unknown {
          if ('route' in this && !enter(this, req, false)) return undefined
          return original.call(this, req, res, next)
        },
    )
  }
  for (const name of ['handleError', 'handle_error']) {
    hook<Layer>(
      prototype,
      name,
      (original) =>
        function handleError(this: Layer, ...args: [unknown, Request, unknown, unknown]): unknown {
          const dispatch = dispatchOf(args[1])
          if (dispatch) dispatch.failed = true
          if ('route' in this && isErrorHandler(this.handle)) enter(this, args[1], true)
          return original.apply(this, args)
        },
    )
  }
}

/** Has `gate` asked before each layer that a request enters. Where it says no, it must answer the request. */
export function gateRequest(req: Request, gate: Dispatch['gate']): void {
  begin(req).gate = gate
}

function newDispatch(): Dispatch {
  return {
    newest: undefined,
    at: undefined,
    caller: undefined,
    callerMount: undefined,
    route: undefined,
    failed: false,
    ownRoute: undefined,
    watchers: undefined,
    gating: undefined,
    checked: undefined,
    gate: undefined,
  }
}

function begin(req: Request): Dispatch {
  // HTTP/2 requests and test doubles do not inherit the labels.
  if (!Reflect.has(req, 'originalRoute')) defineLabels(req)
  const dispatch = newDispatch()
  // A WeakMap in its place costs the garbage collector about twice what this costs.
  Reflect.set(req, DISPATCH, dispatch)
  return dispatch
}

function open(dispatch: Dispatch, router: Router, req: Request): Visit {
  let parent = dispatch.caller
  let mount = dispatch.callerMount
  // A handler that sends the request through an enclosing router again starts over from there.
  let again = parent
  while (again && again.router !== router) again = again.parent
  if (again && !(mount?.record.child && routerOf(mount.record.child) === router)) {
    parent = again.parent
    mount = again.mount
  }
  if (!again && parent?.step) noteCall(parent.step.record, router)
  const baseUrl = peek(req, 'baseUrl') ?? ''
  const visit: Visit = {
    router,
    parent,
    previous: dispatch.newest,
    mount,
    baseUrl,
    open: true,
    step: undefined,
    path: '',
    innerUrl: peek(req, 'url') ?? '',
    innerBaseUrl: baseUrl,
    params: undefined,
  }
  return (dispatch.newest = dispatch.at = visit)
}

/** Keeps the first router that a function calls, for the next walk to warn of. */
function noteCall(record: LayerRecord, router: Router): void {
  if (record.called || record.child === record.handler) return
  const child = childOf(record)
  if (child && (routerOf(child) === router || !forwards(record.handler))) return
  // Another module can swap what it exports, which shows only now.
  record.child = undefined
  record.called = router
  touch(record.router)
}

function close(dispatch: Dispatch, visit: Visit, error: unknown): void {
  visit.open = false
  dispatch.caller = visit.parent
  dispatch.callerMount = visit.mount
  if (error) dispatch.failed = true
  else dispatch.at = visit.parent
}

/** Tells whether the layer may run. */
function enter(layer: Layer, req: Request, failed: boolean): boolean {
  const dispatch = dispatchOf(req)
  if (!dispatch) return true
  try {
    const known = registry.layers.get(layer)
    const visit = visitOf(dispatch, layer, known?.router)
    // A HEAD request is handed to every route on its path, even one with nothing to run for it.
    if (!visit || (layer.route && !handlesMethod(layer.route, peek(req, 'method')))) return true

    const record = known ?? recordOf(visit.router, layer)
    const path = peek(req, '_parsedUrl')?.pathname ?? pathnameOf(peek(req, 'url') ?? '')
    const sole = record.firstParent === visit.mount ? record.soleStep : undefined
    const step = sole ?? stepInto(visit.mount, record, Math.max(memberFor(record, path), 0))
    dispatch.caller = visit
    dispatch.callerMount = layer.route ? visit.mount : step
    if (failed) return true

    if (layer.route) dispatch.route = step
    dispatch.failed = false
    dispatch.at = visit
    visit.step = step
    visit.path = path
    visit.innerUrl = peek(req, 'url') ?? ''
    visit.innerBaseUrl = peek(req, 'baseUrl') ?? ''
    visit.params = peek(req, 'params')
    return !dispatch.gate || dispatch.gate(step)
  } catch {
    // A label is never worth a failed request, but a gate fails closed.
    return !dispatch.gate
  }
}

/** The newest visit is not always the one: a timeout resumes an outer router past an inner one. */
function visitOf(dispatch: Dispatch, layer: Layer, owner: Router | undefined): Visit | undefined {
  for (let visit = dispatch.newest; visit; visit = visit.previous) {
    if (visit.open && visit.router === owner) return visit
  }
  for (let visit = dispatch.newest; visit; visit = visit.previous) {
    if (visit.open && visit.router.stack.includes(layer)) return visit
  }
  return undefined
}
