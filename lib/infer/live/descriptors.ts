import { types } from 'node:util'

export function isObjectLike(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null)
}

/** Finds a property on an object or its prototypes, and runs no getter and no proxy's trap. */
export function descriptorOf(holder: unknown, name: PropertyKey): PropertyDescriptor | undefined {
  for (
    let each = holder;
    isObjectLike(each) && !types.isProxy(each);
    each = Object.getPrototypeOf(each)
  ) {
    const found = Object.getOwnPropertyDescriptor(each, name)
    if (found) return found
  }
  return undefined
}

/** Follows some names through plain values. Gives undefined at a getter or a proxy. */
export function dataOf(holder: unknown, ...names: PropertyKey[]): unknown {
  return names.reduce<unknown>((each, name): unknown => descriptorOf(each, name)?.value, holder)
}
