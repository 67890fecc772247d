// Runs in the app's thread: tells a client and its models, be they Prisma's own or routebook's stand-ins.
import { inspect, types } from 'node:util'
import { dataOf, isObjectLike } from '../../live/descriptors'
import { entriesOf } from '../records'

/** How the proxy for a model starts: its target has nothing but a way to be printed. */
const MODEL_PROXY =
  /^Proxy \[\s*\{\s*\[?Symbol\(nodejs\.util\.inspect\.custom\)\]?: \[Function[^\]]*\]\s*\},\s*\{\s*get:[^}]*ownKeys:/

const shown = new WeakMap<object, string>()

/** Prisma's objects are proxies, and this is the one way to see into a proxy with no trap run. */
function show(proxy: object): string {
  const options = { showProxy: true, showHidden: true, customInspect: false, colors: false }
  const text = shown.get(proxy) ?? inspect(proxy, { ...options, depth: 1, maxStringLength: 0 })
  shown.set(proxy, text)
  return text
}

export function isClient(value: object): boolean {
  if (types.isProxy(value)) return /\b_(?:engineConfig|appliedParent)\]?:/.test(show(value))
  return !!dataOf(value, '_engineConfig') && !!dataOf(value, '$extends')
}

/** Gives the client and the name of a model that the app keeps by itself, as in `const { user } = prisma`. */
export function ownerOf(delegate: object): [client: object, name: string] | undefined {
  const isReal = types.isProxy(delegate) && MODEL_PROXY.test(show(delegate))
  const [client, name] = ['$parent', '$name'].map((key): unknown =>
    isReal ? Reflect.get(delegate, key) : dataOf(delegate, key),
  )
  return typeof name === 'string' && isObjectLike(client) && isClient(client)
    ? [client, name]
    : undefined
}

/** Lists what `$extends` has given one model: its methods, or the fields of its results. */
export function extensionsOf(
  client: object,
  part: 'model' | 'result',
  model: string,
): Map<string, unknown> {
  const all: unknown[] = []
  const head = dataOf(Reflect.get(client, '_extensions'), 'head')
  for (let each = head; each; each = dataOf(each, 'previous')) {
    const byModel = dataOf(each, 'extension', part)
    const own = entriesOf(byModel).find(([name]) => name.toLowerCase() === model.toLowerCase())
    all.unshift(dataOf(byModel, '$allModels'), own?.[1])
  }
  return new Map(all.flatMap(entriesOf))
}
