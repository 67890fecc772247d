import type { ValidationError } from '../../types/validation'
import { asObject, getOwn, isObject, mapValues, type JsonObject } from '../schema/json'
import { essenceOf, forMediaType } from '../schema/media-type'
import { toPointer } from '../schema/pointer'
import { mismatch } from './mismatch'
import type { Shape } from './shape'

/** A request's files, by field. */
export type Uploads = Map<string, JsonObject[]>

/** Gives a request's uploads by field, from any of the forms that multer leaves them in. */
export function uploadsOf(req: { file?: unknown; files?: unknown }): Uploads {
  const named: [unknown, unknown][] = isObject(req.files)
    ? Object.entries(req.files)
    : [req.file, req.files].flat().map((file) => [asObject(file).fieldname, file])
  const uploads = new Map<string, JsonObject[]>()
  for (const [field, files] of named) {
    if (typeof field !== 'string') continue
    if (!uploads.has(field)) uploads.set(field, [])
    uploads.get(field)?.push(...[files].flat().filter(isObject))
  }
  return uploads
}

/** Leaves only these uploads on a request, in the form that its parser chose. */
export function setUploads(req: { file?: unknown; files?: unknown }, uploads: Uploads): void {
  const { file, files } = req
  if (file) req.file = uploads.get(String(asObject(file).fieldname))?.[0]
  if (Array.isArray(files)) req.files = [...uploads.values()].flat()
  else if (isObject(files)) {
    req.files = mapValues(files, (given, name) =>
      Array.isArray(given) ? uploads.get(name) : uploads.get(name)?.[0],
    )
  }
}

/** Gives the shape of one file of a field. */
function fileShape(field: Shape): Shape {
  return field.is('array') ? field.item(0) : field
}

/** Checks what a schema validator cannot see: which fields are files, and their sizes and types. */
export function checkUploads(
  uploads: Uploads,
  fields: JsonObject,
  shape: Shape,
  encodings: JsonObject,
): ValidationError[] {
  const errors: ValidationError[] = []
  for (const name of new Set([...shape.names, ...uploads.keys()])) {
    const at = toPointer('body', name)
    const file = fileShape(shape.property(name))
    // A browser sends an empty field for a file input that was left empty.
    if (file.isBinary && getOwn(fields, name)) errors.push(mismatch(at, 'format', 'must be a file'))

    const { contentType } = asObject(getOwn(encodings, name))
    const declared =
      contentType ?? file.always.find((part) => part.contentMediaType)?.contentMediaType
    const ranges = typeof declared === 'string' ? declared.split(',').map(essenceOf) : []
    const isOpen = !file.types && !file.is('object')
    const takesFiles = file.isBinary || isOpen || (!!contentType && file.types?.has('string'))
    for (const { size, mimetype } of uploads.get(name) ?? []) {
      if (!takesFiles) errors.push(mismatch(at, 'type', 'must be a field, not a file'))
      else if (typeof mimetype === 'string' && !isAmong(essenceOf(mimetype), ranges)) {
        const message = `must be a file of type ${ranges.join(' or ')}`
        errors.push(mismatch(at, 'contentType', message, { allowed: ranges }))
      } else if (typeof size === 'number') errors.push(...checkSize(size, file, at))
    }
  }
  return errors
}

function isAmong(type: string, ranges: string[]): boolean {
  if (ranges.length === 0 || ranges.includes('application/octet-stream')) return true
  return forMediaType(new Map(ranges.map((range) => [range, true])), type) ?? false
}

/** The length of raw bytes is their count. */
export function checkSize(size: number, shape: Shape, at: string): ValidationError[] {
  const [min, max] = [shape.limit('minLength') ?? 0, shape.limit('maxLength') ?? Infinity]
  if (size >= min && size <= max) return []
  const [keyword, word, limit] =
    size < min ? ['minLength', 'fewer', min] : ['maxLength', 'more', max]
  return [mismatch(at, keyword, `must NOT have ${word} than ${limit} bytes`, { limit })]
}

/** Gives text that stands for a field's files, so that `required` and `maxItems` count them. */
export function standInFor(files: JsonObject[], field: Shape): unknown {
  const length = fileShape(field).limit('minLength') ?? 0
  const texts = files.map((_, index) => String(index).padEnd(length))
  return texts.length === 1 && !field.is('array') ? texts[0] : texts
}
