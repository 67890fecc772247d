// swagger-jsdoc publishes whatever a block holds. Here each field is made valid, or left out.
import { getOwn, isObject, mapValues, type JsonObject } from '../../schema/json'
import { resolveRef } from '../../schema/pointer'

/** A value's place in a block, and what it takes to mend it there. */
export interface Spot {
  document: JsonObject
  keys: string[]
  /** The references that are being followed. */
  following: string[]
  tell(keys: string[], text: string, isSlip?: boolean): void
}

/** Gives a value as OpenAPI takes it, or undefined. */
export type Mend = (value: unknown, spot: Spot) => unknown

export function within(spot: Spot, ...keys: string[]): Spot {
  return { ...spot, keys: [...spot.keys, ...keys] }
}

export const text: Mend = (value) =>
  ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : undefined

export const flag: Mend = (value) => (typeof value === 'boolean' ? value : undefined)

export const number: Mend = (value) => {
  const given = typeof value === 'string' && value.trim() !== '' ? Number(value) : value
  return Number.isFinite(given) ? given : undefined
}

export function matching(pattern: RegExp): Mend {
  return (value) => (typeof value === 'string' && pattern.test(value) ? value : undefined)
}

export const url = matching(/^[\w\-.~:/?#@!$&'()*+,;=%]+$/)

/** Any JSON. Tools follow a `$ref` even in an example, so what it names is written out. */
export const data: Mend = (value, spot) => {
  if (Array.isArray(value)) return value.map((each) => data(each, spot) ?? null)
  if (!isObject(value)) return value
  if (!('$ref' in value)) return mapValues(value, (each) => data(each, spot))
  return followed((target, inner) => data(getOwn(target, 'value') ?? target, inner))(value, spot)
}

export function listOf(mend: Mend): Mend {
  return (value, spot) => {
    const items = [value].flat().map((each, index) => {
      const name = getOwn(each, 'name')
      return mend(each, within(spot, typeof name === 'string' ? name : String(index)))
    })
    return items.filter((each) => each !== undefined)
  }
}

export function mapOf(mend: Mend): Mend {
  return followed((value, spot) =>
    isObject(value) ? mapValues(value, (each, key) => mend(each, within(spot, key))) : undefined,
  )
}

/** An object with these fields, which is nothing without the `needed` ones. */
export function objectOf(fields: Record<string, Mend>, ...needed: string[]): Mend {
  return (value, spot) => {
    if (!isObject(value)) return undefined
    const result = mapValues(value, (given, key) => {
      const mend = key.startsWith('x-') ? data : (getOwn(fields, key) as Mend | undefined)
      if (given === null && mend !== data) return undefined
      const mended = mend?.(given, within(spot, key))
      if (mended === undefined && getOwn(given, '$ref') === undefined) {
        const why = mend ? 'OpenAPI does not allow its value' : 'OpenAPI has no such field there'
        spot.tell([...spot.keys, key], `"${key}" is left out, since ${why}`, true)
      }
      return mended
    })
    return needed.every((key) => key in result) ? result : undefined
  }
}

/** Gives what a reference names, under the name that either version of OpenAPI has for its place. */
export function targetOf(ref: string, { document }: Spot): [ref: string, target: unknown] {
  const modern = ref
    .replace('#/definitions/', '#/components/schemas/')
    .replace(/^#\/(?=responses|parameters)/, '#/components/')
  return [modern, resolveRef(document, modern) ?? undefined]
}

/** Writes out what a reference names in its place. */
export function followed(mend: Mend): Mend {
  return function follow(value, spot): unknown {
    if (!isObject(value) || !('$ref' in value)) return mend(value, spot)
    const { $ref, description } = value
    if (typeof $ref !== 'string') {
      const why = 'it is no text; without quotes, # starts a comment'
      spot.tell([...spot.keys, '$ref'], `a $ref is left out, since ${why}`)
      return undefined
    }
    const [ref, target] = targetOf($ref, spot)
    if (target === undefined || spot.following.includes(ref)) {
      const why = target === undefined ? 'no block defines it' : 'it leads back to itself'
      spot.tell([...spot.keys, '$ref'], `the $ref to ${$ref} is left out, since ${why}`)
      return undefined
    }
    const whole = isObject(target) && description ? { ...target, description } : target
    return follow(whole, { ...spot, following: [...spot.following, ref] })
  }
}

export const externalDocs = objectOf({ url, description: text }, 'url')
