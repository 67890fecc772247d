import { setOwn, type JsonObject } from '../schema/json'
import { MAX_DEPTH } from './limits'
import { tooDeep, unreadable, Unreadable } from './mismatch'
import type { Shape } from './shape'

interface Branch {
  values: unknown[]
  children: Map<string, Branch>
}

const WELL_FORMED = /^(?:\[[^[\]]*\])*$/

/** Gives what follows a parameter's name in a bracketed key, or undefined for another's key. */
export function suffixOf(key: string, name: string): string | undefined {
  if (key.startsWith(name) && key[name.length] === '[') return key.slice(name.length)
  // qs reads `[name]` as `name`.
  return key.startsWith(`[${name}]`) ? `[]${key.slice(name.length + 2)}` : undefined
}

/** Gives the keys that a name spells, as qs reads it: `a`, `b` and `c` for `a[b][c]`. */
export function keysOf(name: string): string[] {
  const start = name.indexOf('[')
  if (start < 0 || !name.includes(']', start)) return [name]
  const inner = [...name.matchAll(/\[([^[\]]*)\]/g)].map(([, key = '']) => key)
  return start === 0 ? inner : [name.slice(0, start), ...inner]
}

/** Builds the value that pairs such as `[a][b]=1` and `[]=2` spell. */
export function nest(entries: [suffix: string, values: unknown[]][], shape: Shape): unknown {
  const root: Branch = { values: [], children: new Map() }
  for (const [suffix, values] of entries) {
    const keys = suffix ? suffix.slice(1, -1).split('][', MAX_DEPTH + 1) : []
    if (keys.length > MAX_DEPTH) return new Unreadable(tooDeep)
    if (!WELL_FORMED.test(suffix)) return unreadable('style', 'must have matching brackets')
    if (keys.includes('__proto__')) continue
    let branch = root
    for (const key of keys) {
      let child = branch.children.get(key)
      if (!child) branch.children.set(key, (child = { values: [], children: new Map() }))
      branch = child
    }
    branch.values.push(...values)
  }
  return valueOf(root, shape)
}

function valueOf({ values, children }: Branch, shape: Shape): unknown {
  if (children.size === 0) return values.length === 1 ? values[0] : values.length > 0 ? values : {}
  const keys = [...children.keys()]
  const isList =
    keys.every((key) => /^\d*$/.test(key)) && (!shape.is('object') || shape.is('array'))
  if (isList) {
    const ordered = [...children].sort(([a], [b]) => Number(a) - Number(b))
    const items = ordered.flatMap(([key, child], index) =>
      key === '' && child.children.size === 0 ? child.values : [valueOf(child, shape.item(index))],
    )
    return [...values, ...items]
  }
  const object: JsonObject = {}
  for (const [key, child] of children) setOwn(object, key, valueOf(child, shape.property(key)))
  // Text and an object under one name make a list in qs too, and no schema for either takes it.
  return values.length > 0 ? [...values, object] : object
}
