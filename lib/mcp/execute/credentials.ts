import { validateHeaderName, validateHeaderValue } from 'node:http'
import type { AuthHandler, AuthRequest, Credentials } from '../../../types/mcp'
import { messageOf, warn } from '../../errors'
import { checkSettings, type Rule } from '../../settings'
import { isObject } from '../../schema/json'
import { redactText } from '../../store/redact'
import type { Headers } from './headers'
import { Problem } from '../problem'
import type { Added } from '../send/backend'
import { Recent } from './recent'

const VALUES: Rule = [
  'an object of strings',
  (value) => isObject(value) && Object.values(value).every((each) => typeof each === 'string'),
]

/** An API may repeat a token of an earlier call, which can still be good. */
const byHandler = new WeakMap<AuthHandler, Recent>()

export async function askForCredentials(
  handler: AuthHandler | undefined,
  request: AuthRequest,
  timeout: number,
): Promise<Added> {
  if (!handler) return {}
  const concealed = byHandler.get(handler) ?? new Recent()
  byHandler.set(handler, concealed)
  let timer: NodeJS.Timeout | undefined
  try {
    const late = new Promise<never>(
      (_, reject) => (timer = setTimeout(reject, timeout, new Error(`it took over ${timeout} ms`))),
    )
    const credentials: unknown = (await Promise.race([handler(request), late])) ?? {}
    // A message of checkSettings would quote a wrong value.
    if (
      !isObject(credentials) ||
      !Object.values(credentials).every((each) => each === undefined || isObject(each))
    )
      throw new Error('it must give { headers, queryParams }')
    checkSettings(credentials, { headers: VALUES, queryParams: VALUES }, 'its result')
    for (const [name, value] of Object.entries((credentials as Credentials).headers ?? {})) {
      validateHeaderName(name)
      validateHeaderValue(name, value)
    }
    return { ...credentials, concealed }
  } catch (error) {
    // Its message may hold a secret, so the agent does not get it.
    warn('BMCP016', `The auth handler failed: ${redactText(messageOf(error), concealed.all)}`)
    throw new Problem(
      'BMCP016',
      'The credentials could not be had, and nothing was sent.',
      "Try again later. The cause is in the server's own output.",
    )
  } finally {
    clearTimeout(timer)
  }
}

/** Lays the configured headers over the agent's, and its cookies over the agent's by name. */
export function withCredentials(own: Headers, added: Headers): Headers {
  const configured = Object.fromEntries(
    Object.entries(added).map(([name, value]) => [name.toLowerCase(), value]),
  )
  if (configured.cookie && own.cookie) {
    const nameOf = (pair: string): string => pair.replace(/=.*/s, '').trim().toLowerCase()
    const names = configured.cookie.split(';').map(nameOf)
    const others = own.cookie
      .split(/\s*[;,]\s*(?=[^;,=]*=)/)
      .filter((pair) => !names.includes(nameOf(pair)))
    configured.cookie = [configured.cookie, ...others].join('; ')
  }
  const taken = new Set(Object.keys(configured).map((name) => name.replaceAll('_', '-')))
  const rest = Object.entries(own).filter(([name]) => !taken.has(name.replaceAll('_', '-')))
  return { ...Object.fromEntries(rest), ...configured }
}
