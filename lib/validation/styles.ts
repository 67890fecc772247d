import { getOwn, isObject, setOwn, type JsonObject } from '../schema/json'
import { keysOf, nest, suffixOf } from './brackets'
import { unreadable } from './mismatch'
import type { Pairs } from './pairs'
import type { Shape } from './shape'

// https://spec.openapis.org/oas/v3.2.0#style-values

/** How one value is written. Readers give text, lists and objects of text, or an `Unreadable`. */
export interface Styled {
  name: string
  style: string
  explode: boolean
  shape: Shape
}

/** The styles of each location, the default first. */
export const STYLES: Partial<Record<string, string[]>> = {
  path: ['simple', 'label', 'matrix'],
  query: ['form', 'spaceDelimited', 'pipeDelimited', 'deepObject'],
  header: ['simple'],
  cookie: ['form', 'cookie'],
}

const DELIMITERS: Partial<Record<string, string>> = { spaceDelimited: ' ', pipeDelimited: '|' }

/** Whether a value is to be read as a list or an object. Where text will do, only on a second try. */
function structureOf(shape: Shape, eager: boolean): 'array' | 'object' | undefined {
  if (!eager && shape.types?.has('string')) return undefined
  return shape.is('array') ? 'array' : shape.is('object') ? 'object' : undefined
}

/** Tells an object whose members stand in the query under their own names. */
export function isSpread({ style, explode, shape }: Styled): boolean {
  return explode && style !== 'deepObject' && shape.is('object') && !shape.is('array')
}

/** Reads a path or header parameter. `finish` trims or decodes each piece, once it is cut out. */
export function readText(
  text: string,
  styled: Styled,
  finish: (piece: string) => string,
  eager: boolean,
): unknown {
  const { name, style, explode, shape } = styled
  const structure = structureOf(shape, eager)
  const isExploded = explode && structure !== undefined
  let lead = ''
  if (style === 'label') lead = '.'
  else if (style === 'matrix') {
    if (text === `;${name}`) return structure ? assemble([], structure, false) : ''
    lead = isExploded && structure === 'object' ? ';' : `;${name}=`
  }
  if (!text.startsWith(lead)) return unreadable('style', `must start with "${lead}"`)
  const rest = text.slice(lead.length)
  if (!structure) return finish(rest)
  const pieces = rest === '' ? [] : rest.split((isExploded && lead) || ',')
  return assemble(pieces, structure, explode, finish)
}

function assemble(
  pieces: string[],
  structure: 'array' | 'object',
  explode: boolean,
  finish: (piece: string) => string = String,
): unknown {
  if (structure === 'array') return pieces.map((piece) => finish(piece))
  const flat = explode ? pieces.flatMap((piece) => piece.split(/=(.*)/s, 2)) : pieces
  if (explode ? flat.length !== pieces.length * 2 : flat.length % 2 === 1) {
    return unreadable(
      'style',
      `must be ${explode ? 'name=value pairs' : 'names and values in turn'}`,
    )
  }
  const object: JsonObject = {}
  for (let index = 0; index < flat.length; index += 2) {
    const key = finish(flat[index] ?? '')
    if (key !== '__proto__') object[key] = finish(flat[index + 1] ?? '')
  }
  return object
}

/** Lists the names in a query or a Cookie header that belong to a parameter. */
export function namesFor(
  pairs: Pairs,
  styled: Styled,
  isClaimed: (key: string) => boolean,
): string[] {
  const { name, shape } = styled
  const own = pairs.bracketed.filter((key) => suffixOf(key, name) !== undefined)
  const hasMembers = isSpread(styled)
  if (pairs.values.has(name) && !(hasMembers && shape.names.has(name))) own.unshift(name)
  if (!hasMembers) return own
  const isOpen = shape.isMap || shape.names.size === 0
  const members = [...pairs.values.keys()].filter((key) => {
    const [root = key] = keysOf(key)
    const isOthers = isClaimed(root) || isClaimed(key)
    return shape.names.has(key) || shape.names.has(root) || (isOpen && !isOthers)
  })
  return [...new Set([...own, ...members])]
}

/** Reads a query or cookie parameter from the pairs that `namesFor` found. */
export function readPairs(pairs: Pairs, names: string[], styled: Styled, eager: boolean): unknown {
  const { name, style, explode, shape } = styled
  const textsOf = (key: string): string[] => {
    const raws = pairs.values.get(key) ?? []
    return style === 'cookie' ? raws : raws.map((raw) => pairs.decode(raw))
  }
  const isPlain = names.length === 1 && names[0] === name && !(explode && shape.names.has(name))
  if (!isPlain) {
    const suffix = (key: string): string =>
      key === name && !shape.names.has(name)
        ? ''
        : (suffixOf(key, name) ?? key.replace(/^.[^[]*/s, '[$&]'))
    // A member may be declared with brackets in its name, and then they spell nothing.
    const literal = names.filter((key) => key.includes('[') && shape.names.has(key))
    const nested = names.filter((key) => !literal.includes(key))
    const value = nest(
      nested.map((key) => [suffix(key), textsOf(key)]),
      shape,
    )
    for (const key of literal) {
      const texts = textsOf(key)
      if (isObject(value)) setOwn(value, key, texts.length === 1 ? texts[0] : texts)
    }
    return value
  }

  const texts = textsOf(name)
  const structure = structureOf(shape, eager)
  if (!structure || explode || style === 'deepObject') return texts.length === 1 ? texts[0] : texts
  const delimiter = getOwn(DELIMITERS, style) as string | undefined
  // An escaped comma is part of a value, but URLSearchParams escapes them all: hence the second try.
  const pieces =
    delimiter !== undefined || eager || style === 'cookie'
      ? texts.flatMap((text) => (text ? text.split(delimiter ?? ',') : []))
      : (pairs.values.get(name) ?? [])
          .flatMap((raw) => (raw ? raw.split(',') : []))
          .map((raw) => pairs.decode(raw))
  return assemble(pieces, structure, false)
}

/** Gives pairs as an object of text, and of lists where a name repeats. */
export function toObject(pairs: Pairs): JsonObject {
  const object: JsonObject = {}
  for (const [name, raws] of pairs.values) {
    const texts = raws.map((raw) => pairs.decode(raw))
    if (name !== '__proto__') setOwn(object, name, texts.length === 1 ? texts[0] : texts)
  }
  return object
}
