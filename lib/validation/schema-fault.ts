import Ajv from 'ajv/dist/2020'
import { messageOf } from '../errors'
import { lazy } from '../lazy'
import { asArray, asObject } from '../schema/json'

/** A part of an operation that cannot be compiled, and the JSON pointer to it. */
export class SchemaFault extends Error {
  constructor(
    readonly pointer: string,
    cause: unknown,
  ) {
    super(messageOf(cause))
  }
}

const metaSchema = lazy(() => new Ajv({ logger: false }))

/** Gives the part of JSON Schema's own schema that has this address, if one does. */
export function metaSchemaAt(uri: string): unknown {
  const isMeta = uri.startsWith('https://json-schema.org/draft/2020-12/')
  return isMeta ? metaSchema().schemas[uri]?.schema : undefined
}

/** Throws unless a schema is valid JSON Schema 2020-12. */
export function assertSchema(schema: unknown, pointer: string): void {
  const ajv = metaSchema()
  if (ajv.validate('https://json-schema.org/draft/2020-12/schema', schema)) return
  const [error] = ajv.errors ?? []
  const allowed = asArray(asObject(error?.params).allowedValues).join(', ')
  const message = [`it ${error?.message ?? 'is no schema'}`, allowed].filter(Boolean).join(': ')
  throw new SchemaFault(pointer + (error?.instancePath ?? ''), message)
}
