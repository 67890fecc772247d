import { warn } from '../../errors'
import { originalOf } from '../hook'
import { inspect, textOf, type Inspector, type Position, type Scope } from '../source/inspector'
import { isRouter, type Handler, type Layer } from '../internals'
import { registry, type Call } from '../registry'

/** What a replaced method is made of. */
interface Wrapping {
  /** The scripts of the method and of the functions that it calls. Its wrappers come from these. */
  scripts: Set<string>
  /** The scopes that were there before it was called, so that no wrapper has its handler in one. */
  scopes: Set<string>
  /** Where those functions begin, and how many lines each has. */
  spans: (Position & { lines: number })[]
}

const MAX_DEPTH = 3
const OWN_NAMES = new Set(['openapi', 'path', 'validPath', 'hide'])

/** By where the method is written, since express-promise-router makes its methods anew for every route. */
const wrappings = new Map<string, Wrapping>()

function isFunction(value: unknown): value is Handler {
  return typeof value === 'function'
}

/** Follows the link that shimmer, New Relic and Sentry leave from a wrapper to what it wraps. */
function followLinks(handler: Handler, depth = 0): Handler {
  const key = Reflect.ownKeys(handler).find((each) =>
    typeof each === 'string'
      ? /^__(?:original|NR_original|sentry_original__)$/.test(each)
      : each.description === 'original',
  )
  const inner: unknown = key && Object.getOwnPropertyDescriptor(handler, key)?.value
  const isLinked = isFunction(inner) && depth < MAX_DEPTH && !registry.marks.has(handler)
  return isLinked ? followLinks(inner, depth + 1) : handler
}

/**
 * Gives the handlers as the app gave them, where replaced methods may have wrapped them on the way,
 * and takes those methods' frames off the call. A wrapper that the app itself passes in is left
 * alone: it may run what it wraps only now and then.
 */
export function unwrapGiven(handlers: Handler[], methods: Handler[], call: Call): Handler[] {
  if (methods.length === 0) return handlers
  const linked = handlers.map((handler) => followLinks(handler))
  const opened = inspect((inspector) => {
    const all = methods.map((method) => wrappingOf(method, inspector))
    call.frames = call.frames.filter((frame) => !all.some((each) => isIn(frame, each)))
    const scopes = new Set(all.flatMap((each) => [...each.scopes]))
    const scripts = all.flatMap((each) => [...each.scripts])
    return linked.map((handler) => open(handler, scripts, scopes, inspector))
  })
  if (!opened && linked.some((each) => OWN_NAMES.has(each.name) && !registry.marks.has(each))) {
    warn(
      'ROUTEBOOK_WRAPPED_HANDLER',
      "A router wraps its handlers, and without Node's inspector routebook cannot see into them. " +
        'path() and hide() on it have no effect, and a bare validPath() refuses. ' +
        'Run Node with its inspector allowed, or use a plain express.Router().',
    )
  }
  return opened ?? linked
}

function wrappingOf(method: Handler, inspector: Inspector): Wrapping {
  const key = JSON.stringify(inspector.positionOf(method) ?? null)
  const kept = wrappings.get(key)
  if (kept) return kept
  const wrapping: Wrapping = { scripts: new Set(), scopes: new Set(), spans: [] }
  const depths = new Map([[method, 0]])
  for (const [fn, depth] of depths) {
    const position = inspector.positionOf(fn)
    if (!position) continue
    wrapping.scripts.add(position.scriptId)
    wrapping.spans.push({ ...position, lines: textOf(fn).split('\n').length })
    for (const scope of inspector.scopesOf(fn)) wrapping.scopes.add(keyOf(scope))
    for (const value of depth < MAX_DEPTH - 1 ? inspector.variablesOf(fn).values() : []) {
      const isPart = isFunction(value) && !depths.has(value) && !originalOf(value)
      if (isPart) depths.set(value, depth + 1)
    }
  }
  wrappings.set(key, wrapping)
  return wrapping
}

function keyOf({ description, object }: Scope): string {
  return `${description} ${Object.keys(object).join()}`
}

/** The inspector gives copies of scopes, so they are compared by what they hold. */
function isSame(a: Scope, b: Scope): boolean {
  return (
    keyOf(a) === keyOf(b) &&
    Object.entries(a.object).every(([name, value]) => Object.is(b.object[name], value))
  )
}

/** A frame does not tell its script, but it tells where its function begins. */
function isIn(frame: NodeJS.CallSite, { spans }: Wrapping): boolean {
  const line = (frame.getEnclosingLineNumber() ?? 0) - 1
  const column = (frame.getEnclosingColumnNumber() ?? 0) - 1
  const isTopLevel = line === 0 && column === 0
  return spans.some(
    (span) =>
      !isTopLevel &&
      span.lineNumber === line &&
      // `function name` stands between the two.
      span.columnNumber >= column &&
      span.columnNumber - column <=
        'async function '.length + (frame.getFunctionName()?.length ?? 0) &&
      (frame.getLineNumber() ?? 0) <= line + span.lines,
  )
}

/** Each method wraps once, which keeps apart a wrapper that the app wrote in the same file. */
function open(
  handler: Handler,
  scripts: string[],
  older: Set<string>,
  inspector: Inspector,
): Handler {
  // Express's own closure around an app is recorded as it is.
  if (registry.marks.has(handler) || textOf(handler).startsWith('function mounted_app'))
    return handler
  const index = scripts.indexOf(inspector.positionOf(handler)?.scriptId ?? '')
  if (index < 0) return handler
  const held = heldBy(handler, inspector, older)
  const [inner] = held
  if (!inner || held.length > 1) return handler
  return open(followLinks(inner), scripts.toSpliced(index, 1), older, inspector)
}

/** Gives the functions that the call which made a wrapper was given, and did not make itself. */
function heldBy(wrapper: Handler, inspector: Inspector, older?: Set<string>): Handler[] {
  for (const scope of inspector.scopesOf(wrapper)) {
    if (older?.has(keyOf(scope))) break
    const functions = [...new Set(Object.values(scope.object).filter(isFunction))]
    const isMadeHere = (fn: Handler): boolean =>
      inspector.scopesOf(fn).some((each) => isSame(each, scope))
    const held = functions.length > 1 ? functions.filter((fn) => !isMadeHere(fn)) : functions
    if (held.length > 0 || scope.description.startsWith('Closure')) return held
  }
  return []
}

/**
 * Gives the function of a layer that routebook did not see made. A wrapper shows by a name that is
 * not the one that the layer took down, or by a router's `stack` that it has copied.
 */
export function unwrapLayer(layer: Layer): Handler {
  const handler = followLinks(layer.handle)
  const stack: unknown = Reflect.get(handler, 'stack')
  const isReal = (fn: Handler): boolean =>
    Array.isArray(stack)
      ? isRouter(fn) && fn.stack === stack
      : (fn.name || '<anonymous>') === layer.name
  if (layer.route || isReal(handler)) return handler
  const found = inspect((inspector) => {
    let held = [handler]
    for (let depth = 0; depth < MAX_DEPTH && !held.some(isReal); depth++)
      held = held.flatMap((each) => heldBy(each, inspector))
    return held.find(isReal)
  })
  return found ?? handler
}
