import { asObject, getOwn, isObject, type JsonObject } from '../../schema/json'
import { isLiveObject, type LiveObject, type LiveValue } from '../live/protocol'
import type { Machine } from '../run/machine'
import { combine, objectSchema } from './combine'

const MAX_DEPTH = 4
const MAX_SAMPLES = 5

/**
 * Gives the shape of plain data in the running app, such as a list of records in memory. It has no value,
 * and only names that stand in the source.
 */
export function shapeOfLive(value: LiveValue, machine: Machine, depth = 0): JsonObject | undefined {
  const { app } = machine
  if (!isLiveObject(value)) {
    const type = typeof value.primitive
    return ['string', 'number', 'boolean'].includes(type) ? { type } : {}
  }
  const inner = (each: LiveValue): JsonObject => shapeOfLive(each, machine, depth + 1) ?? {}
  if (value.name === 'Date') return { type: 'string', format: 'date-time' }
  if (depth > MAX_DEPTH) return undefined
  if (value.type === 'array') {
    const items = shapeOfRecords(value, machine, depth + 1)
    return { type: 'array', ...(items && { items }) }
  }
  if (
    value.type !== 'object' ||
    value.name !== 'Object' ||
    app.live.ask('property', value.id, 'toJSON')
  )
    return undefined
  const names = app.live.ask('keys', value.id) ?? []
  if (!names.every((name) => app.isInSource(name))) return { type: 'object' }
  const properties = names.flatMap((name) => {
    const property = app.live.ask('property', value.id, name)
    const own = property && 'value' in property ? property.value : undefined
    if (isLiveObject(own) && own.type === 'function') return []
    return [[name, own ? inner(own) : {}] as const]
  })
  return objectSchema(
    Object.fromEntries(properties),
    properties.map(([name]) => name),
  )
}

/** Gives the shape of the records that are in a list or a map, or that routes put there. */
export function shapeOfRecords(
  list: LiveObject,
  machine: Machine,
  depth = 1,
): JsonObject | undefined {
  const { app, findings } = machine
  findings.lists.add(list.id)
  const held = app.live.ask('items', list.id) ?? []
  const samples = held.filter((_, index) => list.type !== 'map' || index % 2 === 1)
  const store = app.stores.get(list.id)
  const shapes = [
    ...samples.slice(0, MAX_SAMPLES).map((each) => shapeOfLive(each, machine, depth) ?? {}),
    ...(store?.records.values() ?? []),
  ]
  if (shapes.length === 0) return undefined
  return [...(store?.changes.values() ?? [])].reduce(withChange, combine(shapes))
}

function withChange(record: JsonObject, [name, schema]: [string, JsonObject]): JsonObject {
  if (!record.properties) return record
  const before = getOwn(record.properties, name)
  // What a client sends for a field is taken to be like what is there, unless that is only null.
  const isAlike = isObject(before) && before.type !== 'null' && Object.keys(schema).length === 0
  const field = isAlike ? before : combine([before, schema].filter(isObject))
  return { ...record, properties: { ...asObject(record.properties), [name]: field } }
}
