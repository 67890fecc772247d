import { asArray, asObject, getOwn, isObject, mapValues, type JsonObject } from '../schema/json'
import { parameterKey } from '../schema/path-item'
import { dereference } from '../schema/pointer'

/** Merges what several sources say of one operation, strongest first, field by field. */
export function mergeOperations(operations: JsonObject[], document: JsonObject): JsonObject {
  return operations.reduce((strong, weak) => {
    const merged = { ...strong, ...weak, ...strong }
    if (strong.parameters && weak.parameters) {
      merged.parameters = mergeParameters(strong.parameters, weak.parameters, document)
    }
    if (strong.requestBody) merged.requestBody = complete(strong.requestBody, weak.requestBody)
    if (strong.responses && weak.responses) {
      const [ours, theirs] = [asObject(strong.responses), asObject(weak.responses)]
      merged.responses = mapValues({ ...theirs, ...ours }, (response, status) =>
        complete(response, theirs[status]),
      )
    }
    return merged
  }, {})
}

/** Gives the key of a parameter that may be a reference. */
export function parameterId(parameter: unknown, document: JsonObject): string {
  const found = dereference(document, parameter)
  if (typeof found?.name !== 'string') return JSON.stringify(parameter)
  return parameterKey(found)
}

export function mergeParameters(strong: unknown, weak: unknown, document: JsonObject): unknown[] {
  const merged = new Map<string, unknown>()
  for (const parameter of [...asArray(strong), ...asArray(weak)]) {
    const id = parameterId(parameter, document)
    merged.set(id, merged.has(id) ? complete(merged.get(id), parameter) : parameter)
  }
  return [...merged.values()]
}

/** A parameter, body or response that only describes takes its shape from a weaker source. */
function complete(strong: unknown, weak: unknown): unknown {
  if (!isObject(strong) || !isObject(weak) || weak.$ref) return strong
  const hasShape = strong.$ref ?? strong.schema ?? strong.content
  if (hasShape === undefined) return { ...strong, ...weak, ...strong }
  if (!isObject(strong.content)) return strong
  // So does a media type whose schema says nothing.
  const content = mapValues(strong.content, (media, type) => {
    const { schema = {}, $ref } = asObject(media)
    const other = asObject(getOwn(weak.content, type)).schema
    const isOpen = !$ref && isObject(schema) && Object.keys(schema).length === 0
    return isOpen && other ? { ...asObject(media), schema: other } : media
  })
  return { ...strong, content }
}
