import { getOwn, type JsonObject } from '../schema/json'
import { isFormType, isJsonType } from '../schema/media-type'
import { toPointer } from '../schema/pointer'
import { compileContent } from './body'
import type { Compiler } from './compiler'
import { readForm } from './form'
import { mismatch } from './mismatch'
import { decodePercent, parseQuery, type Pairs } from './pairs'
import { SchemaFault } from './schema-fault'
import { namesFor, readPairs, readText, STYLES, toObject, type Styled } from './styles'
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
  private readonly styled: Styled
  private readonly at: string
  private readonly mediaType: string
  private readonly encodings: JsonObject
  private readonly allowsEmpty: boolean
  /** Whether its text is its value, with no style to undo. Most are, and they take a short way. */
  private readonly isPlain: boolean

  constructor(compiler: Compiler, given: JsonObject, pointer: string, options: ValueOptions) {
    const place = String(given.in)
    const part = getOwn(PARTS, place) as Part | undefined
    if (!part) throw new SchemaFault(`${pointer}/in`, 'it must be path, query, header or cookie')
    if (typeof given.name !== 'string') throw new SchemaFault(pointer, 'a parameter needs a name')
    const styles = STYLES[place] ?? ['form']
    const style = given.style ?? styles[0]
    if (typeof style !== 'string' || !styles.includes(style)) {
      throw new SchemaFault(`${pointer}/style`, `in the ${place} it must be ${styles.join(' or ')}`)
    }

    const [[mediaType, media] = ['']] = compileContent(compiler, given.content, pointer, options)
    this.schema = media?.schema ?? given.schema ?? true
    this.check = media?.check ?? new ValueCheck(compiler, this.schema, `${pointer}/schema`, options)
    this.name = part === 'headers' ? given.name.toLowerCase() : given.name
    this.part = part
    // The router has seen to a path parameter: one that is absent is in an optional part.
    this.required = given.required === true && part !== 'params'
    this.isWholeQuery = place === 'querystring'
    this.at = this.isWholeQuery ? '/query' : toPointer(part, this.name)
    this.mediaType = mediaType
    this.encodings = media?.encodings ?? {}
    this.allowsEmpty = given.allowEmptyValue === true
    const explode = (given.explode ?? (style === 'form' || style === 'cookie')) === true
    const shape = media ? compiler.shapes.of([]) : this.check.shape
    this.styled = { name: this.name, style, explode, shape }
    const isScalar = !media && !shape.is('array') && !shape.is('object')
    this.isPlain = isScalar && !this.allowsEmpty && (style === 'simple' || style === 'form')
  }

  /** Reads a path parameter or a header. */
  fromText(given: unknown): Outcome | undefined {
    if (given === undefined) return undefined
    const { check, styled, at } = this
    if (this.isPlain && typeof given === 'string') return check.plain(given, at)
    // A wildcard on Express 5 is a list of segments, and Set-Cookie a list of lines.
    const isJoined = Array.isArray(given) && !check.shape.is('array')
    const value = isJoined ? given.join(this.part === 'params' ? '/' : ', ') : given
    if (typeof value !== 'string') return check.text(() => value, at)
    if (isJsonType(this.mediaType)) return check.json(parseJson(value), at)
    return check.text((eager) => readText(value, styled, this.part === 'headers', eager), at)
  }

  /** Gives the text of a plain parameter that is given once, which needs no more reading. */
  plainTextIn(pairs: Pairs): string | undefined {
    const raws =
      this.isPlain && pairs.bracketed.length === 0 ? pairs.values.get(this.name) : undefined
    return raws?.length === 1 ? pairs.decode(raws[0] ?? '') : undefined
  }

  /** Lists the names in a query or a Cookie header that this parameter is read from. */
  namesIn(pairs: Pairs, isClaimed: (name: string) => boolean): string[] {
    const names = namesFor(pairs, this.styled, isClaimed)
    const isBlank =
      this.allowsEmpty && names.length === 1 && pairs.values.get(this.name)?.join('&') === ''
    return isBlank && !this.required && !this.check.shape.types?.has('string') ? [] : names
  }

  fromPairs(pairs: Pairs, names: string[]): Outcome | undefined {
    if (names.length === 0) return undefined
    const { check, styled, at } = this
    const read = (eager: boolean): unknown => {
      const value = readPairs(pairs, names, styled, eager)
      // A browser sends a cookie once for each path that has it, the nearest first.
      const isRepeat = this.part === 'cookies' && Array.isArray(value) && !styled.shape.is('array')
      return isRepeat && names.join() === this.name ? value[0] : value
    }
    if (this.allowsEmpty && read(false) === '') return { value: '', errors: undefined }
    if (!isJsonType(this.mediaType)) return check.text(read, at)
    const text = read(false)
    if (typeof text === 'string') return check.json(parseJson(text), at)
    return failed(mismatch(at, 'contentMediaType', 'must be given once, as JSON'))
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
