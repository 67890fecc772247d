import { unescape } from 'node:querystring'
import { RoutebookError } from '../errors'
import {
  asObject,
  getOwn,
  isObject,
  mapValues,
  MAX_DOCUMENT_DEPTH,
  objectAt,
  setOwn,
  without,
  type JsonObject,
} from './json'
import { keysOfRef, legalName, resolveRef, toRef } from './pointer'

/** Keys whose values are data, in which `$ref` is only a word. */
const DATA = new Set(['example', 'default', 'enum', 'const', 'value', 'dataValue'])
/** Keys whose values are maps by the user's own names, which may be any of those. */
const MAPS = new Set([
  'properties',
  'patternProperties',
  'schemas',
  'definitions',
  '$defs',
  'responses',
  'headers',
  'parameters',
])
const MAX_INLINED = 100_000

interface Location {
  url: URL
  isSchema: boolean
  isMap: boolean
  depth: number
}

/**
 * Takes what a document refers to in other files into it. Schemas become components, and all else
 * is written in place. `load` gives the content at a URL.
 */
export function bundle(
  document: JsonObject,
  root: URL,
  load: (url: URL, from: URL) => unknown,
): JsonObject {
  const section = document.swagger ? ['definitions'] : ['components', 'schemas']
  const own = asObject(section.reduce(getOwn, document))
  const ids = new Set(Object.values(own).map((each) => asObject(each).$id))
  const names = new Map<string, string>()
  const taken = new Set(Object.keys(own))
  const queue: [name: string, target: URL, from: URL][] = []
  let inlined = 0

  const fileOf = (url: URL): URL => new URL(url.href.replace(/#.*/, ''))
  const targetOf = (ref: string, from: URL): URL | undefined => {
    const isInside = ref.startsWith('#') ? from === root : ids.has(ref.replace(/#.*/, ''))
    return isInside || !URL.canParse(ref, from.href)
      ? undefined
      : new URL(ref.replace(/#$/, '') || fileOf(from), from)
  }
  const contentOf = (target: URL, from: URL): unknown => {
    const found = resolveRef(load(fileOf(target), from), target.hash || '#')
    if (found !== undefined) return found
    throw new RoutebookError(
      'ROUTEBOOK_BAD_REF',
      `${unescape(from.pathname)} refers to ${unescape(target.pathname + target.hash)}, which is not there.`,
    )
  }
  const componentFor = (target: URL, from: URL): string => {
    if (fileOf(target).href === root.href) return target.hash || '#'
    let name = names.get(target.href)
    if (name === undefined) {
      const wanted = legalName(
        keysOfRef(target.hash)?.at(-1) ?? unescape(target.pathname).replace(/^.*\/|\.\w+$/g, ''),
      )
      name = wanted
      for (let count = 2; taken.has(name); count++) name = `${wanted}_${count}`
      taken.add(name)
      names.set(target.href, name)
      queue.push([name, target, from])
    }
    return toRef(...section, name)
  }

  const visit = (node: unknown, location: Location): unknown => {
    const { url, isSchema, isMap, depth } = location
    if (depth > MAX_DOCUMENT_DEPTH || inlined > MAX_INLINED) {
      throw new RoutebookError(
        'ROUTEBOOK_BAD_REF',
        `The references in ${unescape(url.pathname)} go in a circle, or expand past the limit of ${MAX_INLINED}.`,
      )
    }
    if (Array.isArray(node))
      return node.map((each) => visit(each, { url, isSchema, isMap: false, depth: depth + 1 }))
    if (!isObject(node)) return node
    const target = typeof node.$ref === 'string' ? targetOf(node.$ref, url) : undefined
    if (target && (!isSchema || isMap) && fileOf(target).href !== root.href) {
      inlined++
      const content = visit(contentOf(target, url), {
        ...location,
        url: fileOf(target),
        depth: depth + 1,
      })
      return isObject(content)
        ? { ...content, ...asObject(visit(without(node, '$ref'), location)) }
        : content
    }
    return mapValues(node, (value, key) => {
      if (key === '$ref' && target) return componentFor(target, url)
      if (!isMap && (DATA.has(key) || key.startsWith('x-') || (key === 'examples' && isSchema)))
        return value
      if (!isMap && key === 'mapping' && isSchema && isObject(value)) {
        return mapValues(value, (ref) => {
          const mapped =
            typeof ref === 'string' && /[#/]|\.(?:json|ya?ml)$/.test(ref)
              ? targetOf(ref, url)
              : undefined
          return mapped ? componentFor(mapped, url) : ref
        })
      }
      const opensSchema = !isMap && ['schema', 'schemas', 'definitions', 'itemSchema'].includes(key)
      return visit(value, {
        url,
        isSchema: isSchema || opensSchema,
        isMap: !isMap && MAPS.has(key),
        depth: depth + 1,
      })
    })
  }

  // A component that only points to a file gives that file's schema its name.
  for (const [name, schema] of Object.entries(own)) {
    const { $ref } = asObject(schema)
    const target =
      typeof $ref === 'string' && Object.keys(asObject(schema)).length === 1
        ? targetOf($ref, root)
        : undefined
    if (!target || names.has(target.href) || fileOf(target).href === root.href) continue
    names.set(target.href, name)
    queue.push([name, target, root])
  }
  const result = asObject(visit(document, { url: root, isSchema: false, isMap: false, depth: 0 }))
  for (const [name, target, from] of queue) {
    const schema = visit(contentOf(target, from), {
      url: fileOf(target),
      isSchema: true,
      isMap: false,
      depth: 0,
    })
    setOwn(section.reduce(objectAt, result), name, schema)
  }
  return result
}
