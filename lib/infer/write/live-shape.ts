import type { JsonObject } from '../../schema/json'
import { isLiveObject, type LiveValue } from '../live/protocol'
import type { App } from '../run/machine'
import { combine, objectSchema } from './combine'

const MAX_DEPTH = 4
const MAX_SAMPLES = 5

/**
 * Gives the shape of plain data in the running app, such as a list of records in memory. It has no value,
 * and only names that stand in the source. The data may change, so nothing is required.
 */
export function shapeOfLive(value: LiveValue, app: App, depth = 0): JsonObject | undefined {
  if (!isLiveObject(value)) {
    const type = typeof value.primitive
    return ['string', 'number', 'boolean'].includes(type) ? { type } : {}
  }
  const inner = (each: LiveValue): JsonObject => shapeOfLive(each, app, depth + 1) ?? {}
  if (value.name === 'Date') return { type: 'string', format: 'date-time' }
  if (depth > MAX_DEPTH) return undefined
  if (value.type === 'array') {
    const samples = app.live.ask('items', value.id)?.slice(0, MAX_SAMPLES) ?? []
    return { type: 'array', ...(samples.length > 0 && { items: combine(samples.map(inner)) }) }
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
  return objectSchema(Object.fromEntries(properties), [])
}
