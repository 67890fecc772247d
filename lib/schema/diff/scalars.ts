import { typeOfValue } from '../compose'
import { asArray, isObject, type JsonObject } from '../json'
import { resolveRef } from '../pointer'

/** Undefined where there is no telling. */
type Answer = boolean | undefined

/** A pattern may take exponential time, so it is run only on a short text. */
const MAX_MATCHED = 24

const every = (all: Answer[]): Answer =>
  all.includes(false) ? false : all.includes(undefined) ? undefined : true

export function matches(pattern: string, text: string): Answer {
  try {
    return text.length > MAX_MATCHED ? undefined : new RegExp(pattern, 'u').test(text)
  } catch {
    return undefined
  }
}

/** Tells whether a schema accepts a string, a number, a boolean or null. */
export function accepts(
  document: JsonObject,
  schema: unknown,
  value: unknown,
  known = new Map<unknown, Answer>(),
): Answer {
  if (!isObject(schema)) return schema !== false
  if (known.has(schema)) return known.get(schema)
  known.set(schema, undefined)
  const of = (each: unknown): Answer => accepts(document, each, value, known)
  const union = (members: unknown, most: number): Answer => {
    if (!Array.isArray(members)) return true
    const answers = members.map(of)
    const sure = answers.filter(Boolean).length
    const possible = answers.filter((each) => each !== false).length
    return sure > most || possible === 0 ? false : (sure > 0 && possible <= most) || undefined
  }
  const given = (keyword: string, ifSo: () => Answer, ifNot: () => Answer): Answer => {
    if (!(keyword in schema)) return true
    const answer = of(schema[keyword])
    return answer === undefined ? undefined : answer ? ifSo() : ifNot()
  }
  const answer =
    fitsKeywords(schema, value) === false
      ? false
      : every([
          fitsKeywords(schema, value),
          typeof schema.$ref !== 'string' || of(resolveRef(document, schema.$ref)),
          ...asArray(schema.allOf).map(of),
          union(schema.anyOf, Infinity),
          union(schema.oneOf, 1),
          given(
            'not',
            () => false,
            () => true,
          ),
          given(
            'if',
            () => of(schema.then),
            () => of(schema.else),
          ),
        ])
  known.set(schema, answer)
  return answer
}

function fitsKeywords(schema: JsonObject, value: unknown): Answer {
  const types = [schema.type].flat()
  const isTyped =
    schema.type === undefined ||
    types.includes(typeOfValue(value)) ||
    types.includes(typeof value === 'number' && 'number')
  if (!isTyped || ('const' in schema && schema.const !== value)) return false
  if (Array.isArray(schema.enum) && !schema.enum.includes(value)) return false
  if (typeof value !== 'string' && typeof value !== 'number') return true
  const holds = (keyword: string, test: (limit: number) => boolean): boolean =>
    typeof schema[keyword] !== 'number' || test(schema[keyword])
  return every([
    schema.format === undefined || undefined,
    ...(typeof value === 'number'
      ? [
          holds('minimum', (limit) => value >= limit),
          holds('maximum', (limit) => value <= limit),
          holds('exclusiveMinimum', (limit) => value > limit),
          holds('exclusiveMaximum', (limit) => value < limit),
          holds('multipleOf', (step) => Number.isInteger(value / step)) ||
            (Number.isInteger(schema.multipleOf) ? false : undefined),
        ]
      : [
          holds('minLength', (limit) => Array.from(value).length >= limit),
          holds('maxLength', (limit) => Array.from(value).length <= limit),
          typeof schema.pattern !== 'string' || matches(schema.pattern, value),
        ]),
  ])
}
