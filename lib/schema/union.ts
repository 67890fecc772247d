import { asArray, canonicalJson, type JsonObject } from './json'

const isOnly = (schema: JsonObject, ...keys: string[]): boolean =>
  Object.keys(schema).every((key) => keys.includes(key))

/** Gives the plainest schema that accepts what any of several accepts. */
export function unite(schemas: JsonObject[]): JsonObject {
  const flat = schemas.flatMap((each) =>
    each.anyOf && isOnly(each, 'anyOf') ? (each.anyOf as JsonObject[]) : [each],
  )
  let members = [...new Map(flat.map((each) => [canonicalJson(each), each])).values()]
  if (members.some((each) => isOnly(each))) return {}
  // A bare `{ type: 'array' }` is what `[]` gives, and any other array takes that in.
  if (members.some((each) => each.items))
    members = members.filter((each) => each.type !== 'array' || !isOnly(each, 'type'))
  if (members.length < 2) return members[0] ?? { not: {} }

  const plain = members.filter((each) => isOnly(each, 'type') && each.type !== 'null')
  const open = new Set(plain.flatMap(({ type }) => type))
  const constants = members.filter(
    (each) => !plain.includes(each) && isOnly(each, 'type', 'const', 'enum'),
  )
  let values = constants.flatMap((each) => (each.enum ? asArray(each.enum) : [each.const ?? null]))
  if (values.includes(true) && values.includes(false)) open.add('boolean')
  values = [...new Set(values)].filter((value) => !open.has(value === null ? 'null' : typeof value))
  const isNullable = values.includes(null) || open.delete('null')
  values = values.filter((value) => value !== null)

  const merged = members.filter((each) => !plain.includes(each) && !constants.includes(each))
  if (values.length > 0) {
    const types = oneOrAll([...new Set(values.map((value) => typeof value))])
    merged.push(
      values.length > 1 ? { type: types, enum: values } : { type: types, const: values[0] },
    )
  }
  if (open.size > 0) merged.push({ type: oneOrAll([...open]) })
  const [only] = merged
  if (!only || merged.length > 1 || (isNullable && !only.type))
    return { anyOf: [...merged, ...(isNullable ? [{ type: 'null' }] : [])] }
  if (!isNullable) return only
  const { const: constant, ...rest } = only
  const listed = constant === undefined ? only.enum : [constant]
  return {
    ...rest,
    type: [...new Set([only.type, 'null'].flat())],
    ...(!!listed && { enum: [...asArray(listed), null] }),
  }
}

function oneOrAll(types: unknown[]): unknown {
  return types.length === 1 ? types[0] : types
}
