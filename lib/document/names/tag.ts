import { isResource, segmentsOf } from './words'

/**
 * Gives the tag of an operation: what its router is mounted as, or else the first segment that names
 * something. `mount` is the start of `path` that leads to its router.
 */
export function tagFor(path: string, mount: string): string {
  const segments = segmentsOf(mount)
  const last = segments.findLastIndex(isResource)
  // A router at `/teams/{id}/members` is about members, and one at `/admin/users` about both.
  const start = segments.slice(0, Math.max(last, 0)).findLastIndex((each) => !isResource(each)) + 1
  const named =
    last < 0 ? segmentsOf(path).filter(isResource).slice(0, 1) : segments.slice(start, last + 1)
  return named.map(({ text }) => text.replace(/^\.|\.\w+$/g, '')).join(' ') || 'general'
}
