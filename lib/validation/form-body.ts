import { asObject, getOwn, mapValues, setOwn, without, type JsonObject } from '../schema/json'
import { checkUploads, standInFor, type Uploads } from './files'
import { readForm } from './form'
import { jsonPartsIn } from './json-parts'
import { Unreadable } from './mismatch'
import { stripText } from './strip'
import type { Extras } from './undeclared'
import { failed, type Outcome, type ValueCheck } from './value'

/** Checks the fields of a form and, if it is multipart, its uploads. */
export function checkForm(
  given: JsonObject,
  uploads: Uploads | undefined,
  check: ValueCheck,
  encodings: JsonObject,
): Outcome {
  const { shape } = check
  if (!uploads) return check.text((eager) => readForm(given, shape, encodings, eager), '/body')

  const parts = jsonPartsIn(uploads, shape, encodings)
  const files: Uploads = new Map([...uploads].filter(([name]) => !parts.has(name)))
  const errors = checkUploads(files, given, shape, encodings)
  if (errors.length > 0) return failed(...errors)
  const fields = mapValues(given, (value, name) => {
    const field = shape.property(name)
    return value === '' && (field.isBinary || field.item(0).isBinary) ? undefined : value
  })
  for (const [name, texts] of parts) add(fields, name, texts.length === 1 ? texts[0] : texts)
  const outcome = check.text((eager) => {
    const form = readForm(fields, shape, encodings, eager)
    if (form instanceof Unreadable) return form
    for (const [name, each] of files) {
      add(asObject(form), name, standInFor(each, shape.property(name)))
    }
    return form
  }, '/body')
  if (files.size === 0 || outcome.errors) return outcome
  return { ...outcome, value: without(asObject(outcome.value), ...files.keys()) }
}

/** A field stays beside a file of its name, or it would reach the handler unchecked. */
function add(form: JsonObject, name: string, value: unknown): void {
  const field = getOwn(form, name)
  setOwn(form, name, field === undefined || field === '' ? value : [field, value].flat())
}

/** Gives uploads without the extras: whole fields, and members of JSON that is held in memory. */
export function stripUploads(uploads: Uploads, extras: Extras): Uploads {
  const kept: Uploads = new Map()
  for (const [name, files] of uploads) {
    const found = extras.get(name)
    if (typeof found === 'string') continue
    const stripFile = (file: JsonObject, index: number): JsonObject => {
      const own = files.length > 1 ? found?.get(String(index)) : found
      if (!own || !Buffer.isBuffer(file.buffer)) return file
      const buffer = Buffer.from(String(stripText(file.buffer.toString(), own)))
      return { ...file, buffer, size: buffer.length }
    }
    kept.set(name, files.map(stripFile))
  }
  return kept
}
