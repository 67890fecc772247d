import { convertNode } from './dialect'
import { asObject, without, type JsonObject } from './json'
import { minorOf } from './version'
import { Workspace } from './workspace'

/** Gives a copy of a document in another version. */
export function convertDocument(document: JsonObject, version: string): JsonObject {
  const origin = {
    minor: minorOf(String(document.openapi)),
    components: asObject(document.components),
  }
  const workspace = new Workspace(minorOf(version), origin)
  const rest = asObject(workspace.take(without(document, 'components'), 'document', origin))
  const components = convertNode(workspace.components, 'components', origin.minor, workspace.minor)
  return { ...rest, openapi: version, ...(Object.keys(components).length > 0 && { components }) }
}

/** Gives a document whose schemas are JSON Schema 2020-12. */
export function modernise(document: JsonObject): JsonObject {
  const { openapi } = document
  return convertDocument(document, minorOf(String(openapi)) === '3.0' ? '3.1.0' : String(openapi))
}
