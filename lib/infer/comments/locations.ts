import { isMap, isScalar, isSeq } from 'yaml'
import { keysOfRef } from '../../schema/pointer'

/** Where a value of a block is written, and the same for the values in it. */
export interface Location {
  /** `file:line`. */
  where: string
  text?: string
  children: Map<string, Location>
}

/** What lies between a thing and its parts in one version of OpenAPI, and not in another. */
const BETWEEN = /^(?:schema|content|allOf|anyOf|oneOf|\d{1,2}|[\w*]+\/.+)$/

export function emptyLocation(where: string): Location {
  return { where, children: new Map() }
}

export function toLocation(
  node: unknown,
  where: string,
  whereAt: (offset: number) => string,
): Location {
  const location = emptyLocation(where)
  const add = (name: string, value: unknown, start: unknown): void => {
    const [offset = 0] = (start as { range?: number[] } | null)?.range ?? []
    location.children.set(name, toLocation(value, whereAt(offset), whereAt))
  }
  if (isScalar(node)) location.text = String(node.value)
  else if (isSeq(node)) node.items.forEach((item, index) => add(String(index), item, item))
  else if (isMap(node))
    for (const { key, value } of node.items) if (isScalar(key)) add(String(key.value), value, key)
  return location
}

/** Lays one tree of locations over another. */
export function addLocations(target: Location, more: Location | undefined): void {
  for (const [key, child] of more?.children ?? []) {
    const known = target.children.get(key)
    if (known && child.children.size > 0) addLocations(known, child)
    else target.children.set(key, child)
  }
}

/**
 * Follows keys as far as they are written. Gives the last location in the block itself, and the last
 * of all if a reference leads out of it. `top` has the components.
 */
export function locate(
  start: Location,
  keys: string[],
  top: Location,
): [Location, Location | undefined] {
  const targetOf = (location: Location): Location | undefined => {
    const path = keysOfRef(location.children.get('$ref')?.text?.replace(/^#\/?/, '#/') ?? '')
    return path?.reduce<Location | undefined>((each, key) => each?.children.get(key), top)
  }
  const textAt = (location: Location, key: string): string | undefined =>
    (targetOf(location) ?? location).children.get(key)?.text
  const childOf = ({ children }: Location, key: string): Location | undefined => {
    if (children.has(key)) return children.get(key)
    if (key !== 'requestBody')
      return children.has('0')
        ? [...children.values()].find((each) => textAt(each, 'name') === key)
        : undefined
    // Swagger 2.0 has the body, or its fields, among the parameters.
    const list = children.get('parameters')
    const body = [...(list?.children.values() ?? [])].find((each) => textAt(each, 'in') === 'body')
    return body ?? (list && { ...list, children: new Map([['properties', list]]) })
  }

  let here = start
  let exit: Location | undefined
  for (const key of keys) {
    const ways = new Map([[here, exit]])
    for (const [location, left] of ways) {
      const child = childOf(location, key)
      if (child) {
        ;[here, exit] = [child, left]
        break
      }
      const target = targetOf(location)
      if (target) ways.set(target, left ?? location.children.get('$ref'))
      for (const [name, each] of location.children) if (BETWEEN.test(name)) ways.set(each, left)
    }
  }
  return exit ? [exit, here] : [here, undefined]
}
