import type { Handler } from '../internals'

// Room for Express, a tracer, a wrapping router and a few of the app's own helpers.
const FRAMES = 14

/** Captures the stack above a hook. Nothing is formatted until a source is asked for. */
export function captureFrames(hook: Handler): NodeJS.CallSite[] {
  const prepare: unknown = Reflect.get(Error, 'prepareStackTrace')
  const limit = Error.stackTraceLimit
  const holder: { stack?: unknown } = {}
  // `Reflect.set` does not throw under --frozen-intrinsics, where there are then no frames.
  Reflect.set(Error, 'prepareStackTrace', (_: Error, frames: NodeJS.CallSite[]) => frames)
  Reflect.set(Error, 'stackTraceLimit', FRAMES)
  try {
    Error.captureStackTrace(holder, hook)
    return Array.isArray(holder.stack) ? (holder.stack as NodeJS.CallSite[]) : []
  } finally {
    Reflect.set(Error, 'prepareStackTrace', prepare)
    Reflect.set(Error, 'stackTraceLimit', limit)
  }
}
