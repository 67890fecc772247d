import { Composer, isAlias, isMap, isScalar, isSeq, Lexer, Parser } from 'yaml'
import type { CST, Document, Pair, ParsedNode, YAMLMap } from 'yaml'
import { MAX_FILE_BYTES } from '../files'
import { copyJson, isObject, MAX_DOCUMENT_DEPTH, setOwn, type JsonObject } from './json'
import { TextFault, TOO_DEEP } from './parse-json'

/** The most values that aliases may expand a document to. */
const MAX_VALUES = 5_000_000

type Node = ParsedNode | null

/** Parses YAML with anchors and merge keys. Dates stay text, and keys stay as they are written. */
export function parseYamlText(text: string, remark: (fault: TextFault) => void): unknown {
  const document = composeOne(text)
  if (!document) return undefined
  const tag = document.warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED')
  if (tag) {
    const name = text.slice(...tag.pos)
    remark(
      new TextFault(`the tag ${name} is not understood, so only its value is read`, tag.pos[0]),
    )
  }
  for (const path of [['openapi'], ['swagger'], ['info', 'version']]) {
    const node = document.getIn(path, true)
    if (isScalar(node) && typeof node.value === 'number') node.value = node.source
  }
  // The library's own conversion builds a merged map anew at each use, and has no limit for that.
  measure(document.contents, new Map())
  return toValue(document.contents, new Map())
}

function composeOne(text: string): Document.Parsed | undefined {
  // The parser's own check for repeated keys takes quadratic time.
  const composer = new Composer({
    merge: true,
    uniqueKeys: false,
    schema: 'core',
    resolveKnownTags: false,
  })
  let found: Document.Parsed | undefined
  // Only the first error is told, and a stack for each of a million would take all the memory.
  const { stackTraceLimit } = Error
  Error.stackTraceLimit = 0
  try {
    for (const document of composer.compose(tokensOf(text))) {
      const { errors, contents, range } = document
      const [error] = errors
      if (error?.code === 'RESOURCE_EXHAUSTION') throw new TextFault(TOO_DEEP)
      if (error) throw new TextFault(error.message, error.pos[0])
      if (isScalar(contents) && contents.value === null) continue
      if (found) throw new TextFault('it holds more than one document', range[0])
      found = document
    }
  } finally {
    Error.stackTraceLimit = stackTraceLimit
  }
  return found
}

/** Feeds the parser one piece at a time, so that deep nesting is refused before it is built. */
function* tokensOf(text: string): Generator<CST.Token> {
  const parser = new Parser()
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token
      if (token.type === 'error') return
    }
    // The stack also holds the document, and a scalar.
    if (parser.stack.length > MAX_DOCUMENT_DEPTH + 2) throw new TextFault(TOO_DEEP, parser.offset)
  }
  yield* parser.end()
}

interface Size {
  values: number
  characters: number
  depth: number
}

/** Measures a node as if every alias were written out, without writing any out. */
function measure(node: Node, anchors: Map<string, Size | 'open'>): Size {
  const size = { values: 1, characters: 0, depth: 0 }
  if (!node) return size
  const fault = (message: string): TextFault => new TextFault(message, node.range[0])
  if (isAlias(node)) {
    const known = anchors.get(node.source)
    if (!known) throw fault(`the alias *${node.source} has no anchor before it`)
    if (known === 'open') throw fault(`the alias *${node.source} is inside its own anchor`)
    return known
  }
  if (node.anchor) anchors.set(node.anchor, 'open')
  const add = (child: Node, levels: number, isKey = false): void => {
    const { values, characters, depth } = measure(child, anchors)
    if (!isKey) size.values += values
    size.characters += characters
    size.depth = Math.max(size.depth, depth + levels)
  }
  if (isScalar(node)) size.characters = node.source.length
  else if (isSeq(node)) for (const item of node.items) add(item, 1)
  else {
    for (const pair of node.items) {
      add(pair.key, 1, true)
      add(pair.value, isMerge(pair) ? -Number(isSeq(pair.value)) : 1)
    }
  }
  if (size.depth > MAX_DOCUMENT_DEPTH) throw fault(TOO_DEEP)
  if (size.values > MAX_VALUES)
    throw fault(`its aliases expand past the limit of ${MAX_VALUES} values`)
  if (size.characters > MAX_FILE_BYTES)
    throw fault(`its aliases expand past the limit of ${MAX_FILE_BYTES / 1024 / 1024} MB`)
  // An anchor of the same name inside this node is the later one.
  if (node.anchor && anchors.get(node.anchor) === 'open') anchors.set(node.anchor, size)
  return size
}

function isMerge({ key }: Pair): boolean {
  return isScalar(key) && typeof key.value === 'symbol'
}

type Anchors = Map<string, { value?: unknown }>

function toValue(node: Node, anchors: Anchors): unknown {
  if (!node) return null
  if (isAlias(node)) return copyJson(anchors.get(node.source)?.value)
  const slot: { value?: unknown } = {}
  if (node.anchor) anchors.set(node.anchor, slot)
  if (isMap(node)) slot.value = toObject(node, anchors)
  else if (isSeq(node)) slot.value = node.items.map((item) => toValue(item, anchors))
  else slot.value = typeof node.value === 'symbol' ? node.source : node.value
  return slot.value
}

function toObject(map: YAMLMap.Parsed, anchors: Anchors): JsonObject {
  const object: JsonObject = {}
  const written = new Set<string>()
  for (const pair of map.items) {
    const { key } = pair
    const [given, value] = [toValue(key, anchors), toValue(pair.value, anchors)]
    if (isMerge(pair)) {
      for (const source of [value].flat()) {
        if (!isObject(source)) throw new TextFault('"<<" can merge only maps', key.range[0])
        for (const name of Object.keys(source))
          if (!Object.hasOwn(object, name)) setOwn(object, name, source[name])
      }
      continue
    }
    // A template's `{{name}}` is a map whose key is a map.
    const text = typeof given === 'string' ? given : JSON.stringify(given)
    const name = isScalar(key) && typeof given !== 'string' ? key.source : text
    if (typeof given === 'object' && !isScalar(key) && name.length > 1024)
      throw new TextFault('a key is a long list or map, where text belongs', key.range[0])
    if (written.has(name)) throw new TextFault(`the key "${name}" is given twice`, key.range[0])
    written.add(name)
    setOwn(object, name, value)
  }
  return object
}
