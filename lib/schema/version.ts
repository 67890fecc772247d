/** The versions of OpenAPI that differ. They sort as text. */
export type Minor = '3.0' | '3.1' | '3.2'

/** Gives a full version for `3.1.0`, `3.1` or the number 3.1, or undefined if it is not supported. */
export function fullVersion(version: unknown): string | undefined {
  const text = version === 3 ? '3.0' : String(version)
  if (/^3\.[012]$/.test(text)) return `${text}.0`
  return /^3\.[012]\.\d+$/.test(text) ? text : undefined
}

export function minorOf(version: string): Minor {
  return version.slice(0, 3) as Minor
}

/** The methods that are fields of a Path Item in every version. */
export const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace']
