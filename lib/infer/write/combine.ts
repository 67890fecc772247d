import { asArray, asObject, canonicalJson, isObject, type JsonObject } from '../../schema/json'
import { unite } from '../../schema/union'

function isPlainObject(schema: JsonObject): boolean {
  return (
    schema.type === 'object' &&
    Object.keys(schema).every((key) => /^(?:type|properties|required)$/.test(key))
  )
}

function isPlainArray(schema: JsonObject): boolean {
  return (
    schema.type === 'array' && Object.keys(schema).every((key) => key === 'type' || key === 'items')
  )
}

export function objectSchema(properties: JsonObject, required: string[]): JsonObject {
  return {
    type: 'object',
    ...(Object.keys(properties).length > 0 && { properties }),
    ...(required.length > 0 && { required }),
  }
}

/**
 * Gives one schema for several. Objects become one, whose fields are optional unless all have them.
 * With `keepsShapes`, only objects with the same fields do.
 */
export function combine(schemas: JsonObject[], keepsShapes = false): JsonObject {
  const flat = schemas.flatMap((each) =>
    Object.keys(each).join() === 'anyOf' ? (each.anyOf as JsonObject[]) : [each],
  )
  if (flat.length < 2) return flat[0] ?? {}
  const hasNumbers = flat.some((each) => each.type === 'number' && Object.keys(each).length === 1)
  const widened = flat.filter((each) => !hasNumbers || each.type !== 'integer')
  const all = [...new Map(widened.map((each) => [canonicalJson(each), each])).values()]
  const known = all.filter((each) => Object.keys(each).length > 0)
  if (all.length === 1 || known.length === 0) return all[0] ?? {}

  const groups = new Map<string, JsonObject[]>()
  for (const [index, each] of known.entries()) {
    const shape = keepsShapes ? Object.keys(asObject(each.properties)).sort().join() : ''
    const key = isPlainObject(each)
      ? `object ${shape}`
      : isPlainArray(each)
        ? 'array'
        : String(index)
    groups.set(key, [...(groups.get(key) ?? []), each])
  }
  const members = [...groups].map(([key, group]) => {
    if (group.length === 1) return group[0] ?? {}
    const items = group.map((each) => each.items).filter(isObject)
    return key === 'array'
      ? { type: 'array', ...(items.length > 0 && { items: combine(items) }) }
      : combineObjects(group)
  })
  if (known.length === all.length) return unite(members)
  // Beside something unknown, a shape is still worth telling, though it binds nothing.
  const shapes = members.filter((each) => each.properties ?? each.items ?? each.$ref)
  return shapes.length > 0 ? { anyOf: [...shapes, {}] } : {}
}

function combineObjects(objects: JsonObject[]): JsonObject {
  const names = [...new Set(objects.flatMap((each) => Object.keys(asObject(each.properties))))]
  const properties = names.map((name) => [
    name,
    combine(objects.map((each) => asObject(each.properties)[name]).filter(isObject)),
  ])
  const required = names.filter((name) =>
    objects.every((each) => asArray(each.required).includes(name)),
  )
  return objectSchema(Object.fromEntries(properties) as JsonObject, required)
}
