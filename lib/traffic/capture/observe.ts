import { kindsOfKeys } from '../learn/classify-keys'
import { formatOf, isWord } from '../learn/classify-text'
import { heldBy, standingOf, type Enums, type Standing } from '../learn/closed-sets'
import { addValue, keepWithinLimit, placeFor } from '../learn/merge-shapes'
import { addTag, emptyShape, fieldOf, MAX_DEPTH, MAX_TAGS } from '../learn/shape'
import type { Kind, Shape } from '../learn/shape'
import { FILE } from './multipart'

const MAX_TAGGED = 64

/** The rule for the current sample. */
let rule: Enums = false
/** How many places the current sample has added. Most add none, and then need no check of size. */
let added = 0
/** The places where it has had a possible member of an enum. */
const sampled = new Set<Shape>()

/** Counts one JSON value in a root shape. */
export function observe(root: Shape, value: unknown, enums: Enums): void {
  added = 0
  rule = enums
  visit(root, value, 'open', root.depth ?? MAX_DEPTH, '')
  if (sampled.size > 0) sampled.clear()
  if (added > 0) keepWithinLimit(root)
}

/** `name` is that of the field that holds the value, or the list that it is in. */
function visit(
  shape: Shape,
  value: unknown,
  standing: Standing,
  room: number,
  name: string,
  isItem = false,
): void {
  const kind = kindOf(value)
  shape.counts[kind] = (shape.counts[kind] ?? 0) + 1
  if (typeof value === 'string') visitText(shape, value, kind === 'string', standing)
  else if (room > 0 && Array.isArray(value)) {
    for (const item of value)
      visit((shape.items ??= newPlace()), item, standing, room - 1, name, true)
  } else if (room > 0 && kind === 'object') {
    const object = value as Record<string, unknown>
    visitFields(shape, object, isItem ? '' : name, heldBy(name, standing), room - 1)
  }
}

function visitText(shape: Shape, text: string, isPlain: boolean, standing: Standing): void {
  const isShort = isPlain && text.length <= MAX_TAGGED
  if (rule && isShort && shape.tags?.length !== MAX_TAGS) addTag(shape, tagOf(text))
  if (shape.values === false) return
  if (standing !== 'closed' && standing !== 'listed') {
    shape.values = false
    shape.withheld = true
    return
  }
  const tag = isShort ? tagOf(text) : ''
  if (tag && (shape.values?.[tag]?.[1] === text || isWord(text))) {
    if (!sampled.has(shape)) shape.samples = (shape.samples ?? 0) + 1
    if (standing === 'listed') shape.listed = true
    sampled.add(shape)
    addValue(shape, tag, [1, text])
  } else shape.values = false
}

function visitFields(
  shape: Shape,
  object: Record<string, unknown>,
  parent: string,
  holder: Standing,
  room: number,
): void {
  const keys = Object.keys(object)
  const kinds = kindsOfKeys(keys, parent)
  keys.forEach((key, index) => {
    const isData = (kinds[index] ?? 'data') === 'data'
    const place =
      isData || shape.crowded
        ? (shape.others ??= newPlace())
        : (fieldOf(shape, key) ?? (added++, placeFor(shape, key)))
    const standing = shape.crowded ? 'private' : standingOf(isData ? undefined : key, holder, rule)
    visit(place, object[key], standing, room, key)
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
  return Array.isArray(value) ? 'array' : value === FILE ? 'binary' : 'object'
}

/** FNV-1a, folded to 16 bits: enough to tell ten values apart, and too little to find one from. */
export function tagOf(text: string): string {
  let hash = 0x811c9dc5
  for (let index = 0; index < text.length; index++)
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193)
  return `t${(((hash >>> 16) ^ hash) & 0xffff).toString(36)}`
}
