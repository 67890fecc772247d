// What each stage makes of a row. After one that is not known, a row may have any fields.
import { asObject, isObject, type JsonObject } from '../../../../schema/json'
import { isUnread } from '../projection'
import { accumulatorOn, expressionOn, operatorIn } from './expressions'
import { ANY, filled, INTEGER, NUMBER, objectOf, only, OPEN, orNull, valueAt } from './shapes'
import { without, withValue, type Shape } from './shapes'

/** Gives a stored row of a collection. */
export type Collections = (name: unknown) => Shape

const PICKS_ROWS = /^\$(?:match|sort|limit|skip|sample|search|vectorSearch)$/

export function keepsShape(stage: unknown): boolean {
  return PICKS_ROWS.test(operatorIn(stage)?.[0] ?? '')
}

export function afterStage(row: Shape, stage: unknown, collections: Collections): Shape {
  const [name, operand] = operatorIn(stage) ?? []
  if (keepsShape(stage)) return row
  if (isUnread(operand)) return OPEN
  const options = asObject(operand)
  const through = (start: Shape, stages: unknown): Shape =>
    Array.isArray(stages)
      ? stages.reduce<Shape>((each, next) => afterStage(each, next, collections), start)
      : OPEN
  const each = (make: (data: unknown, field: string) => Shape): Shape =>
    objectOf(Object.entries(options).map(([field, data]) => [field, make(data, field)]))
  switch (name) {
    case '$group':
      return each((data, field) =>
        field === '_id' ? orNull(expressionOn(row, data)) : accumulatorOn(row, data),
      )
    case '$project':
      return projected(row, pathsIn(options))
    case '$addFields':
    case '$set':
      return computed(row, pathsIn(options), row)
    case '$unset':
      return [operand].flat().reduce<Shape>(removed, row)
    case '$lookup': {
      const item = through(collections(options.from), options.pipeline ?? [])
      return added(row, options.as, { item })
    }
    case '$unwind':
      return unwound(row, isObject(operand) ? operand : { path: operand })
    case '$count':
      return typeof operand === 'string' ? objectOf([[operand, INTEGER]]) : OPEN
    case '$sortByCount':
      return objectOf(Object.entries({ _id: orNull(expressionOn(row, operand)), count: INTEGER }))
    case '$facet':
      return each((stages) => ({ item: through(row, stages) }))
    case '$replaceRoot':
    case '$replaceWith': {
      const root = expressionOn(row, name === '$replaceRoot' ? options.newRoot : operand)
      return root.fields ? filled(root) : OPEN
    }
    case '$geoNear':
      return added(added(row, options.distanceField, NUMBER), options.includeLocs, {})
    default:
      return OPEN
  }
}

function added(row: Shape, path: unknown, value: Shape): Shape {
  if (path === undefined) return row
  return typeof path === 'string' ? withValue(row, path.split('.'), value) : OPEN
}

function removed(row: Shape, path: unknown): Shape {
  return typeof path === 'string' ? without(row, path.split('.')) : OPEN
}

/** `{ a: { b: 1 } }` means the same as `{ 'a.b': 1 }`. */
function pathsIn(options: JsonObject, prefix = ''): [string, unknown][] {
  return Object.entries(options).flatMap(([name, data]): [string, unknown][] =>
    isObject(data) && !operatorIn(data) && Object.keys(data).length > 0
      ? pathsIn(data, `${prefix}${name}.`)
      : [[prefix + name, data]],
  )
}

function computed(start: Shape, paths: [string, unknown][], row: Shape): Shape {
  return paths.reduce((shape, [path, data]) => added(shape, path, expressionOn(row, data)), start)
}

function projected(row: Shape, paths: [string, unknown][]): Shape {
  const isFlag = (data: unknown): boolean => typeof data === 'number' || typeof data === 'boolean'
  const dropped = paths.filter(([, data]) => isFlag(data) && !data).map(([path]) => path)
  const wanted = paths.filter(([path]) => !dropped.includes(path))
  const excludes = dropped.some((path) => path !== '_id') || wanted.length === 0
  if (excludes)
    return wanted.some(([, data]) => isUnread(data)) ? OPEN : dropped.reduce(removed, row)
  // A flag that is not known may turn the whole stage into one that excludes.
  if (wanted.every(([, data]) => isUnread(data))) return OPEN
  const hasId = paths.some(([path]) => path.split('.')[0] === '_id')
  const kept = wanted.filter(([, data]) => isFlag(data)).map(([path]) => path.split('.'))
  const made = wanted.filter(([, data]) => !isFlag(data))
  // A field that is made inside a list is made in each of its items, so the list stays.
  const holders = made.map(([path]) => [...path.split('.').slice(0, -1), ''])
  const start = only(row, [...(hasId ? [] : [['_id']]), ...kept, ...holders])
  return computed(holders.reduce(without, start), made, row)
}

function unwound(row: Shape, options: JsonObject): Shape {
  const { path, preserveNullAndEmptyArrays: keepsEmpty, includeArrayIndex } = options
  if (typeof path !== 'string') return OPEN
  const names = path.slice(1).split('.')
  const itemOf = (list: Shape): Shape => {
    const item = list.item ?? filled(list)
    const isNullable = !!item.isNullable || !!list.isNullable
    return keepsEmpty ? { ...item, isNullable, isOptional: true } : item
  }
  const within = (shape: Shape, [name, ...rest]: string[]): Shape => {
    if (name === undefined) return itemOf(shape)
    if (!shape.fields) return shape
    const fields = new Map(shape.fields).set(name, within(shape.fields.get(name) ?? ANY, rest))
    return { ...(keepsEmpty ? shape : filled(shape)), fields }
  }
  const isNullable = !!keepsEmpty || !valueAt(row, names).item
  return added(within(row, names), includeArrayIndex, { ...INTEGER, isNullable })
}
