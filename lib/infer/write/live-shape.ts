import type { JsonObject } from '../../schema/json'
import { isLiveObject, type LiveValue } from '../live/protocol'
import type { Machine } from '../run/machine'
import { combine, objectSchema } from './combine'

const MAX_DEPTH = 4
const MAX_SAMPLES = 5

/**
 * Gives the shape of plain data in the running app, such as a list of records in memory. It has no value,
 * and only names that stand in the source. A record of a list has what all that are there, or are put there, have.
 */
export function shapeOfLive(value: LiveValue, machine: Machine, depth = 0): JsonObject | undefined {
  const { app, findings } = machine
  if (!isLiveObject(value)) {
    const type = typeof value.primitive
    return ['string', 'number', 'boolean'].includes(type) ? { type } : {}
  }
  const inner = (each: LiveValue): JsonObject => shapeOfLive(each, machine, depth + 1) ?? {}
  if (value.name === 'Date') return { type: 'string', format: 'date-time' }
  if (depth > MAX_DEPTH) return undefined
  if (value.type === 'array') {
    const samples = app.live.ask('items', value.id)?.slice(0, MAX_SAMPLES) ?? []
    findings.lists.add(value.id)
    const items = [...samples.map(inner), ...(app.stores.get(value.id)?.values() ?? [])]
    return { type: 'array', ...(items.length > 0 && { items: combine(items) }) }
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
