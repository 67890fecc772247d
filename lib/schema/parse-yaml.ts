import { isScalar, parseAllDocuments, visit, type Document } from 'yaml'
import { messageOf } from '../errors'
import { copyJson, MAX_DOCUMENT_DEPTH } from './json'
import { TextFault, TOO_DEEP } from './parse-json'

/** The most values that aliases may expand a document to. */
const MAX_VALUES = 5_000_000

/** Parses YAML with anchors and merge keys. Dates stay text, and keys stay as they are written. */
export function parseYamlText(text: string): unknown {
  // The parser's own check for repeated keys takes quadratic time.
  const all = parseAllDocuments(text, {
    merge: true,
    uniqueKeys: false,
    schema: 'core',
    logLevel: 'error',
  })
  const [document, second] = all.filter(
    ({ contents }) => !isScalar(contents) || contents.value !== null,
  )
  const [error] = all.flatMap(({ errors }) => errors)
  if (error?.code === 'RESOURCE_EXHAUSTION') throw new TextFault(TOO_DEEP)
  if (error) throw new TextFault(error.message.replace(/ at line \d+[^]*/, ''), error.pos[0])
  if (second) throw new TextFault('it holds more than one document', second.range[0])
  if (!document) return undefined

  keepKeysAsWritten(document)
  for (const path of [['openapi'], ['swagger'], ['info', 'version']]) {
    const node = document.getIn(path, true)
    if (isScalar(node) && typeof node.value === 'number') node.value = node.source
  }
  let value: unknown
  try {
    value = document.toJS({ maxAliasCount: -1 })
  } catch (thrown) {
    throw new TextFault(thrown instanceof RangeError ? TOO_DEEP : messageOf(thrown))
  }
  sizeOf(value, 0, new Map())
  return copyJson(value)
}

function keepKeysAsWritten(document: Document): void {
  visit(document, {
    Map(_, map, path) {
      if (path.length > MAX_DOCUMENT_DEPTH * 2) throw new TextFault(TOO_DEEP, map.range?.[0])
      const seen = new Set<unknown>()
      for (const { key } of map.items) {
        if (!isScalar(key) || typeof key.value === 'symbol') continue
        if (typeof key.value !== 'string') key.value = key.source
        if (seen.has(key.value))
          throw new TextFault(`the key "${String(key.value)}" is given twice`, key.range?.[0])
        seen.add(key.value)
      }
    },
  })
}

/** Counts values as if every alias were written out, without writing any out. */
function sizeOf(value: unknown, depth: number, known: Map<object, number>): number {
  if (typeof value !== 'object' || value === null) return 1
  if (depth > MAX_DOCUMENT_DEPTH)
    throw new TextFault(`${TOO_DEEP}, or an alias is inside its own anchor`)
  const size =
    known.get(value) ??
    Object.values(value).reduce<number>((sum, each) => sum + sizeOf(each, depth + 1, known), 1)
  if (size > MAX_VALUES)
    throw new TextFault(`its aliases expand past the limit of ${MAX_VALUES} values`)
  known.set(value, size)
  return size
}
