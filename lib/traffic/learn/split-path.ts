import { unescape } from 'node:querystring'
import { isPlural } from 'pluralize'
import { pathnameOf } from '../../pathname'
import { parameterAfter } from '../../schema/names'
import { outlineOf } from '../../schema/path-item'
import { isSecretName } from '../../store/sensitive'
import { isName } from './classify-text'
import { emptySummary, mergeSummaries, splitKey, type Summaries } from './summary'

export const PARAMETER = '{}'
export const MAX_SEGMENTS = 16

/** Words that name an action or a view wherever they stand. */
export const FIXED =
  /^(?:me|my|self|current|all|new|edit|add|create|update|delete|remove|list|search|find|count|stats|export|import|bulk|batch|login|logout|sign-?(?:in|up|out)|register|verify|confirm|validate|reset|forgot|change|refresh|revoke|invite|settings|preferences|profile|status|info|latest|recent|password|token|callback|authorize|send|resend|start|stop|check|rotate|renew|generate|strength|online|active)(?:[-A-Z].*|_(?:password|email|token|all)|\.(?:json|xml|csv))?$/
/** What follows one of these is a person or a credential from the first sample on. */
const PRIVATE_PARENT =
  /^(?:users|accounts|customers|members|people|profiles|patients|employees|contacts|usernames?|emails?|invites?|invitations?|reset|verify|confirm)$/i

const ONE_PERSON = /^(?:u|user|account|customer|member|person|profile|patient|employee|contact)$/i
/** An extension, or a custom method as in `12:cancel`. */
const SUFFIX =
  /(?<=.)(?:\.(?:json|xml|csv|ya?ml|pdf|html|txt|rss|png|jpe?g|svg)|:[a-z][a-zA-Z]{2,19})$/

/** Splits off the end of a segment that is the same for every value. */
export function splitSuffix(segment: string): [value: string, suffix: string] {
  const suffix = SUFFIX.exec(segment)?.[0] ?? ''
  const isFixed =
    suffix.startsWith('.') ||
    /^[\d-]+:|^[\da-f-]{36}:|^\{/.test(segment) ||
    FIXED.test(suffix.slice(1))
  return suffix && isFixed ? [segment.slice(0, -suffix.length), suffix] : [segment, '']
}

/** Tells a segment that is a value by its look, or by the one before it. */
export function isValue(segment: string, parent: string): boolean {
  if (segment === '' || /^v\d{1,2}(?:\.\d{1,2})?(?:(?:alpha|beta)\d?)?$|^2fa$/.test(segment))
    return false
  if (/^(?:api|rest)?$/.test(parent) && (parent ? /^\d(?:\.\d)?$/ : /^\d\.\d$/).test(segment))
    return false
  if (!isName(segment) || (ONE_PERSON.test(parent) && segment.includes('.'))) return true
  const isPrivate = PRIVATE_PARENT.test(parent) || (isSecretName(parent) && !/auth/i.test(parent))
  return isPrivate && !FIXED.test(segment)
}

export function segmentsOf(url: string): string[] {
  const path = pathnameOf(url)
  const segments = path
    .split('/')
    .filter((segment, index, all) => segment !== '' || (index > 0 && index === all.length - 1))
  return path.includes('%') ? segments.map((segment) => unescape(segment)) : segments
}

/** Tells a segment that names a collection, after which a value is likely. */
export function isCollection(segment: string): boolean {
  return /s$|^people$/i.test(segment) && isPlural(segment)
}

/** Names each `{}` after the segment before it, and gives paths of one outline one spelling. */
export function withNamedParameters(summaries: Summaries): Summaries {
  const spellings = new Map<string, string>()
  const named: Summaries = new Map()
  for (const [key, summary] of [...summaries].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const [method, path] = splitKey(key)
    const used = new Set<string>()
    const segments = path.split('/').map((segment, index, all) => {
      if (!segment.startsWith(PARAMETER)) return segment
      const kinds = Object.keys(summary.params[used.size]?.counts ?? {}).join()
      const wanted =
        kinds === 'date' || kinds === 'email' ? kinds : parameterAfter(all[index - 1] ?? '')
      let name = wanted
      for (let count = 2; used.has(name); count++) name = `${wanted}${count}`
      used.add(name)
      return `{${name}}${segment.slice(PARAMETER.length)}`
    })
    const spelling = spellings.get(outlineOf(path)) ?? segments.join('/')
    spellings.set(outlineOf(path), spelling)
    const twin = named.get(`${method} ${spelling}`)
    named.set(
      `${method} ${spelling}`,
      twin ? [twin, summary].reduce(mergeSummaries, emptySummary()) : summary,
    )
  }
  return named
}
