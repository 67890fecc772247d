import { RoutebookError } from '../errors'
import { asObject, isObject } from '../schema/json'
import { essenceOf, isFormType, isJsonType } from '../schema/media-type'
import { peek } from '../peek'
import { checkBytes } from './bytes'
import { mediaFor, type Media } from './content'
import { uploadsOf, type Uploads } from './files'
import { checkForm, stripUploads } from './form-body'
import type { Incoming } from './incoming'
import { mismatch, missing } from './mismatch'
import { isSequenceType } from './sequence'
import { strip, stripText } from './strip'
import { errorsOf } from './undeclared'
import { failed, type Outcome, type ValueCheck } from './value'

/** The body and the uploads as their parser made them, less what is undeclared. */
export interface Stripped {
  body: unknown
  uploads?: Uploads | undefined
}

export interface BodyOutcome extends Outcome {
  /** Undefined if nothing had to go. */
  stripped?: Stripped
}

/** The keyword of the error that is answered with 415. */
export const MEDIA_TYPE = 'mediaType'

export function wrongMediaType(content: Map<string, Media>): Outcome {
  const allowed = [...content.keys()]
  const message = `must be ${allowed.join(' or ')}`
  return failed(mismatch('/headers/content-type', MEDIA_TYPE, message, { allowed }))
}

/** Tells whether a body was sent that no parser has read yet. */
export function isUnparsed(req: Incoming): boolean {
  return isSent(req, peek(req, 'headers')) && isEmpty(peek(req, 'body')) && isUnread(req)
}

function isSent(req: Incoming, headers: Incoming['headers']): boolean {
  if (headers['transfer-encoding'] !== undefined) return true
  const length = headers['content-length']
  // HTTP/2 needs neither header.
  return length === undefined ? req.stream?.endAfterHeaders === false : Number(length) > 0
}

/** An empty body does not tell: Express 4's parsers leave `{}` on a request that they pass by. */
function isUnread(req: Incoming): boolean {
  return req.readableDidRead === false && !req.readableEnded && !req._body
}

/** Checks a request's body. Gives undefined if it passes with nothing to hand on. */
export function checkBody(
  req: Incoming,
  headers: Incoming['headers'],
  content: Map<string, Media>,
  required: boolean,
): BodyOutcome | undefined {
  const body = peek(req, 'body')
  const isBlank = isEmpty(body)
  // Serverless adapters give a body that no header announces.
  if (isBlank && !isSent(req, headers)) {
    const hasUploads = headers['content-length'] === undefined && uploadsOf(req).size > 0
    if (!hasUploads) return required ? failed(missing('', 'body')) : undefined
  }

  const given = (headers['content-type'] ?? 'application/octet-stream') as string
  const exact = content.get(given)
  const type = exact ? exact.essence : essenceOf(given)
  const media = exact ?? mediaFor(content, given)
  if (!media) return content.size > 0 ? wrongMediaType(content) : undefined
  const { check } = media
  if (!check) return undefined
  if ((isBlank && isUnread(req)) || (body === undefined && uploadsOf(req).size === 0)) {
    throw unparsed(type, check)
  }

  const isParsedJson = (exact ? exact.isJson : isJsonType(type))
    ? !(body instanceof Buffer)
    : Array.isArray(body) && isSequenceType(type)
  if (isParsedJson) {
    const outcome = check.json(body, '/body')
    if (!outcome.extras || outcome.errors) return outcome
    return { ...outcome, stripped: { body: strip(body, outcome.extras) } }
  }
  if (typeof body !== 'string' && !Buffer.isBuffer(body))
    return checkFields(req, type, media, check)
  const outcome = checkBytes(body, given, check)
  if (!outcome) throw unparsed(type, check)
  if (outcome.errors) return outcome
  const isHandedOn = typeof body === 'string' && check.coerces
  // Bytes are kept for a signature, so nothing can be taken out of them.
  if (outcome.extras && !isHandedOn) return failed(...errorsOf(outcome.extras, '/body'))
  return isHandedOn ? outcome : undefined
}

/** Checks what a parser has made of a form, or of another format in which all values are text. */
function checkFields(req: Incoming, type: string, media: Media, check: ValueCheck): BodyOutcome {
  const judge = (body: unknown, uploads: Uploads | undefined): Outcome =>
    isFormType(type)
      ? checkForm(asObject(body), uploads, check, media.encodings)
      : check.text(() => body, '/body')
  const sent = type.startsWith('multipart/') ? uploadsOf(req) : undefined
  const outcome = judge(req.body, sent)
  const { extras } = outcome
  if (!extras || outcome.errors || (check.coerces && !sent?.size)) return outcome
  const [body, uploads] = [stripText(req.body, extras), sent && stripUploads(sent, extras)]
  const second = judge(body, uploads)
  if (second.errors) return second
  if (second.extras) return failed(...errorsOf(second.extras, '/body'))
  return { ...second, stripped: { body, uploads } }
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
    if (isSequenceType(name)) return `express.text({ type: '${name}' })`
    if (isStructured) return 'a parser that makes an object of it'
    if (name === 'text/plain') return 'express.text()'
    return `express.${name.startsWith('text/') ? 'text' : 'raw'}({ type: '${name}' })`
  }
  return new RoutebookError(
    'ROUTEBOOK_BODY_NOT_PARSED',
    `No parser has read the ${name} body, so it cannot be checked. Add ${parser()} before validPath().`,
  )
}
