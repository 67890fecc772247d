// A body parser, or code that changes the request, may stand between two guards. So what one guard
// declares is left to it, while still outranking in the merge what weaker sources say of the same part.
import { asArray, asObject, without, type JsonObject } from '../schema/json'
import { dereference } from '../schema/pointer'
import type { CheckOptions } from './checks'

const LEFT = 'x-routebook-left'

/** Marks the parts of a guard's operation that it checks in full by itself. */
export function leaveOut(
  operation: JsonObject,
  document: JsonObject,
  options: CheckOptions,
): JsonObject {
  const needsEveryName = (options.undeclared ?? 'allow') !== 'allow'
  const parameters = asArray(operation.parameters).map((parameter) => {
    const found = dereference(document, parameter) ?? {}
    // In use(), the route's own path parameters are not yet known.
    const isLeft = found.in !== 'path' && !needsEveryName && !!(found.schema ?? found.content)
    return isLeft ? { ...found, [LEFT]: true } : parameter
  })
  const body = dereference(document, operation.requestBody)
  const hasSchema = (media: unknown): boolean =>
    Object.keys(asObject(asObject(media).schema)).length > 0
  const isBodyLeft = body?.content && Object.values(asObject(body.content)).every(hasSchema)
  return {
    ...operation,
    ...(parameters.length > 0 && { parameters }),
    ...(isBodyLeft ? { requestBody: { ...body, [LEFT]: true } } : {}),
  }
}

/** Takes out of a merged operation the marked parts that have won. */
export function withoutLeft(operation: JsonObject): JsonObject {
  const isLeft = (part: unknown): boolean => LEFT in asObject(part)
  const rest = isLeft(operation.requestBody) ? without(operation, 'requestBody') : operation
  if (!Array.isArray(rest.parameters)) return rest
  return { ...rest, parameters: rest.parameters.filter((each) => !isLeft(each)) }
}
