import { ts } from 'ts-morph'
import type { JsonObject } from '../../schema/json'
import { unite } from '../../schema/union'
import { membersOf } from '../program'
import type { Context } from './context'
import { partOf, type Key, type Written } from './written'

/** Converts an array, a tuple, or a type that extends one. Gives undefined for any other. */
export function convertArray(
  type: ts.Type,
  forms: Written[],
  context: Context,
): JsonObject | undefined {
  const { checker } = context.sources
  /** In an array, JSON writes null for what it would leave out of an object. */
  const item = (each: ts.Type, key: Key, mayBeAbsent = false): JsonObject => {
    const schema = context.convert(each, partOf(forms, key, checker)) ?? { type: 'null' }
    const hasHoles =
      !mayBeAbsent && membersOf(each).some(({ flags }) => flags & ts.TypeFlags.Undefined)
    return hasHoles ? unite([schema, { type: 'null' }]) : schema
  }

  if (!checker.isTupleType(type)) {
    const element = type.getNumberIndexType()
    if (!element || !checker.isArrayLikeType(type)) return undefined
    return element.flags & ts.TypeFlags.Never
      ? { type: 'array' }
      : { type: 'array', items: item(element, { keyType: checker.getNumberType() }) }
  }
  const { elementFlags, minLength, fixedLength } = (type as ts.TupleTypeReference).target
  const schemas = checker
    .getTypeArguments(type as ts.TypeReference)
    .slice(0, elementFlags.length)
    .map((each, position) =>
      item(each, { position }, elementFlags[position] === ts.ElementFlags.Optional),
    )
  const rest = schemas.slice(fixedLength)
  return {
    type: 'array',
    ...(fixedLength > 0 && { prefixItems: schemas.slice(0, fixedLength) }),
    ...(minLength > 0 && { minItems: minLength }),
    ...(rest.length > 0 ? { items: unite(rest) } : { maxItems: fixedLength }),
  }
}
