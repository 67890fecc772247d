import { asArray, type JsonObject } from '../schema/json'
import { dereference } from '../schema/pointer'
import { parameterId } from './merge-fields'
import type { Template } from './templates'

/** Gives an operation's path parameters other names, by position, and drops any that has none. */
export function renamePathParameters(
  operation: JsonObject,
  from: string[],
  to: string[],
  document: JsonObject,
): JsonObject {
  if (!Array.isArray(operation.parameters)) return operation
  const parameters = asArray(operation.parameters).flatMap((parameter) => {
    const found = dereference(document, parameter)
    if (found?.in !== 'path') return parameter
    const name = to[from.indexOf(String(found.name))]
    if (name === undefined) return []
    return name === found.name && found.required ? parameter : { ...found, name, required: true }
  })
  return { ...operation, parameters }
}

/** Puts each parameter of the path first in an operation, adding those that nothing describes. */
export function withPathParameters(
  operation: JsonObject,
  names: string[],
  templates: Template[],
  inherited: unknown,
  document: JsonObject,
): JsonObject {
  const given = new Map(asArray(operation.parameters).map((p) => [parameterId(p, document), p]))
  const shared = new Set(asArray(inherited).map((p) => parameterId(p, document)))
  const inPath = names.flatMap((name, index) => {
    const id = `path ${name}`
    const parameter = given.get(id)
    given.delete(id)
    if (!parameter && shared.has(id)) return []
    const found = dereference(document, parameter)
    if (found?.schema !== undefined || found?.content) return parameter
    return { name, in: 'path', required: true, ...bare(templates, index), ...found }
  })
  const parameters = [...inPath, ...given.values()]
  return parameters.length > 0 ? { ...operation, parameters } : operation
}

function bare(templates: Template[], index: number): JsonObject {
  const variables = templates.map((template) => template.variables[index])
  const constraints = new Set(variables.map((variable) => variable?.constraint))
  const [constraint] = constraints.size === 1 ? constraints : []
  const pattern = constraint?.includes('|') ? `^(?:${constraint})$` : `^${constraint ?? ''}$`
  const schema = { type: 'string', ...(constraint && isPortable(pattern) && { pattern }) }
  const isWildcard = variables.some((variable) => variable?.type === 'wildcard')
  return isWildcard ? { description: 'May contain slashes.', schema } : { schema }
}

/** Validators compile a `pattern` in Unicode mode, which refuses some of what Express takes. */
function isPortable(pattern: string): boolean {
  try {
    new RegExp(pattern, 'u')
    return true
  } catch {
    return false
  }
}
