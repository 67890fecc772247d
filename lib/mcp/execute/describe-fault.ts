import { messageOf } from '../../errors'
import { asObject, getOwn } from '../../schema/json'
import { fromPointer, keysOfRef, resolveRef, toPointer } from '../../schema/pointer'
import { SchemaFault } from '../../validation/schema-fault'

const MAX_REFS = 32

/**
 * Says why something could not be compiled, and where in the document. A fault's pointer may start
 * at one of `roots`, which are put together from several places: an operation has its path's parameters too.
 */
export function describeFault(error: unknown, document: unknown, ...roots: object[]): string {
  if (!(error instanceof SchemaFault)) return messageOf(error)
  const inDocument = keysOfRef(error.pointer)
  const keys = inDocument ?? fromPointer(error.pointer)
  const root = inDocument ? document : roots.find((each) => getOwn(each, keys[0] ?? ''))
  const nodes: unknown[] = [root]
  for (const key of keys) nodes.push(childOf(document, nodes.at(-1), key))
  const places = placesOf(document)
  const last = nodes.findLastIndex((node) => places.has(node))
  const place =
    last < 0 ? error.pointer : `${places.get(nodes[last])}${toPointer(...keys.slice(last))}`
  return `at ${place}, ${error.message}`
}

function childOf(document: unknown, node: unknown, key: string): unknown {
  let holder = node
  for (let n = 0; n < MAX_REFS && getOwn(holder, key) === undefined; n++) {
    const { $ref } = asObject(holder)
    if (typeof $ref === 'string') holder = resolveRef(document, $ref)
  }
  return getOwn(holder, key)
}

/** Gives the pointer of each object and list. */
function placesOf(document: unknown): Map<unknown, string> {
  const places = new Map<unknown, string>([[document, '#']])
  for (const [node, place] of places) {
    for (const [key, child] of Object.entries(node as Record<string, unknown>))
      if (typeof child === 'object' && child !== null && !places.has(child))
        places.set(child, place + toPointer(key))
  }
  return places
}
