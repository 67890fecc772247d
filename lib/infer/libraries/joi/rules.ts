// The keywords for the rules of each of Joi's types.
import { asObject, type JsonObject } from '../../../schema/json'
import { patternOf } from '../schemas/keywords'
import type { Internals } from './internals'

const FORMATS: Partial<Record<string, string>> = {
  email: 'email',
  guid: 'uuid',
  uri: 'uri',
  hostname: 'hostname',
  domain: 'hostname',
  isoDuration: 'duration',
}
const PATTERNS: Partial<Record<string, string>> = {
  alphanum: '^[a-zA-Z0-9]+$',
  token: '^\\w+$',
  hex: '^[a-fA-F0-9]+$',
  isoDate: '^[+-]?\\d{4}',
}
const COUNTED: Partial<Record<string, string>> = {
  string: 'Length',
  array: 'Items',
  object: 'Properties',
}

export function keywordsOfRule(
  { name, args }: Internals['rules'][number],
  { type, flags }: Internals,
): JsonObject {
  // A limit may be a reference to another field.
  const limit = Number.isFinite(args.limit) ? args.limit : undefined
  const unit = COUNTED[type]
  if (unit && /^(?:min|max|length)$/.test(name)) {
    // Bytes are no fewer than characters.
    const hasMin = name !== 'max' && !args.encoding
    const hasMax = name !== 'min' && !flags.truncate
    return {
      [`min${unit}`]: hasMin ? limit : undefined,
      [`max${unit}`]: hasMax ? limit : undefined,
    }
  }
  if (type === 'string') return ofString(name, args)
  if (type === 'number') return ofNumber(name === 'sign' ? String(args.sign) : name, limit, args)
  return type === 'array' && name === 'unique' ? { uniqueItems: true } : {}
}

function ofString(name: string, { regex, options }: JsonObject): JsonObject {
  const { invert, multiple, allowRelative, relativeOnly, prefix } = asObject(options)
  if (name === 'pattern') {
    const pattern = patternOf(regex)
    return invert ? { not: pattern && { type: 'string', pattern } } : { pattern }
  }
  if (name === 'uri' && (allowRelative || relativeOnly)) return { format: 'uri-reference' }
  return multiple || prefix ? {} : { format: FORMATS[name], pattern: PATTERNS[name] }
}

function ofNumber(name: string, limit: unknown, { base }: JsonObject): JsonObject {
  const all: Partial<Record<string, JsonObject>> = {
    integer: { type: 'integer' },
    min: { minimum: limit },
    max: { maximum: limit },
    greater: { exclusiveMinimum: limit },
    less: { exclusiveMaximum: limit },
    positive: { exclusiveMinimum: 0 },
    negative: { exclusiveMaximum: 0 },
    multiple: { multipleOf: Number.isInteger(base) ? base : undefined },
    port: { type: 'integer', minimum: 0, maximum: 65535 },
  }
  return all[name] ?? {}
}
