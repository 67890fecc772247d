import type { ts } from 'ts-morph'
import { isPresent, mayBeCredential, namesOf, type Fact } from './facts'
import type { Findings } from './findings'
import type { Machine } from './machine'

const LOCATIONS: Partial<Record<string, string>> = {
  headers: 'header',
  cookies: 'cookie',
  query: 'query',
}

/** Notes a header, a cookie or a query value that may be a credential, and then gives its key. */
export function credentialAt(
  key: string,
  node: ts.Node | undefined,
  { credentials }: Findings,
  isOne = mayBeCredential,
): string | undefined {
  if (!credentials.has(key)) {
    if (!isOne(key)) return undefined
    const [part = '', name = ''] = namesOf(key)
    const isStandard = part === 'headers' && name === 'authorization'
    // Until the code shows a word such as "Bearer", the header's whole value is the key.
    const scheme = {
      type: 'apiKey',
      in: LOCATIONS[part],
      name: isStandard ? 'Authorization' : name,
    }
    credentials.set(key, { scheme, node, isCertain: isStandard })
  }
  return key
}

/** Tells whether a request that has something thereby says who is calling. */
export function showsCredential(key: string, fact: Fact, { findings, stage }: Machine): boolean {
  if (!isPresent(fact)) return false
  const [part, name = '', inner] = namesOf(key)
  // A token that the route's own handler or validator takes is its subject, as that of a link in an email is.
  const mayBeSubject = part === 'body' || (part === 'query' && /^(?:token|key)$/i.test(name))
  if (mayBeSubject && (stage === 'last' || fact.presence === 'defined')) return false
  // One in the body has no scheme, but a request that has it is not one without credentials.
  return (
    findings.credentials.has(key) ||
    (part === 'body' && !inner && /^(?:access_?)?token$/i.test(name))
  )
}
