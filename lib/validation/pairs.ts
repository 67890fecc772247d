import { unescape } from 'node:querystring'
import type { JsonObject } from '../schema/json'
import { MAX_DEPTH, MAX_PARAMETERS } from './limits'

/** The pairs of a query string or a Cookie header. Names are decoded, and values not yet. */
export interface Pairs {
  values: Map<string, string[]>
  /** The names that have a bracket, such as `filter[age]`. */
  bracketed: string[]
  decode(raw: string): string
}

/** Splits a query string. Gives undefined if it has more than `MAX_PARAMETERS` pairs. */
export function parseQuery(query: string): Pairs | undefined {
  const pairs: Pairs = { values: new Map(), bracketed: [], decode: decodeForm }
  for (let start = 0, count = 0; start < query.length;) {
    if (++count > MAX_PARAMETERS) return undefined
    const found = query.indexOf('&', start)
    const end = found < 0 ? query.length : found
    const pair = query.slice(start, end)
    const equals = pair.indexOf('=')
    if (equals >= 0) addPair(pairs, decodeForm(pair.slice(0, equals)), pair.slice(equals + 1))
    else if (pair) addPair(pairs, decodeForm(pair), '')
    start = end + 1
  }
  return pairs
}

/** Splits a Cookie header, keeping every value of a name, as an exploded array needs. */
export function parseCookies(header: unknown): Pairs {
  const pairs: Pairs = { values: new Map(), bracketed: [], decode: decodePercent }
  for (const pair of typeof header === 'string' ? header.split(';') : []) {
    const equals = pair.indexOf('=')
    if (equals < 0) continue
    const value = pair.slice(equals + 1).trim()
    addPair(pairs, pair.slice(0, equals).trim(), value.replace(/^"(.*)"$/, '$1'))
  }
  return pairs
}

/** Gives the pairs that spell what a parser has made of a query or a form. */
export function pairsOf(parsed: JsonObject): Pairs {
  const pairs: Pairs = { values: new Map(), bracketed: [], decode: (text) => text }
  const add = (name: string, value: unknown, depth: number): void => {
    if (typeof value !== 'object' || value === null) addPair(pairs, name, String(value))
    // A name as deep as this is refused when it is read.
    else if (depth > MAX_DEPTH) addPair(pairs, name, '')
    else {
      const isList = Array.isArray(value) && value.every((item) => typeof item === 'string')
      for (const [key, each] of Object.entries(value)) {
        add(isList ? name : `${name}[${key}]`, each, depth + 1)
      }
    }
  }
  for (const [name, value] of Object.entries(parsed)) if (value !== undefined) add(name, value, 0)
  return pairs
}

export function addPair(pairs: Pairs, name: string, raw: string): void {
  const list = pairs.values.get(name)
  if (list) list.push(raw)
  else {
    pairs.values.set(name, [raw])
    if (name.includes('[')) pairs.bracketed.push(name)
  }
}

/** Gives what follows the `?` of a request target. */
export function queryStringOf(url: string): string {
  const start = url.indexOf('?')
  const end = url.indexOf('#')
  if (start < 0) return ''
  return end < 0 ? url.slice(start + 1) : url.slice(start + 1, end)
}

function decodeForm(raw: string): string {
  return decodePercent(raw.includes('+') ? raw.replaceAll('+', ' ') : raw)
}

/** A broken escape stays as it is, which is what Express's parsers do. */
export function decodePercent(raw: string): string {
  return raw.includes('%') ? unescape(raw) : raw
}
