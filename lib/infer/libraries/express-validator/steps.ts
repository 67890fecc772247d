// What a chain's steps say of a value that passes them.
import { asArray, asObject, isObject, type JsonObject } from '../../../schema/json'
import type { Machine } from '../../run/machine'
import { text, TRUE, unknown } from '../../run/values'
import { functionOf, readRule, whereTruthy, type Demand } from '../schemas/custom-rules'
import { demandOfPattern } from '../schemas/field-rules'
import { intersect, kindOf } from '../schemas/keywords'
import { keywordsOfTest } from '../validator'
import { absenceOf, type Chain, type Step } from './checks'

const CONVERSIONS: Partial<Record<string, JsonObject>> = {
  toInt: { type: 'integer' },
  toFloat: { type: 'number' },
  toBoolean: { type: 'boolean' },
  toDate: { type: 'string' },
}
/** These turn a missing value into empty text. */
const CLEANS = /^(?:[lr]?trim|(?:un)?escape|(?:black|white)list|stripLow|normalizeEmail)$/
/** After these, a test is no longer of what was sent. */
const REPLACES = /^(?:customSanitizer|replace|toArray)$/
const TAKES_EMPTY = /^(?:isEmpty|isLowercase|isUppercase|isBase64|isWhitelisted)$/
const NOTHING: Demand = { schema: {}, isRequired: false }

export interface Reading extends Demand {
  /** What the field is, by steps that do not enforce it. */
  shown: JsonObject
  isFilled: boolean
  /** Whether the chain is there to keep the field out. */
  isForbidden: boolean
}

export function canRefuse({ steps }: Chain): boolean {
  return steps.some(({ name }) =>
    /^(?:is[A-Z]|(?:custom|exists|matches|equals|contains)$)/.test(name),
  )
}

export function readSteps(chain: Chain, machine: Machine): Reading {
  const enforced: (Demand & Step)[] = []
  const shown: JsonObject[] = []
  let mayBeAbsent = !!chain.optional
  let isConditional = false
  let isCleaned = false
  let fallback: unknown
  for (const step of chain.steps) {
    const { name, args } = step
    if (REPLACES.test(name)) break
    mayBeAbsent ||= name === 'if' || name === 'default' || name === 'toBoolean'
    isConditional ||= name === 'if' && !asksIfSent(step, chain)
    isCleaned ||= CLEANS.test(name)
    if (name === 'default' && !chain.optional && typeof args[0] !== 'object') fallback = args[0]
    const { schema, isRequired } = demandOf(step, machine)
    const takesEmptyText = name === 'isString' || (name === 'exists' && !refusesEmpty(step))
    const isWaived = mayBeAbsent || (isCleaned && takesEmptyText)
    if (isConditional) shown.push(kindOf(schema))
    else enforced.push({ ...step, schema, isRequired: isRequired && !isWaived })
    shown.push(CONVERSIONS[name] ?? {})
  }
  return {
    schema: { ...schemaOf(enforced), ...(fallback !== undefined && { default: fallback }) },
    shown: intersect([...shown, isCleaned ? { type: 'string' } : {}]),
    isRequired: enforced.some(({ isRequired }) => isRequired),
    isFilled: chain.optional !== 'falsy' && enforced.some(refusesEmpty),
    isForbidden: enforced.some(
      ({ name, isNegated }) => name === (isNegated ? 'exists' : 'isEmpty'),
    ),
  }
}

function refusesEmpty({ name, args, isNegated }: Step): boolean {
  return isNegated ? name === 'isEmpty' : name === 'exists' && absenceOf(args[0]) === 'falsy'
}

/** `body('a').if(body('a').exists())` is a long way to write `optional()`. */
function asksIfSent({ condition }: Step, { fields }: Chain): boolean {
  return (
    condition?.kind === 'chain' &&
    condition.fields.join() === fields.join() &&
    condition.steps.every((each) => refusesEmpty(each) || each.name === 'exists')
  )
}

/** Most tests are of the value as text, so they say least of its type. */
function schemaOf(steps: (Demand & Step)[]): JsonObject {
  const has = (wanted: string): boolean => steps.some(({ name }) => name === wanted)
  const schemasOf = (names: RegExp): JsonObject[] =>
    steps.filter(({ name }) => names.test(name)).map(({ schema }) => schema)
  if (has('isArray')) return intersect(schemasOf(/^(?:isArray|custom)$/))
  // A number with a length is a row of digits, as a phone number is.
  const isDigits = has('isNumeric') && has('isLength')
  return intersect([
    isDigits ? { type: 'string' } : {},
    ...schemasOf(/^is(?:String|Object)$/),
    ...schemasOf(/^is(?:Int|Float|Numeric|Decimal|Boolean)$/),
    ...schemasOf(/./),
  ])
}

function demandOf(step: Step, machine: Machine): Demand {
  const { name, isNegated } = step
  const args = step.args.slice(0, step.args.findLastIndex(isGiven) + 1)
  const [first] = args
  const required = (schema: JsonObject): Demand => ({ schema, isRequired: true })
  if (isNegated) return name === 'isEmpty' ? required({}) : NOTHING
  switch (name) {
    case 'custom':
      return demandOfCustom(first, machine)
    case 'matches':
      return demandOfPattern(args, machine)
    case 'exists':
      return required({})
    case 'equals':
      return { schema: {}, isRequired: first !== '' }
    case 'isObject':
      return required(asObject(first).strict === false ? {} : { type: 'object' })
    case 'isPort':
    case 'isDivisibleBy':
      return required({ type: 'integer' })
    case 'isArray': {
      const { minLength, maxLength } = keywordsOfTest('isLength', args) ?? {}
      return required({ type: 'array', minItems: minLength, maxItems: maxLength })
    }
  }
  const schema = keywordsOfTest(name, args)
  if (!schema) return NOTHING
  const takesEmpty = name.endsWith('Length')
    ? !schema.minLength
    : TAKES_EMPTY.test(name) || asArray(first).some((each) => (each ?? '') === '')
  return { schema, isRequired: !takesEmpty }
}

/** The library fills in options that say nothing. */
function isGiven(option: unknown): boolean {
  const isPlain = isObject(option) && !(option instanceof RegExp)
  return isPlain ? Object.values(option).some(isGiven) : option !== undefined
}

/** A rule passes with a truthy value, or with a promise that is kept, whatever its value. */
function demandOfCustom(rule: unknown, machine: Machine): Demand {
  return readRule((value, path) => {
    const parts = ['body', 'query', 'params'].map((part) => [part, machine.input(part)] as const)
    const req = machine.object(Object.fromEntries(parts), path)
    for (const atom of req) path.change(atom, { rest: unknown() })
    const meta = machine.object({ req, location: text(), path: text() }, path)
    const results = machine
      .call(functionOf(rule, machine), [value, meta], path)
      .flatMap((each) =>
        each.value.flatMap((atom) =>
          atom.kind === 'promise'
            ? machine.await([atom], each.path.fork()).map((kept) => ({ ...kept, value: TRUE }))
            : { path: each.path.fork(), value: [atom] },
        ),
      )
    return whereTruthy(results, machine)
  }, machine)
}
