import type { ServerResponse } from 'node:http'
import type { Format, KeywordDefinition } from 'ajv'
import type { Request } from 'express-serve-static-core'
import type { Loose } from './openapi'

/** One thing wrong with a request or a response, in ajv's form. */
export interface ValidationError {
  /** A JSON pointer such as `/body/name` or `/query/limit`. */
  instancePath: string
  /** A pointer to the keyword in its schema. */
  schemaPath: string
  /** The keyword that failed, such as `required`. */
  keyword: string
  /** The keyword's details, such as `missingProperty`. */
  params: Record<string, unknown>
  /** Such as `must be integer`. */
  message?: string
}

/** The error that `validPath` passes to `next()` when a request or a response does not match. */
export interface ValidationFailure extends Error {
  /** 400 or 415 for a request, 500 for a response. */
  status: number
  /** The same as `status`. */
  statusCode: number
  /** Which side did not match. */
  code: 'ROUTEBOOK_INVALID_REQUEST' | 'ROUTEBOOK_INVALID_RESPONSE'
  /** What is wrong: the first fault, or with `allErrors` up to 20. */
  validationErrors: ValidationError[]
  /** The schema of `{ headers, params, query, body }`, or the operation's `responses`. */
  validationSchema: Loose
}

/** Settings for ajv, for an instance or for one route. */
export interface SchemaOptions {
  /** ajv's strict mode, which refuses unknown keywords and formats. Off by default. */
  strict?: boolean | 'log'
  /** Names from ajv-keywords, and definitions of your own. */
  keywords?: string | readonly (string | KeywordDefinition)[]
  /** Formats of your own, by name. */
  formats?: Record<string, Format>
  /** Reports up to 20 errors. By default only the first is. */
  allErrors?: boolean
}

/** Is told of a response that does not match its operation. The response goes out as it was. */
export type MismatchListener = (
  error: ValidationFailure,
  req: Request,
  res: ServerResponse,
) => unknown

/** What `validPath` takes for one route, over the instance's own settings. */
export interface ValidationOptions extends SchemaOptions {
  /**
   * `true` gives handlers converted values and defaults; `false` converts nothing. By default text
   * is converted for checking, and `req` is left as it was.
   */
  coerce?: boolean
  /**
   * What becomes of query names and body properties that the operation lacks, and of `readOnly`
   * ones: `'reject'` gives 400, and `'strip'` takes them out. By default they are allowed.
   */
  undeclared?: 'allow' | 'reject' | 'strip'
  /** `'reject'` turns a response that does not match into a 500; a function is only told. */
  validateResponses?: 'reject' | MismatchListener | false
}

/**
 * Judges a request's credentials for one scheme. A truthy result lets it pass and any other gives
 * 401. To give 403, throw an error with that `status`.
 */
export type SecurityHandler = (req: Request, scopes: string[], scheme: Loose) => unknown
