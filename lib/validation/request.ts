import type { ValidationError } from '../../types/validation'
import { warn } from '../errors'
import { asArray, getOwn, type JsonObject } from '../schema/json'
import { peek } from '../peek'
import { checkBody, compileContent, MEDIA_TYPE, type Media } from './body'
import type { Compiler } from './compiler'
import { defaultOf } from './defaults'
import { handOn, type Reading } from './hand-on'
import type { Incoming } from './incoming'
import { MAX_ERRORS, MAX_PARAMETERS } from './limits'
import { mismatch, missing } from './mismatch'
import { parseCookies, parseQuery, queryStringOf, type Pairs } from './pairs'
import { Parameter } from './parameter'
import { SchemaFault } from './schema-fault'
import type { Outcome, ValueOptions } from './value'

export interface Refusal {
  status: 400 | 415
  errors: ValidationError[]
}

/** The specification has these ignored as parameters, since other fields describe them. */
const RESERVED_HEADERS = ['accept', 'content-type', 'authorization']
const ORDER = ['headers', 'params', 'query', 'cookies']

/** The check of one operation's requests. */
export class RequestCheck {
  readonly parameters: Parameter[]
  readonly content: Map<string, Media> | undefined
  readonly needsBody: boolean = false
  private readonly coerces: boolean
  private readonly fillsDefaults: boolean
  private readonly readsQuery: boolean
  private readonly isClaimed: (name: string) => boolean

  /** Throws a `SchemaFault` if any part of the operation cannot be compiled. */
  constructor(
    readonly compiler: Compiler,
    operation: JsonObject,
    options: ValueOptions,
  ) {
    if (operation.parameters !== undefined && !Array.isArray(operation.parameters)) {
      throw new SchemaFault('/parameters', 'it must be an array')
    }
    const forParameters = { ...options, convertJson: false }
    this.parameters = asArray(operation.parameters)
      .map((each, index) => compiler.open(each, `/parameters/${index}`))
      .map(([given, pointer]) => new Parameter(compiler, given, pointer, forParameters))
      .filter((parameter) => !isReserved(parameter))
      .sort((a, b) => ORDER.indexOf(a.part) - ORDER.indexOf(b.part))
    if (operation.requestBody !== undefined) {
      const [body, pointer] = compiler.open(operation.requestBody, '/requestBody')
      if (!body.content) throw new SchemaFault(pointer, 'a request body needs "content"')
      this.content = compileContent(compiler, body.content, pointer, options)
      this.needsBody = body.required === true
    }
    this.coerces = options.coerce === true
    this.fillsDefaults = !options.noDefaults
    this.readsQuery = this.parameters.some(({ part }) => part === 'query')
    const names = new Set(this.parameters.map(({ name }) => name))
    this.isClaimed = (name) => names.has(name)
  }

  /** Gives why a request is refused, if it is. Throws if its body cannot be checked. */
  run(req: Incoming, params: unknown = req.params): Refusal | undefined {
    const queryString = this.readsQuery ? queryStringOf(peek(req, 'url') ?? '') : ''
    const query = this.readsQuery ? parseQuery(queryString) : undefined
    if (this.readsQuery && !query) return { status: 400, errors: [tooMany()] }

    const { allErrors } = this.compiler
    const headers = peek(req, 'headers')
    const errors: ValidationError[] = []
    const readings: Reading[] = []
    let cookies: Pairs | undefined
    for (const parameter of this.parameters) {
      const { name, part } = parameter
      const pairs = part === 'cookies' ? (cookies ??= parseCookies(headers.cookie)) : query
      let outcome: Outcome | undefined
      let names: string[] | undefined
      if (part === 'headers') outcome = parameter.fromText(getOwn(headers, name))
      else if (part === 'params') outcome = parameter.fromText(getOwn(params, name))
      else if (parameter.isWholeQuery) outcome = parameter.fromWholeQuery(queryString)
      else if (pairs) {
        const text = parameter.plainTextIn(pairs)
        if (text === undefined) names = parameter.namesIn(pairs, this.isClaimed)
        outcome = names ? parameter.fromPairs(pairs, names) : parameter.fromText(text)
      }

      if (outcome?.errors) errors.push(...outcome.errors)
      else if (!outcome && parameter.required) errors.push(missing(`/${part}`, name))
      else if (this.coerces) {
        const value =
          outcome || !this.fillsDefaults ? outcome?.value : defaultOf(parameter.check.shape)
        readings.push({ parameter, value, names })
      }
      if (errors.length > 0 && !allErrors) return refuse(errors)
    }

    const body = this.content && checkBody(req, this.content, this.needsBody)
    if (body?.errors) errors.push(...body.errors)
    if (errors.length > 0) return refuse(errors)
    if (this.coerces) handOn(req, readings, { query, cookies }, body)
    return undefined
  }
}

function refuse(errors: ValidationError[]): Refusal {
  const status = errors.every(({ keyword }) => keyword === MEDIA_TYPE) ? 415 : 400
  return { status, errors: errors.slice(0, MAX_ERRORS) }
}

function tooMany(): ValidationError {
  const message = `must NOT have more than ${MAX_PARAMETERS} parameters`
  return mismatch('/query', 'maxProperties', message, { limit: MAX_PARAMETERS })
}

function isReserved({ part, name, required }: Parameter): boolean {
  if (part !== 'headers' || !RESERVED_HEADERS.includes(name)) return false
  if (name === 'authorization' && required) {
    warn(
      'ROUTEBOOK_PARAMETER_IGNORED',
      'OpenAPI ignores a header parameter named Authorization, so it is not checked. ' +
        'Declare a security scheme, and give it a handler in the "security" option.',
    )
  }
  return true
}
