import { getOwn, type JsonObject } from '../schema/json'
import { isFormType, isJsonType } from '../schema/media-type'
import { toPointer } from '../schema/pointer'
import { keysOf } from './brackets'
import type { Compiler } from './compiler'
import { compileContent } from './content'
import { readForm } from './form'
import type { Incoming } from './incoming'
import { mismatch } from './mismatch'
import { decodePercent, pairsOf, parseQuery, type Pairs } from './pairs'
import { escapedForm } from './path-text'
import { SchemaFault } from './schema-fault'
import { isSpread, namesFor, readPairs, readText, STYLES, toObject, type Styled } from './styles'
import { failed, parseJson, ValueCheck, type Outcome, type ValueOptions } from './value'

/** The field of a request that holds each location's parameters. */
const PARTS = {
  header: 'headers',
  path: 'params',
  query: 'query',
  querystring: 'query',
  cookie: 'cookies',
} as const

export type Part = (typeof PARTS)[keyof typeof PARTS]

/** One Parameter Object or Header Object, compiled. Its readers give undefined if it is absent. */
export class Parameter {
  readonly name: string
  readonly part: Part
  readonly required: boolean
  readonly schema: unknown
  readonly check: ValueCheck
  /** OpenAPI 3.2: the whole query string is the value. */
  readonly isWholeQuery: boolean
  /** Whether its members stand in the query under their own names. */
  readonly isSpread: boolean
  readonly at: string
  private readonly styled: Styled
  private readonly mediaType: string
  private readonly encodings: JsonObject
  private readonly allowsEmpty: boolean
  /** Whether its text is its value, with no style to undo. Most are, and they take a short way. */
  readonly isPlain: boolean

  /** `isClaimed` tells the names that its neighbours in the query or among the cookies have. */
  constructor(
    compiler: Compiler,
    given: JsonObject,
    pointer: string,
    options: ValueOptions,
    private readonly isClaimed: (name: string) => boolean = () => false,
  ) {
    const location = String(given.in)
    const part = getOwn(PARTS, location) as Part | undefined
    if (!part) throw new SchemaFault(`${pointer}/in`, 'it must be path, query, header or cookie')
    if (typeof given.name !== 'string') throw new SchemaFault(pointer, 'a parameter needs a name')
    const styles = STYLES[location] ?? ['form']
    const style = given.style ?? styles[0]
    if (typeof style !== 'string' || !styles.includes(style)) {
      throw new SchemaFault(
        `${pointer}/style`,
        `in the ${location} it must be ${styles.join(' or ')}`,
      )
    }

    const [media] = compileContent(compiler, given.content, pointer, options).values()
    this.schema = media?.schema ?? given.schema ?? true
    this.check = media?.check ?? new ValueCheck(compiler, this.schema, `${pointer}/schema`, options)
    this.name = part === 'headers' ? given.name.toLowerCase() : given.name
    this.part = part
    // The router has seen to a path parameter: one that is absent is in an optional part.
    this.required = given.required === true && part !== 'params'
    this.isWholeQuery = location === 'querystring'
    this.at = this.isWholeQuery ? '/query' : toPointer(part, this.name)
    this.mediaType = media?.essence ?? ''
    this.encodings = media?.encodings ?? {}
    this.allowsEmpty = given.allowEmptyValue === true
    const explode = (given.explode ?? (style === 'form' || style === 'cookie')) === true
    const shape = media ? compiler.shapes.of([]) : this.check.shape
    this.styled = { name: this.name, style, explode, shape }
    this.isSpread = isSpread(this.styled)
    const isScalar = !media && !shape.is('array') && !shape.is('object')
    this.isPlain = isScalar && !this.allowsEmpty && (style === 'simple' || style === 'form')
  }

