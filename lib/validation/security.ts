import type { IncomingMessage } from 'node:http'
import createError from 'http-errors'
import type { SecurityHandler } from '../../types/validation'
import { warn } from '../errors'
import { asArray, asObject, getOwn, isObject, type JsonObject } from '../schema/json'
import { dereference } from '../schema/pointer'
import { SchemaFault } from './schema-fault'

interface Need {
  name: string
  scopes: string[]
  scheme: JsonObject
  handler: SecurityHandler | undefined
}

/** Settles if the request meets one of the requirements, and rejects with a 401 or 403 if not. */
export type SecurityCheck = (req: IncomingMessage, verdicts: Verdicts) => Promise<void>

/** What the handlers have said of one request, so that none is asked the same thing twice. */
export type Verdicts = { need: Need; verdict: Promise<unknown> }[]

/** Compiles an operation's `security`. Gives undefined if it asks for nothing. */
export function compileSecurity(
  document: JsonObject,
  security: unknown,
  handlers: Record<string, SecurityHandler>,
): SecurityCheck | undefined {
  if (security === undefined) return undefined
  if (!Array.isArray(security) || !security.every(isObject)) {
    throw new SchemaFault('/security', 'it must be an array of objects, such as [{ bearer: [] }]')
  }
  const schemes = asObject(document.components).securitySchemes
  const requirements = security.map((requirement) =>
    Object.entries(requirement).map(([name, scopes]): Need => {
      const handler = getOwn(handlers, name) as SecurityHandler | undefined
      if (!handler) {
        warn(
          'ROUTEBOOK_NO_SECURITY_HANDLER',
          `The security scheme "${name}" has no handler, so it refuses every request. ` +
            'Add one to the "security" option.',
        )
      }
      const scheme = dereference(document, getOwn(schemes, name)) ?? {}
      return { name, scopes: asArray(scopes).map(String), scheme, handler }
    }),
  )
  // `{}` makes credentials optional. It is tried last, so that handlers still learn who is calling.
  const named = requirements.filter((needs) => needs.length > 0)
  const isOptional = named.length < requirements.length
  if (named.length === 0) return undefined
  const challenge = [...new Set(named.flat().flatMap(challengeOf))].join(', ')

  return async (req, verdicts) => {
    const refusals: unknown[] = []
    for (const needs of named) {
      try {
        if (await meetsAll(req, needs, verdicts)) return
      } catch (error) {
        refusals.push(error instanceof Error || isObject(error) ? error : new Error(String(error)))
      }
    }
    // A handler that broke is the server's fault, and must not pass for a wrong credential.
    const telling = [500, 403, 401].map((status) =>
      refusals.find((each) => statusOf(each) === status),
    )
    if (isOptional && telling[0] === undefined) return
    const error = telling.find(Boolean) ?? createError(401, { code: 'ROUTEBOOK_UNAUTHORIZED' })
    if (challenge && statusOf(error) === 401 && !asObject(error).headers) {
      Reflect.set(error, 'headers', { 'WWW-Authenticate': challenge })
    }
    throw error instanceof Error ? error : createError(statusOf(error), asObject(error))
  }
}

async function meetsAll(req: IncomingMessage, needs: Need[], verdicts: Verdicts): Promise<boolean> {
  for (const need of needs) {
    const verdict = await verdictOn(req, need, verdicts)
    if (verdict instanceof Error) throw verdict
    if (!verdict) return false
  }
  return true
}

function verdictOn(req: IncomingMessage, need: Need, verdicts: Verdicts): Promise<unknown> {
  const { name, handler, scopes, scheme } = need
  const isSame = ({ need: other }: Verdicts[number]): boolean =>
    other.name === name && other.handler === handler && other.scopes.join(' ') === scopes.join(' ')
  const known = verdicts.find(isSame)
  if (known) return known.verdict
  const verdict = new Promise((done) => {
    done(handler?.(req as never, [...scopes], scheme))
  })
  verdicts.push({ need, verdict })
  return verdict
}

function statusOf(error: unknown): number {
  const { status, statusCode = status } = asObject(error)
  return statusCode === 401 || statusCode === 403 ? statusCode : 500
}

function challengeOf({ scheme: { type, scheme } }: Need): string[] {
  if (type === 'oauth2' || type === 'openIdConnect') return ['Bearer']
  if (type !== 'http' || typeof scheme !== 'string' || !/^[\w-]+$/.test(scheme)) return []
  const name = scheme.charAt(0).toUpperCase() + scheme.slice(1).toLowerCase()
  return [name === 'Basic' ? 'Basic realm="api"' : name]
}
