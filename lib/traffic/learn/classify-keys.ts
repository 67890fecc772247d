import { kindOfKey, type KeyKind } from './classify-text'

/** Under such a name, the keys of an object are people or credentials, unless some are plainly fields. */
const KEYED =
  /^(?:users|members|patients|customers|accounts|people|employees|contacts|sessions|tokens)$|(?:By|_by_|Per|_per_|^by_?)(?:user|name|owner|author|login|email)/i
const PLAIN_FIELD = /^(?:data|items|results|total|count|nodes|edges|href|url|active|enabled|page)$/
/** `image_512`, `p999` and `2fa_enabled`. Alone they may be ids, and among names they are names. */
const NUMBERED = /^(?:([a-z]{1,16})[_-]?\d{1,3}[a-z]?|\d[a-z]{1,2}(?:_[a-z]+)*)$/

/** Tells of each key of an object what it is. `parent` is the key that the object is under. */
export function kindsOfKeys(keys: string[], parent: string): KeyKind[] {
  const kinds = keys.map(kindOfKey)
  const isField = (key: string, index: number): boolean =>
    PLAIN_FIELD.test(key) || (/^(?:all|text)$/.test(kinds[index] ?? '') && !key.includes('.'))
  if (KEYED.test(parent) && !keys.some(isField)) return kinds.fill('data')
  if (!kinds.includes('data')) return kinds
  const data = kinds.filter((kind) => kind === 'data').length
  // Among keys that are mostly data, one that looks like a name is data too.
  if (data * 2 > keys.length) return kinds.fill('data')
  return kinds.map((kind, index) => {
    const [isNumbered, word] = (kind === 'data' && NUMBERED.exec(keys[index] ?? '')) || []
    return isNumbered && (!word || kindOfKey(word) === 'none') ? 'text' : kind
  })
}
