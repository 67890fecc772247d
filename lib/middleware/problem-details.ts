import { STATUS_CODES } from 'node:http'
import type { ErrorMiddleware } from '../../types/openapi'
import type { ValidationError } from '../../types/validation'
import { asArray, asObject } from '../schema/json'
import { toPointer } from '../schema/pointer'
import { inWords } from '../validation/mismatch'

/** Answers a client's error as RFC 9457 problem details. A server's error is left to the app. */
export const problemDetails: ErrorMiddleware = (error, _req, res, next) => {
  const {
    statusCode,
    status = statusCode,
    message,
    expose,
    headers,
    validationErrors,
  } = asObject(error)
  if (typeof status !== 'number' || status < 400 || status > 499 || res.headersSent) {
    next(error)
    return
  }
  const errors = (asArray(validationErrors) as ValidationError[]).map((each) => {
    const { missingProperty, additionalProperty, unevaluatedProperty } = each.params
    const name = missingProperty ?? additionalProperty ?? unevaluatedProperty
    const pointer = each.instancePath + (typeof name === 'string' ? toPointer(name) : '')
    return { pointer, detail: inWords(each) }
  })
  const said = expose === true ? message : undefined
  const detail = errors.length > 0 ? errors.map((each) => each.detail).join('; ') : said
  const title = STATUS_CODES[status]
  const body = JSON.stringify({
    type: 'about:blank',
    title,
    status,
    detail,
    ...(errors.length > 0 && { errors }),
  })

  res.statusCode = status
  res.removeHeader('Content-Encoding')
  for (const [name, value] of Object.entries(asObject(headers))) res.setHeader(name, String(value))
  res.setHeader('Content-Type', 'application/problem+json')
  res.setHeader('Content-Length', Buffer.byteLength(body))
  res.setHeader('X-Content-Type-Options', 'nosniff')
  res.end(body)
}
