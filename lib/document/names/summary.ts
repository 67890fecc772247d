import { isPlural, isSingular, plural } from 'pluralize'
import {
  capitalised,
  isGeneral,
  isResource,
  isSameWord,
  meaningOf,
  segmentsOf,
  singular,
  type Segment,
} from './words'

const ACRONYM = /^(?:id|url|uri|api|jwt|otp|sms|pdf|csv|json|xml|html|uuid|ip|sso|mfa|2fa|qr|faq)$/
/** What Rails and Laravel have taught controllers to call things. */
const PLAINER: Record<string, string> = {
  index: 'list',
  show: 'get',
  store: 'create',
  destroy: 'delete',
}
/** A segment that starts with one of these already says what is done. */
const ACTION =
  /^(?:log(?:in|out)?|sign(?:in|up|out)?|register|authenticate|authorize|refresh|verify|validate|confirm|reset|forgot|change|(?:re)?send|search|upload|download|import|export|(?:un)?(?:follow|like|subscribe|publish|lock|block)|(?:de)?activate|enable|disable|approve|reject|accept|cancel|revoke|invite|check(?:out)?|pay|sync|get|list|create|add|update|edit|delete|remove)$/
const VERBS: Record<string, string> = {
  GET: 'get',
  POST: 'submit',
  PUT: 'update',
  PATCH: 'update',
  DELETE: 'delete',
  HEAD: 'check',
}

/** Says in a few words what an operation does: by its handler's name, or by its method and path. */
export function summaryFor(method: string, path: string, handler: string | undefined): string {
  const segments = segmentsOf(path)
  const words = handler ? fromHandler(meaningOf(handler), segments) : fromPath(method, segments)
  return capitalised(
    words.map((word) => (ACRONYM.test(word) ? word.toUpperCase() : word)).join(' '),
  )
}

/** A name such as `findAll` or `getById` is given its subject. */
function fromHandler(words: string[], segments: Segment[]): string[] {
  const end = words.findIndex((word) => word === 'by' || word === 'with')
  const [head, tail] = end < 0 ? [words, []] : [words.slice(0, end), words.slice(end)]
  const subject =
    segments.findLast((each) => isResource(each) && !each.words.every(isGeneral))?.words ?? []
  if (!head.every(isGeneral) || head.length === 0) return words
  const [first = ''] = head
  const verb = Object.hasOwn(PLAINER, first) ? (PLAINER[first] ?? first) : first
  // In `createPost`, what could be a verb is the subject.
  const isSaid = head.slice(1).some((word) => subject.some((each) => isSameWord(each, word)))
  if (subject.length === 0 || isSaid) return words
  const isOfMany = [verb, ...head].some((word) => /^(?:list|all|many|count|search)$/.test(word))
  const isOfOne = !/^(?:get|find|fetch|read|load)$/.test(verb) || !!segments.at(-1)?.isParameter
  const noun = isOfMany ? inflected(subject, plural) : isOfOne ? one(subject) : subject
  return [verb, ...head.slice(1), ...noun, ...tail]
}

function fromPath(method: string, segments: Segment[]): string[] {
  const verb = VERBS[method] ?? method.toLowerCase()
  const resources = segments.filter(isResource)
  const [last, parent] = resources.toReversed()
  const parameter = segments.at(-1)?.isParameter ? segments.at(-1) : undefined
  if (!last) return [verb, ...(parameter ? ['by', ...parameter.words] : ['root'])]

  const { words } = last
  const hasOwner = !!parent && !/^o?auth/i.test(parent.text)
  const owner = hasOwner ? one(parent.words) : []
  const isOwned = !!segments[segments.indexOf(last) - 1]?.isParameter
  if (ACTION.test(words[0] ?? '') && method !== 'DELETE') {
    const hasObject = words.length > 1 || /^(?:log|sign|register)/.test(last.text)
    const object = isOwned || parameter || isGeneral(last.text) ? owner : parent?.words
    return hasObject || !hasOwner ? words : [...words, ...(object ?? [])]
  }
  if (last.text === 'me') return [verb, 'current', ...(hasOwner ? owner : ['user'])]
  const isMany = isPlural(words.at(-1) ?? '') && !isSingular(words.at(-1) ?? '')
  const noun = [...(isOwned || !isMany ? owner : []), ...words]
  if (parameter) return [verb, ...one(noun), 'by', ...parameter.words]
  if (isMany && method === 'GET') return ['list', ...noun]
  return isMany && method === 'POST' ? ['create', ...one(noun)] : [verb, ...noun]
}

function one(words: string[]): string[] {
  return inflected(words, singular)
}

function inflected(words: string[], inflect: (word: string) => string): string[] {
  return words.map((word, index) => (index < words.length - 1 ? word : inflect(word)))
}
