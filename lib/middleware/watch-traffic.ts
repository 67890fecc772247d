import type { IncomingMessage, ServerResponse } from 'node:http'
import { isHidden } from '../document/sources'
import { templatesOf, type Template } from '../document/templates'
import { peek } from '../peek'
import { dispatchOf } from '../routes/label/dispatch'
import { pathnameOf } from '../pathname'
import { install } from '../routes/install'
import type { Router } from '../routes/internals'
import { comingRoute, entryFor, paramsAlong, paramsSoFar } from '../routes/label/current-route'
import { routeTable } from '../routes/list/walk'
import { appRouterOfRequest } from '../routes/list/app-router'
import type { Step } from '../routes/steps'
import { asObject, copyJson, type JsonObject } from '../schema/json'
import { essenceOf } from '../schema/media-type'
import { fieldsOf, isReadable, MAX_BODY_BYTES } from '../traffic/capture/body'
import { FILE, MULTIPART, type Part } from '../traffic/capture/multipart'
import { DEFAULT_RATE, WARM } from '../traffic/capture/sampling'
import { isTelling, learn } from '../traffic/learn/count-exchange'
import { tapRequest, tapResponse } from '../traffic/capture/tap'
import { documentedRouterOf, templateOptions, type Instance } from './instance'
import type { TrafficSource } from './traffic-source'

type Request = IncomingMessage & {
  body?: unknown
  originalUrl?: string
  route?: unknown
  file?: unknown
  files?: unknown
}
type Params = Record<string, unknown>
type Watch = (req: Request, res: ServerResponse) => void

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
  // A copy of Express that was loaded after routebook, as json-server's is, is extended now.
  install()
  /** The requests that were in a copy of Express before it was extended, and so are not followed. */
  const strays = new WeakSet<Request>()
  const targets = new WeakMap<Step, Map<string, Target[]>>()

  const targetOf = (
    req: Request,
    method: string,
    step: Step | undefined,
    paramsOf: (req: Request) => Params = paramsSoFar,
  ): Target | undefined => {
    if (!step?.known) return undefined
    let byMethod = targets.get(step)
    if (!byMethod) targets.set(step, (byMethod = new Map<string, Target[]>()))
    let all = byMethod.get(method)
    if (!all) {
      if (!documentedRouterOf(instance)) instance.seenScope = appRouterOfRequest(req)
      const route = entryFor(documentedRouterOf(instance), step, method)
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
    return all.length > 1
      ? (all.find(({ template }) => fits(template, req, paramsOf(req))) ?? all.at(-1))
      : all[0]
  }

  /** Gives a function for the body as it came, since a handler may change `req.body`. */
  const keepBody = (
    req: Request,
    method: string,
    isDrawn: boolean,
  ): (() => unknown) | undefined => {
    const headers = peek(req, 'headers')
    if (!isReadable(headers['content-type'])) return undefined
    // HTTP/1 announces a body. Without one, `req.body` is only a parser's default.
    const isAnnounced = headers['content-length'] ?? headers['transfer-encoding']
    if (!isAnnounced && req.httpVersionMajor === 1) return undefined
    if (!peek(req, 'readableEnded')) {
      const tapped = tapRequest(req)
      return () => (tapped.size() > 0 ? tapped.body() : req.body)
    }
    if (essenceOf(headers['content-type'] ?? '') === MULTIPART) {
      const form = parsedForm(req)
      return () => form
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
    if (dispatch?.watchers?.includes(source) || strays.has(req)) return
    if (dispatch) dispatch.watchers = [...(dispatch.watchers ?? []), source]
    else strays.add(req)
    // This extends its copy of Express, so that the requests after it are followed.
    const router = dispatch ? undefined : appRouterOfRequest(req)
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
      if (dispatchOf(req)?.ownRoute || !isTelling(method, status)) return undefined
      // A refusal by early middleware counts under the route that it guards.
      const step = dispatch
        ? (dispatch.route ?? (status >= 400 ? comingRoute(req, {}) : undefined))
        : router && routeOfStray(req, router, method, status)
      if (!step?.known && req.route) source.unseen++
      const paramsOf = dispatch || !step ? paramsSoFar : () => paramsOfStray(req, step)
      const target = targetOf(req, method, step, paramsOf)
      if (!target) return undefined
      const { key, template, taken } = target
      const count =
        taken.get(status) ?? ledger.summaries.get(key)?.responses[String(status)]?.count ?? 0
      taken.set(status, count + 1)
      if (count >= WARM && !isDrawn) return undefined

      const values = paramsOf(req)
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

const pathOf = (req: Request): string => pathnameOf(req.originalUrl ?? req.url ?? '')

/** Finds the route of a request that was not followed, by what Express has left on it. */
function routeOfStray(
  req: Request,
  root: Router,
  method: string,
  status: number,
): Step | undefined {
  if (!req.route && status < 400) return undefined
  const steps = routeTable(root)
    .routes.filter((entry) => entry.method === method || entry.method === '*')
    .map(({ step }) => step)
    .filter((step) => step.known && (!req.route || step.record.layer.route === req.route))
  // A route that is mounted in one place is that one, even if the URL was rewritten on the way.
  if (req.route && steps.length === 1) return steps[0]
  return steps.find((step) => paramsAlong(step, pathOf(req)))
}

function paramsOfStray(req: Request, step: Step): Params {
  return paramsAlong(step, pathOf(req)) ?? paramsSoFar(req)
}

/** Puts together a multipart form that has been read, from where multer and its like leave it. */
function parsedForm({ body, file, files }: Request): JsonObject | undefined {
  if (typeof body !== 'object' || body === null || Buffer.isBuffer(body)) return undefined
  const named = (each: unknown): Part => [String(asObject(each).fieldname), FILE]
  const uploads = Array.isArray(files)
    ? files.map(named)
    : Object.entries(asObject(files)).flatMap(([name, each]) =>
        [each].flat().map((): Part => [name, FILE]),
      )
  return {
    ...asObject(copyJson({ ...body })),
    ...fieldsOf(file ? [named(file), ...uploads] : uploads),
  }
}

/** Tells which spelling of a route with optional parts a request used. */
function fits({ path, variables }: Template, req: Request, params: Params): boolean {
  const url = (req.originalUrl ?? req.url ?? '').replace(/\?.*/, '').toLowerCase()
  const texts = path.toLowerCase().split(/\{[^}]*\}/)
  return (
    variables.every(({ key }) => params[key] !== undefined) &&
    texts.every((text) => url.includes(text))
  )
}
