import { isDeepStrictEqual } from 'node:util'
import type { ValidationError } from '../../types/validation'
import { warn } from '../errors'
import { asArray, getOwn, isObject, type JsonObject } from '../schema/json'
import { peek } from '../peek'
import { checkBody, MEDIA_TYPE } from './body'
import type { Compiler } from './compiler'
import { compileContent, type Media } from './content'
import { handOn, setQuery, setStripped, type Reading } from './hand-on'
import type { Incoming } from './incoming'
import { MAX_ERRORS, MAX_PARAMETERS } from './limits'
import { mismatch, missing } from './mismatch'
import { parseCookies, parseQuery, queryStringOf, type Pairs } from './pairs'
import { Parameter, type Part } from './parameter'
import { isDoubtfulCookie, isDoubtfulQuery, reconcile } from './parsed'
import { isPlainlyRead, passPlainly } from './plain-parameters'
import { declaredNames, keyNamesOf, stripNames } from './query-names'
import { SchemaFault } from './schema-fault'
import { undeclared } from './undeclared'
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
  private readonly queryNames: Set<string>
  /** What becomes of the names in a query that no parameter has. */
  private readonly strays: NonNullable<ValueOptions['undeclared']>
  /** Whether a parser may find a parameter under a name that is not the declared one. */
  private readonly hasBracketedName: boolean
  /** Whether its parameters need only a yes or a no, which most requests can be given quickly. */
  private readonly hasShortWay: boolean

  /** Throws a `SchemaFault` if any part of the operation cannot be compiled. */
  constructor(
    readonly compiler: Compiler,
    operation: JsonObject,
    options: ValueOptions,
  ) {
    if (operation.parameters !== undefined && !Array.isArray(operation.parameters)) {
      throw new SchemaFault('/parameters', 'it must be an array')
    }
    const opened = asArray(operation.parameters).map((each, index) =>
      compiler.open(each, `/parameters/${index}`),
    )
    const namesIn = (location: string): Set<string> =>
      new Set([
        ...opened.flatMap(([given]) => (given.in === location ? String(given.name) : [])),
        ...keyNamesOf(compiler.document, operation, location),
      ])
    const [queryNames, cookieNames] = [namesIn('query'), namesIn('cookie')]
    const inQuery = options.keepsQuery ? 'allow' : (options.undeclared ?? 'allow')
    this.parameters = opened
      .map(([given, pointer]) => {
        const isQuery = given.in === 'query' || given.in === 'querystring'
        const own = { ...options, convertJson: false, undeclared: isQuery ? inQuery : undefined }
        const names = isQuery ? queryNames : cookieNames
        return new Parameter(compiler, given, pointer, own, (name) => names.has(name))
      })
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
    this.queryNames = queryNames
    this.strays = this.parameters.some(({ isWholeQuery }) => isWholeQuery) ? 'allow' : inQuery
    this.readsQuery =
      this.strays !== 'allow' || this.parameters.some(({ part }) => part === 'query')
    this.hasBracketedName = [...queryNames].some((name) => name.includes('['))
    this.hasShortWay =
      !this.coerces && this.strays === 'allow' && this.parameters.every(isPlainlyRead)
  }

  /** Gives why a request is refused, if it is. Throws if its body cannot be checked. */
  run(req: Incoming, params: unknown = peek(req, 'params'), withBody = true): Refusal | undefined {
    const headers = peek(req, 'headers')
    const content = withBody ? this.content : undefined
    if (!this.hasShortWay || !passPlainly(this.parameters, req, headers, params)) {
      return this.runInFull(req, params, content)
    }
    const body = content && checkBody(req, headers, content, this.needsBody)
    if (body?.errors) return refuse(body.errors)
    if (body?.stripped) setStripped(req, body.stripped)
    return undefined
  }

  private runInFull(
    req: Incoming,
    params: unknown,
    content: Map<string, Media> | undefined,
  ): Refusal | undefined {
    const url = this.readsQuery ? (peek(req, 'url') ?? '') : ''
    const queryString = queryStringOf(url)
    const query = this.readsQuery ? parseQuery(queryString) : undefined
    if (this.readsQuery && !query) return { status: 400, errors: [tooMany()] }

    const { allErrors } = this.compiler
    const headers = peek(req, 'headers')
    const errors: ValidationError[] = []
    const readings: Reading[] = []
    let cookies: Pairs | undefined
    let hasExtras = false
    for (const parameter of this.parameters) {
      const { name, part } = parameter
      const pairs = part === 'cookies' ? (cookies ??= parseCookies(headers.cookie)) : query
      let outcome: Outcome | undefined
      let names: string[] | undefined
      if (part === 'headers') outcome = parameter.fromText(getOwn(headers, name))
      else if (part === 'params') outcome = parameter.fromText(getOwn(params, name), req)
      else if (parameter.isWholeQuery) outcome = parameter.fromWholeQuery(queryString)
      else if (pairs) {
        const text = parameter.plainTextIn(pairs)
        if (text === undefined) names = parameter.namesIn(pairs)
        outcome = names ? parameter.fromPairs(pairs, names) : parameter.fromText(text)
      }

      if (outcome?.errors) errors.push(...outcome.errors)
      else if (!outcome && parameter.required) errors.push(missing(`/${part}`, name))
      if (errors.length > 0 && !allErrors) return refuse(errors)
      hasExtras ||= outcome?.extras !== undefined
      readings.push({ parameter, outcome, names })
    }

    let parsedQuery: JsonObject | undefined
    let parsedCookies: JsonObject | undefined
    if (query) {
      if (this.strays === 'reject') errors.push(...this.straysIn(query, readings))
      // Express 4 has parsed the query of the original target, whatever `url` has become since.
      const original = peek(req, 'originalUrl') ?? url
      const isRewritten = original !== url && queryStringOf(original) !== queryString
      const strips = this.strays === 'strip' || (this.strays === 'reject' && isRewritten)
      const isDoubtful =
        isRewritten || hasExtras || this.hasBracketedName || isDoubtfulQuery(queryString, query)
      if (errors.length === 0 && (strips || isDoubtful)) {
        parsedQuery = mended(req.query, (parsed) => {
          const declared = declaredNames(this.queryNames, readings)
          if (strips) stripNames(parsed, query, declared, this.compiler.shapes.of([]))
          if (isDoubtful) errors.push(...reconcileAll(parsed, query, readings, 'query'))
        })
      }
    }
    if (cookies && errors.length === 0 && isDoubtfulCookie(headers.cookie)) {
      const pairs = cookies
      parsedCookies = mended(req.cookies, (parsed) => {
        errors.push(...reconcileAll(parsed, pairs, readings, 'cookies'))
      })
    }
    if (errors.length > 0 && !allErrors) return refuse(errors.slice(0, 1))

    const body = content && checkBody(req, headers, content, this.needsBody)
    if (body?.errors) errors.push(...body.errors)
    if (errors.length > 0) return refuse(errors)

    // Only a request that has passed is changed.
    if (parsedQuery) setQuery(req, parsedQuery)
    if (parsedCookies) req.cookies = parsedCookies
    if (body?.stripped) setStripped(req, body.stripped)
    if (this.coerces) handOn(req, readings, { query, cookies }, body, this.fillsDefaults)
    return undefined
  }

  private straysIn(query: Pairs, readings: Reading[]): ValidationError[] {
    const declared = declaredNames(this.queryNames, readings)
    const strays = [...query.values.keys()].filter((name) => !declared.has(name))
    return strays.slice(0, MAX_ERRORS).map((name) => undeclared('/query', name))
  }
}

/** Gives a copy of what a parser made, with changes, or undefined if `mend` makes none. */
function mended(parsed: unknown, mend: (copy: JsonObject) => void): JsonObject | undefined {
  if (!isObject(parsed)) return undefined
  const copy = Object.setPrototypeOf({ ...parsed }, Reflect.getPrototypeOf(parsed)) as JsonObject
  mend(copy)
  return isDeepStrictEqual(copy, parsed) ? undefined : copy
}

function reconcileAll(
  parsed: JsonObject,
  pairs: Pairs,
  readings: Reading[],
  part: Part,
): ValidationError[] {
  const own = readings.filter(({ parameter }) => parameter.part === part)
  return own.flatMap((reading) => reconcile(parsed, pairs, reading) ?? [])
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
