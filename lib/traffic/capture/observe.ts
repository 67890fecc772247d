import { kindsOfKeys } from '../learn/classify-keys'
import { formatOf, isWord, type KeyKind } from '../learn/classify-text'
import { addValue, keepWithinLimit, placeFor } from '../learn/merge-shapes'
import { emptyShape, fieldOf, MAX_DEPTH, type Kind, type Shape } from '../learn/shape'

type Privacy = Exclude<KeyKind, 'data'>

/** How many places the current sample has added. Most add none, and then need no check of size. */
let added = 0
/** The places where it has had a possible member of an enum. */
const sampled = new Set<Shape>()

/** Counts one JSON value in a root shape. Without `enums`, no value is kept. */
export function observe(root: Shape, value: unknown, enums: boolean): void {
  added = 0
  visit(root, value, enums ? 'none' : 'all', root.depth ?? MAX_DEPTH)
  if (sampled.size > 0) sampled.clear()
  if (added > 0) keepWithinLimit(root)
}

function visit(shape: Shape, value: unknown, privacy: Privacy, room: number, key = ''): void {
  const kind = kindOf(value)
  shape.counts[kind] = (shape.counts[kind] ?? 0) + 1
  if (typeof value === 'string') {
    if (shape.values === false) return
    const tag = kind === 'string' && privacy === 'none' && value.length <= 64 ? tagOf(value) : ''
    if (tag && (shape.values?.[tag]?.[1] === value || isWord(value))) {
      if (!sampled.has(shape)) shape.samples = (shape.samples ?? 0) + 1
      sampled.add(shape)
      addValue(shape, tag, [1, value])
    } else shape.values = false
  } else if (room > 0 && Array.isArray(value)) {
    for (const item of value) visit((shape.items ??= newPlace()), item, privacy, room - 1)
  } else if (room > 0 && kind === 'object') {
    visitFields(shape, value as Record<string, unknown>, key, privacy === 'all', room - 1)
  }
}

function visitFields(
  shape: Shape,
  object: Record<string, unknown>,
  parent: string,
  isPrivate: boolean,
  room: number,
): void {
  const keys = Object.keys(object)
  const kinds = kindsOfKeys(keys, parent)
  keys.forEach((key, index) => {
    const kind = kinds[index] ?? 'data'
    const place =
      kind === 'data' || shape.crowded
        ? (shape.others ??= newPlace())
        : (fieldOf(shape, key) ?? (added++, placeFor(shape, key)))
    const privacy = isPrivate || shape.crowded ? 'all' : kind === 'data' ? 'text' : kind
    visit(place, object[key], privacy, room, key)
  })
}

function newPlace(): Shape {
  added++
  return emptyShape()
}

function kindOf(value: unknown): Kind {
  if (typeof value === 'string') return formatOf(value) ?? 'string'
  if (typeof value === 'boolean') return 'boolean'
  if (typeof value === 'number') {
    if ((value | 0) === value) return 'int32'
    return Number.isInteger(value) && Math.abs(value) <= 2 ** 63 ? 'int64' : 'double'
  }
  if (typeof value !== 'object' || value === null) return 'null'
  return Array.isArray(value) ? 'array' : 'object'
}

/** FNV-1a, folded to 16 bits: enough to tell ten values apart, and too little to find one from. */
export function tagOf(text: string): string {
  let hash = 0x811c9dc5
  for (let index = 0; index < text.length; index++)
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193)
  return `t${(((hash >>> 16) ^ hash) & 0xffff).toString(36)}`
}
