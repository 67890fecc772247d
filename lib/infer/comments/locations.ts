import { isMap, isScalar, isSeq } from 'yaml'
import { keysOfRef } from '../../schema/pointer'

/** Where a value of a block is written, and the same for the values in it. */
export interface Place {
  /** `file:line`. */
  where: string
  text?: string
  children: Map<string, Place>
}

/** What lies between a thing and its parts in one version of OpenAPI, and not in another. */
const BETWEEN = /^(?:schema|content|allOf|anyOf|oneOf|\d{1,2}|[\w*]+\/.+)$/

export function emptyPlace(where: string): Place {
  return { where, children: new Map() }
}

export function toPlace(node: unknown, where: string, whereAt: (offset: number) => string): Place {
  const place = emptyPlace(where)
  const add = (name: string, value: unknown, start: unknown): void => {
    const [offset = 0] = (start as { range?: number[] } | null)?.range ?? []
    place.children.set(name, toPlace(value, whereAt(offset), whereAt))
  }
  if (isScalar(node)) place.text = String(node.value)
  else if (isSeq(node)) node.items.forEach((item, index) => add(String(index), item, item))
  else if (isMap(node))
    for (const { key, value } of node.items) if (isScalar(key)) add(String(key.value), value, key)
  return place
}

/** Lays one tree of places over another. */
export function addPlaces(target: Place, more: Place | undefined): void {
  for (const [key, child] of more?.children ?? []) {
    const known = target.children.get(key)
    if (known && child.children.size > 0) addPlaces(known, child)
    else target.children.set(key, child)
  }
}

/**
 * Follows keys as far as they are written. Gives the last place in the block itself, and the last
 * of all if a reference leads out of it. `top` has the components.
 */
export function locate(start: Place, keys: string[], top: Place): [Place, Place | undefined] {
  const targetOf = (place: Place): Place | undefined => {
    const path = keysOfRef(place.children.get('$ref')?.text?.replace(/^#\/?/, '#/') ?? '')
    return path?.reduce<Place | undefined>((each, key) => each?.children.get(key), top)
  }
  const textAt = (place: Place, key: string): string | undefined =>
    (targetOf(place) ?? place).children.get(key)?.text
  const childOf = ({ children }: Place, key: string): Place | undefined => {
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
  let exit: Place | undefined
  for (const key of keys) {
    const ways = new Map([[here, exit]])
    for (const [place, left] of ways) {
      const child = childOf(place, key)
      if (child) {
        ;[here, exit] = [child, left]
        break
      }
      const target = targetOf(place)
      if (target) ways.set(target, left ?? place.children.get('$ref'))
      for (const [name, each] of place.children) if (BETWEEN.test(name)) ways.set(each, left)
    }
  }
  return exit ? [exit, here] : [here, undefined]
}
