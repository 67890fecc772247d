import { asArray, asObject, getOwn, type JsonObject } from './json'

/** Gives the URLs of a document's servers, with each variable at its default. */
export function serverUrlsOf(document: JsonObject): string[] {
  return asArray(document.servers).flatMap((server) => {
    const { url, variables } = asObject(server)
    if (typeof url !== 'string') return []
    return url.replace(/\{([^}]*)\}/g, (whole, name: string) => {
      const value = asObject(getOwn(variables, name)).default
      return typeof value === 'string' || typeof value === 'number' ? String(value) : whole
    })
  })
}

/** Gives the path of a whole or a relative URL, with no slash at its end. */
export function basePathOf(url: string): string {
  return url
    .replace(/^(?:[^/]*:)?\/\/[^/]*/, '')
    .replace(/[?#].*/, '')
    .replace(/\/+$/, '')
}
