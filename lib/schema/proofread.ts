import { grammarOf, type Field } from './grammar'
import { getOwn, isObject, type JsonObject } from './json'
import { keysOfRef, resolveRef, toRef } from './pointer'
import type { Remark } from './remarks'

const STATUS = /^(?:[1-5](?:\d\d|XX)|default)$/
const SHAPES = { list: 'a list', map: 'an object', boolean: 'true or false' }

/**
 * Corrects slips of letter case, and remarks on them and on whatever else is not OpenAPI, which
 * stays as it is. Only what changes is copied.
 */
export function proofread(document: JsonObject, remark: Remark): JsonObject {
  const isSwagger = document[match('openapi', Object.keys(document)) ?? 'openapi'] === undefined
  const grammar = grammarOf(isSwagger)
  const refs = new Map<string, string>()
  const keys: string[] = []
  const readAs = (given: string, meant: string): string => {
    if (given !== meant) remark(keys, `${JSON.stringify(given)} is read as "${meant}"`)
    return meant
  }

  function readObject(node: unknown, kind: string): unknown {
    if (!isObject(node)) {
      if (node !== null && node !== undefined && (kind !== 'schema' || typeof node !== 'boolean'))
        remark(keys, `${show(node)} is not understood, since an object belongs there`)
      return node
    }
    const fields = grammar.get(kind) ?? new Map<string, Field>()
    let changes: Map<string, [string, unknown]> | undefined
    for (const key of Object.keys(node)) {
      const known = fields.get(key)
      const given = node[key]
      // Most fields need no look, and this runs for each field of each document.
      if (known?.holds === 'anything' && key !== '$ref') continue
      if (given === undefined || known?.words?.includes(given as string)) continue
      const name = known ? key : nameOf(key, node, kind, fields)
      const field = known ?? (name === undefined ? name : (fields.get(name) ?? fields.get('*')))
      if (name === undefined || !field) continue
      keys.push(name)
      const value = readField(given, field)
      keys.pop()
      if (name !== key || !Object.is(value, given)) (changes ??= new Map()).set(key, [name, value])
    }
    const result = changes
      ? Object.fromEntries(Object.entries(node).map((entry) => changes.get(entry[0]) ?? entry))
      : node
    if (kind === 'parameter' && !result.$ref) {
      if (!result.in) remark(keys, 'a parameter with no "in" is not understood')
      else if (result.in !== 'body' && result.name === undefined)
        remark(keys, 'a parameter with no "name" is not understood')
    }
    return result
  }

  /** Gives the name under which to read a key that is not one of its object's fields. */
  function nameOf(
    key: string,
    node: JsonObject,
    kind: string,
    fields: ReadonlyMap<string, Field>,
  ): string | undefined {
    if (/^x-/i.test(key)) return undefined
    const isStatus = kind === 'responses'
    if (isStatus ? STATUS.test(key) : fields.has('*')) return key
    const meant = isStatus
      ? [key.toUpperCase(), key.toLowerCase()].find((each) => STATUS.test(each))
      : match(key, fields.keys())
    if (meant === undefined)
      remark(keys, `the ${isStatus ? 'status' : 'field'} ${show(key)} is not understood`)
    else if (Object.hasOwn(node, meant) || match(key, Object.keys(node)) !== key)
      remark(keys, `${show(key)} is not understood, since "${meant}" is given too`)
    else return readAs(key, meant)
    return undefined
  }

  function readField(value: unknown, { name, holds, kind, words = [] }: Field): unknown {
    if (name === '$ref' && typeof value === 'string') {
      if (!refs.has(value)) refs.set(value, value)
      return readAs(value, refs.get(value) ?? value)
    }
    if (holds === 'anything' || value === null) return value
    if (holds === 'one' && kind && isObject(value)) return readObject(value, kind)
    if (holds === 'word') {
      const read = (word: unknown): unknown => readWord(word, name, words)
      return name === 'type' && Array.isArray(value) ? readEach(value, read) : read(value)
    }
    const read = (child: unknown): unknown => (kind ? readObject(child, kind) : child)
    // Before 2020-12 a tuple was a list under `items`.
    if (Array.isArray(value) && (holds === 'list' || name === 'items'))
      return kind ? readEach(value, read) : value
    if (holds === 'one') return read(value)
    if (holds === 'map' && isObject(value)) return readEach(value, read)
    if (holds === 'boolean' && typeof value === 'boolean') return value
    // YAML 1.1 has more words for true and false, and people put them in quotes.
    if (
      holds === 'boolean' &&
      typeof value === 'string' &&
      /^(?:true|false|yes|no)$/i.test(value)
    ) {
      const meant = /^[ty]/i.test(value)
      remark(keys, `the text "${value}" is read as ${String(meant)}`)
      return meant
    }
    remark(keys, `${show(value)} is not understood, since "${name}" takes ${SHAPES[holds]}`)
    return value
  }

  function readWord(word: unknown, name: string, words: string[]): unknown {
    if (words.includes(word as string)) return word
    const meant = typeof word === 'string' ? match(word, words) : undefined
    if (meant !== undefined) return readAs(word as string, meant)
    remark(keys, `${show(word)} is not understood, since "${name}" takes ${words.join(', ')}`)
    return word
  }

  function readEach(holder: unknown[] | JsonObject, read: (child: unknown) => unknown): unknown {
    let copy: object | undefined
    for (const key of Object.keys(holder)) {
      const given = (holder as JsonObject)[key]
      keys.push(key)
      const value = read(given)
      keys.pop()
      if (Object.is(value, given)) continue
      copy ??= Array.isArray(holder) ? [...holder] : { ...holder }
      Object.defineProperty(copy, key, { value })
    }
    return copy ?? holder
  }

  const result = readObject(document, 'document') as JsonObject
  // Where a reference leads is known only once the keys on its way are corrected.
  for (const ref of refs.keys()) refs.set(ref, respell(result, ref))
  const hasSlip = [...refs].some(([given, meant]) => given !== meant)
  return hasSlip ? (readObject(result, 'document') as JsonObject) : result
}

/** Finds the first of the names that differs from a word by letter case at most. */
export function match(word: string, names: Iterable<string>): string | undefined {
  const lower = word.toLowerCase()
  for (const name of names) if (name.toLowerCase() === lower) return name
  return undefined
}

/** Gives a reference that leads nowhere in the letter case in which it leads to one place. */
function respell(document: JsonObject, ref: string): string {
  const given = keysOfRef(ref)
  if (!given || resolveRef(document, ref) !== undefined) return ref
  const meant: string[] = []
  let node: unknown = document
  for (const key of given) {
    const names =
      getOwn(node, key) !== undefined || !isObject(node)
        ? [key]
        : Object.keys(node).filter((name) => match(key, [name]) !== undefined)
    const [name = key] = names
    node = getOwn(node, name)
    if (names.length !== 1 || node === undefined) return ref
    meant.push(name)
  }
  return toRef(...meant)
}

function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 80))
  return Array.isArray(value) ? 'a list' : isObject(value) ? 'an object' : String(value)
}
