import { relative } from 'node:path'
import { warn } from '../../errors'
import { codeOf } from '../record/forwarder'
import { inspect, type Inspector } from '../source/inspector'
import { isApp, isRouter, nameOf, type App, type Handler, type Router } from '../internals'
import { registry, routerOf, type Call } from '../registry'
import { rootOf } from './app-router'
import { sourceOf } from '../source/source-maps'
import { chainOf, pathOf, type Step } from '../steps'

/** A function that may pass requests to a router, and where it stands. */
export interface Caller {
  handler: Handler
  step: Step
  call: Call | undefined
  /** False on a route for one path, where a router is too unlikely to be worth the search. */
  isWide: boolean
}

const MAX_DEPTH = 3
const MAX_MEMBERS = 200

/** Warns of each function that calls a router whose routes a walk therefore lacks at that place. */
export function warnOfCalledRouters(callers: Caller[], walked: Set<Router>): void {
  const suspects = callers.filter(
    ({ handler, step, isWide }) =>
      step.record.called ?? (isRoot(handler) || (isWide && calleesOf(handler).length > 0)),
  )
  if (suspects.length === 0) return
  const judge = (inspector?: Inspector): Caller[] =>
    suspects.filter((caller) => hidesRoutes(caller, walked, inspector))
  const told = new Set<object>()
  for (const { handler, step, call } of inspect(judge) ?? judge()) {
    if (told.has(step.record)) continue
    told.add(step.record)
    const source = sourceOf(call)
    const location = source ? `${relative('.', source.file)}:${source.line}` : nameOf(handler)
    warn(
      'ROUTEBOOK_CALLED_ROUTER',
      `A router or app is called from a function at ${pathOf(step)} (${location}), so the paths of ` +
        'its routes are not certain, and they are left out. Mount it with use(path, router), ' +
        "and move any condition into middleware of its own that calls next('router'). To leave " +
        'it out with no warning, put oapi.hide() before the function.',
    )
  }
}

function isRoot(value: unknown): value is Router | App {
  return isRouter(value) || isApp(value)
}

function hidesRoutes(
  { handler, step }: Caller,
  walked: Set<Router>,
  inspector: Inspector | undefined,
): boolean {
  const above = chainOf(step).map(({ record }) => record.router)
  const rewrites = /\.url=(?!=)/.test(codeOf(handler))
  // To send a request round again, or on to a listed route under another URL, adds no route.
  const isMissing = (target: Router | App): boolean => {
    const router = routerOf(target)
    if (!router || !hasRoutes(router) || above.includes(router)) return false
    return rootOf(step.record.router) !== router && !(rewrites && walked.has(router))
  }
  const isUnmounted = (target: Router | App): boolean =>
    isMissing(target) && !registry.parents.has(target) && !walked.has(routerOf(target) as Router)

  const search = (fn: Handler, depth: number): boolean => {
    if (isRoot(fn)) return isMissing(fn)
    if (depth > MAX_DEPTH || registry.marks.has(fn)) return false
    const callees = calleesOf(fn)
    const variables = callees.length > 0 ? inspector?.variablesOf(fn) : undefined
    return callees.some((callee) => {
      const value = valueOf(callee, variables)
      if (typeof value === 'function') return search(value as Handler, depth + 1)
      // The callee is picked for each request, from what the function can reach.
      const reached = [...(variables?.values() ?? [])].flatMap((each) => rootsIn(each, inspector))
      return reached.some(isUnmounted) || (!rewrites && isNamedRouter(callee))
    })
  }
  const { called } = step.record
  return (!!called && isMissing(called)) || search(handler, 0)
}

function hasRoutes(router: Router, seen = new Set<Router>()): boolean {
  if (seen.has(router)) return false
  seen.add(router)
  return router.stack.some((layer) => {
    const child = registry.layers.get(layer)?.child ?? layer.handle
    const inner = isRoot(child) ? routerOf(child) : undefined
    return !!layer.route || (!!inner && hasRoutes(inner, seen))
  })
}

/** Gives the text of each callee that a function hands its request and response to. */
function calleesOf(fn: Handler): string[] {
  const code = codeOf(fn).replace(/\(0,([\w$.]+)\)/g, ' $1')
  const [, rest, req, res] = /^[^(]*\((?:(\.\.\.[\w$]+)\)|([\w$]+),([\w$]+))/.exec(code) ?? []
  const args = (rest ?? (req && `${req},${res ?? ''}`))?.replace(/[$.]/g, '\\$&')
  if (!args) return []
  const group = String.raw`\((?:[^()]|\([^()]*\))*\)`
  const callee = String.raw`(?<![\w$.])((?:[\w$]+|${group})(?:\??\.#?[\w$]+|\[[^\]]*\]|${group})*?)`
  const how = String.raw`(?:(?:\??\.handle)?(?:\?\.)?\(|\.call\([\w$]+,|\.emit\(.request.,)`
  const body = code
    .slice(code.indexOf(')') + 1)
    .replace(/\b(?:if|while)\((?:[^()]|\([^()]*\))*\)/g, '$&;')
  const calls = body.matchAll(new RegExp(`${callee}${how}${args}[,)]`, 'g'))
  return [...calls].map(([, text = '']) => text).filter((text) => !text.startsWith(`${req}.app`))
}

/** Gives what `name` or `name.member` holds, without running a getter of the app's. */
function valueOf(callee: string, variables: Map<string, unknown> | undefined): unknown {
  if (!/^[\w$.]+$/.test(callee)) return undefined
  const [name = '', ...members] = callee.split('.')
  return members.reduce((holder, key) => {
    if (holder === null || holder === undefined) return undefined
    const isModule = Object.hasOwn(holder, '__esModule')
    for (let each: unknown = holder; each; each = Object.getPrototypeOf(each)) {
      const field = Object.getOwnPropertyDescriptor(each, key)
      if (field) return (isModule ? Reflect.get(holder, key) : field.value) as unknown
    }
    return undefined
  }, variables?.get(name))
}

/** `this.router` and `require('../routes')` are out of the inspector's sight. */
function isNamedRouter(callee: string): boolean {
  return /router$|^(?:this\.#?_?)?routes$|^require\(.\..*rout(?:er|es)/i.test(callee)
}

/** Gives the routers in a value: itself, those of a table, or those that a function picks from. */
function rootsIn(value: unknown, inspector: Inspector | undefined, depth = 0): (Router | App)[] {
  if (isRoot(value)) return [value]
  if (depth >= MAX_DEPTH) return []
  let members: unknown[] = []
  if (typeof value === 'function') {
    if (depth === 0) members = [...(inspector?.variablesOf(value).values() ?? [])]
  } else if (value instanceof Map || value instanceof Set) members = [...value.values()]
  else if (typeof value === 'object' && value !== null && !ArrayBuffer.isView(value)) {
    members = Object.keys(value)
      .slice(0, MAX_MEMBERS)
      .map((key): unknown => Object.getOwnPropertyDescriptor(value, key)?.value)
  }
  return members.slice(0, MAX_MEMBERS).flatMap((each) => rootsIn(each, inspector, depth + 1))
}