  /** Reads a header, or a path parameter of a request. */
  fromText(given: unknown, req?: Incoming): Outcome | undefined {
    if (given === undefined) return undefined
    const { check, styled, at } = this
    if (this.isPlain && typeof given === 'string') return check.plain(given, at)
    // A wildcard on Express 5 is a list of segments, and Set-Cookie a list of lines.
    const isJoined = Array.isArray(given) && !check.shape.is('array')
    const value = isJoined ? given.join(this.part === 'params' ? '/' : ', ') : given
    if (typeof value !== 'string') return check.text(() => value, at)
    if (isJsonType(this.mediaType)) return check.json(parseJson(value), at)
    const finish = this.part === 'headers' ? (piece: string): string => piece.trim() : String
    const escaped = req && escapedForm(value, req)
    if (escaped !== undefined) {
      const outcome = check.text((eager) => readText(escaped, styled, decodePercent, eager), at)
      // Some clients escape the delimiters too, so a value that fails is tried with all of them.
      if (!outcome.errors) return outcome
    }
    return check.text((eager) => readText(value, styled, finish, eager), at)
  }

  /** Gives the text of a plain parameter that is given once, which needs no more reading. */
  plainTextIn(pairs: Pairs): string | undefined {
    const raws =
      this.isPlain && pairs.bracketed.length === 0 ? pairs.values.get(this.name) : undefined
    return raws?.length === 1 ? pairs.decode(raws[0] ?? '') : undefined
  }

  /** Lists the names in a query or a Cookie header that this parameter is read from. */
  namesIn(pairs: Pairs): string[] {
    const names = namesFor(pairs, this.styled, this.isClaimed)
    const isBlank =
      this.allowsEmpty && names.length === 1 && pairs.values.get(this.name)?.join('&') === ''
    return isBlank && !this.required && !this.check.shape.types?.has('string') ? [] : names
  }

  fromPairs(pairs: Pairs, names: string[]): Outcome | undefined {
    if (names.length === 0) return undefined
    const { check, at } = this
    const read = (eager: boolean): unknown => this.unconvertedIn(pairs, names, eager)
    if (this.allowsEmpty && read(false) === '') return { value: '', errors: undefined }
    if (!isJsonType(this.mediaType)) return check.text(read, at)
    const text = read(false)
    if (typeof text === 'string') return check.json(parseJson(text), at)
    return failed(mismatch(at, 'contentMediaType', 'must be given once, as JSON'))
  }

  /** Gives a query or cookie parameter with its style undone, and all its values still text. */
  unconvertedIn(pairs: Pairs, names: string[], eager = false): unknown {
    if (this.isWholeQuery) return toObject(pairs)
    const value = readPairs(pairs, names, this.styled, eager)
    // A browser sends a cookie once for each path that has it, the nearest first.
    const isRepeat =
      this.part === 'cookies' && Array.isArray(value) && !this.styled.shape.is('array')
    return isRepeat && names.join() === this.name ? value[0] : value
  }

  /** Reads it from what the app's own parser has made of the query or the cookies. */
  fromParsed(parsed: JsonObject): Outcome | undefined {
    const { check, name, at } = this
    if (this.isWholeQuery) {
      if (!isFormType(this.mediaType) || Object.keys(parsed).length === 0) return undefined
      return check.text((eager) => readForm(parsed, check.shape, this.encodings, eager), at)
    }
    // qs has `page[size]` inside `page`, and `ids[]` as `ids`.
    const keys = keysOf(name).filter(Boolean)
    const isNested = name.includes('[') && !this.isClaimed(keys[0] ?? '')
    const own = getOwn(parsed, name) ?? (isNested ? keys.reduce(getOwn, parsed) : undefined)
    const isWhole = own !== undefined && !this.isSpread
    if (isWhole && typeof own !== 'string') {
      return isJsonType(this.mediaType) ? check.json(own, at) : check.text(() => own, at)
    }
    const pairs = pairsOf(isWhole ? { [name]: own } : parsed)
    return this.fromPairs(pairs, this.namesIn(pairs))
  }

  fromWholeQuery(query: string): Outcome | undefined {
    if (query === '' && !isFormType(this.mediaType)) return undefined
    const { check, at } = this
    if (isJsonType(this.mediaType)) return check.json(parseJson(decodePercent(query)), at)
    const pairs = isFormType(this.mediaType) ? parseQuery(query) : undefined
    if (!pairs) return check.text(() => decodePercent(query), at)
    if (query === '' && !this.required) return undefined
    return check.text((eager) => readForm(toObject(pairs), check.shape, this.encodings, eager), at)
  }
}
