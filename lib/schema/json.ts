export type JsonObject = Record<string, unknown>

/** The deepest that a document or a schema may nest. */
export const MAX_DOCUMENT_DEPTH = 256

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

/** Gives a value that should be an object, or an empty one. */
export function asObject(value: unknown): JsonObject {
  return isObject(value) ? value : {}
}

/** Gives a value that should be an array, or an empty one. */
export function asArray(value: unknown): unknown[] {
  return Array.isArray(value) ? value : []
}

/** Reads a key that may be `constructor` or `__proto__`, without meeting the prototype's. */
export function getOwn(object: unknown, key: string): unknown {
  const isHolder = typeof object === 'object' && object !== null && Object.hasOwn(object, key)
  return isHolder ? (object as JsonObject)[key] : undefined
}

/** Writes a key that may be `__proto__`, without changing the prototype. */
export function setOwn(object: JsonObject, key: string, value: unknown): void {
  if (key !== '__proto__') object[key] = value
  else {
    const own = { value, enumerable: true, writable: true, configurable: true }
    Object.defineProperty(object, key, own)
  }
}

/** Gives the object under a key, adding an empty one first if there is none. */
export function objectAt(holder: JsonObject, key: string): JsonObject {
  const found = getOwn(holder, key)
  if (isObject(found)) return found
  const made = {}
  setOwn(holder, key, made)
  return made
}

export function mapValues(
  object: JsonObject,
  change: (value: unknown, key: string) => unknown,
): JsonObject {
  const result: JsonObject = {}
  for (const key of Object.keys(object)) {
    const value = change(object[key], key)
    if (value !== undefined) setOwn(result, key, value)
  }
  return result
}

export function without(object: JsonObject, ...keys: string[]): JsonObject {
  return mapValues(object, (value, key) => (keys.includes(key) ? undefined : value))
}

/** Copies a value as JSON would carry it. What `keep` accepts is left as it is. */
export function copyJson(value: unknown, keep?: (value: unknown) => boolean, depth = 0): unknown {
  if (typeof value === 'bigint') return Number(value)
  if (typeof value !== 'object' && typeof value !== 'function') return value
  if (value === null || keep?.(value)) return value
  if (typeof value === 'function') return undefined
  if (depth > MAX_DOCUMENT_DEPTH) {
    throw new Error(
      `an object contains itself, or nests deeper than ${MAX_DOCUMENT_DEPTH} levels. ` +
        'Make it a component and refer to it with $ref',
    )
  }
  if (value instanceof RegExp) return value.source
  const { toJSON } = value as { toJSON?: unknown }
  const plain: unknown = typeof toJSON === 'function' ? toJSON.call(value) : value
  if (Array.isArray(plain)) return plain.map((item) => copyJson(item, keep, depth + 1) ?? null)
  return isObject(plain) ? mapValues(plain, (item) => copyJson(item, keep, depth + 1)) : plain
}

/** Writes JSON with sorted keys, so that equal values give equal text. */
export function canonicalJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join()}]`
  if (!isObject(value)) return typeof value === 'string' ? JSON.stringify(value) : String(value)
  const keys = Object.keys(value).sort()
  return `{${keys.map((key) => `${JSON.stringify(key)}:${canonicalJson(value[key])}`).join()}}`
}
