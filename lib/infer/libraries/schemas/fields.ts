// What Joi and Yup share: the options of a call reach every field, and the data comes back changed in a few.
import { setOwn, type JsonObject } from '../../../schema/json'
import type { Changes, Draft } from './draft'
import type { Parts } from './drafter'
import { keywords, orNone } from './keywords'
import { NOT_KNOWN } from './stand-ins'

export interface Field {
  schema: JsonObject
  isRequired: boolean
  isFilled?: boolean
  isStripped?: boolean
}

export const MAX_DEPTH = 16
export const ANY_FIELD: Field = { schema: {}, isRequired: false }

const changes = new WeakMap<object, Changes>()

export function objectOf(fields: ReadonlyMap<string, Field>): JsonObject {
  const known = [...fields].filter(([name]) => name !== NOT_KNOWN)
  const properties: JsonObject = {}
  for (const [name, { schema }] of known) setOwn(properties, name, schema)
  const namesOf = (trait: keyof Field): string[] =>
    known.filter(([, field]) => field[trait]).map(([name]) => name)
  changes.set(properties, { filled: namesOf('isFilled'), stripped: namesOf('isStripped') })
  return keywords({
    type: 'object',
    properties: known.length > 0 ? properties : undefined,
    required: orNone(namesOf('isRequired')),
  })
}

export function draftOfField({ schema, isRequired }: Field, parts: Parts): Draft {
  const { properties } = parts.open(schema)
  return {
    schema,
    isOptional: !isRequired,
    parts: parts.all,
    changes: changes.get(properties as object) ?? { filled: [], stripped: [] },
  }
}
