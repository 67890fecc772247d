// Mongoose's errors and the driver's, with the fields that error handlers read.
import type { JsonObject } from '../../../schema/json'
import type { Acting } from '../../run/machine'
import { literal, text, UNDEFINED, union, unknown, type Value } from '../../run/values'
import { objectSchema } from '../../write/combine'
import { LIBRARY } from './models'
import type { Write, Writing } from './writes'

const TEXT = { type: 'string' }
const CAST = { stringValue: TEXT, valueType: TEXT, kind: TEXT, value: {}, path: TEXT, reason: {} }
const REASON = objectSchema({ name: TEXT, message: TEXT, ...CAST, properties: {} }, [])

const words = (): Value => [{ kind: 'unknown', schema: TEXT, truth: true }]

function sentAs(schema: JsonObject): Acting {
  return { library: LIBRARY, json: () => unknown(schema) }
}

/** Its name and message are not enumerable, so a spread of it lacks them. */
function errorOf(
  classes: [string, ...string[]],
  properties: Record<string, Value>,
  { machine, path }: Writing,
  json?: JsonObject,
): Value {
  const hidden = { '\0name': literal(classes[0]), '\0message': words() }
  return machine.object({ ...hidden, ...properties }, path, {
    classes: [...classes, 'Error'],
    behaviour: json && sentAs(json),
  })
}

/** Gives an object that has one or more of some fields. */
function someOf(
  writes: Write[],
  value: Value,
  each: JsonObject,
  { machine, path }: Writing,
): Value {
  const names = [...new Set(writes.map(({ name }) => name))]
  const own = names.length > 1 ? union(value, UNDEFINED) : value
  return machine.object(Object.fromEntries(names.map((name) => [name, own])), path, {
    behaviour: sentAs({ type: 'object', additionalProperties: each }),
  })
}

export function castError({ name, field }: Write, writing: Writing): Value {
  const kind = field.instance === 'Date' ? 'date' : field.instance
  const properties = {
    stringValue: words(),
    kind: literal(kind),
    value: unknown({}),
    path: literal(name),
    reason: unknown({}),
    valueType: text(),
  }
  const json = objectSchema({ ...CAST, name: TEXT, message: TEXT }, ['kind', 'path'])
  return errorOf(['CastError', 'MongooseError'], properties, writing, json)
}

export function validationError(writes: Write[], writing: Writing): Value {
  const reason = unknown({ ...REASON, required: ['name', 'message', 'kind', 'path'] })
  const errors = { type: 'object', additionalProperties: REASON }
  return errorOf(
    ['ValidationError', 'MongooseError'],
    { errors: someOf(writes, reason, REASON, writing), _message: words() },
    writing,
    objectSchema({ errors, _message: TEXT, name: TEXT, message: TEXT }, ['errors']),
  )
}

export function duplicateError(writes: Write[], writing: Writing): Value {
  const properties = {
    code: literal(11000),
    keyPattern: someOf(writes, literal(1), {}, writing),
    keyValue: someOf(writes, [{ kind: 'unknown', schema: {}, truth: true }], {}, writing),
    '\0errmsg': words(),
  }
  // The driver copies in whatever else the server says.
  const json = {
    ...objectSchema({ code: { type: 'integer' }, keyPattern: {}, keyValue: {} }, ['code']),
    additionalProperties: true,
  }
  const isOld = writing.model.major < 6
  return errorOf(
    isOld ? ['MongoError'] : ['MongoServerError', 'MongoError'],
    properties,
    writing,
    json,
  )
}

export function notFoundError(writing: Writing): Value {
  return errorOf(['DocumentNotFoundError', 'MongooseError'], {}, writing)
}
