import { existsSync, realpathSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { messageOf, RoutebookError } from '../errors'
import { findUp, isFile } from '../files'
import { asObject, isObject, type JsonObject } from '../schema/json'
import { readData } from '../schema/parse'

const EXTENSIONS = ['.js', '.cjs', '.mjs', '.ts', '.cts', '.mts', '.json', '.yaml', '.yml']

/** Gives the file that a name with or without its extension stands for, or else the name. */
export function findConfig(name: string): string {
  const files = [name, join(name, 'index')].flatMap((stem) => EXTENSIONS.map((each) => stem + each))
  return [name, ...files].find(isFile) ?? name
}

/** Loads a configuration: a module's default export, or JSON or YAML. */
export async function loadConfig(name: string, remedy = ''): Promise<JsonObject> {
  const file = findConfig(name)
  const refuse = (problem: string): RoutebookError =>
    new RoutebookError('ROUTEBOOK_BAD_CONFIG', `${file} ${problem}`)
  if (!existsSync(file)) throw refuse(`does not exist.${remedy}`)
  let config: unknown
  if (!/\.[cm]?[jt]s$/.test(file)) config = readData(file)
  else {
    try {
      const module = asObject(await loadModule(realpathSync(resolve(file))))
      const main = module.default ?? { ...module }
      // A module that was compiled to CommonJS has its default export one level down.
      config = asObject(main).__esModule ? (asObject(main).default ?? main) : main
    } catch (error) {
      throw refuse(`could not be loaded: ${messageOf(error)}`)
    }
  }
  if (isObject(config)) return config
  throw refuse('must give an object of options.')
}

async function loadModule(file: string): Promise<unknown> {
  const { href } = pathToFileURL(file)
  if (!file.endsWith('ts')) return import(href)
  const { projectOf } = require('./app/compile/formats') as typeof import('./app/compile/formats')
  const { register } = require('./app/compile/register') as typeof import('./app/compile/register')
  const tsconfig = findUp(dirname(file), 'tsconfig.json')
  const stop = register(file, tsconfig)
  try {
    return projectOf(file, tsconfig).isEsm
      ? await import(href)
      : { default: require(file) as unknown }
  } finally {
    stop()
  }
}
