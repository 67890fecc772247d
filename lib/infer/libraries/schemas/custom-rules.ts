// A validator's custom rule is a function of the app's, and is read as a check by hand is.
import { asArray, asObject, type JsonObject } from '../../../schema/json'
import type { LiveValue } from '../../live/protocol'
import { isPresent } from '../../run/facts'
import type { Machine } from '../../run/machine'
import type { Outcome, Path } from '../../run/path'
import { inputsIn, literal, unknown, type Value } from '../../run/values'
import { keywords } from './keywords'

/** What one rule, or several, say of a field. */
export interface Demand {
  schema: JsonObject
  isRequired: boolean
}

/** Runs a rule on a value, and gives the paths on which it accepts. */
export type Passes = (value: Value, path: Path) => Path[]

/** Runs a function as its library would, and gives the paths on which it accepts. */
export type RunRule = (fn: Value, value: Value, path: Path, machine: Machine) => Path[]

/** Gives the function that a `FunctionMark` stands for. */
export function functionOf(mark: unknown, machine: Machine): Value {
  const { $rule, $function } = asObject(mark)
  if ($rule) return machine.fromLive($rule as LiveValue)
  const written = machine.app.functions[Number($function)]
  return written ? [written] : unknown()
}

/** Gives the paths on which a result is truthy, once it is awaited. */
export function whereTruthy(outcomes: Outcome[], machine: Machine): Path[] {
  return outcomes
    .flatMap((each) => machine.await(each.value, each.path))
    .flatMap((each) => machine.branch(each.value, each.path).yes)
    .map((each) => each.path)
}

export function testing(source: string, flags: string, machine: Machine): Passes {
  return (value, path) =>
    whereTruthy(machine.invoke([{ kind: 'regexp', source, flags }], 'test', [value], path), machine)
}

/** `mayBeEmpty` is false where something else refuses empty text. */
export function readRule(passes: Passes, machine: Machine, mayBeEmpty = true): Demand {
  const found = { isRequired: false, takesEmpty: false }
  const schema = machine.schemaOfRule((value, path) => {
    const key = inputsIn(value)[0]?.key ?? ''
    const paths = passes(value, path.fork())
    const facts = paths.map((each) => each.facts.get(key))
    found.isRequired = paths.length > 0 && facts.every(isPresent)
    // Where paths are joined, empty text counts as absent, and the other's rules stand.
    found.takesEmpty = mayBeEmpty && !found.isRequired && passes(literal(''), path).length > 0
    return paths
  })
  return { schema: found.takesEmpty ? orEmpty(schema) : schema, isRequired: found.isRequired }
}

/** Leaves out what empty text does not fit. */
function orEmpty(schema: JsonObject): JsonObject {
  const { format, pattern } = schema
  const values = asArray(schema.enum)
  return keywords({
    ...schema,
    minLength: undefined,
    allOf: undefined,
    format: format === 'uri-reference' ? format : undefined,
    pattern: typeof pattern === 'string' && new RegExp(pattern, 'u').test('') ? pattern : undefined,
    enum: typeof values[0] === 'string' ? [...new Set([...values, ''])] : schema.enum,
  })
}
