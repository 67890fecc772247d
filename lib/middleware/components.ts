import type { Catalog } from '../document/catalog'
import { describeValue, RoutebookError } from '../errors'
import { getOwn, isObject } from '../schema/json'

const SHORTHANDS = {
  schema: 'schemas',
  response: 'responses',
  parameters: 'parameters',
  examples: 'examples',
  requestBodies: 'requestBodies',
  headers: 'headers',
  securitySchemes: 'securitySchemes',
  links: 'links',
  callbacks: 'callbacks',
}

/** Gives `component()` and its shorthands. A definition returns `self`, so that calls chain. */
export function componentMethods(catalog: Catalog, self: object): Record<string, unknown> {
  function component(type: unknown, name?: unknown, definition?: unknown): unknown {
    if (typeof type !== 'string' || type === '') {
      throw badArgument(
        `The type of a component is ${describeValue(type)}. Name a section, such as "schemas".`,
      )
    }
    if (name === undefined && definition === undefined) return getOwn(catalog.components, type)
    if (typeof name !== 'string' || name === '') {
      throw badArgument(
        `The name of a component in ${type} is ${describeValue(name)}. Give a string.`,
      )
    }
    if (definition === undefined) {
      if (catalog.get(type, name) !== undefined) {
        const { toRef } = require('../schema/pointer') as typeof import('../schema/pointer')
        return { $ref: toRef('components', type, name) }
      }
      throw new RoutebookError(
        'ROUTEBOOK_UNKNOWN_COMPONENT',
        `Unknown ${type} ref: ${name}. Define it first: oapi.component('${type}', '${name}', { … }).`,
      )
    }
    if (
      !isObject(definition) &&
      typeof definition !== 'boolean' &&
      typeof definition !== 'function'
    ) {
      throw badArgument(
        `The component ${type}/${name} is ${describeValue(definition)}. Pass an object.`,
      )
    }
    const needsName =
      type === 'parameters' && isObject(definition) && !definition.name && !definition.$ref
    catalog.define(type, name, needsName ? { ...definition, name } : definition)
    return self
  }

  const shorthands = Object.entries(SHORTHANDS).map(([method, type]): [string, unknown] => [
    method,
    (name?: unknown, definition?: unknown) => component(type, name, definition),
  ])
  return { component, ...Object.fromEntries(shorthands) }
}

function badArgument(message: string): RoutebookError {
  return new RoutebookError('ROUTEBOOK_BAD_ARGUMENT', message)
}
