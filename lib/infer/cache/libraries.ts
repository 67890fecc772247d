import { existsSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { lazy } from '../../lazy'
import { isObject } from '../../schema/json'
import type { Library } from '../libraries/library'

export const allLibraries = lazy(
  () => (require('../libraries') as typeof import('../libraries')).libraries,
)

/** Loads some libraries alone, since all of them together cost more than the rest of a quick start. */
export function librariesNamed(names: string[]): Library[] {
  return names.flatMap(
    (name) => inOwnFile(name) ?? allLibraries().filter((each) => each.name === name),
  )
}

function inOwnFile(name: string): Library | undefined {
  const file = [name, name.replace(/^express-/, '')]
    .flatMap((stem) => [`${stem}.js`, join(stem, 'index.js')])
    .map((each) => join(__dirname, '..', 'libraries', each))
    .find((each) => existsSync(each))
  const exported = file ? Object.values(createRequire(__filename)(file) as object) : []
  return exported.find((each): each is Library => isObject(each) && each.name === name)
}
