import { asObject, type JsonObject } from '../../../schema/json'
import type { Acting, Machine } from '../../run/machine'
import type { Path } from '../../run/path'
import { text, UNDEFINED, union, unknown, type Value } from '../../run/values'
import { isClosed, isNested } from './dto'
import type { Field } from './live'

/** Which of the rules have failed is not known, so in JSON any name may be there. */
const CONSTRAINTS: Acting = {
  library: 'class-validator',
  member: () => [{ kind: 'unknown', schema: { type: 'string' }, isOptional: true }],
  json: () => unknown({ type: 'object', additionalProperties: { type: 'string' } }),
}

/** Gives the list of `ValidationError`s that a refusal has. */
export function errorsOf(
  fields: Field[],
  options: JsonObject,
  path: Path,
  machine: Machine,
): Value {
  const shown = asObject(options.validationError)
  const hasNested = fields.some(isNested)
  const names = fields.flatMap(({ rules }) => rules.map(({ name }) => name))
  const errorWith = (children: Value): Value => {
    const messages = Object.fromEntries(names.slice(0, 1).map((name) => [name, text()]))
    const constraints = machine.object(messages, path, { behaviour: CONSTRAINTS })
    const properties = {
      ...(shown.target !== false && { target: unknown({ type: 'object' }) }),
      ...(shown.value !== false && { value: unknown() }),
      property: text(),
      // An error for a field that should not be there has no children, and one for a nested object only those.
      children: union(children, isClosed(options) ? UNDEFINED : []),
      constraints: union(constraints, hasNested ? UNDEFINED : []),
    }
    return machine.object(properties, path, { classes: ['ValidationError'] })
  }
  const children = hasNested
    ? machine.arrayOf(errorWith(unknown({ type: 'array' })), path)
    : machine.array([], path)
  return machine.arrayOf(errorWith(children), path, true)
}
