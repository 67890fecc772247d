import { asArray, asObject, getOwn, type JsonObject } from '../json'
import type { OpenOperation } from '../operations'
import { dereference } from '../pointer'

const MAX_URLS = 100

/** Gives the servers that an operation or its path has in place of the document's. */
export function ownServers(document: JsonObject, { operation, path }: OpenOperation): unknown {
  const item = dereference(document, getOwn(document.paths, path))
  return [operation.servers, item?.servers].find((list) => asArray(list).length > 0)
}

/** Gives the URLs of some servers, with each value of each variable, and no slash at the end. */
export function urlsOf(servers: unknown): string[] {
  const urls = asArray(servers).flatMap((server) => {
    const { url, variables } = asObject(server)
    let all = typeof url === 'string' ? [url] : []
    for (const [name, variable] of Object.entries(asObject(variables))) {
      const { default: usual, enum: others } = asObject(variable)
      const values = [usual, ...asArray(others)].filter((each) => each !== undefined).map(String)
      const filled = values.flatMap((value) =>
        all.map((each) => each.split(`{${name}}`).join(value)),
      )
      if (filled.length > 0) all = [...new Set(filled)].slice(0, MAX_URLS)
    }
    return all
  })
  return urls.length > 0 ? [...new Set(urls.map((url) => url.replace(/\/+$/, '')))] : ['']
}
