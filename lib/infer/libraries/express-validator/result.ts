// The library's `Result`, and the errors in it.
import { ITEM, keyOf, namesOf } from '../../run/facts'
import { give, type Acting, type Call, type Machine } from '../../run/machine'
import type { Outcome, Path } from '../../run/path'
import { FALSE, literal, text, TRUE, UNDEFINED, union, unknown, type Value } from '../../run/values'
import { partsOf, type Check } from './checks'
import { assumePassed, runsOf, type Run } from './runs'

export interface Result {
  /** The runs that have passed, or none if one has failed. */
  passed: Run[] | undefined
  /** The checks that its errors may be from. */
  checks: Check[]
  isBefore7: boolean
  formatter?: Value | undefined
}

const someText = (): Value => text().map((atom) => ({ ...atom, truth: true }))

export function resultOf(result: Result, path: Path, machine: Machine, isThrown = false): Value {
  const behaviour: Acting = {
    library: 'express-validator',
    call: (name, call) => callResult(result, name, call),
    // An error handler tells a thrown result by its methods.
    member: (_self, name) =>
      /^(?:isEmpty|array|mapped|formatWith|throw)$/.test(name)
        ? machine.native(name, (call) => callResult(result, name, call) ?? [])
        : undefined,
  }
  const errors = result.passed
    ? machine.array([], path)
    : machine.arrayOf(errorOf(result, path, machine), path, true)
  return machine.object({ errors }, path, { classes: [isThrown ? 'Error' : 'Result'], behaviour })
}

function callResult(result: Result, name: string | undefined, call: Call): Outcome[] | undefined {
  const { machine, path, args } = call
  const { passed } = result
  // Its path may have met the failing one since, and so have lost the facts.
  if (passed) assumePassed(passed, path, machine)
  switch (name) {
    case 'isEmpty':
      return give(call, passed ? TRUE : FALSE)
    case 'formatWith':
      return give(call, resultOf({ ...result, formatter: args[0] }, path, machine))
    case 'throw':
      if (!passed) machine.throw(resultOf(result, path, machine, true), path)
      return passed ? give(call, UNDEFINED) : []
    case 'array':
      if (passed) return give(call, machine.array([], path))
      return formatted(result, call).map((each) => ({
        path: each.path,
        value: machine.arrayOf(each.value, each.path, true),
      }))
    case 'mapped':
      if (passed) return give(call, machine.object({}, path))
      return formatted(result, call).map((each) => ({
        path: each.path,
        value: byField(each, result, machine),
      }))
    default:
      return undefined
  }
}

function formatted(result: Result, call: Call): Outcome[] {
  const { machine, path } = call
  const error = errorOf(result, path, machine)
  return result.formatter ? machine.call(result.formatter, [error], path) : give(call, error)
}

function byField({ path, value }: Outcome, { checks }: Result, machine: Machine): Value {
  const parts = checks.flatMap(partsOf).filter(({ kind }) => kind !== 'all')
  const fields = parts.flatMap((each) => (each.kind === 'chain' ? each.fields : '*'))
  const isListed = fields.length > 0 && !fields.some((field) => field.includes('*'))
  const entries = fields.map((field) => [field, union(value, UNDEFINED)] as const)
  const mapped = isListed
    ? machine.object(Object.fromEntries(entries), path)
    : machine.described(
        { type: 'object', additionalProperties: machine.schemaOf(value, path) ?? {} },
        path,
      )
  for (const atom of mapped) path.change(atom, { isFilled: true })
  return mapped
}

/** Gives any of the errors that some checks can have. */
function errorOf({ checks, isBefore7 }: Result, path: Path, machine: Machine): Value {
  const isOpen = checks
    .flatMap(partsOf)
    .some((each) => each.kind === 'chain' && each.hasOpenMessage)
  const msg: Value = isOpen ? [{ kind: 'unknown', truth: true }] : someText()
  const place = { path: someText(), location: someText() }
  const list = (item: Value): Value => machine.arrayOf(item, path, true)
  const ofField = machine.object(
    isBefore7
      ? { value: unknown(), msg, param: place.path, location: place.location }
      : { type: literal('field'), value: unknown(), msg, ...place },
    path,
  )
  const of = (check: Check): Value => {
    if (check.kind === 'chain') return ofField
    if (check.kind === 'all') return union(...check.checks.map(of))
    if (check.kind === 'exact') {
      const fields = list(machine.object({ ...place, value: unknown() }, path))
      const own = machine.object({ type: literal('unknown_fields'), msg, fields }, path)
      return union(...check.checks.map(of), own)
    }
    if (isBefore7)
      return machine.object({ msg, param: literal('_error'), nestedErrors: list(ofField) }, path)
    const type = literal(check.isGrouped ? 'alternative_grouped' : 'alternative')
    const nestedErrors = list(check.isGrouped ? list(ofField) : ofField)
    return machine.object({ type, msg, nestedErrors }, path)
  }
  return checks.length > 0 ? union(...checks.map(of)) : ofField
}

/** Gives the fields that the chains have named, as `matchedData` does. */
export function matchedData(locations: unknown[], { machine, path, node }: Call): Value {
  const named = runsOf(machine)
    .flatMap(({ claims }) => claims.map(({ key }) => namesOf(key)))
    .filter(([part, name = ITEM]) => name !== ITEM && (!locations[0] || locations.includes(part)))
  const entries = named.map(
    ([part = '', name = '']) => [name, machine.input(keyOf(part, name), node)] as const,
  )
  return entries.length > 0 ? machine.object(Object.fromEntries(entries), path) : unknown()
}
