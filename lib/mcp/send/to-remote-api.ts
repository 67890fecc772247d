import type { LookupFunction } from 'node:net'
import { urlToHttpOptions } from 'node:url'
import { asObject, getOwn } from '../../schema/json'
import { basePathOf, serverUrlsOf } from '../../schema/servers'
import type { Api } from '../documents/operation-index'
import type { Outgoing } from './backend'
import { checkSecurity } from '../execute/check-call'
import { BASE_URL } from '../options'
import { Problem } from '../problem'
import { send, type Answer, type Limits } from './http-request'

export interface Upstream {
  api: Api | undefined
  /** The option `upstream`. */
  url: string | undefined
  lookup: LookupFunction | undefined
}

/** Sends a call to the one server that the owner has named. Nothing of the agent's goes into the host. */
export function sendUpstream(upstream: Upstream, call: Outgoing, limits: Limits): Promise<Answer> {
  const { method, path, query, headers, operation } = call
  const base = new URL(call.baseUrl ?? baseUrlOf(upstream, call))
  if (upstream.api && operation && !upstream.url)
    checkSecurity(upstream.api, { operation, params: {} })
  const target = `${basePathOf(base.pathname)}${path}${query && `?${query}`}`
  return send(
    { ...urlToHttpOptions(base), method, path: target, headers, lookup: upstream.lookup },
    call.body,
    limits,
  )
}

function baseUrlOf({ api, url }: Upstream, { operation }: Outgoing): string {
  const document = api?.document ?? {}
  const [main] = serverUrlsOf(document)
  if (url)
    return main && /^\/(?!\/)/.test(main) && basePathOf(url) === ''
      ? new URL(url).origin + main
      : url
  if (!main || !BASE_URL[1](main)) {
    throw new Problem(
      'BMCP007',
      'The document names no server with a whole URL.',
      'The owner must add one to "servers", or give the option "upstream".',
    )
  }
  const [own] = operation
    ? [operation.operation, asObject(getOwn(document.paths, operation.path))].flatMap(serverUrlsOf)
    : []
  const resolved = new URL(own ?? main, main)
  if (resolved.origin === new URL(main).origin) return resolved.href
  throw new Problem(
    'BMCP008',
    `The operation has a server of its own, and calls go to ${new URL(main).origin} only.`,
    'The owner can serve it from a second MCP server, with the option "upstream".',
  )
}
