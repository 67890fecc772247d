/** Gives a Content-Type without its parameters, in lower case. */
export function essenceOf(contentType: string): string {
  const end = contentType.indexOf(';')
  return (end < 0 ? contentType : contentType.slice(0, end)).trim().toLowerCase()
}

/** Lists the parameters of a Content-Type, unquoted and in lower case. */
export function parametersOf(contentType: string): [name: string, value: string][] {
  const found = contentType
    .toLowerCase()
    .matchAll(/;\s*([^\s;=]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^;]*))/g)
  return [...found].map(([, name = '', quoted, bare = '']) => [
    name,
    quoted?.replace(/\\(.)/g, '$1') ?? bare.trim(),
  ])
}

export function isJsonType(essence: string): boolean {
  return essence.endsWith('/json') || essence.endsWith('+json')
}

export function isFormType(essence: string): boolean {
  return essence === 'application/x-www-form-urlencoded' || essence.startsWith('multipart/')
}

/** Finds what is declared for a media type, by essence: the type itself, else the narrowest range. */
export function forMediaType<T>(declared: ReadonlyMap<string, T>, essence: string): T | undefined {
  const exact = declared.get(essence)
  if (exact !== undefined) return exact
  const [, type, suffix] = /^([^/]+)\/[^+]*(\+.+)?$/.exec(essence) ?? []
  if (type === undefined) return undefined
  const ranges = [`${type}/*${suffix ?? ''}`, `${type}/*`, '*/*']
  return ranges.map((range) => declared.get(range)).find((found) => found !== undefined)
}
