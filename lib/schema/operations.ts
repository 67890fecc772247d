import { RoutebookError } from '../errors'
import { asArray, asObject, canonicalJson, isObject, type JsonObject } from './json'
import { operationsIn } from './path-item'
import { dereference } from './pointer'

/** An operation with its references followed, and what it inherits from its path and its document. */
export interface OpenOperation {
  method: string
  path: string
  operation: JsonObject
  parameters: JsonObject[]
  requestBody: JsonObject | undefined
  responses: [status: string, response: JsonObject][]
  security: JsonObject[]
}

/** Lists the operations under `paths`. Throws if one has a reference that leads nowhere. */
export function listOperations(
  document: JsonObject,
  paths: unknown = document.paths,
): OpenOperation[] {
  return Object.entries(asObject(paths)).flatMap(([path, given]) => {
    const open = (node: unknown): JsonObject => {
      const found = dereference(document, node)
      if (found ?? !isObject(node)) return found ?? {}
      throw new RoutebookError(
        'ROUTEBOOK_BAD_REF',
        `${path} refers to ${String(asObject(node).$ref)}, which is not in the document.`,
      )
    }
    const item = path.startsWith('x-') ? {} : open(given)
    return operationsIn(item).map(([method, operation]) => {
      const all = [...asArray(item.parameters), ...asArray(operation.parameters)].map(open)
      const responses = Object.entries(asObject(operation.responses)).filter(
        ([status]) => !status.startsWith('x-'),
      )
      return {
        method,
        path,
        operation,
        parameters: [
          ...new Map(all.map((each) => [canonicalJson([each.in, each.name]), each])).values(),
        ],
        requestBody: operation.requestBody ? open(operation.requestBody) : undefined,
        responses: responses.map(([status, response]): [string, JsonObject] => [
          status,
          open(response),
        ]),
        security: asArray(operation.security ?? document.security).map(asObject),
      }
    })
  })
}

/** Gives the schema of a parameter or a header, whichever way it is written. */
export function schemaOfParameter({ schema, content }: JsonObject): unknown {
  return schema ?? asObject(Object.values(asObject(content))[0]).schema
}

/** Picks the entry of a `content` map that a client would use: JSON, else the first. */
export function mainContent(
  holder: JsonObject | undefined,
): [type: string, media: JsonObject] | undefined {
  const entries = Object.entries(asObject(holder?.content))
  const [type, media] = entries.find(([each]) => /[/+]json\b/i.test(each)) ?? entries[0] ?? []
  return type === undefined ? undefined : [type, asObject(media)]
}

/** Gives the response that is declared for a status: by itself, by its range, or by default. */
export function responseFor({ responses }: OpenOperation, status: number): JsonObject | undefined {
  return [String(status), `${Math.floor(status / 100)}XX`, 'DEFAULT']
    .map((wanted) => responses.find(([key]) => key.toUpperCase() === wanted)?.[1])
    .find(Boolean)
}
