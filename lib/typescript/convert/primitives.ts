import { ts } from 'ts-morph'
import type { JsonObject } from '../../schema/json'
import { isStandard } from '../program'

const { TypeFlags } = ts
const BINARY = /^(?:Buffer|Blob|File|Uint8Array|ArrayBuffer|Readable|ReadStream|ReadableStream)$/
/** Their contents are not properties, so JSON has them as `{}`. */
const OPAQUE = /^(?:(?:Readonly|Weak)?(?:Map|Set)|Promise|RegExp|Object|Error)$/

/** Converts a type that has no parts, or gives undefined for any other. */
export function convertPrimitive(type: ts.Type, checker: ts.TypeChecker): JsonObject | undefined {
  const { flags } = type
  if (flags & (TypeFlags.Any | TypeFlags.Unknown)) return {}
  if (flags & TypeFlags.Null) return { type: 'null' }
  if (flags & TypeFlags.Boolean) return { type: 'boolean' }
  if (flags & TypeFlags.BooleanLiteral)
    return { type: 'boolean', const: checker.typeToString(type) === 'true' }
  if (type.isStringLiteral() || type.isNumberLiteral())
    return { type: typeof type.value, const: type.value }
  if (flags & TypeFlags.TemplateLiteral) return { type: 'string', pattern: patternOf(type) }
  if (flags & TypeFlags.StringLike) return { type: 'string' }
  if (flags & TypeFlags.BigIntLike) return { type: 'integer', format: 'int64' }
  if (flags & TypeFlags.NumberLike && !type.isUnion()) return { type: 'number' }
  if (flags & TypeFlags.NonPrimitive) return { type: 'object' }

  const name = standardNameOf(type)
  if (name === 'Date') return { type: 'string', format: 'date-time' }
  if (name === 'URL') return { type: 'string', format: 'uri' }
  if (/^(?:String|Number|Boolean)$/.test(name)) return { type: name.toLowerCase() }
  if (isBinaryType(type)) return { type: 'string', format: 'binary' }
  return OPAQUE.test(name) ? { type: 'object' } : undefined
}

function standardNameOf(type: ts.Type): string {
  const symbol = type.getSymbol()
  return symbol?.declarations?.some(isStandard) ? symbol.name : ''
}

export function isBinaryType(type: ts.Type): boolean {
  const isUpload = type.getSymbol()?.name === 'File' && !!type.getProperty('originalname')
  return isUpload || BINARY.test(standardNameOf(type))
}

export function patternOf(type: ts.Type): string {
  const { texts, types } = type as ts.TemplateLiteralType
  const holes = types.map(({ flags }) => {
    if (flags & TypeFlags.BigIntLike) return '-?\\d+'
    return flags & TypeFlags.NumberLike ? '-?\\d+(?:\\.\\d+)?(?:[eE][+-]?\\d+)?' : '[\\s\\S]*'
  })
  return `^${texts.map((text, index) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&') + (holes[index] ?? '')).join('')}$`
}
