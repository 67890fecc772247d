// What is known of the request on one path. What holds on every path that succeeds is the contract.
import type { ts } from 'ts-morph'
import { asArray, canonicalJson, type JsonObject } from '../../schema/json'

export type Part = 'body' | 'query' | 'params' | 'headers' | 'cookies' | 'files'

const SEPARATOR = '\u001f'
/** The name, in a key, of any item of an array. */
export const ITEM = '[]'
/** Starts the name, in a key, under which stands what is known of the names of an object's fields. */
export const NAMES = '{}'

/** Gives the key of a part of the request, or of something in it: `keyOf('body', 'user', 'name')`. */
export function keyOf(...names: string[]): string {
  return names.join(SEPARATOR)
}

/** The key of which it is a fact that a request has some file. */
export const ANY_FILE = keyOf('files', '*')

export function namesOf(key: string): string[] {
  return key.split(SEPARATOR)
}

export function parentOf(key: string): string | undefined {
  const end = key.lastIndexOf(SEPARATOR)
  return end < 0 ? undefined : key.slice(0, end)
}

export interface Fact {
  presence?: 'truthy' | 'defined' | 'falsy' | 'missing' | undefined
  /** Whether a test lets `null` by, beside what the keywords allow. */
  takesNull?: boolean | undefined
  /** Of JSON Schema, from checks that are written by hand. */
  keywords?: JsonObject | undefined
  patterns?: readonly string[] | undefined
  /** From validators. */
  schemas?: readonly JsonObject[] | undefined
  /** Where it was learnt. */
  node?: ts.Node | undefined
}

export type Facts = ReadonlyMap<string, Fact>

export function isPresent(fact: Fact | undefined): boolean {
  return fact?.presence === 'truthy' || fact?.presence === 'defined'
}

export function isAbsent(fact: Fact | undefined): boolean {
  return fact?.presence === 'falsy' || fact?.presence === 'missing'
}

/** Gives what is known once a second fact holds too. */
export function addFact(known: Fact | undefined, added: Fact): Fact {
  if (!known) return added
  const keywords = { ...known.keywords, ...added.keywords }
  for (const [name, value] of Object.entries(known.keywords ?? {})) {
    const [a, b] = [Number(value), Number(keywords[name])]
    if (/^(?:min|exclusiveMin)/.test(name)) keywords[name] = Math.max(a, b)
    else if (/^(?:max|exclusiveMax)/.test(name)) keywords[name] = Math.min(a, b)
    else if (value === 'integer' && keywords[name] === 'number') keywords[name] = value
  }
  const isWeaker = added.presence === 'defined' && known.presence === 'truthy'
  return {
    presence: isWeaker ? known.presence : (added.presence ?? known.presence),
    takesNull: !isPresent(added) && (known.takesNull ?? added.takesNull),
    keywords,
    patterns: [...new Set([...(known.patterns ?? []), ...(added.patterns ?? [])])],
    schemas: [...new Set([...(known.schemas ?? []), ...(added.schemas ?? [])])],
    node: known.node ?? added.node,
  }
}

/** Gives what holds on both of two paths. Where a field is absent on one, its rules on the other stand. */
export function joinFacts(a: Facts, b: Facts): Facts {
  if (a === b) return a
  const joined = new Map<string, Fact>()
  for (const key of new Set([...a.keys(), ...b.keys()])) {
    const [ours, theirs] = [a.get(key), b.get(key)]
    const fact =
      ours === theirs
        ? ours
        : hasAbsentParent(a, key)
          ? theirs
          : hasAbsentParent(b, key)
            ? ours
            : joinFact(ours, theirs)
    if (fact) joined.set(key, fact)
  }
  return joined
}

export function joinAll(all: Facts[]): Facts {
  return all.reduce((a, b) => joinFacts(a, b), all[0] ?? new Map())
}

