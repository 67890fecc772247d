import { without, type JsonObject } from '../../schema/json'
import type { Converter } from '../../typescript/convert/converter'
import type { Field } from '../../typescript/convert/objects'

export function toParameter(
  { name, schema, required }: Field,
  location: string,
  { converter }: { converter: Converter },
): JsonObject {
  const { description, deprecated } = schema
  const { type, properties } = converter.components.behind(schema)?.schema ?? schema
  const isDeep = location === 'query' && (type === 'object' || !!properties)
  return {
    name,
    in: location,
    description,
    required: required || location === 'path',
    deprecated,
    ...(isDeep && { style: 'deepObject', explode: true }),
    schema: without(schema, 'description', 'deprecated'),
  }
}
