import { inspect, textOf } from '../source/inspector'
import { isApp, isRouter, type App, type Handler, type Router } from '../internals'

const NAME = String.raw`[\w$]+`
const PARAMETERS = String.raw`\((?<args>${NAME},${NAME}(?:,${NAME})?)\)`
/** `router`, `routes_1.default` or `(0,routes_1.router)`, as compilers write an import. */
const CALLEE = String.raw`(?:\(0,)?(?<name>${NAME})(?:\.(?!handle\()(?<member>${NAME}))?\)?`
const CALL = String.raw`${CALLEE}(?<handle>\.handle)?\(\k<args>\)`
/** A function whose whole body hands its own arguments to another, with spaces taken out. */
const FORWARDER = new RegExp(
  String.raw`^(?:async ?)?(?:function ?)?(?:${NAME})?${PARAMETERS}(?:=>)?\{?(?:return ?|await ?|void ?)*${CALL};?\}?$`,
)

/** Functions that are known to be something else. */
const others = new WeakSet<Handler>()

/** Gives a function's text with no comments, and only the spaces that part two words. */
export function codeOf(fn: Handler): string {
  return textOf(fn)
    .replace(/("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')|\/\*[^]*?\*\/|\/\/.*/g, '$1')
    .replace(/\s+/g, ' ')
    .replace(/ (?![\w$])|(?<![\w$]) /g, '')
}

/** Tells a function that does nothing but hand its arguments to another. */
export function forwards(handler: Handler): boolean {
  return FORWARDER.test(codeOf(handler))
}

/**
 * Gives the router or app that middleware hands every request to, untouched. That is as good as a
 * mount, provided that the variable can never come to hold another.
 */
export function forwardedTo(handler: Handler): Router | App | undefined {
  if (others.has(handler)) return undefined
  const { args = '', name, member } = FORWARDER.exec(codeOf(handler))?.groups ?? {}
  others.add(handler)
  if (!name || args.split(',').includes(name)) return undefined
  return inspect((inspector) => {
    const variable = inspector.variablesOf(handler).get(name)
    const isImport = member === 'default' || Object.hasOwn(Object(variable) as object, '__esModule')
    if (member && !isImport) return undefined
    const value: unknown = member ? Reflect.get(Object(variable) as object, member) : variable
    const target = isRouter(value) || isApp(value) ? value : undefined
    if (!target && value !== undefined) return undefined
    const script = inspector.scriptOf(handler)
    if (!script || isReassigned(name, script)) return undefined
    // Another layer may have the same function, and a constant with no value yet gets one later.
    others.delete(handler)
    return target
  })
}

/** Goes by the name alone, so it errs towards yes. */
function isReassigned(name: string, script: string): boolean {
  const word = String.raw`(?<![\w$.])${name.replaceAll('$', '\\$')}(?![\w$])`
  const assigned = String.raw`(?<!\b(?:const|let|var)\s+|,\s*\n\s*)${word}\s*(?:\|\||&&|\?\?)?=(?![=>])`
  const destructured = String.raw`(?<!\b(?:const|let|var)\s*)[[{][^[\]{};]*${word}[^[\]{};]*[\]}]\s*=(?![=>])`
  return new RegExp(`${assigned}|${destructured}`).test(script)
}
