import { RoutebookError } from '../../errors'
import { asObject, getOwn } from '../../schema/json'
import { inWords } from '../../validation/mismatch'
import { nameOf, type Api, type Found } from '../documents/operation-index'
import type { Headers } from './headers'
import { invalidCall, Problem } from '../problem'
import type { Body } from './write-body'

const MAX_TOLD = 10
const SENDABLE = ['apiKey', 'http', 'oauth2', 'openIdConnect']
/** Where an agent puts each part of a request. */
const PARTS: Partial<Record<string, string>> = { query: 'queryParams', params: 'endpoint' }

/** Throws what the agent must change, if a call does not fit its operation. */
export function checkCall(
  api: Api,
  { operation, params }: Found,
  query: string,
  headers: Headers,
  body: Body | undefined,
  ignoredHeaders: string[],
): void {
  const content = body && { 'content-type': body.type, 'content-length': String(body.bytes.length) }
  const request = {
    url: `/?${query}`,
    headers: { ...headers, ...content },
    body: body?.parsed,
    files: body?.files,
    readableEnded: true,
  }
  try {
    const { errors = [] } = api.requestCheck(operation).run(request, params) ?? {}
    const told = [
      ...new Set(
        errors.map((error) => inWords(error).replace(/^\w+/, (part) => PARTS[part] ?? part)),
      ),
    ]
    if (told.length === 0) return
    const stuck = ignoredHeaders.find((name) => told.includes(`headers.${name} is required`))
    if (stuck) {
      throw invalidCall(
        `${nameOf(operation)} needs the header ${stuck}, which an agent may not set here.`,
        "The API's owner must supply it, through forwardHeaders or auth. Tell them with report.",
      )
    }
    throw invalidCall(
      `The call does not fit ${nameOf(operation)}, and was not sent.`,
      `Change it: ${told.slice(0, MAX_TOLD).join('; ')}.`,
    )
  } catch (error) {
    // Only the API can judge XML and the like.
    if (!(error instanceof RoutebookError && error.code === 'ROUTEBOOK_BODY_NOT_PARSED'))
      throw error
  }
}

/** Many servers take `_method` for the method, which would get a call past safe mode. */
export function refuseOverride(query: string, body: Body | undefined): void {
  const names = [
    ...new URLSearchParams(query.replaceAll(';', '&')).keys(),
    ...Object.keys(asObject(body?.value)),
  ]
  if (
    names.some((name) =>
      /^\s*(?:[_.]method|x-http-method(?:-override)?|x-method-override)(?:\[|$)/i.test(name),
    )
  )
    throw invalidCall(
      'The call tries to override its method, and was not sent.',
      'Remove that field, and give the real one as "method".',
    )
}

/** Throws if each way of authenticating needs something that no header or query can carry. */
export function checkSecurity({ document }: Api, { operation }: Found): void {
  const schemes = asObject(document.components).securitySchemes
  const blockers = operation.security.map((requirement) =>
    Object.keys(requirement).find((name) => {
      const { type } = asObject(getOwn(schemes, name))
      return typeof type === 'string' && !SENDABLE.includes(type)
    }),
  )
  if (blockers.length === 0 || !blockers.every(Boolean)) return
  throw new Problem(
    'BMCP004',
    `${nameOf(operation)} needs the security scheme ${blockers[0] ?? ''}, which cannot be sent as a header or in the query.`,
    'Serve it through a gateway that adds the credential, and name that as the upstream.',
  )
}
