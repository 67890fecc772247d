import { asObject, isObject, objectAt, type JsonObject } from './json'
import { METHODS, type Minor } from './version'

/** Gives a path without its parameters' names. OpenAPI allows one key of `paths` for each. */
export function outlineOf(path: string): string {
  return path.replace(/\{[^}]*\}/g, '{}')
}

/** Lists the names of a path's parameters. */
export function namesIn(path: string): string[] {
  return [...path.matchAll(/\{([^}]*)\}/g)].map(([, name = '']) => name)
}

function isField(method: string): boolean {
  return method === 'QUERY' || METHODS.includes(method.toLowerCase())
}

/** Tells whether a version of OpenAPI has a place for a method. */
export function hasPlaceFor(method: string, minor: Minor): boolean {
  return minor === '3.2' || METHODS.includes(method.toLowerCase())
}

export function operationIn(item: unknown, method: string): JsonObject | undefined {
  const holder = asObject(isField(method) ? item : asObject(item).additionalOperations)
  const operation = holder[isField(method) ? method.toLowerCase() : method]
  return isObject(operation) ? operation : undefined
}

/** Sets an operation of a Path Item, or removes it. */
export function setOperation(item: JsonObject, method: string, operation?: JsonObject): void {
  if (!operation && !operationIn(item, method)) return
  const holder = isField(method) ? item : objectAt(item, 'additionalOperations')
  const key = isField(method) ? method.toLowerCase() : method
  if (operation) holder[key] = operation
  else Reflect.deleteProperty(holder, key)
}

/** Lists the operations of a Path Item with their methods, in upper case. */
export function operationsIn(item: unknown): [string, JsonObject][] {
  const others = Object.keys(asObject(asObject(item).additionalOperations))
  const fields = Object.keys(asObject(item)).map((key) => key.toUpperCase())
  return [...fields.filter(isField), ...others].flatMap((method) => {
    const operation = operationIn(item, method)
    return operation ? [[method, operation] as [string, JsonObject]] : []
  })
}

/** Gives what tells one parameter from another: its place and its name, in any case for a header. */
export function parameterKey({ in: location, name }: JsonObject): string {
  return `${String(location)} ${location === 'header' ? String(name).toLowerCase() : String(name)}`
}
