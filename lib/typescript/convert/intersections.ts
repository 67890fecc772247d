import { ts } from 'ts-morph'
import type { JsonObject } from '../../schema/json'
import { convertArray } from './arrays'
import type { Context } from './context'
import { convertPrimitive } from './primitives'
import type { Written } from './written'

/** Gives the sides of an intersection that are no plain objects. Beside them, an object is a brand. */
export function carriersOf(type: ts.Type, checker: ts.TypeChecker): ts.Type[] {
  if (!type.isIntersection()) return []
  const sides = type.types.filter(
    ({ flags }) => !(flags & (ts.TypeFlags.TypeParameter | ts.TypeFlags.NonPrimitive)),
  )
  const primitives = sides.filter(({ flags }) => !(flags & ts.TypeFlags.Object))
  if (primitives.length > 0) return primitives
  return sides.filter((each) => {
    const schema = convertPrimitive(each, checker)
    return schema ? schema.type !== 'object' : checker.isArrayLikeType(each)
  })
}

/** Converts an intersection of primitives or of arrays, so that every side holds. */
export function convertCarriers(
  type: ts.Type,
  carriers: ts.Type[],
  forms: Written[],
  context: Context,
): JsonObject | undefined {
  const { checker } = context.sources
  const areLists = carriers.length > 1 && carriers.every((each) => checker.isArrayType(each))
  const schemas = areLists
    ? [convertArray(type, forms, context)]
    : carriers.map((each) => context.convert(each, forms))
  const schema = schemas.length > 1 ? { allOf: schemas.map((each) => each ?? {}) } : schemas[0]
  if (!schema || !checker.isArrayLikeType(type)) return schema

  // `T[] & { 0: T }` and `T[] & { length: 2 }` are ways to say how long an array is.
  const length = type.getProperty('length')
  const size = length && checker.getTypeOfSymbol(length)
  if (size?.isNumberLiteral()) return { ...schema, minItems: size.value, maxItems: size.value }
  const locations = type
    .getProperties()
    .filter(({ name, flags }) => /^\d+$/.test(name) && !(flags & ts.SymbolFlags.Optional))
    .map(({ name }) => Number(name) + 1)
  return locations.length > 0 ? { ...schema, minItems: Math.max(...locations) } : schema
}
