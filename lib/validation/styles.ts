import { getOwn, setOwn, type JsonObject } from '../schema/json'
import { nest, suffixOf } from './brackets'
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

/** Reads a path or header parameter. */
export function readText(text: string, styled: Styled, isHeader: boolean, eager: boolean): unknown {
  const { name, style, explode, shape } = styled
  const structure = structureOf(shape, eager)
  const isSpread = explode && structure !== undefined
  let lead = ''
  if (style === 'label') lead = '.'
  else if (style === 'matrix') {
    if (text === `;${name}`) return structure ? assemble([], structure, false) : ''
    lead = isSpread && structure === 'object' ? ';' : `;${name}=`
  }
  if (!text.startsWith(lead)) return unreadable('style', `must start with "${lead}"`)
  const rest = text.slice(lead.length)
  if (!structure) return rest
  const pieces = rest === '' ? [] : rest.split((isSpread && lead) || ',')
  return assemble(isHeader ? pieces.map((piece) => piece.trim()) : pieces, structure, explode)
}

function assemble(pieces: string[], structure: 'array' | 'object', explode: boolean): unknown {
  if (structure === 'array') return pieces
  const flat = explode ? pieces.flatMap((piece) => piece.split(/=(.*)/s, 2)) : pieces
  if (explode ? flat.length !== pieces.length * 2 : flat.length % 2 === 1) {
    return unreadable(
      'style',
      `must be ${explode ? 'name=value pairs' : 'names and values in turn'}`,
    )
  }
  const object: JsonObject = {}
  for (let index = 0; index < flat.length; index += 2) {
    const key = flat[index] ?? ''
    if (key !== '__proto__') object[key] = flat[index + 1]
  }
  return object
}

/** Lists the names in a query or a Cookie header that belong to a parameter. */
export function namesFor(
  pairs: Pairs,
  styled: Styled,
  isClaimed: (key: string) => boolean,
): string[] {
  const { name, style, explode, shape } = styled
  const own = pairs.bracketed.filter((key) => suffixOf(key, name) !== undefined)
  const isSpread = explode && style !== 'deepObject' && shape.is('object') && !shape.is('array')
  if (pairs.values.has(name) && !(isSpread && shape.names.has(name))) own.unshift(name)
  if (own.length > 0 || !isSpread) return own
  const isOpen = shape.isMap || shape.names.size === 0
  return [...pairs.values.keys()].filter((key) => {
    const root = key.replace(/(?<=.)\[.*/s, '')
    return shape.names.has(root) || (isOpen && !isClaimed(root))
  })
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
    return nest(
      names.map((key) => [suffix(key), textsOf(key)]),
      shape,
    )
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
