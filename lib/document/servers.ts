// Whatever `basePath` takes off the paths goes onto the servers, so that the two still give each route's URL.
import { asArray, asObject, type JsonObject } from '../schema/json'
import { namesIn } from '../schema/path-item'
import { basePathOf } from '../schema/servers'

/** Writes the option `basePath` as the start of a path template. */
export function asPrefix(basePath = ''): string {
  return basePath.replace(/\/+$/, '').replace(/:(\w+)/g, '{$1}')
}

export interface Servers {
  /** Those of the document. */
  inside: JsonObject[]
  /** Those of an operation whose path does not start with the prefix. */
  outside: JsonObject[]
}

/** `given` are the base document's servers. Without any, the server is where the app is mounted. */
export function serversWith(prefix: string, given: unknown, mountPath = ''): Servers {
  const servers = asArray(given).length > 0 ? asArray(given).map(asObject) : [{ url: mountPath }]
  const pairs = servers.map((server): [JsonObject, JsonObject] => {
    const url = String(server.url).replace(/\/+$/, '')
    if (hasPrefix(server, prefix)) {
      const above = url.endsWith(prefix) ? url.slice(0, -prefix.length) || '/' : url
      return [server, { ...server, url: above }]
    }
    const added = namesIn(prefix).map((name) => [name, { default: name }] as const)
    const variables = { ...Object.fromEntries(added), ...asObject(server.variables) }
    return [
      { ...server, url: url + prefix, ...(added.length > 0 && { variables }) },
      { ...server, url: url || '/' },
    ]
  })
  return { inside: pairs.map(([each]) => each), outside: pairs.map(([, each]) => each) }
}

/** A variable on either side stands for any segment. */
function hasPrefix({ url }: JsonObject, prefix: string): boolean {
  const own = basePathOf(String(url)).split('/').reverse()
  const wanted = prefix.split('/').slice(1).reverse()
  return wanted.every((segment, index) => {
    const other = own[index]
    return !!other && (other === segment || [other, segment].some((each) => each.includes('{')))
  })
}
