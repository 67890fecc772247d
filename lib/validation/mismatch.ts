import type { ValidationError } from '../../types/validation'
import { asArray } from '../schema/json'
import { fromPointer } from '../schema/pointer'
import { MAX_DEPTH } from './limits'

/** Makes an error in ajv's form for what is checked outside ajv. */
export function mismatch(
  instancePath: string,
  keyword: string,
  message: string,
  params: Record<string, unknown> = {},
): ValidationError {
  return { instancePath, schemaPath: `#/${keyword}`, keyword, params, message }
}

export function missing(instancePath: string, name: string): ValidationError {
  const message = `must have required property '${name}'`
  return mismatch(instancePath, 'required', message, { missingProperty: name })
}

export function tooDeep(instancePath: string): ValidationError {
  const message = `must NOT nest deeper than ${MAX_DEPTH} levels`
  return mismatch(instancePath, 'maxDepth', message, { limit: MAX_DEPTH })
}

/** Stands in the place of a value that cannot be read as its parameter or media type says. */
export class Unreadable {
  constructor(readonly at: (instancePath: string) => ValidationError) {}
}

export function unreadable(keyword: string, message: string): Unreadable {
  return new Unreadable((instancePath) => mismatch(instancePath, keyword, message))
}

/** Says an error in words: `query.limit must be <= 100`. */
export function inWords({ instancePath, keyword, params, message }: ValidationError): string {
  const keys = fromPointer(instancePath)
  const extra = params.additionalProperty ?? params.unevaluatedProperty
  if (keyword === 'required') return `${nameOf([...keys, params.missingProperty])} is required`
  if (extra !== undefined) return `${nameOf([...keys, extra])} is not allowed`
  const allowed = keyword === 'const' ? [params.allowedValue] : asArray(params.allowedValues)
  if (allowed.length === 0) return `${nameOf(keys)} ${message ?? 'is not valid'}`.trim()
  const values = allowed.map((value) => JSON.stringify(value)).join(', ')
  return `${nameOf(keys)} must be ${allowed.length > 1 ? 'one of ' : ''}${values}`
}

function nameOf(keys: unknown[]): string {
  const parts = keys.map(String).map((key) => (/^\d+$/.test(key) ? `[${key}]` : `.${key}`))
  return parts.join('').replace(/^\./, '')
}
