import { getOwn, isObject, without, type JsonObject } from './json'

/** Writes keys as a JSON pointer (RFC 6901). */
export function toPointer(...keys: (string | number)[]): string {
  return keys.map((key) => `/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`).join('')
}

export function fromPointer(pointer: string): string[] {
  const keys = pointer.split('/').slice(1)
  return keys.map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'))
}

/** Gives the keys of a reference within one document, or undefined for any other. */
export function keysOfRef(ref: string): string[] | undefined {
  if (ref !== '#' && !ref.startsWith('#/')) return undefined
  try {
    return fromPointer(decodeURIComponent(ref.slice(1)))
  } catch {
    return fromPointer(ref.slice(1))
  }
}

export function toRef(...keys: string[]): string {
  return `#${toPointer(...keys).replace(/[^\w\-.~/$]/gu, (char) => encodeURIComponent(char))}`
}

/** Gives what a reference within a document points at. */
export function resolveRef(document: unknown, ref: string): unknown {
  return keysOfRef(ref)?.reduce(getOwn, document)
}

/** Follows a chain of Reference Objects. Gives undefined if it leads nowhere or in a circle. */
export function dereference(document: unknown, node: unknown): JsonObject | undefined {
  const seen = new Set<string>()
  let overrides: JsonObject | undefined
  let current = node
  while (isObject(current) && typeof current.$ref === 'string') {
    if (seen.has(current.$ref)) return undefined
    seen.add(current.$ref)
    overrides = { ...without(current, '$ref'), ...overrides }
    current = resolveRef(document, current.$ref)
  }
  if (!isObject(current)) return undefined
  return overrides ? { ...current, ...overrides } : current
}

/** Makes a name legal for a component. */
export function legalName(name: string): string {
  return name.replace(/[^\w.-]+/g, '_') || '_'
}