function hasAbsentParent(facts: Facts, key: string): boolean {
  for (let parent = parentOf(key); parent; parent = parentOf(parent)) {
    // A body that is not there has none of its fields, so they are not required.
    if (isAbsent(facts.get(parent)) && parentOf(parent)) return true
  }
  return false
}

function joinFact(a: Fact | undefined, b: Fact | undefined): Fact | undefined {
  if (!a || !b) return undefined
  const takesNull = !!a.takesNull || !!b.takesNull
  if (isAbsent(a) && isAbsent(b))
    return { ...a, takesNull, presence: a.presence === b.presence ? a.presence : 'falsy' }
  if (isAbsent(a) || isAbsent(b))
    return { ...(isAbsent(a) ? b : a), takesNull, presence: undefined }
  const presence =
    a.presence === b.presence ? a.presence : isPresent(a) && isPresent(b) ? 'defined' : undefined
  const keywords = Object.entries(a.keywords ?? {}).flatMap(
    ([name, value]): [string, unknown][] => {
      const other = b.keywords?.[name]
      if (other === undefined) return []
      if (name === 'enum') return [[name, [...new Set([...asArray(value), ...asArray(other)])]]]
      if (name === 'type' && other !== value) return [[name, [...new Set([value, other].flat())]]]
      if (/^(?:min|exclusiveMin)/.test(name))
        return [[name, Math.min(Number(value), Number(other))]]
      if (/^(?:max|exclusiveMax)/.test(name))
        return [[name, Math.max(Number(value), Number(other))]]
      return other === value ? [[name, value]] : []
    },
  )
  return {
    presence,
    takesNull,
    keywords: Object.fromEntries(keywords),
    patterns: a.patterns?.filter((each) => b.patterns?.includes(each)),
    schemas: joinSchemas(a.schemas ?? [], b.schemas ?? []),
    node: a.node,
  }
}

/** Where each path has a validator of its own, a request fits one or the other. */
function joinSchemas(a: readonly JsonObject[], b: readonly JsonObject[]): JsonObject[] {
  const isIn = (all: readonly JsonObject[], one: JsonObject): boolean =>
    all.some((each) => each === one || canonicalJson(each) === canonicalJson(one))
  const shared = a.filter((each) => isIn(b, each))
  const [[ours, ...more], [theirs, ...others]] = [
    a.filter((each) => !isIn(b, each)),
    b.filter((each) => !isIn(a, each)),
  ]
  if (!ours || !theirs || more.length + others.length > 0) return shared
  const choices = [ours, theirs].flatMap((each) =>
    Object.keys(each).join() === 'anyOf' ? asArray(each.anyOf) : [each],
  )
  return [
    ...shared,
    { anyOf: [...new Map(choices.map((each) => [canonicalJson(each), each])).values()] },
  ]
}

const CREDENTIALS: Partial<Record<string, RegExp>> = {
  headers:
    /^(?!.*(?:[cx]srf|idempoten|captcha|websocket))(?:.*(?:auth|token|secret|session|jwt|password|apikey|\bkey\b))/,
  cookies: /^(?!.*[cx]srf).*(?:auth|token|jwt|sess|sid|key|user)/i,
  query: /^(?:(?:api|app|access|auth|secret)[_-]?(?:key|token)|token|key|jwt)$/i,
}

/** Tells a header that may say who is calling by what it is compared with, such as `config.apiKey`. */
export function isComparedWithSecret(key: string, comparison: string): boolean {
  const [part, name, inner] = namesOf(key)
  const isHeader = part === 'headers' && name !== undefined && inner === undefined
  return (
    isHeader &&
    /api_?key|secret|token|password/i.test(comparison) &&
    !/^if-|[cx]srf|idempoten|captcha|signature/i.test(`${name} ${comparison}`)
  )
}

/** Tells by its name a header, a cookie or a query value that may say who is calling. */
export function mayBeCredential(key: string): boolean {
  const [part = '', name, inner] = namesOf(key)
  return name !== undefined && inner === undefined && !!CREDENTIALS[part]?.test(name)
}
