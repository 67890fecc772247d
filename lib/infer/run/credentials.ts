import type { ts } from 'ts-morph'
import { mayBeCredential, namesOf } from './facts'
import type { Findings } from './findings'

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
): string | undefined {
  if (!credentials.has(key)) {
    if (!mayBeCredential(key)) return undefined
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
