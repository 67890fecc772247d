import { asObject, getOwn, isObject, setOwn, type JsonObject } from '../schema/json'
import { essenceOf, isJsonType } from '../schema/media-type'
import { keysOf, nest } from './brackets'
import { Unreadable } from './mismatch'
import { pairsOf } from './pairs'
import type { Shape } from './shape'
import { isSpread, namesFor, readPairs } from './styles'
import { parseJson } from './value'

/** Gives a form's fields as the object they spell, whether or not its parser read brackets. */
export function readForm(
  fields: JsonObject,
  shape: Shape,
  encodings: JsonObject,
  eager: boolean,
): unknown {
  const form: JsonObject = {}
  const bracketed = new Map<string, [string, unknown[]][]>()
  for (const [key, value] of Object.entries(fields)) {
    const at = key.indexOf('[', 1)
    const root = key.slice(0, at)
    if (at < 0 || shape.names.has(key) || !shape.names.has(root)) setOwn(form, key, value)
    else {
      if (!bracketed.has(root)) bracketed.set(root, [])
      bracketed.get(root)?.push([key.slice(at), [value].flat()])
    }
  }
  for (const [name, entries] of bracketed) {
    if (Object.hasOwn(form, name)) entries.push(['', [form[name]].flat()])
    const value = nest(entries, shape.property(name))
    if (value instanceof Unreadable) return value
    setOwn(form, name, value)
  }

  for (const name of shape.names) {
    const encoding = asObject(getOwn(encodings, name))
    const isStyled = encoding.style !== undefined || encoding.explode !== undefined
    const value = isStyled
      ? readStyled(form, name, shape, encoding, eager)
      : readPart(getOwn(form, name), shape.property(name), encoding)
    if (value instanceof Unreadable) return value
    if (value !== undefined) setOwn(form, name, value)
    // A parser that reads brackets has made `tags` of a field that is declared as `tags[]`.
    const bare = name.endsWith('[]') ? name.slice(0, -2) : name
    if (value === undefined && !shape.names.has(bare) && Object.hasOwn(form, bare)) {
      setOwn(form, name, form[bare])
      Reflect.deleteProperty(form, bare)
    }
  }
  return form
}

/** A field that is an object, or whose encoding says so, is JSON. */
function readPart(value: unknown, shape: Shape, { contentType }: JsonObject): unknown {
  const isJson = typeof contentType === 'string' && isJsonType(essenceOf(contentType))
  const holdsObjects = shape.is('object') || (shape.is('array') && shape.item(0).is('object'))
  if (!isJson && (!holdsObjects || shape.types?.has('string'))) return value
  const parse = (text: unknown): unknown => {
    const parsed = typeof text === 'string' ? parseJson(text) : text
    return parsed instanceof Unreadable ? text : parsed
  }
  const parsed = Array.isArray(value) ? value.map(parse) : parse(value)
  return isObject(parsed) && !shape.is('object') && shape.is('array') ? [parsed] : parsed
}

/** Reads a field that is written like a query parameter, and takes the fields it is spread over. */
function readStyled(
  form: JsonObject,
  name: string,
  parent: Shape,
  { style = 'form', explode = style === 'form' }: JsonObject,
  eager: boolean,
): unknown {
  const given = getOwn(form, name)
  const styled = { name, style: String(style), explode: !!explode, shape: parent.property(name) }
  const isText = given === undefined || [given].flat().every((each) => typeof each === 'string')
  if (!isText && !isSpread(styled)) return given
  const pairs = pairsOf(form)
  const names = namesFor(pairs, styled, (key) => parent.names.has(key))
  const value = names.length > 0 ? readPairs(pairs, names, styled, eager) : given
  if (value instanceof Unreadable) return isSpread(styled) ? value : given
  for (const key of names.flatMap((each) => [each, keysOf(each)[0] ?? each])) {
    if (!parent.names.has(key)) Reflect.deleteProperty(form, key)
  }
  return value
}
