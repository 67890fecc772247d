// What a probe tells of a model, and of the rows of a query.
import type { JsonObject } from '../../../schema/json'
import type { LiveValue } from '../../live/protocol'
import type { Call } from '../../run/machine'
import type { Value } from '../../run/values'
import type { Named } from '../library'

export const STRING = { type: 'string' }
export const INTEGER = { type: 'integer' }
export const NUMBER = { type: 'number' }
export const BOOLEAN = { type: 'boolean' }
export const DATE_TIME = { type: 'string', format: 'date-time' }
export const DATE = { type: 'string', format: 'date' }
export const UUID = { type: 'string', format: 'uuid' }
export const NUMERIC = { type: ['number', 'string'] }

export type At = Pick<Call, 'machine' | 'path'>

/** One thing in a row: a value with a schema, or the rows of a relation. */
export interface Member {
  schema?: JsonObject | undefined
  shape?: Shape | undefined
  isList?: boolean | undefined
  isNullable?: boolean | undefined
  isOptional?: boolean | undefined
}

export interface Column extends Member {
  /** What a client may send for it, where that is not what it is read as. */
  given?: JsonObject | undefined
  hasDefault?: boolean | undefined
  /** Whether it is the database's to fill, as a serial key and a timestamp are. */
  isGenerated?: boolean | undefined
  isUnique?: boolean | undefined
  isKey?: boolean | undefined
}

export interface Shape {
  model?: Model | undefined
  members: Record<string, Member>
  /** Whether it may have others. */
  isOpen?: boolean | undefined
}

export interface Model extends Named {
  columns: Record<string, Column>
  /** What a query with no options gives. */
  whole: Shape
  /** Its class. */
  maker?: LiveValue | undefined
}

/** Makes a library's kind of record around some fields. */
export type Wrap = (fields: Value, shape: Shape, at: At) => Value

/** Options that are not all known may leave out any member, and add others. */
export function uncertain(shape: Shape): Shape {
  const members = Object.entries(shape.members).map(
    ([name, each]) => [name, { ...each, isOptional: true }] as const,
  )
  return { ...shape, members: Object.fromEntries(members), isOpen: true }
}
