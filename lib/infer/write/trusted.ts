import { isObject, type JsonObject } from '../../schema/json'
import type { App } from '../run/machine'

const SECRET = /"(?:password(?:_?hash)?|salt)":\{/i

/**
 * Gives the schemas of what one place may send. A record from a cache has the type of one from the
 * database, with the fields that its model hides, so beside a model such a type is not believed.
 */
export function trusted(
  all: { schema: JsonObject | undefined; isModelled: boolean }[],
  app: App,
): JsonObject[] {
  const hasModel = all.some(({ isModelled }) => isModelled)
  return all
    .map(({ schema, isModelled }) =>
      schema && hasModel && !isModelled && hasSecret(schema, app) ? {} : schema,
    )
    .filter(isObject)
}

function hasSecret(schema: JsonObject, { converter }: App): boolean {
  const reached = new Set([schema])
  for (const each of reached) {
    const text = JSON.stringify(each)
    if (SECRET.test(text)) return true
    for (const [, $ref] of text.matchAll(/"\$ref":"([^"]+)"/g))
      reached.add(converter.components.behind({ $ref })?.schema ?? schema)
  }
  return false
}
