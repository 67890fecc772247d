import type { IncomingMessage, ServerResponse } from 'node:http'
import { isHidden } from '../document/sources'
import { templatesOf, type Template } from '../document/templates'
import { peek } from '../peek'
import { dispatchOf } from '../routes/label/dispatch'
import { comingRoute, entryFor, paramsSoFar } from '../routes/label/current-route'
import { appRouterOfRequest } from '../routes/list/app-router'
import type { Step } from '../routes/steps'
import { copyJson } from '../schema/json'
import { isReadable, MAX_BODY_BYTES } from '../traffic/capture/body'
import { isTelling, learn } from '../traffic/learn/count-exchange'
import { tapRequest, tapResponse } from '../traffic/capture/tap'
import { documentedRouterOf, templateOptions, type Instance } from './instance'
import { WARM, type TrafficSource } from './traffic-source'

type Request = IncomingMessage & { body?: unknown; originalUrl?: string }
type Watch = (req: Request, res: ServerResponse) => void

const DEFAULT_RATE = 0.01
/** Copying a body up to this size costs less than finding out whether it is wanted. */
const SMALL_BODY = 2048

interface Target {
  key: string
  template: Template
  /** How many samples of each status have been taken, the waiting ones included. */
  taken: Map<number, number>
}

/** Gives the function that lets a source learn from a request, once its response has gone. */
export function watchTraffic(instance: Instance, source: TrafficSource): Watch {
  const { sampleRate = DEFAULT_RATE, enums = true } = source.options
  const { ledger, queue } = source
  const targets = new WeakMap<Step, Map<string, Target[]>>()

  const targetOf = (req: Request, method: string, step: Step | undefined): Target | undefined => {
    if (!step?.known) return undefined
    let byMethod = targets.get(step)
    if (!byMethod) targets.set(step, (byMethod = new Map<string, Target[]>()))
    let all = byMethod.get(method)
    if (!all) {
      const route = entryFor(documentedRouterOf(instance) ?? appRouterOfRequest(req), step, method)
      const templates =
        route && !isHidden(route) ? templatesOf(route.step, templateOptions(instance), true) : []
      all = templates
        .map((template) => ({
          key: `${method} ${template.path}`,
          template,
          taken: new Map<number, number>(),
        }))
        .sort((a, b) => b.key.length - a.key.length)
      byMethod.set(method, all)
    }
    return all.length > 1 ? (all.find(({ template }) => fits(template, req)) ?? all.at(-1)) : all[0]
  }

  /** Gives a function for the body as it came, since a handler may change `req.body`. */
  const keepBody = (
    req: Request,
    method: string,
    isDrawn: boolean,
  ): (() => unknown) | undefined => {
    const headers = peek(req, 'headers')
    if (!isReadable(headers['content-type'])) return undefined
    if (!peek(req, 'readableEnded')) {
      const gatherer = tapRequest(req)
      return () => (gatherer.size > 0 ? gatherer.bytes : req.body)
    }
    const size = headers['content-encoding'] ? NaN : Number(headers['content-length'])
    if (size > MAX_BODY_BYTES) return undefined
    if (!isDrawn && !(size <= SMALL_BODY)) {
      const target = targetOf(req, method, comingRoute(req, {}))
      if (!target || (ledger.summaries.get(target.key)?.request.count ?? 0) >= WARM)
        return undefined
    }
    const body = peek(req, 'body')
    if (Buffer.isBuffer(body) || typeof body === 'string') return () => body
    const copy = size <= SMALL_BODY ? copyJson(body) : JSON.stringify(body)
    return () => copy
  }

  return (req, res) => {
    // An instance may be mounted more than once on a request's way.
    const dispatch = dispatchOf(req)
    if (!dispatch || dispatch.watchers?.includes(source)) return
    dispatch.watchers = [...(dispatch.watchers ?? []), source]
    const method = peek(req, 'method') ?? ''
    const isDrawn = Math.random() < sampleRate
    let bodyOf: (() => unknown) | undefined
    try {
      bodyOf = keepBody(req, method, isDrawn)
    } catch {
      // A body that cannot be copied is not learned.
    }

    tapResponse(res, () => {
      const status = peek(res, 'statusCode')
      if (dispatch.ownRoute || !isTelling(method, status)) return undefined
      // A refusal by early middleware counts under the route that it guards.
      const target = targetOf(
        req,
        method,
        dispatch.route ?? (status >= 400 ? comingRoute(req, {}) : undefined),
      )
      if (!target) return undefined
      const { key, template, taken } = target
      const count =
        taken.get(status) ?? ledger.summaries.get(key)?.responses[String(status)]?.count ?? 0
      taken.set(status, count + 1)
      if (count >= WARM && !isDrawn) return undefined

      const values = paramsSoFar(req)
      const params = template.variables.map(({ key, type }) =>
        type === 'wildcard' ? '*' : (values[key] ?? '*'),
      )
      const url = req.originalUrl ?? req.url ?? ''
      return (response, size) => {
        const request = { headers: req.headers, body: bodyOf?.() }
        const { length = 0 } =
          request.body instanceof Uint8Array || typeof request.body === 'string' ? request.body : {}
        const exchange = { method, url, status, request, response }
        queue.add(
          () => ledger.add(key, (summary) => learn(summary, exchange, params, enums)),
          size + length,
        )
      }
    })
  }
}

/** Tells which spelling of a route with optional parts a request used. */
function fits({ path, variables }: Template, req: Request): boolean {
  const params = paramsSoFar(req)
  const url = (req.originalUrl ?? req.url ?? '').replace(/\?.*/, '').toLowerCase()
  const texts = path.toLowerCase().split(/\{[^}]*\}/)
  return (
    variables.every(({ key }) => params[key] !== undefined) &&
    texts.every((text) => url.includes(text))
  )
}
