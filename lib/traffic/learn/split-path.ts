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

const ACTION =
  `me my self current all new edit add create update delete remove list search find count
  stats export import bulk batch login logout sign-?(?:in|up|out) register verify confirm validate
  reset forgot change refresh revoke invite settings preferences profile status info latest recent
  password token callback authorize send resend start stop check rotate renew generate strength
  online active`.replace(/\s+/g, '|')
/** What such a word is said of. With any other word after it, as in `new-york`, it begins a slug. */
const OBJECT = `${ACTION}|${`get set request email phone username name code link otp pin key secret
  account user admin role permission avatar photo image file upload session access verification
  confirmation activation invitation availability available exists detail data csv json pdf many one
  order item payment report message notification with list array 2fa mfa`.replace(/\s+/g, '|')}`

/** Words that name an action or a view wherever they stand: `me`, `reset-password`, `findByTag`. */
export function isFixed(segment: string): boolean {
  return FIXED.test(segment.replace(/(?<=[a-z])[A-Z]/g, (letter) => `-${letter.toLowerCase()}`))
}
const FIXED = new RegExp(
  `^(?:${ACTION})(?:(?:[-_](?:${OBJECT})s?){0,3}|(?<=find|search|list|count|delete)[-_]by[-_].+)(?:\\.(?:json|xml|csv))?$`,
)
const CUSTOM_METHOD = new RegExp(`^:(?:${ACTION})(?:[A-Z]|$)`)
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
  const isSame =
    suffix.startsWith('.') ||
    /^[\d-]+:|^[\da-f-]{36}:|^\{/.test(segment) ||
    CUSTOM_METHOD.test(suffix)
  return suffix && isSame ? [segment.slice(0, -suffix.length), suffix] : [segment, '']
}

/** Tells a segment that is a value by its look, or by the one before it. */
export function isValue(segment: string, parent: string): boolean {
  if (segment === '' || /^v\d{1,2}(?:\.\d{1,2})?(?:(?:alpha|beta)\d?)?$|^2fa$/.test(segment))
    return false
  if (/^(?:api|rest)?$/.test(parent) && (parent ? /^\d(?:\.\d)?$/ : /^\d\.\d$/).test(segment))
    return false
  if (!isName(segment) || (ONE_PERSON.test(parent) && segment.includes('.'))) return true
  if (segment.startsWith('@') ? !isFixed(segment.slice(1)) : isPrefixedId(segment, parent))
    return true
  const isPrivate = PRIVATE_PARENT.test(parent) || (isSecretName(parent) && !/auth/i.test(parent))
  return isPrivate && !isFixed(segment)
}

/** Tells `inv_CbhbeikRuA`, which has no digit to give it away, from `line_items`. */
function isPrefixedId(segment: string, parent: string): boolean {
  const tail = /^(?:[a-z]{1,12}_){1,2}([A-Za-z\d]{6,})$/.exec(segment)?.[1]
  if (!tail || isFixed(segment)) return false
  if (!/[A-Z]/.test(tail)) return /[^aeiouy]{6}/.test(tail)
  return isCollection(parent) || !/^[A-Z]?[a-z]{2,}(?:[A-Z][a-z]{2,})*$/.test(tail)
}

/** Tells a segment that is singular and may still have names after it, as in `/blog/<slug>`. */
export function holdsNames(segment: string): boolean {
  return (
    ONE_PERSON.test(segment) ||
    /^(?:blog|wiki|article|post|page|product|tag|category|author|org|team|repo|package)$/i.test(
      segment,
    )
  )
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
