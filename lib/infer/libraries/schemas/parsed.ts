// What a validator returns for data that has passed.
import {
  asArray,
  asObject,
  canonicalJson,
  getOwn,
  isObject,
  without,
  type JsonObject,
} from '../../../schema/json'
import { namesOf } from '../../run/facts'
import { inputsIn, type Value } from '../../run/values'
import { isFromRequest, opened, type Applying } from './apply'
import type { Changes } from './draft'

const MAX_DEPTH = 5
/** Marks what a validator has returned, which may take the place of a part of the request. */
const PARSED = { library: 'validating' }

/**
 * Gives what a validator returns for data that has passed. What it leaves as it is stays the
 * request's, so that later checks still count, and what it converts or fills in fits `output`.
 */
export function parsedValue(
  input: JsonObject,
  output: JsonObject,
  data: Value,
  on: Applying,
  depth = 0,
): Value {
  const { machine, path } = on
  const [atom, other] = data.filter((each) => isFromRequest([each], on))
  const [taken, given] = [opened(input, on), opened(output, on)]
  const isAlike = canonicalJson(taken) === canonicalJson(given) && !('default' in taken)
  const isField = atom?.kind === 'input' && namesOf(atom.key).length > 1
  if (!atom || other || depth > MAX_DEPTH) return fitting(output, on)
  if (isField && isAlike) return data
  const isRecord = given.type === 'object' && given.properties && taken.properties
  if (isField || !isRecord) return isAlike && !given.properties ? data : fitting(output, on)

  // To read a field of several parts that are spread together would make it a field of each.
  const isMixed = inputsIn(path.contentOf(atom).rest).length > 1
  const fields = Object.entries(asObject(given.properties)).map(
    ([name, field]): [string, Value] => {
      const before = getOwn(taken.properties, name)
      const isOptional = !asArray(given.required).includes(name)
      const isFilledIn = !isOptional && !asArray(taken.required).includes(name)
      const value =
        isObject(before) && !isMixed && !isFilledIn
          ? parsedValue(before, asObject(field), machine.member([atom], name, path), on, depth + 1)
          : fitting(asObject(field), on)
      return [
        name,
        value.map((each) =>
          each.kind === 'unknown' && each.schema ? { ...each, isOptional } : each,
        ),
      ]
    },
  )
  const parsed = machine.object(Object.fromEntries(fields), path, { behaviour: PARSED })
  if (given.additionalProperties && atom.kind === 'input')
    for (const each of parsed) path.change(each, { rest: [atom] })
  return parsed
}

/** Where a schema says nothing, the compiler's type may. */
function fitting(schema: JsonObject, { machine, path }: Applying): Value {
  return Object.keys(schema).length > 0
    ? machine.described(schema, path)
    : [path.make({ kind: 'unknown' })]
}

/** The same, for a validator that gives the data back as it is, but for some fields. */
export function changedValue(
  schema: JsonObject,
  { filled, stripped }: Changes,
  data: Value,
  on: Applying,
): Value {
  if (filled.length + stripped.length === 0) return data
  const { properties, required, ...whole } = opened(schema, on)
  const output = {
    ...whole,
    properties: without(asObject(properties), ...stripped),
    required: [...asArray(required), ...filled],
  }
  const value = parsedValue(schema, output, data, on)
  // What the schema does not list may have been let through.
  if (whole.additionalProperties !== false && stripped.length === 0)
    for (const atom of value) if (atom.kind === 'built') on.path.change(atom, { rest: data })
  return value
}
