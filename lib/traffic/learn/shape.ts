import type { Format } from './classify-text'

export type Kind =
  | 'null'
  | 'boolean'
  | 'int32'
  | 'int64'
  | 'double'
  | 'string'
  | Format
  | 'binary'
  | 'array'
  | 'object'

/** How often a value was seen, and the value itself where it is known. */
export type Candidate = [count: number, word?: string]

/**
 * What has been seen in one place of a JSON value. It holds only counts, and states that once
 * reached are never left, which is why shapes merge in any order.
 */
export interface Shape {
  counts: Partial<Record<Kind, number>>
  /** The members of a possible enum, each under a 16-bit tag. False once it cannot be one. */
  values?: Record<string, Candidate> | false
  /** In how many bodies those came. One long list is one sample. */
  samples?: number
  /** Its values are kept because the user listed its name. */
  listed?: true
  /** It has no values because of its name, so listing that lets it start again. */
  withheld?: true
  /** The tags of the first texts under any name, for drift. They are never stored. */
  tags?: string[]
  items?: Shape
  fields?: Record<string, Shape>
  /** What is under keys that are data. */
  others?: Shape
  /** There were too many fields for them to be names, so `others` has them all. */
  crowded?: true
  /** On a root: how many levels are kept, if it outgrew `MAX_PLACES`. */
  depth?: number
}

export const MAX_FIELDS = 128
export const MAX_DEPTH = 24
export const MAX_PLACES = 10_000
export const MAX_ENUM = 10
export const MAX_TAGS = 32
const MIN_ENUM_SAMPLES = 10

export const emptyShape = (): Shape => ({ counts: {} })

export function totalOf({ counts }: Shape): number {
  return Object.values(counts).reduce((sum, count) => sum + count, 0)
}

export function typeOfKind(kind: string): string {
  if (kind === 'int32' || kind === 'int64') return 'integer'
  if (kind === 'double') return 'number'
  return ['null', 'boolean', 'array', 'object'].includes(kind) ? kind : 'string'
}

export function fieldOf({ fields }: Shape, name: string): Shape | undefined {
  return fields && Object.hasOwn(fields, name) ? fields[name] : undefined
}

export function childrenOf({ items, fields = {}, others }: Shape): Shape[] {
  return [items ?? [], Object.values(fields), others ?? []].flat()
}

/** Tells whether there are enough samples, of few enough values, each of which came again. */
export function hasEnumCounts({ values, samples = 0 }: Shape): boolean {
  const counts = Object.values(values || {}).map(([count]) => count)

  return counts.length > 1 && samples >= MIN_ENUM_SAMPLES && counts.every((count) => count > 1)
}

/** Gives the members of a shape's enum, if it has one. */
export function enumOf(shape: Shape): string[] | undefined {
  if (!hasEnumCounts(shape)) return undefined
  const words = Object.values(shape.values || {}).map(([, word]) => word)
  return words.every((word) => word !== undefined) ? words.sort() : undefined
}

export function addTag(shape: Shape, tag: string): void {
  const tags = (shape.tags ??= [])
  if (tags.length < MAX_TAGS && !tags.includes(tag)) tags.push(tag)
}

/** Copies a shape for storing. A value that is not part of an enum leaves only its tag. */
export function seal(shape: Shape): Shape {
  const { counts, values, items, fields, others } = shape
  const isEnum = hasEnumCounts(shape)
  const sealed = (each: Candidate): Candidate => (isEnum ? [...each] : [each[0]])
  return {
    ...shape,
    counts: { ...counts },
    tags: undefined,
    ...(values && { values: mapRecord(values, sealed) }),
    ...(items && { items: seal(items) }),
    ...(fields && { fields: mapRecord(fields, seal) }),
    ...(others && { others: seal(others) }),
  }
}

/** Gives a shape back the values that sealing took, from an unsealed one of the same place. */
export function unseal(shape: Shape | undefined, from: Shape | undefined): void {
  if (!shape || !from) return
  for (const tag of from.tags ?? []) addTag(shape, tag)
  for (const [tag, candidate] of Object.entries(shape.values || {})) {
    const word = from.values ? from.values[tag]?.[1] : undefined
    if (word !== undefined) candidate[1] ??= word
  }
  unseal(shape.items, from.items)
  unseal(shape.others, from.others)
  for (const [name, field] of Object.entries(shape.fields ?? {})) unseal(field, fieldOf(from, name))
}

/** Has a shape, and all below it, give up its values for good. */
export function forgetValues(shape: Shape): void {
  if (shape.values) shape.values = false
  childrenOf(shape).forEach(forgetValues)
}

export function mapRecord<T, U>(
  record: Record<string, T>,
  change: (value: T, key: string) => U,
): Record<string, U> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value, key)]))
}
