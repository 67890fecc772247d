import { asObject, type JsonObject } from '../schema/json'
import { operationsIn } from '../schema/path-item'

/** Lists what may have `servers`: the document first, and then its paths and their operations. */
export function serverHoldersIn(document: JsonObject): JsonObject[] {
  const items = Object.values(asObject(document.paths)).map(asObject)
  return [document, ...items, ...items.flatMap(operationsIn).map(([, operation]) => operation)]
}
