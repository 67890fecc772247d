import {
  addTag,
  emptyShape,
  fieldOf,
  forgetValues,
  MAX_ENUM,
  MAX_FIELDS,
  MAX_PLACES,
} from './shape'
import type { Candidate, Kind, Shape } from './shape'

/** Adds all that one root shape has seen to another, which it gives back. They share nothing after. */
export function mergeShapes(into: Shape, from: Shape): Shape {
  add(into, from)
  if (from.depth !== undefined) into.depth = Math.min(from.depth, into.depth ?? Infinity)
  keepWithinLimit(into)
  return into
}

function add(into: Shape, from: Shape): void {
  for (const [kind, count] of Object.entries(from.counts) as [Kind, number][])
    into.counts[kind] = (into.counts[kind] ?? 0) + count
  if (from.samples) into.samples = (into.samples ?? 0) + from.samples
  if (from.values === false) into.values = false
  if (from.listed) into.listed = true
  if (from.withheld) into.withheld = true
  for (const tag of from.tags ?? []) addTag(into, tag)
  for (const [tag, candidate] of Object.entries(from.values || {})) addValue(into, tag, candidate)
  if (from.items) add((into.items ??= emptyShape()), from.items)
  if (from.others) add((into.others ??= emptyShape()), from.others)
  if (from.crowded) crowd(into)
  for (const [name, field] of Object.entries(from.fields ?? {})) add(placeFor(into, name), field)
  if (into.crowded && into.others) forgetValues(into.others)
}

export function addValue(shape: Shape, tag: string, [count, word]: Candidate): void {
  if (shape.values === false) return
  const values = (shape.values = shape.values ?? {})
  const found = values[tag]
  if (!found) {
    values[tag] = word === undefined ? [count] : [count, word]
    if (Object.keys(values).length > MAX_ENUM) shape.values = false
    return
  }
  found[0] += count
  if (word !== undefined && (found[1] ??= word) !== word) shape.values = false
}

/** Gives the shape that counts what is under a name, making it if need be. */
export function placeFor(shape: Shape, name: string): Shape {
  const found = fieldOf(shape, name)
  if (found) return found
  if (Object.keys(shape.fields ?? {}).length >= MAX_FIELDS) crowd(shape)
  if (shape.crowded) return (shape.others ??= emptyShape())
  return ((shape.fields ??= {})[name] = emptyShape())
}

function crowd(shape: Shape): void {
  for (const field of Object.values(shape.fields ?? {})) add((shape.others ??= emptyShape()), field)
  delete shape.fields
  shape.crowded = true
  // Its keys are data, so what is under them is likely to be too.
  if (shape.others) forgetValues(shape.others)
}

/**
 * Cuts off the deepest levels of a root shape until it fits. A crowded object weighs as much as it
 * could have before it was folded, so the weight never falls, and the cut is the same in any order.
 */
export function keepWithinLimit(root: Shape): void {
  let level: [shape: Shape, weight: number][] = [[root, 1]]
  for (let depth = 0, total = 0; level.length > 0; depth++) {
    const next: typeof level = []
    for (const [{ items, fields, others, crowded }, weight] of level) {
      if (items) next.push([items, weight])
      if (others) next.push([others, crowded ? weight * (MAX_FIELDS + 1) : weight])
      for (const field of Object.values(fields ?? {})) next.push([field, weight])
    }
    for (const [, weight] of next) total += weight
    if (total > MAX_PLACES || depth === root.depth) {
      root.depth = depth
      for (const [shape] of level) {
        delete shape.items
        delete shape.fields
        delete shape.others
        delete shape.crowded
      }
      return
    }
    level = next
  }
}
