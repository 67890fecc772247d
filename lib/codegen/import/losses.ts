import { METHODS } from 'node:http'
import { asArray, asObject, isObject, type JsonObject } from '../../schema/json'
import { listOperations, mainContent } from '../../schema/operations'
import { dereference, resolveRef, toRef } from '../../schema/pointer'
import { mapTree, refsIn } from '../../schema/walk'
import { fits } from '../../typescript/convert/examples'
import type { TypeWriter } from './type-writer'

const MAX_PLACES = 10
const KEPT = {
  parameter: 'name in description required deprecated style explode schema content'.split(' '),
  body: ['required', 'content'],
  response: ['description', 'content'],
}

/** Lists what `export` will not give back of a document, one line for each kind. */
export function lossesOf(document: JsonObject, writer: TypeWriter): string[] {
  const places = new Map<string, Set<string>>()
  const lose = (what: string, place: string): void => {
    places.set(what, (places.get(what) ?? new Set<string>()).add(place))
  }
  const loseOthers = (kind: string, node: JsonObject, kept: string[], place: string): void => {
    for (const [key, value] of Object.entries(node)) {
      const names = isObject(value) ? Object.keys(value) : undefined
      if (kept.includes(key) || value === false || names?.length === 0) continue
      const isNamed = names && /^(?:headers|links|callbacks|encoding)$/.test(key)
      lose(`${kind} ${key}`, isNamed ? `${place} (${names.join(', ')})` : place)
    }
  }
  const used = new Set<unknown>()
  const resolve = ({ $ref }: JsonObject): JsonObject | undefined =>
    typeof $ref === 'string' ? asObject(resolveRef(document, $ref)) : undefined
  const use = (schema: unknown, place: string): void => {
    used.add(schema)
    mapTree(schema, 'schema', (node) => {
      if (asArray(node.examples).some((each) => !fits(each, node, resolve)))
        lose('an example that does not fit its schema', place)
      return node
    })
  }
  const readContent = (holder: JsonObject, place: string): void => {
    const [main, media = {}] = mainContent(holder) ?? []
    use(media.schema, place)
    loseOthers('media type', media, ['schema'], place)
    for (const type of Object.keys(asObject(holder.content)))
      if (type !== main) lose(`the further media type ${type}`, place)
  }

  for (const section of [document.paths, document.webhooks].map(asObject)) {
    const operations = listOperations(document, section)
    const served = new Set(operations.map(({ path }) => path))
    for (const [path, given] of Object.entries(section)) {
      if (!served.has(path)) lose('a path with no operation', path)
      else
        for (const key of Object.keys(dereference(document, given) ?? {}))
          if (/^(?:summary$|description$|x-)/.test(key)) lose(`path ${key}`, path)
    }
    for (const { method, path, operation, parameters, requestBody, responses } of operations) {
      const place = `${method} ${path}`
      if (!METHODS.includes(method)) lose('an operation whose method Node does not know', place)
      loseOthers('operation', { callbacks: operation.callbacks ?? {} }, [], place)
      if (operation.description && !operation.summary)
        lose('a description with no summary, whose first paragraph becomes one', place)
      for (const parameter of parameters) {
        const at = `${place} ${String(parameter.name)}`
        if (!/^(?:path|query|header|cookie)$/.test(String(parameter.in)))
          lose(`a parameter in ${String(parameter.in)}`, at)
        loseOthers('parameter', parameter, KEPT.parameter, at)
        readContent(parameter, at)
        use(parameter.schema, at)
      }
      loseOthers('request body', requestBody ?? {}, KEPT.body, place)
      readContent(requestBody ?? {}, place)
      for (const [status, response] of responses) {
        loseOthers('response', response, KEPT.response, `${place} ${status}`)
        readContent(response, `${place} ${status}`)
      }
    }
  }

  for (const schema of used)
    for (const ref of refsIn(writer.withMappings(schema), 'schema'))
      if (!used.has(resolveRef(document, ref))) use(resolveRef(document, ref), ref)
  for (const [name, schema] of Object.entries(asObject(asObject(document.components).schemas))) {
    if (!used.has(schema)) lose('a schema that nothing else of the type uses', name)
    else if (writer.nameOf(toRef('components', 'schemas', name)) !== name)
      lose('the name of a schema, which no type can have', name)
  }
  return [...places].map(([what, [...all]]) => {
    const more = all.length > MAX_PLACES ? `; and ${all.length - MAX_PLACES} more` : ''
    return `${what}: ${all.slice(0, MAX_PLACES).join('; ')}${more}`
  })
}
