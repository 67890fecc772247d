import type { JsonObject } from '../../schema/json'
import { unite } from '../../schema/union'
import { mergeShapes } from '../learn/merge-shapes'
import { emptyShape, enumOf, totalOf, typeOfKind, type Shape } from '../learn/shape'

const MIN_SPARSE_FIELDS = 12

export interface SchemaContext {
  /** Whether no field is required, as in a PATCH body. */
  isPartial: boolean
  /** Whether the values were text on the wire, as in a query. */
  isText?: boolean
  /** Whether clients send it. Values that were seen are then examples, since others may be allowed. */
  isSent?: boolean
  /** May give a reference in the place of an object's schema. */
  refer?: (shape: Shape, context: SchemaContext) => JsonObject | undefined
}

/** Writes what has been seen as JSON Schema 2020-12. */
export function toSchema(shape: Shape, context: SchemaContext): JsonObject {
  const { counts, items } = shape
  // One value of a parameter that is sometimes repeated is a list of one.
  if (context.isText && items && totalOf(shape) > (counts.array ?? 0)) {
    const single = { counts: { ...counts }, values: shape.values }
    delete single.counts.array
    return {
      type: 'array',
      items: toSchema(mergeShapes(mergeShapes(emptyShape(), items), single), context),
    }
  }
  const members = scalarsOf(shape, context)
  if (context.isText && members.length > 1) return { type: 'string' }
  if (counts.array) members.push({ type: 'array', items: items ? toSchema(items, context) : {} })
  if (counts.object) members.push(context.refer?.(shape, context) ?? toObject(shape, context))
  // A field that was only ever null has not shown its type.
  if (members.length === 0) return context.isText ? { type: 'string' } : {}
  return unite(counts.null && !context.isText ? [...members, { type: 'null' }] : members)
}

function scalarsOf(shape: Shape, { isSent }: SchemaContext): JsonObject[] {
  const { counts } = shape
  const members: JsonObject[] = []
  const texts = Object.keys(counts).filter((kind) => typeOfKind(kind) === 'string')
  const [format] = texts.length === 1 && !counts.string ? texts : []
  const words = enumOf(shape)
  if (texts.length > 0)
    members.push({
      type: 'string',
      ...(format && { format }),
      ...(words && { [isSent ? 'examples' : 'enum']: words }),
    })
  if (counts.double) members.push({ type: 'number', format: 'double' })
  else if (counts.int64 ?? counts.int32)
    members.push({ type: 'integer', format: counts.int64 ? 'int64' : 'int32' })
  if (counts.boolean) members.push({ type: 'boolean' })
  return members
}

export function toObject(shape: Shape, context: SchemaContext): JsonObject {
  const { fields, others } = partsOfObject(shape)
  const required = fields.filter(([, field]) => !context.isPartial && isAlways(field, shape))
  return {
    type: 'object',
    ...(fields.length > 0 && {
      properties: Object.fromEntries(
        fields.map(([name, field]) => [name, toSchema(field, context)]),
      ),
    }),
    ...(required.length > 0 && { required: required.map(([name]) => name) }),
    ...(others && { additionalProperties: toSchema(others, context) }),
  }
}

export function isAlways(field: Shape, holder: Shape): boolean {
  return totalOf(field) === holder.counts.object
}

/** Gives an object's fields by name. Many that are each rare and all of one type are a map's keys. */
export function partsOfObject(shape: Shape): {
  fields: [string, Shape][]
  others: Shape | undefined
} {
  const fields = Object.entries(shape.fields ?? {}).sort(([a], [b]) => (a < b ? -1 : 1))
  const typeOf = ({ counts }: Shape): string =>
    [...new Set(Object.keys(counts).map(typeOfKind))].sort().join()
  const isSparse =
    fields.length >= MIN_SPARSE_FIELDS &&
    fields.every(([, field]) => totalOf(field) * 4 <= (shape.counts.object ?? 0)) &&
    new Set(fields.map(([, field]) => typeOf(field))).size === 1
  if (!isSparse) return { fields, others: shape.others }
  const all = [...fields.map(([, field]) => field), shape.others ?? emptyShape()]
  return { fields: [], others: all.reduce(mergeShapes, emptyShape()) }
}
