import { asObject, isObject, type JsonObject } from './json'

/** Which side of a schema that transforms is meant: what it takes, or what it gives. */
export type Side = 'input' | 'output'

interface StandardSchema {
  '~standard': {
    vendor?: string
    jsonSchema?: Record<Side, (options: { target: string }) => unknown>
  }
}

/** Tells an object of Zod, ArkType or another library that follows https://standardschema.dev. */
export function isStandardSchema(value: unknown): value is StandardSchema {
  if (typeof value !== 'function' && !isObject(value)) return false
  if (!('~standard' in value)) return false
  // What `z.toJSONSchema()` returns is plain JSON Schema that carries a hidden `~standard`.
  const isPlain = Object.getPrototypeOf(value) === Object.prototype
  return !isPlain || Object.keys(value).includes('~standard')
}

/** Asks a schema library for JSON Schema 2020-12. */
export function toJsonSchema(schema: StandardSchema, side: Side): JsonObject {
  const { jsonSchema, vendor = 'this library' } = schema['~standard']
  if (!jsonSchema) {
    throw new Error(
      `a schema from ${vendor} cannot give JSON Schema. ` +
        'Use a version or an adapter that implements Standard JSON Schema',
    )
  }
  return asObject(jsonSchema[side]({ target: 'draft-2020-12' }))
}
