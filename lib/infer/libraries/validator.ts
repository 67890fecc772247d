import { asObject, type JsonObject } from '../../schema/json'
import { namesOf, type Fact } from '../run/facts'
import { give } from '../run/machine'
import { boolean, FALSE, text, TRUE } from '../run/values'
import type { Library } from './library'

const FORMATS: Partial<Record<string, string>> = {
  isEmail: 'email',
  isURL: 'uri-reference',
  isUUID: 'uuid',
  isFQDN: 'hostname',
  isRFC3339: 'date-time',
  isBase64: 'byte',
}
const PATTERNS: Partial<Record<string, string>> = {
  isMongoId: '^[0-9a-fA-F]{24}$',
  isAlpha: '^[A-Za-z]+$',
  isAlphanumeric: '^[0-9A-Za-z]+$',
  isHexadecimal: '^(?:0[xXhH])?[0-9a-fA-F]+$',
  isISO8601: '^[+-]?\\d{4}',
  isISO31661Alpha2: '^[A-Za-z]{2}$',
}

/** Gives what one of the package's tests says of text that passes it. `args` are those after the text. */
export function keywordsOfTest(name: string, args: unknown[]): JsonObject | undefined {
  const [first, second] = args
  const options = asObject(first)
  const numbers = (pairs: Record<string, unknown>): JsonObject =>
    Object.fromEntries(Object.entries(pairs).filter(([, value]) => typeof value === 'number'))
  const bounds = numbers({
    minimum: options.min,
    maximum: options.max,
    exclusiveMinimum: options.gt,
    exclusiveMaximum: options.lt,
  })
  if (name === 'isLength' || name === 'isByteLength') {
    const lengths =
      typeof first === 'number'
        ? { minLength: first, maxLength: second }
        : { minLength: options.min, maxLength: options.max }
    return {
      type: 'string',
      ...numbers(name === 'isLength' ? lengths : { maxLength: lengths.maxLength }),
    }
  }
  if (name === 'isInt') return { type: 'integer', ...bounds }
  if (name === 'isFloat' || name === 'isNumeric' || name === 'isDecimal')
    return { type: 'number', ...bounds }
  if (name === 'isBoolean') return { type: 'boolean' }
  if (name === 'isStrongPassword') return { type: 'string', minLength: options.minLength ?? 8 }
  if (name === 'isIn')
    return Array.isArray(first) && first.every((each) => typeof each !== 'object')
      ? { enum: first }
      : {}
  if (name === 'matches')
    return {
      type: 'string',
      ...(first instanceof RegExp && !first.flags.includes('i') && { pattern: first.source }),
    }
  if (!/^(?:is[A-Z]|contains$)/.test(name) || name === 'isEmpty') return undefined
  // A locale or an option widens what is taken.
  const pattern = args.length === 0 ? PATTERNS[name] : undefined
  return {
    type: 'string',
    ...(FORMATS[name] && { format: FORMATS[name] }),
    ...(pattern && { pattern }),
  }
}

export const validator: Library = {
  name: 'validator',
  packages: ['validator'],
  call(call) {
    const {
      machine,
      name,
      args: [subject = [], ...rest],
      node,
    } = call
    if (/^(?:trim|[lr]trim|escape|normalizeEmail|toString)$/.test(name))
      return give(call, subject.every(({ kind }) => kind === 'input') ? subject : text())
    const isEmpty = name === 'isEmpty'
    const found = isEmpty
      ? { type: 'string', minLength: 1 }
      : keywordsOfTest(
          name,
          rest.map((each) => machine.toData(each, call.path)),
        )
    if (!found) return name === 'equals' ? give(call, boolean()) : undefined
    const { pattern, ...keywords } = found
    const takesEmpty = name.endsWith('Length') && !keywords.minLength
    const fact: Fact = {
      presence: takesEmpty ? undefined : 'truthy',
      keywords,
      patterns: typeof pattern === 'string' ? [pattern] : [],
      node,
    }
    const [passes, fails] = isEmpty ? [FALSE, TRUE] : [TRUE, FALSE]
    return subject.flatMap((atom) => {
      const path = call.path.fork()
      if (atom.kind === 'literal' && atom.value === '')
        return { path, value: takesEmpty ? passes : fails }
      if (atom.kind !== 'input' || atom.as === 'piece') return { path, value: boolean() }
      // The package throws at anything but text, so a number in JSON must be written as that.
      const isRaw = !atom.as && namesOf(atom.key)[0] === 'body'
      const isOther = isRaw && keywords.type !== undefined && keywords.type !== 'string'
      const told = isOther ? { ...fact, keywords: { type: 'string' } } : fact
      return [
        { path: machine.assume(path.fork(), atom.key, told), value: passes },
        { path, value: fails },
      ]
    })
  },
}
