import type { Foreign } from '../run/values'
import { ajv } from './ajv'
import { awilix } from './awilix'
import { basicAuth } from './basic-auth'
import { bodyParser } from './body-parser'
import { celebrate } from './celebrate'
import { classValidator } from './class-validator'
import { containers } from './containers'
import { drizzle } from './drizzle'
import { expressBasicAuth } from './express-basic-auth'
import { expressJwt } from './express-jwt'
import { expressSession } from './express-session'
import { expressValidation } from './express-validation'
import { expressValidator } from './express-validator'
import { fileupload } from './fileupload'
import { httpErrors } from './http-errors'
import { joi } from './joi'
import { jsonwebtoken } from './jsonwebtoken'
import { lodash } from './lodash'
import { mongoose } from './mongoose'
import { multer } from './multer'
import { oauth2JwtBearer } from './oauth2-jwt-bearer'
import { passive } from './passive'
import { passport } from './passport'
import { prisma } from './prisma'
import { promisify } from './promisify'
import { randomIds } from './random-ids'
import { rateLimit } from './rate-limit'
import { sequelize } from './sequelize'
import { standardSchema } from './standard-schema'
import { typebox } from './typebox'
import { typeorm } from './typeorm'
import { valibot } from './valibot'
import { validator } from './validator'
import { yup } from './yup'
import { zod } from './zod'
import type { Library } from './library'

export const libraries: Library[] = [
  ajv,
  awilix,
  basicAuth,
  bodyParser,
  celebrate,
  classValidator,
  containers,
  drizzle,
  expressBasicAuth,
  expressJwt,
  expressSession,
  expressValidation,
  expressValidator,
  fileupload,
  httpErrors,
  joi,
  jsonwebtoken,
  lodash,
  mongoose,
  multer,
  oauth2JwtBearer,
  passive,
  passport,
  prisma,
  promisify,
  randomIds,
  rateLimit,
  sequelize,
  typebox,
  typeorm,
  valibot,
  validator,
  yup,
  zod,
  // It recognises the schemas of several libraries above, which know more of them.
  standardSchema,
]

/** Of two libraries that name one package, the earlier has it. */
const byPackage = new Map<string | undefined, Library>(
  libraries.toReversed().flatMap((each) => each.packages.map((name) => [name, each] as const)),
)

/** Gives the library that has recognised an object, or else the one whose package it is from. */
export function libraryOf({
  live,
  package: imported,
}: Pick<Foreign, 'live' | 'package'>): Library | undefined {
  if (live?.library) return libraries.find(({ name }) => name === live.library)
  return byPackage.get(live?.package) ?? byPackage.get(imported)
}
