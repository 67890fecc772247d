import type { Foreign } from '../run/values'
import { basicAuth } from './basic-auth'
import { bodyParser } from './body-parser'
import { containers } from './containers'
import { httpErrors } from './http-errors'
import { jsonwebtoken } from './jsonwebtoken'
import type { Library } from './library'
import { lodash } from './lodash'
import { passive } from './passive'
import { validator } from './validator'

export const libraries: Library[] = [
  basicAuth,
  bodyParser,
  containers,
  httpErrors,
  jsonwebtoken,
  lodash,
  passive,
  validator,
]

/** Gives the library that has recognised an object, or else the one whose package it is from. */
export function libraryOf({ live, package: imported }: Foreign): Library | undefined {
  const named = (name: string | undefined): Library | undefined =>
    name === undefined ? undefined : libraries.find(({ packages }) => packages.includes(name))
  if (live?.library) return libraries.find(({ name }) => name === live.library)
  return named(live?.package) ?? named(imported)
}
