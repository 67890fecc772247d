import { isObject, setOwn } from '../schema/json'
import type { Shape } from './shape'

/** Tells whether any property, at any depth, has a default. */
export function hasDefaults(shape: Shape): boolean {
  const seen = new Set([shape])
  for (const each of seen) {
    if ([...each.names].some((name) => defaultOf(each.property(name)) !== undefined)) return true
    for (const child of each.children()) seen.add(child)
  }
  return false
}

/** Adds, in place, the default of each property that a valid value lacks. */
export function fillDefaults(value: unknown, shape: Shape): void {
  if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) fillDefaults(item, shape.item(index))
  } else if (isObject(value)) {
    for (const key of Object.keys(value)) fillDefaults(value[key], shape.property(key))
    for (const name of shape.names) {
      const fallback = Object.hasOwn(value, name) ? undefined : defaultOf(shape.property(name))
      if (fallback !== undefined) setOwn(value, name, fallback)
    }
  }
}

/** Gives a copy of a default, so that no request sees what a handler did to another's. */
export function defaultOf({ default: value, always }: Shape): unknown {
  if (value === undefined || always.some((part) => part.readOnly === true)) return undefined
  return typeof value === 'object' ? structuredClone(value) : value
}
