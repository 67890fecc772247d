import type { IncomingMessage, RequestListener } from 'node:http'
import type { McpMiddleware, McpOptions } from '../../types/mcp'
import type { Middleware } from '../../types/openapi'
import type { SchemaOptions } from '../../types/validation'
import type { JsonObject } from '../schema/json'
import { Api } from './documents/operation-index'
import type { Backend, Outgoing } from './send/backend'
import { Gateway } from './protocol/gateway'
import { sendInside } from './send/to-own-app'
import { checkOptions, FOR_APPS } from './options'
import { Problem } from './problem'
import { sdk, serveHttp } from './protocol/sdk-server'
import { refuse } from './protocol/tool-handlers'
import { unknownOperation } from './execute/find-operation'

/** The way into an app for one call. */
export interface Entrance {
  listener: RequestListener
  /** What stands before the document's path. */
  prefix: string
  /** Whether the call was stopped before a route that it may not reach. */
  wasStopped(): boolean
}

/** What the MCP server needs of the app that it is mounted in. */
export interface Host {
  schemaOptions: SchemaOptions
  documents(caller: IncomingMessage): Promise<{ shown: JsonObject; declared: JsonObject }>
  /** Gives undefined if the caller's request is not in the app that is documented. */
  entranceFor(
    caller: IncomingMessage,
    call: { method: string; template: string; mayReach(path: string): boolean },
  ): Entrance | undefined
}

/** A client sets these for itself. Any other header of the MCP request may be a gateway's word on the caller. */
const ORDINARY = /^(?:accept.*|content-type|user-agent|authorization|cookie|cache-control)$/

export function mcpMiddleware(host: Host, options: McpOptions): McpMiddleware {
  checkOptions(options, FOR_APPS, 'mcp()')
  sdk()
  const gateway = new Gateway(options)
  const forwarded = (options.forwardHeaders ?? []).map((name) => name.toLowerCase())
  const apis = new WeakMap<JsonObject, Api>()
  const inner = new WeakSet<IncomingMessage>()
  const apiOf = (document: JsonObject): Api => {
    const api = apis.get(document) ?? new Api(document, host.schemaOptions)
    apis.set(document, api)
    return api
  }

  const send = async (
    caller: IncomingMessage,
    call: Outgoing,
    limits: Parameters<Backend['send']>[1],
  ): ReturnType<Backend['send']> => {
    const { method, path, operation } = call
    const entrance = host.entranceFor(caller, {
      method,
      template: operation?.path ?? path,
      mayReach: (other) => call.mayReach(other),
    })
    if (!entrance)
      throw new Problem(
        'BMCP010',
        'mcp() is not mounted in the app that its openapi() documents.',
        'The owner must mount both in one app.',
      )
    const listener: RequestListener = (req, res) => {
      inner.add(req)
      entrance.listener(req, res)
    }
    const answer = await sendInside(
      caller,
      listener,
      { ...call, path: entrance.prefix + path },
      limits,
    )
    if (entrance.wasStopped()) throw unknownOperation(method, path)
    return answer
  }

  const backendFor = async (caller: IncomingMessage): Promise<Backend> => {
    const { shown, declared } = await host.documents(caller)
    const present = forwarded.filter((name) => Object.hasOwn(caller.headers, name))
    const headers = Object.fromEntries(present.map((name) => [name, String(caller.headers[name])]))
    return {
      shown: apiOf(shown),
      declared: apiOf(declared),
      forwardsAll: false,
      state: {},
      isReserved: (name) =>
        !ORDINARY.test(name) && (forwarded.includes(name) || Object.hasOwn(caller.headers, name)),
      credentials: () => Promise.resolve({ headers }),
      send: (call, limits) => send(caller, call, limits),
    }
  }

  const mcp: Middleware = (req, res, next) => {
    const isOurs = 'route' in req || /^\/?(?:\?|$)/.test(req.url ?? '')
    if (!isOurs) next()
    else if (inner.has(req)) refuse(res, 403, 'The MCP server cannot be called through itself.')
    else serveHttp(req, res, gateway, () => backendFor(req)).catch(next)
  }
  return Object.assign(mcp, { close: () => gateway.journal.close() })
}
