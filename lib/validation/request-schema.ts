import { getOwn, objectAt, setOwn, type JsonObject } from '../schema/json'
import { keysOfRef, resolveRef } from '../schema/pointer'
import { refsIn } from '../schema/walk'
import type { RequestCheck } from './request'

/** Writes a check as one schema of `{ headers, params, query, body }`, with the components it uses. */
export function requestSchemaOf({
  parameters,
  content,
  needsBody,
  compiler,
}: RequestCheck): JsonObject {
  const parts = new Set(['headers', 'params', 'query', ...parameters.map(({ part }) => part)])
  const properties: JsonObject = {}
  for (const part of parts) {
    const own = parameters.filter((each) => each.part === part)
    properties[part] = {
      type: 'object',
      required: own.filter((each) => each.required || part === 'params').map(({ name }) => name),
      properties: Object.fromEntries(own.map(({ name, schema }) => [name, schema])),
    }
  }
  const bodies = [...(content?.values() ?? [])].flatMap(({ schema }) => schema ?? [])
  if (bodies.length > 0) properties.body = bodies.length > 1 ? { anyOf: bodies } : bodies[0]
  const schema = {
    type: 'object',
    required: [...parts, ...(needsBody ? ['body'] : [])],
    properties,
  }

  const components: JsonObject = {}
  const refs = new Set(refsIn(schema, 'schema'))
  for (const ref of refs) {
    const [root, type, name] = keysOfRef(ref) ?? []
    if (root !== 'components' || !type || !name) continue
    const component = getOwn(getOwn(compiler.document.components, type), name)
    setOwn(objectAt(components, type), name, component)
    for (const inner of refsIn(resolveRef(compiler.document, ref), 'schema')) refs.add(inner)
  }
  return structuredClone(refs.size > 0 ? { ...schema, components } : schema)
}
