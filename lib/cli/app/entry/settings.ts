import { join } from 'node:path'
import { isFile } from '../../../files'
import { asObject, type JsonObject } from '../../../schema/json'
import { readData } from '../../../schema/parse'

/** Reads a JSON or YAML file of a project's, or gives `{}` if there is none. */
export function readSettings(folder: string, name: string): JsonObject {
  const file = join(folder, name)
  return isFile(file) ? asObject(readData(file)) : {}
}

/** Gives the members of an object that are text, or can be written as text. */
export function textsOf(value: unknown): Record<string, string> {
  const entries = Object.entries(asObject(value)).filter(([, each]) => typeof each !== 'object')
  return Object.fromEntries(entries.map(([name, each]) => [name, String(each)]))
}
