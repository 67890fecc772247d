import { ts } from 'ts-morph'
import { asArray, asObject, mapValues, type JsonObject } from '../../schema/json'
import { isStandard, membersOf } from '../program'

/** Tells a type that cannot be known until the type parameters in it are. */
export function isOpen(type: ts.Type): boolean {
  if (type.flags & (ts.TypeFlags.InstantiableNonPrimitive | ts.TypeFlags.Index)) return true
  const isMapped =
    type.flags & ts.TypeFlags.Object && (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Mapped
  return (
    !!isMapped &&
    type.getProperties().length === 0 &&
    !type.getStringIndexType() &&
    !!type.aliasTypeArguments?.some(isOpen)
  )
}

/**
 * Applies one of TypeScript's own utility types to a type parameter, which the checker does only
 * where the parameter is given. `whole` gives the schema of a type with no reference at its top.
 */
export function applyUtility(
  type: ts.Type,
  convert: (type: ts.Type) => JsonObject | undefined,
  whole: (type: ts.Type) => JsonObject,
): JsonObject | undefined {
  const [inner, keys] = type.aliasTypeArguments ?? []
  const name = type.aliasSymbol?.declarations?.some(isStandard) ? type.aliasSymbol.name : ''
  if (!inner || (keys && isOpen(keys))) return undefined
  if (name === 'Awaited' || name === 'Readonly') return convert(inner)
  if (!['Partial', 'Required', 'Pick', 'Omit'].includes(name)) return undefined
  const schema = whole(inner)
  if (!schema.properties) return undefined
  const listed = (keys ? membersOf(keys) : []).map((key) =>
    key.isLiteral() ? key.value : undefined,
  )
  const properties = mapValues(asObject(schema.properties), (each, key) =>
    keys && listed.includes(key) !== (name === 'Pick') ? undefined : each,
  )
  const required = Object.keys(properties).filter(
    (key) => name === 'Required' || (name !== 'Partial' && asArray(schema.required).includes(key)),
  )
  return { type: 'object', properties, ...(required.length > 0 && { required }) }
}
