import { asArray, asObject, isObject, type JsonObject } from './json'

/** Which side of a schema that transforms is meant: what it takes, or what it gives. */
export type Side = 'input' | 'output'

interface StandardSchema {
  '~standard': {
    vendor?: string
    jsonSchema?: Record<Side, (options: { target: string; libraryOptions?: JsonObject }) => unknown>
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
  const libraryOptions = libraryOptionsOf(vendor, side)
  return asObject(jsonSchema[side]({ target: 'draft-2020-12', libraryOptions }))
}

const DATE_TIME = { type: 'string', format: 'date-time' }
const BIGINT = { type: 'integer', format: 'int64' }
const ABSENT = ['undefined', 'void', 'symbol', 'function']

/** Left to itself, a library throws at a type that JSON Schema lacks, and the whole schema is lost. */
function libraryOptionsOf(vendor: string, side: Side): JsonObject | undefined {
  if (vendor === 'arktype') return { fallback: fromArkType }
  if (vendor !== 'zod') return undefined
  return {
    unrepresentable: 'any',
    override: ({ zodSchema, jsonSchema }: { zodSchema: unknown; jsonSchema: JsonObject }) => {
      // What `meta()` says of a type stands.
      const isSaid = 'type' in jsonSchema || 'anyOf' in jsonSchema || '$ref' in jsonSchema
      if (!isSaid) Object.assign(jsonSchema, { ...fromZod(zodSchema, side), ...jsonSchema })
      if (!Array.isArray(jsonSchema.required)) return
      const shape = asObject(definitionOf(zodSchema).shape)
      jsonSchema.required = jsonSchema.required.filter((name) => !mayBeAbsent(shape[String(name)]))
    },
  }
}

function definitionOf(zodSchema: unknown): JsonObject {
  return asObject(asObject(asObject(zodSchema)._zod).def)
}

function mayBeAbsent(zodSchema: unknown): boolean {
  const { type, options } = definitionOf(zodSchema)
  return ABSENT.includes(String(type)) || asArray(options).some(mayBeAbsent)
}

/** Gives the JSON that stands for a type of Zod's, or undefined where Zod's own word is the best. */
function fromZod(zodSchema: unknown, side: Side): JsonObject | undefined {
  const { type, coerce } = definitionOf(zodSchema)
  const converts = coerce === true && side === 'input'
  if (ABSENT.includes(String(type))) return { not: {} }
  switch (type) {
    case 'date':
      return converts
        ? {
            anyOf: [
              { ...DATE_TIME },
              { type: 'string', format: 'iso-date-time' },
              { type: 'string', format: 'date' },
              { type: 'number' },
            ],
          }
        : DATE_TIME
    case 'bigint':
      return {
        ...(converts ? { type: ['integer', 'string'], pattern: '^-?\\d+$' } : BIGINT),
        ...boundsOf(zodSchema),
      }
    case 'set':
      return side === 'input' ? { type: 'array', uniqueItems: true } : { type: 'object' }
    case 'map':
      return { type: 'object' }
    case 'custom':
      // Its test is a function, so a check made from the schema would let anything through.
      throw new Error(
        'z.custom() and z.instanceof() have no JSON Schema. Give one a type with meta()',
      )
    case 'nan':
      return { type: 'null' }
    default:
      return undefined
  }
}

function boundsOf(zodSchema: unknown): JsonObject {
  const bounds: JsonObject = {}
  for (const { check, value, inclusive } of asArray(definitionOf(zodSchema).checks).map(
    definitionOf,
  )) {
    if (check === 'greater_than') bounds[inclusive ? 'minimum' : 'exclusiveMinimum'] = Number(value)
    if (check === 'less_than') bounds[inclusive ? 'maximum' : 'exclusiveMaximum'] = Number(value)
  }
  return bounds
}

function fromArkType({ code, base, domain, unit }: JsonObject): unknown {
  const own = asObject(base)
  if (code === 'date') return { ...own, ...DATE_TIME }
  if (code === 'domain') return { ...own, ...(domain === 'bigint' ? BIGINT : { not: {} }) }
  if (code === 'proto') return { ...own, type: 'object' }
  if (code === 'predicate') throw new Error('a predicate has no JSON Schema')
  if (code !== 'unit') return own
  if (unit instanceof Date) return { ...own, ...DATE_TIME, const: unit.toISOString() }
  return { ...own, ...(typeof unit === 'bigint' ? { const: Number(unit) } : { not: {} }) }
}
