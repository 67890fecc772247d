import { peek } from '../../peek'
import { hook } from '../hook'
import type { Layer, Request, Route } from '../internals'
import { dispatchOf, type Gating, type HandlerGate } from './dispatch'
import { registry } from '../registry'

type Gated = Request & { route?: Route; [GATING]?: Gating }

/** For a request that has no dispatch. */
const GATING = Symbol.for('routebook.gating.v1')

function gatingOf(req: Gated): Gating | undefined {
  return dispatchOf(req)?.gating ?? peek(req, GATING)
}

/**
 * Has `gate` asked before each handler of each route that a request goes on to enter. Every router
 * sets `req.route` just before, so this holds even on a copy of Express that routebook has never seen.
 */
export function gateHandlers(req: Gated, gate: HandlerGate): void {
  const known = gatingOf(req)
  if (known) {
    known.gates.push(gate)
    return
  }
  const gating: Gating = { gates: [gate], route: peek(req, 'route'), entered: undefined }
  const dispatch = dispatchOf(req)
  if (dispatch) dispatch.gating = gating
  else req[GATING] = gating
  Object.defineProperty(req, 'route', ROUTE)
}

const ROUTE = {
  enumerable: true,
  configurable: true,
  get(this: Gated): Route | undefined {
    return gatingOf(this)?.route
  },
  set(this: Gated, route: Route | undefined): void {
    const gating = gatingOf(this)
    const layer = (route as Partial<Route> | undefined)?.stack?.[0]
    if (gating) gating.route = route
    if (!gating || !layer) return
    gating.entered = route
    hookLayers(Object.getPrototypeOf(layer) as object)
  },
}

function hookLayers(prototype: object): void {
  const hooked = (registry.gated ??= new WeakSet())
  if (hooked.has(prototype)) return
  hooked.add(prototype)
  for (const name of ['handleRequest', 'handle_request']) {
    hook<Layer>(
      prototype,
      name,
      (original) =>
        function handleRequest(
          this: Layer,
          req: Gated,
          res: unknown,
          next: (error?: unknown) => void,
        ): unknown {
          // Only the layers of a router have this field.
          const gating = 'route' in this ? undefined : gatingOf(req)
          if (!gating) return original.call(this, req, res, next)
          const entered = gating.entered?.stack.includes(this) ? gating.entered : undefined
          gating.entered = undefined
          const at = { layer: this, entered, next }
          const from = (index: number): void => {
            const gate = gating.gates[index]
            if (gate) gate(at, () => from(index + 1))
            else original.call(this, req, res, next)
          }
          try {
            from(0)
          } catch (error) {
            next(error)
          }
          return undefined
        },
    )
  }
}
