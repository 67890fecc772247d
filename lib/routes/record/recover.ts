import { forwardedTo } from './forwarder'
import { generationOf } from '../generations'
import { isApp, isRouter, patternsOf } from '../internals'
import type { App, Handler, Layer, Router } from '../internals'
import { addRecord, registry, type LayerRecord } from '../registry'
import { unwrapLayer } from './unwrap'

/** A stand-in request answers to this key with a function that takes the router it reached. */
export const PROBE = Symbol.for('routebook.probe')

/** Gives a layer's record, making one from what the layer holds if it predates routebook. */
export function recordOf(router: Router, layer: Layer): LayerRecord {
  const record = registry.layers.get(layer)
  if (record) return record
  const handler = unwrapLayer(layer)
  return addRecord(router, layer, {
    patterns: layer.route ? patternsOf(layer.route.path) : generationOf(layer).mountPatterns(layer),
    handler,
    child: !layer.route && (isRouter(handler) || isApp(handler)) ? handler : undefined,
    call: undefined,
  })
}

const recovered = new WeakMap<Layer, Handler>()

/** Gives the function of a route's layer as it was registered. */
export function handlerOf(layer: Layer): Handler {
  let handler = registry.handlers.get(layer)?.handler ?? recovered.get(layer)
  if (!handler) recovered.set(layer, (handler = unwrapLayer(layer)))
  return handler
}

/** Tells the closure in which Express hides a mounted app. */
export function isAppClosure({ handler }: LayerRecord): boolean {
  return handler.name === 'mounted_app'
}

/** Gives the router or app that a layer mounts, or that its function hands every request to. */
export function childOf(record: LayerRecord): Router | App | undefined {
  if (record.child || record.called || record.layer.route) return record.child
  const find = isAppClosure(record) ? probeClosure : forwardedTo
  return (record.child = find(record.handler))
}

/**
 * Finds the app inside a closure that an app older than routebook made. The closure is called with
 * a stand-in request that throws at its first real use, so no handler runs: on Express 5 the app
 * shows itself by setting the request's prototype, and on Express 4 its router meets our hook.
 */
function probeClosure(closure: Handler): Router | App | undefined {
  let found: unknown
  const stop = (value?: unknown): never => {
    found ??= value
    throw new Error('routebook only looked for the mounted app')
  }
  const req = new Proxy(
    {},
    {
      get: (_, key) => (key === PROBE ? stop : key === 'app' ? undefined : stop()),
      setPrototypeOf: (_, prototype: { app?: unknown }) => stop(prototype.app),
    },
  )
  try {
    Reflect.apply(closure, undefined, [req, { setHeader: () => undefined }, stop])
  } catch {
    // That is how the probe ends.
  }
  return isApp(found) || isRouter(found) ? found : undefined
}
