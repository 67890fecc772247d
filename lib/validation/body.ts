import { RoutebookError } from '../errors'
import { asObject, isObject, mapValues, setOwn, without, type JsonObject } from '../schema/json'
import { essenceOf, forMediaType, isFormType, isJsonType } from '../schema/media-type'
import { toPointer } from '../schema/pointer'
import { peek } from '../peek'
import type { Compiler } from './compiler'
import { checkSize, checkUploads, standInFor, uploadsOf } from './files'
import { readForm } from './form'
import type { Incoming } from './incoming'
import { mismatch, missing } from './mismatch'
import { failed, parseJson, ValueCheck, type Outcome, type ValueOptions } from './value'

/** One entry of a `content` map. */
export interface Media {
  /** Undefined if there is no schema, and so nothing to check. */
  check: ValueCheck | undefined
  isJson: boolean
  schema: unknown
  encodings: JsonObject
}

/** Compiles a `content` map, by the essence of each media type. */
export function compileContent(
  compiler: Compiler,
  content: unknown,
  pointer: string,
  options: ValueOptions,
): Map<string, Media> {
  const entries = Object.entries(asObject(content)).map(([type, given]): [string, Media] => {
    const [{ schema, encoding }, at] = compiler.open(given, pointer + toPointer('content', type))
    const check =
      schema === undefined ? undefined : new ValueCheck(compiler, schema, `${at}/schema`, options)
    return [
      essenceOf(type),
      { check, isJson: isJsonType(essenceOf(type)), schema, encodings: asObject(encoding) },
    ]
  })
  return new Map(entries)
}

/** The keyword of the error that is answered with 415. */
export const MEDIA_TYPE = 'mediaType'

export function wrongMediaType(content: Map<string, Media>): Outcome {
  const allowed = [...content.keys()]
  const message = `must be ${allowed.join(' or ')}`
  return failed(mismatch('/headers/content-type', MEDIA_TYPE, message, { allowed }))
}

/** Checks a request's body. Gives undefined if it passes with nothing to hand on. */
export function checkBody(
  req: Incoming,
  content: Map<string, Media>,
  required: boolean,
): Outcome | undefined {
  const headers = peek(req, 'headers')
  const body = peek(req, 'body')
  const length = headers['content-length']
  const isSent = headers['transfer-encoding'] !== undefined || (!!length && Number(length) > 0)
  // HTTP/2 and serverless adapters give a body with neither header.
  if (!isSent && isEmpty(body) && (length !== undefined || uploadsOf(req).size === 0)) {
    const isComing = length === undefined && req.stream?.endAfterHeaders === false
    if (!isComing) return required ? failed(missing('', 'body')) : undefined
  }

  const given = (headers['content-type'] ?? 'application/octet-stream') as string
  const exact = content.get(given)
  const type = exact ? given : essenceOf(given)
  const media = exact ?? forMediaType(content, type)
  if (!media) return content.size > 0 ? wrongMediaType(content) : undefined
  const { check, encodings } = media
  if (!check) return undefined
  // Express 4's parsers leave `{}` on a request that they pass by.
  const isUnread =
    isEmpty(body) && req.readableDidRead === false && !req.readableEnded && !req._body
  if (isUnread || (body === undefined && uploadsOf(req).size === 0)) throw unparsed(type, check)

  if ((exact ? exact.isJson : isJsonType(type)) && !(body instanceof Buffer))
    return check.json(body, '/body')
  if (typeof body === 'string' || Buffer.isBuffer(body)) {
    const outcome = checkBytes(body, type, check)
    if (!outcome) throw unparsed(type, check)
    return outcome.errors || typeof body === 'string' ? outcome : undefined
  }
  if (isFormType(type)) return checkForm(req, check, encodings, type.startsWith('multipart/'))
  return check.text(() => body, '/body')
}

/** Checks a body that is still text or bytes. Gives undefined if that needs a parser for its type. */
export function checkBytes(
  body: string | Buffer,
  type: string,
  check: ValueCheck,
): Outcome | undefined {
  const { shape } = check
  if (isJsonType(type) && !shape.isBinary) return check.json(parseJson(body.toString()), '/body')
  if (!shape.types?.has('string') && (shape.is('object') || shape.is('array'))) return undefined
  if (!shape.isBinary && (typeof body === 'string' || type.startsWith('text/'))) {
    return check.text(() => body.toString(), '/body')
  }
  const errors = checkSize(Buffer.byteLength(body), shape, '/body')
  return { value: body, errors: errors.length > 0 ? errors : undefined }
}

function checkForm(
  req: Incoming,
  check: ValueCheck,
  encodings: JsonObject,
  hasFiles: boolean,
): Outcome {
  const { shape } = check
  const uploads = hasFiles ? uploadsOf(req) : new Map<string, JsonObject[]>()
  let fields = asObject(req.body)
  if (hasFiles) {
    const errors = checkUploads(uploads, fields, shape, encodings)
    if (errors.length > 0) return failed(...errors)
    fields = mapValues(fields, (value, name) => {
      const field = shape.property(name)
      return value === '' && (field.isBinary || field.item(0).isBinary) ? undefined : value
    })
  }
  const outcome = check.text((eager) => {
    const form = readForm(fields, shape, encodings, eager)
    for (const [name, files] of uploads) {
      setOwn(asObject(form), name, standInFor(files, shape.property(name)))
    }
    return form
  }, '/body')
  if (uploads.size === 0 || outcome.errors) return outcome
  return { ...outcome, value: without(asObject(outcome.value), ...uploads.keys()) }
}

function isEmpty(body: unknown): boolean {
  if (!isObject(body)) return body === undefined || body === ''
  if (body instanceof Uint8Array) return body.length === 0
  for (const key in body) if (Object.hasOwn(body, key)) return false
  return true
}

function unparsed(type: string, { shape }: ValueCheck): RoutebookError {
  // The type is the client's text, and this message ends up in logs.
  const name = /^[\w.+-]+\/[\w.+-]+$/.test(type) ? type : '*/*'
  const isStructured = shape.is('object') || shape.is('array')
  const parser = (): string => {
    if (name === 'application/json') return 'express.json()'
    if (isJsonType(name)) return `express.json({ type: '${name}' })`
    if (name.startsWith('multipart/')) return 'multer'
    if (isFormType(name)) return 'express.urlencoded()'
    if (isStructured) return 'a parser that makes an object of it'
    if (name === 'text/plain') return 'express.text()'
    return `express.${name.startsWith('text/') ? 'text' : 'raw'}({ type: '${name}' })`
  }
  return new RoutebookError(
    'ROUTEBOOK_BODY_NOT_PARSED',
    `No parser has read the ${name} body, so it cannot be checked. Add ${parser()} before validPath().`,
  )
}
