import { Server as HttpServer, type IncomingMessage, type RequestListener } from 'node:http'
import { Server as HttpsServer } from 'node:https'
import type { SchemaOptions } from '../../types/validation'
import { isAnnotated } from '../document/sources'
import { templatesOf } from '../document/templates'
import { warn } from '../errors'
import type { Router } from '../routes/internals'
import { dispatchOf, type Visit } from '../routes/label/dispatch'
import { registry } from '../routes/registry'
import { mountPathOf, rootOf, appRouterOfRequest } from '../routes/list/app-router'
import { keysOf } from '../routes/patterns/variants'
import { pathOf, type Step } from '../routes/steps'
import { gateRequest } from '../routes/label/track'
import type { RouteEntry } from '../routes/list/walk'
import { asObject, mapValues, type JsonObject } from '../schema/json'
import { operationsIn } from '../schema/path-item'
import { screenAnswer } from './agent-answer'
import { AgentGate, routesOf, type AgentCall } from './agent-gate'
import { documentedRouterOf, loadSources, type Instance } from './instance'
import { declaredDocument, currentDocumentOf } from './live-document'

/** An instance as the MCP server sees it: its documents, and the way into its app. */
export class AgentHost {
  readonly schemaOptions: SchemaOptions
  private readonly trimmed = new WeakMap<JsonObject, JsonObject>()

  constructor(private readonly instance: Instance) {
    const { formats, keywords } = instance.options
    this.schemaOptions = { formats, keywords }
  }

  async documents(caller: IncomingMessage): Promise<{ shown: JsonObject; declared: JsonObject }> {
    const { instance } = this
    if (!documentedRouterOf(instance)) instance.seenScope = appRouterOfRequest(caller)
    await loadSources(instance)
    const shown = currentDocumentOf(instance, documentedRouterOf(instance)).document
    return { shown: this.forAgents(shown), declared: this.forAgents(declaredDocument(instance)) }
  }

  /** A bare `all()` on a wildcard is a guard or a 404, and would make every mistyped path an operation. */
  private forAgents(document: JsonObject): JsonObject {
    const documentedRouter = documentedRouterOf(this.instance)
    const isCatchAll = (template: string, item: unknown): boolean => {
      const routes = operationsIn(item).flatMap(([method]) =>
        documentedRouter ? routesOf(this.instance, documentedRouter, { method, template }) : [],
      )
      const isBare = (route: RouteEntry): boolean =>
        route.method === '*' &&
        !isAnnotated(route) &&
        keysOf(route.step).some(({ type }) => type === 'wildcard')
      return routes.length > 0 && routes.every(isBare)
    }
    const found = this.trimmed.get(document) ?? {
      ...document,
      paths: mapValues(asObject(document.paths), (item, path) =>
        isCatchAll(path, item) ? undefined : item,
      ),
    }
    this.trimmed.set(document, found)
    return found
  }

  entranceFor(
    caller: IncomingMessage,
    call: AgentCall,
  ): { listener: RequestListener; prefix: string; wasStopped(): boolean } | undefined {
    const { instance } = this
    const documentedRouter = documentedRouterOf(instance)
    const visits: Visit[] = []
    for (let visit = dispatchOf(caller)?.caller; visit; visit = visit.parent) visits.push(visit)
    const outermost = visits.at(-1)?.router
    const mount = documentedRouter && mountOf(documentedRouter, visits)
    if (!documentedRouter || !outermost || mount === undefined) return undefined

    const gate = new AgentGate(instance, documentedRouter, call)
    const enter = listenerOf(caller, outermost)
    let isStopped = false
    const stop = (where: string, step: Step): void => {
      isStopped = true
      warn(
        'ROUTEBOOK_CALL_STOPPED',
        `An agent's call of ${call.method} ${call.template} was stopped ${where} ${pathOf(step)}, which it may not reach.`,
      )
    }
    const listener: RequestListener = (req, res) => {
      // Only running it shows whether a handler that takes `next` is a guard or an endpoint.
      screenAnswer(res, (status) => {
        const { passing } = gate
        if (passing && status < 300) stop('at', passing.step)
        return !!passing && (status < 300 || passing.isHidden)
      })
      gateRequest(req, (step) => {
        if (gate.allows(step, req.method)) return true
        gate.passing = undefined
        // Once the operation has run and passed the request on, it has plainly not found its thing.
        if (!gate.isReached) stop('before', step)
        res.statusCode = 404
        res.end()
        return false
      })
      enter(req, res)
    }
    return {
      listener,
      prefix: mount + this.strippedFrom(documentedRouter, call),
      wasStopped: () => isStopped,
    }
  }

  /** Gives what the option `basePath` has taken off an operation's path. */
  private strippedFrom(documentedRouter: Router, call: AgentCall): string {
    const base = this.instance.options.basePath?.replace(/\/+$/, '') ?? ''
    const [route] = routesOf(this.instance, documentedRouter, call)
    return !route ||
      templatesOf(route.step, {}, true).some(({ path }) => `${path}/`.startsWith(`${base}/`))
      ? base
      : ''
  }
}

/** Gives the path at which the caller finds a router. */
function mountOf(documentedRouter: Router, visits: Visit[]): string | undefined {
  const own = visits.find(({ router }) => router === documentedRouter)
  if (own) return own.baseUrl
  const top = visits.find(({ router }) => router === rootOf(documentedRouter))
  const path = mountPathOf(documentedRouter)
  return top && path !== undefined ? top.baseUrl + path : undefined
}

/** The server's own listener has all that wraps the app. A serverless adapter or HTTP/2 has none to use. */
function listenerOf(caller: IncomingMessage, outermost: Router): RequestListener {
  const server: unknown = Reflect.get(caller.socket, 'server')
  if (server instanceof HttpServer || server instanceof HttpsServer)
    return (req, res) => void server.emit('request', req, res)
  const app = (registry.routerApps.get(outermost) ?? outermost) as unknown as (
    ...args: unknown[]
  ) => void
  return (req, res) => app(req, res, (error: unknown) => res.writeHead(error ? 500 : 404).end())
}
