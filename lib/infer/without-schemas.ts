import type { Library } from './libraries/library'

const VALIDATORS = [
  ...['ajv', 'celebrate', 'class-validator', 'express-validation', 'express-validator', 'joi'],
  ...['standard-schema', 'typebox', 'valibot', 'yup', 'zod'],
]
const MODELS = ['drizzle', 'mongoose', 'prisma', 'sequelize', 'typeorm']

/** For `schemas: false`: a library of validators or models still knows its objects, but looks into none. */
export function withoutSchemas(library: Library): Library {
  const hasSchemas = [...VALIDATORS, ...MODELS].includes(library.name)
  return hasSchemas ? { ...library, probes: {} } : library
}
