/** Gives the path of a request target, which may be a whole URL. */
export function pathnameOf(url: string): string {
  const end = url.search(/[?#]/)
  const path = end < 0 ? url : url.slice(0, end)
  return path.startsWith('/') ? path : path.replace(/^[^/]*:\/\/[^/]*\/?/, '/')
}
