import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { messageOf, RoutebookError } from '../errors'
import { isObject, type JsonObject } from '../schema/json'
import { readData } from '../schema/parse'

/** Loads a configuration: a module's default export, or JSON or YAML. */
export async function loadConfig(file: string, remedy = ''): Promise<JsonObject> {
  const refuse = (problem: string): RoutebookError =>
    new RoutebookError('ROUTEBOOK_BAD_CONFIG', `${file} ${problem}`)
  if (!existsSync(file)) throw refuse(`does not exist.${remedy}`)
  let config: unknown
  if (!/\.[cm]?[jt]s$/.test(file)) config = readData(file)
  else {
    try {
      const module = (await import(pathToFileURL(resolve(file)).href)) as JsonObject
      config = module.default ?? { ...module }
    } catch (error) {
      throw refuse(`could not be loaded: ${messageOf(error)}`)
    }
  }
  if (isObject(config)) return config
  throw refuse('must give an object of options.')
}
