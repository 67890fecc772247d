import { asArray, asObject, type JsonObject } from '../schema/json'
import { dereference } from '../schema/pointer'

export interface Refusing {
  /** Whether there are handlers that check `security`. */
  checksSecurity: boolean
  /** Whether a name that the operation lacks is refused. */
  rejectsUndeclared: boolean
}

/** Adds to an operation behind `validPath()` the statuses with which that can refuse a request. */
export function withRefusals(
  operation: JsonObject,
  inherited: unknown[],
  document: JsonObject,
  { checksSecurity, rejectsUndeclared }: Refusing,
): JsonObject {
  const responses = asObject(operation.responses)
  const parameters = [...asArray(operation.parameters), ...inherited]
  const hasBody = operation.requestBody !== undefined
  const requirements = asArray(operation.security ?? document.security).map(asObject)
  const needsCredentials =
    requirements.length > 0 && requirements.every((each) => Object.keys(each).length > 0)
  const canMismatch =
    hasBody || rejectsUndeclared || parameters.some((each) => canFail(dereference(document, each)))
  const refusals = {
    ...(canMismatch && { 400: { description: 'Bad Request' } }),
    ...(checksSecurity && needsCredentials && { 401: { description: 'Unauthorized' } }),
    ...(hasBody && { 415: { description: 'Unsupported Media Type' } }),
  }
  return '4XX' in responses ? operation : { ...operation, responses: { ...refusals, ...responses } }
}

/** A path parameter that takes any text is there whenever the route is reached. */
function canFail({ in: location, schema, content }: JsonObject = {}): boolean {
  const { type = 'string', ...rules } = asObject(schema)
  return location !== 'path' || !!content || type !== 'string' || Object.keys(rules).length > 0
}
