import Ajv, { _, str, type KeywordDefinition } from 'ajv/dist/2020'
import addFormats from 'ajv-formats'
import type { SchemaOptions } from '../../types/validation'
import { messageOf, RoutebookError } from '../errors'
import { lazy } from '../lazy'
import { canonicalJson } from '../schema/json'
import type { Evaluation } from './evaluation'
import { toPattern } from './pattern'
import { unevaluatedKeywords } from './unevaluated'

export { toRegExp } from './pattern'

/** Which way a value travels, which decides what `readOnly` and `writeOnly` mean. */
export type Direction = 'request' | 'response'

const ajvKeywords = lazy(() => require('ajv-keywords') as typeof import('ajv-keywords'))

/** ajv compares every pair of objects, which lets one large array stall the process. */
const uniqueItems: KeywordDefinition = {
  keyword: 'uniqueItems',
  type: 'array',
  schemaType: 'boolean',
  errors: false,
  error: { message: 'must NOT have duplicate items' },
  validate: (unique: boolean, items: unknown[]) =>
    !unique || new Set(items.map(canonicalJson)).size === items.length,
}

/** 19.99 is a multiple of 0.01, though binary division says it is not. */
const multipleOf: KeywordDefinition = {
  keyword: 'multipleOf',
  type: 'number',
  schemaType: 'number',
  errors: false,
  error: {
    message: ({ schemaCode }) => str`must be multiple of ${schemaCode}`,
    params: ({ schemaCode }) => _`{multipleOf: ${schemaCode}}`,
  },
  validate(step: number, value: number) {
    if (Number.isInteger(step)) return value % step === 0
    const times = value / step
    return Math.abs(times - Math.round(times)) <= Math.abs(times) * 4 * Number.EPSILON
  },
}

const writeOnly: KeywordDefinition = {
  keyword: 'writeOnly',
  errors: false,
  error: { message: 'must NOT be in a response, since it is writeOnly' },
  validate: (isWriteOnly: unknown) => isWriteOnly !== true,
}

/** ajv-formats takes any text that has one line of base64. */
function isBase64(text: string): boolean {
  return text.length % 4 === 0 && /^[A-Za-z0-9+/]*={0,2}$/.test(text)
}

/** A data URI can be megabytes long, which overflows the expressions of ajv-formats. */
function addUriFormats(ajv: Ajv): void {
  const reference = toPattern(addFormats.get('uri-reference') as RegExp)
  const isUri = addFormats.get('uri') as (text: string) => boolean
  ajv.addFormat('uri-reference', (text) => reference.test(text))
  ajv.addFormat('uri', (text) => {
    try {
      return isUri(text)
    } catch {
      return /^[a-z][a-z\d+.-]*:/i.test(text) && !text.includes('"') && reference.test(text)
    }
  })
}

/** With `allErrors`, ajv copies its list of errors for each failed reference: quadratic time. */
function appendInPlace(code: string): string {
  const copying = /vErrors\.concat\(([\w.]+\.errors)\)/g
  return code.replace(copying, '$1.reduce((all, one) => (all.push(one), all), vErrors)')
}

export function makeAjv(options: SchemaOptions, direction: Direction, evaluation: Evaluation): Ajv {
  const { strict = false, allErrors = false, formats = {}, keywords = [] } = options
  const regExp = Object.assign((pattern: string) => toPattern(pattern), { code: 'toPattern' })
  const ajv = new Ajv({
    strict,
    strictNumbers: true,
    allowUnionTypes: true,
    allErrors,
    inlineRefs: false,
    meta: false,
    validateSchema: false,
    addUsedSchema: false,
    logger: strict === 'log' ? console : false,
    code: { regExp, ...(allErrors && { process: appendInPlace }) },
  })
  addFormats(ajv).addFormat('byte', isBase64)
  addUriFormats(ajv)
  const replaced = [uniqueItems, multipleOf, ...unevaluatedKeywords(evaluation)]
  for (const own of [...replaced, ...(direction === 'response' ? [writeOnly] : [])]) {
    ajv.removeKeyword(String(own.keyword)).addKeyword(own)
  }
  try {
    for (const [name, format] of Object.entries(formats)) ajv.addFormat(name, format)
    for (const keyword of new Set([keywords].flat())) {
      if (typeof keyword === 'string') ajvKeywords().default(ajv, keyword)
      else ajv.addKeyword(keyword)
    }
  } catch (error) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_OPTION',
      `The option "keywords" is wrong: ${messageOf(error)}. ` +
        'Give names from ajv-keywords, or keyword definitions for ajv.',
    )
  }
  return ajv
}

/** Tells whether any keyword changes the data that it checks. */
export function hasModifyingKeyword(ajv: Ajv): boolean {
  return Object.entries(ajv.RULES.all).some(
    ([name, rule]) =>
      name === 'transform' ||
      (typeof rule === 'object' && 'modifying' in rule.definition && !!rule.definition.modifying),
  )
}
