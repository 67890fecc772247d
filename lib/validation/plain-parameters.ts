import { peek } from '../peek'
import type { Incoming } from './incoming'
import { QS_ARRAY_LIMIT } from './parsed'
import type { Parameter } from './parameter'

/** Names and values that need no decoding, and are too few for any two parsers to differ on. */
const PAIR = '[\\w-]+=[\\w.,:~@-]*'
const PLAIN_TARGET = new RegExp(`^[^?#]*(?:\\?${PAIR}(?:&${PAIR}){0,${QS_ARRAY_LIMIT - 2}})?$`)

/** Tells a parameter that `passPlainly` can judge. */
export function isPlainlyRead({ isPlain, part, name }: Parameter): boolean {
  if (!isPlain || part === 'cookies' || name in Object.prototype) return false
  return part !== 'query' || /^[\w-]+$/.test(name)
}

/**
 * Passes the usual request, whose parameters are single words, without splitting its query. False
 * settles nothing: the full check then reads the request, and finds the words for what is wrong.
 */
export function passPlainly(
  parameters: Parameter[],
  req: Incoming,
  headers: Incoming['headers'],
  params: unknown,
): boolean {
  let url: string | undefined
  for (const { part, name, required, check, at } of parameters) {
    let text: unknown
    if (part === 'headers') text = headers[name]
    else if (part === 'params') text = (params as Incoming['params'])?.[name]
    else {
      url ??= plainTargetOf(req)
      if (url === undefined) return false
      text = valueIn(url, name)
    }
    const passes =
      typeof text === 'string' ? check.takes(text, at) : text === undefined && !required
    if (!passes) return false
  }
  return true
}

/** A mount takes only the start off a target. Any other change is a rewrite. */
function plainTargetOf(req: Incoming): string | undefined {
  const url = peek(req, 'url') ?? ''
  const original = peek(req, 'originalUrl') ?? url
  const hasSameQuery = original === url || queryOf(original) === queryOf(url)
  return hasSameQuery && PLAIN_TARGET.test(url) ? url : undefined
}

function queryOf(url: string): string {
  const start = url.indexOf('?')
  return start < 0 ? '' : url.slice(start)
}

/** Gives a name's value in a plain target, or null if it is given twice. */
function valueIn(url: string, name: string): string | null | undefined {
  let value: string | undefined
  for (let start = url.indexOf('?') + 1; start > 0;) {
    const next = url.indexOf('&', start) + 1
    if (url[start + name.length] === '=' && url.startsWith(name, start)) {
      if (value !== undefined) return null
      value = url.slice(start + name.length + 1, next > 0 ? next - 1 : url.length)
    }
    start = next
  }
  return value
}
