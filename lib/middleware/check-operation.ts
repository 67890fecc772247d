import { describeValue, RoutebookError } from '../errors'
import { asArray, asObject, isObject, type JsonObject } from '../schema/json'

const FIELDS = {
  'an operation':
    'tags summary description externalDocs operationId parameters requestBody responses callbacks deprecated security servers',
  'a parameter':
    'name in description required deprecated allowEmptyValue style explode allowReserved schema example examples content',
  'a request body': 'description content required',
  'a media type':
    'schema itemSchema description example examples encoding prefixEncoding itemEncoding',
}

/** Throws if a function that makes middleware has itself been mounted, and so is given a request. */
export function refuseRequest(given: unknown, taker: string): void {
  if (isObject(given) && 'socket' in given) {
    throw new RoutebookError(
      'ROUTEBOOK_BAD_ARGUMENT',
      `${taker} was used as middleware without being called. Add the parentheses.`,
    )
  }
}

export function asOperation(operation: unknown = {}, taker: string): JsonObject {
  refuseRequest(operation, taker)
  if (isObject(operation) && !('~standard' in operation)) return operation
  throw new RoutebookError(
    'ROUTEBOOK_BAD_ARGUMENT',
    `${taker} got ${isObject(operation) ? 'a schema' : describeValue(operation)}. Pass an OpenAPI ` +
      "operation, such as { requestBody: { content: { 'application/json': { schema } } } }.",
  )
}

/** Throws at a field that OpenAPI does not have, since the check that it was meant to be would not be made. */
export function refuseStrayFields(operation: JsonObject): void {
  const check = (node: unknown, kind: keyof typeof FIELDS): void => {
    const object = asObject(node)
    if ('$ref' in object && kind !== 'an operation') return
    const known = FIELDS[kind].split(' ')
    const stray = Object.keys(object).find(
      (key) => !known.includes(key) && !key.startsWith('x-') && object[key] !== undefined,
    )
    if (stray !== undefined) {
      throw new RoutebookError(
        'ROUTEBOOK_BAD_ARGUMENT',
        `validPath() got ${kind} with "${stray}", which would not be checked. Its fields are ${known.join(', ')}.`,
      )
    }
    for (const media of Object.values(asObject(object.content))) check(media, 'a media type')
  }
  check(operation, 'an operation')
  check(operation.requestBody, 'a request body')
  for (const parameter of asArray(operation.parameters)) check(parameter, 'a parameter')
}
