/** The deepest that a body or a parameter may nest. */
export const MAX_DEPTH = 64

/** The most pairs in a query string. Express's parsers silently drop those past this count. */
export const MAX_PARAMETERS = 1000

/** The most errors that one failure reports. */
export const MAX_ERRORS = 20

/** The most bytes of a JSON part that are read back from disk, which blocks the process. */
export const MAX_STORED_PART = 1024 * 1024

/** Tells whether a value nests deeper than `room` levels. A cycle does. */
export function isTooDeep(value: unknown, room = MAX_DEPTH): boolean {
  if (typeof value !== 'object' || value === null) return false
  if (room === 0) return true
  if (Array.isArray(value)) {
    for (const item of value as unknown[]) {
      if (typeof item === 'object' && isTooDeep(item, room - 1)) return true
    }
    return false
  }
  if (ArrayBuffer.isView(value)) return false
  for (const key in value) {
    const item = (value as Record<string, unknown>)[key]
    if (typeof item === 'object' && isTooDeep(item, room - 1)) return true
  }
  return false
}
