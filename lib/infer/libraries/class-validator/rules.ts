// What each decorator says of a value that passes it.
import { asArray, asObject, type JsonObject } from '../../../schema/json'
import type { Machine } from '../../run/machine'
import { unknown } from '../../run/values'
import { readRule, whereTruthy, type Demand } from '../schemas/custom-rules'
import { demandOfPattern } from '../schemas/field-rules'
import { DATE_TIME } from '../schemas/keywords'
import { keywordsOfTest } from '../validator'
import type { Rule } from './live'

const TAKES_MISSING =
  /^(?:isOptional|isEmpty|notEquals|isNotIn|validateIf|(?:nested|promise|whitelist|custom)Validation)$/
/** Where the library's name for a test is not that of validator.js. */
const TESTS: Partial<Record<string, string>> = {
  isUrl: 'isURL',
  isUuid: 'isUUID',
  isFqdn: 'isFQDN',
  isIso8601: 'isISO8601',
  isDateString: 'isISO8601',
  length: 'isLength',
  notContains: 'contains',
}

const numeric = (value: unknown): unknown => (typeof value === 'number' ? value : undefined)
const KEYWORDS: Partial<Record<string, (first: unknown) => JsonObject>> = {
  isDefined: () => ({}),
  isInstance: () => ({}),
  // Either may be a number or text.
  isLatitude: () => ({}),
  isLongitude: () => ({}),
  isNotEmpty: () => ({ minLength: 1 }),
  isNumber: () => ({ type: 'number' }),
  isDate: () => DATE_TIME,
  isObject: () => ({ type: 'object' }),
  isNotEmptyObject: () => ({ type: 'object', minProperties: 1 }),
  isPositive: () => ({ type: 'number', exclusiveMinimum: 0 }),
  isNegative: () => ({ type: 'number', exclusiveMaximum: 0 }),
  isDivisibleBy: (by) => ({ type: 'number', multipleOf: numeric(by) }),
  isDecimal: () => ({ type: 'string' }),
  min: (limit) => ({ type: 'number', minimum: numeric(limit) }),
  max: (limit) => ({ type: 'number', maximum: numeric(limit) }),
  minLength: (limit) => ({ type: 'string', minLength: numeric(limit) }),
  maxLength: (limit) => ({ type: 'string', maxLength: numeric(limit) }),
  isArray: () => ({ type: 'array' }),
  arrayNotEmpty: () => ({ type: 'array', minItems: 1 }),
  arrayMinSize: (limit) => ({ type: 'array', minItems: numeric(limit) }),
  arrayMaxSize: (limit) => ({ type: 'array', maxItems: numeric(limit) }),
  arrayUnique: (by) => ({ type: 'array', uniqueItems: by ? undefined : true }),
  // A numeric enum also lists its names, under their numbers.
  isEnum(entity) {
    const named = Object.entries(asObject(entity)).filter(([key]) => !/^-?\d/.test(key))
    const values = named.length > 0 ? named.map(([, value]) => value) : asArray(entity)
    return values.length > 0 ? (keywordsOfTest('isIn', [values]) ?? {}) : {}
  },
}

export function demandOf({ name, args, custom }: Rule, machine: Machine): Demand {
  if (custom)
    return readRule((value, path) => {
      const results = machine.call(machine.fromLive(custom), [value, unknown()], path, {
        self: unknown(),
      })
      return whereTruthy(results, machine)
    }, machine)
  if (TAKES_MISSING.test(name)) return { schema: {}, isRequired: false }
  if (name === 'matches') return { ...demandOfPattern(args, machine), isRequired: true }
  const given = args.slice(0, args.findLastIndex((each) => each !== undefined) + 1)
  const schema = KEYWORDS[name]?.(args[0]) ?? keywordsOfTest(TESTS[name] ?? name, given)
  return { schema: schema ?? {}, isRequired: !!schema || name === 'equals' }
}
