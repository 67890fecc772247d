import { isSecretName, wordsIn } from './sensitive'

/** Names in lower case that a document has marked as secret. */
export type Names = ReadonlySet<string>

export const toNames = (names: string[]): Names => new Set(names.map((name) => name.toLowerCase()))

const OF_PROTOCOLS =
  /(?:^| )(?:verifier|assertion|saml response|dsn|connection string|card number|(?:device|verification|security|access) code)$/
const LABEL =
  /(?:^| )(?:name|key|field|path|pointer|param|parameter|header|variable|property|attribute|setting|label|id|type)$/
const CONTENT = /(?:^| )(?:values?|val|data|content|text|input|received|default)$/

/** Tells a name whose value is secret. `user[pin]` and `/user/pin` are judged by each of their parts. */
export function namesSecret(name: string, marked: Names): boolean {
  if (isSecretName(name) || OF_PROTOCOLS.test(wordsIn(name))) return true
  const lower = name.toLowerCase()
  return marked.has(lower) || lower.split(/[[\]./]/).some((part) => marked.has(part))
}

/** Tells the first half of a pair such as `{ name: 'DB_PASSWORD', value }`, or what else marks its neighbour. */
export function labelsSecret(name: string, value: unknown, marked: Names): boolean {
  if (value === true) return /^(?:is )?(?:secret|sensitive|secure|masked)$/.test(wordsIn(name))
  if (typeof value !== 'string' || value.length > 128 || !LABEL.test(wordsIn(name))) return false
  return value === 'SecureString' || namesSecret(value, marked)
}

/** Tells the second half of such a pair. */
export function isContent(name: string): boolean {
  return CONTENT.test(wordsIn(name))
}
