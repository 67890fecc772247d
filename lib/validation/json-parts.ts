import { readFileSync } from 'node:fs'
import { asObject, getOwn, type JsonObject } from '../schema/json'
import { essenceOf, isJsonType } from '../schema/media-type'
import type { Uploads } from './files'
import { MAX_STORED_PART } from './limits'
import type { Shape } from './shape'

/**
 * Gives the text of the uploads that are JSON fields, by name. FormData can give a part a
 * Content-Type only as a Blob, and a parser takes that for a file.
 */
export function jsonPartsIn(
  uploads: Uploads,
  shape: Shape,
  encodings: JsonObject,
): Map<string, string[]> {
  const parts = new Map<string, string[]>()
  for (const [name, files] of uploads) {
    if (!isJsonField(shape.property(name), asObject(getOwn(encodings, name)))) continue
    const texts = files.map(textOf)
    if (texts.every((text) => text !== undefined)) parts.set(name, texts)
  }
  return parts
}

function isJsonField(field: Shape, { contentType }: JsonObject): boolean {
  const one = field.is('array') ? field.item(0) : field
  if (one.isBinary || field.types?.has('string')) return false
  if (typeof contentType !== 'string') return one.is('object') && !one.types?.has('string')
  return contentType.split(',').map(essenceOf).some(isJsonType)
}

function textOf({ mimetype, buffer, path, size }: JsonObject): string | undefined {
  if (typeof mimetype !== 'string' || !isJsonType(essenceOf(mimetype))) return undefined
  if (Buffer.isBuffer(buffer)) return buffer.toString()
  if (typeof path !== 'string' || !(Number(size) <= MAX_STORED_PART)) return undefined
  try {
    return readFileSync(path, 'utf8')
  } catch {
    // Some storage engines give an address as the path.
    return undefined
  }
}
