import type { Library } from './libraries/library'

const VALIDATORS = [
  ...['ajv', 'celebrate', 'class-validator', 'express-validation', 'express-validator', 'joi'],
  ...['standard-schema', 'typebox', 'valibot', 'yup', 'zod'],
]
const MODELS = ['drizzle', 'mongoose', 'prisma', 'sequelize', 'typeorm']
/** These say how a library behaves, such as what its errors look like, and nothing of a schema. */
const OF_THE_LIBRARY = ['variant', 'isSchema', 'resultReaderOf', 'status', 'vendor', 'versionOf']

/** For `schemas: false`: a library of validators or models still knows its objects, but looks into none. */
export function withoutSchemas(library: Library): Library {
  if (![...VALIDATORS, ...MODELS].includes(library.name)) return library
  const kept = Object.entries(library.probes ?? {}).filter(([name]) =>
    OF_THE_LIBRARY.includes(name),
  )
  return { ...library, probes: Object.fromEntries(kept) }
}
