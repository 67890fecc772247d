import { getOwn, isObject, mapValues, without, type JsonObject } from '../../schema/json'
import { keysOfRef, toPointer } from '../../schema/pointer'

/** Examples, defaults and extensions, in which `$ref` is a name like any other. */
const data = new WeakSet<object>()

export function markAsData(value: unknown): void {
  if (typeof value === 'object' && value !== null) data.add(value)
}

/** Gives the id of what a reference points at. */
export function idOf(ref: string): string {
  return toPointer(...(keysOfRef(ref) ?? [ref]))
}

/** Gives a copy of a definition with each reference replaced, unless `replace` gives undefined. */
export function mapRefs(
  node: unknown,
  replace: (id: string, siblings: JsonObject) => unknown,
  finish: (copy: JsonObject) => JsonObject = (copy) => copy,
): unknown {
  if (typeof node !== 'object' || node === null || data.has(node)) return node
  if (!isObject(node)) return (node as unknown[]).map((each) => mapRefs(each, replace, finish))
  const copy = finish(mapValues(node, (value) => mapRefs(value, replace, finish)))
  if (typeof node.$ref !== 'string') return copy
  return replace(idOf(node.$ref), without(copy, '$ref')) ?? copy
}

/** Counts the values of a definition, and lists the id of each reference in it. */
export function measure(definition: unknown): { size: number; ids: string[] } {
  const ids: string[] = []
  const count = (node: unknown, isData: boolean): number => {
    if (typeof node !== 'object' || node === null) return 1
    const inData = isData || data.has(node)
    const size = Object.values(node).reduce((sum: number, each) => sum + count(each, inData), 1)
    if (!inData && isObject(node) && typeof node.$ref === 'string') ids.push(idOf(node.$ref))
    return size
  }
  return { size: count(definition, false), ids }
}

/**
 * Lets the fields of what each reference points at be read on the reference itself. They are not
 * enumerable, so a definition can still be copied and written as JSON, whatever cycles it has.
 */
export function seeThroughRefs(node: unknown, resolve: (ref: string) => unknown): void {
  if (typeof node !== 'object' || node === null || data.has(node)) return
  for (const each of Object.values(node)) seeThroughRefs(each, resolve)
  const seen = new Set<unknown>()
  for (let ref = getOwn(node, '$ref'); typeof ref === 'string' && !seen.has(ref);) {
    seen.add(ref)
    const target = resolve(ref)
    for (const [key, value] of isObject(target) ? Object.entries(target) : [])
      if (!Object.hasOwn(node, key)) Object.defineProperty(node, key, hidden(key, value))
    ref = getOwn(target, '$ref')
  }
}

/** What a plugin assigns becomes an ordinary field. */
function hidden(key: string, value: unknown): PropertyDescriptor {
  return {
    configurable: true,
    get: () => value,
    set(this: object, given: unknown) {
      Object.defineProperty(this, key, { value: given, enumerable: true, writable: true })
    },
  }
}
