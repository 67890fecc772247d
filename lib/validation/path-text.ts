import type { Incoming } from './incoming'
import { decodePercent } from './pairs'

const ESCAPED_DELIMITER = /%(?:2C|2E|3B|3D)/gi

/**
 * Gives a path parameter with those delimiters escaped that the client escaped, since the router
 * has decoded them all. Gives undefined if there are none, or if the target does not settle it.
 */
export function escapedForm(value: string, req: Incoming): string | undefined {
  for (const target of [(req.baseUrl ?? '') + (req.url ?? ''), req.originalUrl ?? '']) {
    const [raw = ''] = target.split('?', 1)
    const path = decodePercent(raw)
    const starts = locationsOf(value, path)
    if (starts.length === 0) continue
    // This lines up with `path`, and differs from it just where a delimiter was escaped.
    const masked = decodePercent(raw.replace(ESCAPED_DELIMITER, '_'))
    const [mask, ...others] = new Set(starts.map((at) => masked.slice(at, at + value.length)))
    const isSettled = mask !== undefined && others.length === 0 && masked.length === path.length
    if (!isSettled || mask === value) return undefined
    return value.replace(/[%,.;=]/g, (char, at: number) =>
      char === '%' || mask[at] !== char ? `%${char.charCodeAt(0).toString(16)}` : char,
    )
  }
  return undefined
}

/** Lists where a value stands in a path: as a whole segment or, failing that, as part of one. */
function locationsOf(value: string, path: string): number[] {
  const locations: number[] = []
  let at = value === '' ? -1 : path.indexOf(value)
  for (; at >= 0; at = path.indexOf(value, at + value.length)) locations.push(at)
  const isSegment = (start: number): boolean =>
    path[start - 1] === '/' && (path[start + value.length] ?? '/') === '/'
  return locations.some(isSegment) ? locations.filter(isSegment) : locations
}
