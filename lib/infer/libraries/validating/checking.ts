// A validator's call forks the path: on one the data fits the schema, and on the other it is refused.
import { canonicalJson, type JsonObject } from '../../../schema/json'
import type { Side } from '../../../schema/standard'
import { give, type App, type Call, type Machine } from '../../run/machine'
import type { Outcome, Path } from '../../run/path'
import {
  boolean,
  FALSE,
  literal,
  rejected,
  resolved,
  TRUE,
  UNDEFINED,
  type Value,
} from '../../run/values'
import { applySchema, isFromRequest, parsedValue } from '../validating'
import type { Draft } from './drafter'
import { finish } from './finish'

/** What a library's probe `draft` is asked: it gets the side, and then `args`. */
export interface Subject {
  library: string
  args: unknown[]
}

export interface Checked {
  passed: Outcome
  refused: Path
  /** Data of the app's own is refused only through a bug, which is no part of the contract. */
  isOfRequest: boolean
}

interface Sides {
  input: JsonObject
  output: JsonObject
  isOptional: boolean
}

const ISSUE = {
  type: 'object',
  properties: { message: { type: 'string' } },
  required: ['message'],
  additionalProperties: true,
}
/** Paths are kept apart by the flags of their results, so one with no flag gets this hidden one. */
export const HAS_PASSED = '\0hasPassed'
const finished = new WeakMap<App, Map<string, Sides>>()

function sidesOf({ library, args }: Subject, machine: Machine): Sides {
  const known = finished.get(machine.app) ?? new Map<string, Sides>()
  finished.set(machine.app, known)
  const key = canonicalJson([library, args])
  const read = (side: Side): Draft => {
    const draft = machine.probe(library, 'draft', side, ...args) as Draft | undefined
    return draft
      ? { ...draft, schema: finish(draft, side, machine) }
      : { schema: {}, parts: {}, isOptional: true }
  }
  let sides = known.get(key)
  if (!sides) {
    const { schema: input, isOptional = false } = read('input')
    known.set(key, (sides = { input, output: read('output').schema, isOptional }))
  }
  return sides
}

export function check(subject: Subject, data: Value = UNDEFINED, call: Call): Checked {
  const { input, output, isOptional } = sidesOf(subject, call.machine)
  const refused = call.path.fork()
  const on = { ...call, path: call.path.fork() }
  if (Object.keys(input).length > 0) applySchema(input, data, on, !isOptional)
  const passed = { path: on.path, value: parsedValue(input, output, data, on) }
  return { passed, refused, isOfRequest: isFromRequest(data, on) }
}

/** For a validator that gives the data, or else throws. */
export function orThrow(
  { passed, refused, isOfRequest }: Checked,
  error: (path: Path) => Value,
  { machine }: Call,
  isAsync = false,
): Outcome[] {
  const failures = isOfRequest ? [{ path: refused, value: error(refused) }] : []
  if (isAsync)
    return [
      ...promised([passed]),
      ...failures.map(({ path, value }) => ({ path, value: rejected(value) })),
    ]
  for (const { path, value } of failures) machine.throw(value, path)
  return [passed]
}

/** For a validator that gives true or false. */
export function asTruth({ passed, refused }: Checked): Outcome[] {
  return [...give(passed, TRUE), ...give({ path: refused }, FALSE)]
}

export function promised(outcomes: Outcome[], isAsync = true): Outcome[] {
  return isAsync ? outcomes.map(({ path, value }) => ({ path, value: resolved(value) })) : outcomes
}

export function issuesOf(issue: JsonObject, path: Path, machine: Machine): Value {
  return machine.arrayOf(machine.described(issue, path), path, true)
}

/** Gives a schema's `~standard`. */
export function standardOf(
  subject: Subject,
  path: Path,
  machine: Machine,
  issue: JsonObject = ISSUE,
): Value {
  const validate = machine.native('validate', (call) => {
    const { passed, refused } = check(subject, call.args[0], call)
    const issues = issuesOf(issue, refused, machine)
    return [
      ...give(passed, machine.object({ value: passed.value, [HAS_PASSED]: TRUE }, passed.path)),
      ...give({ path: refused }, machine.object({ issues, [HAS_PASSED]: FALSE }, refused)),
    ]
  })
  return machine.object({ version: literal(1), validate }, path)
}

/** Tells whether a call's first argument is an error of a class. */
export function isOf(name: string, { args: [error = []] }: Call): Value {
  const truths = new Set(
    error.map((atom) => (atom.kind === 'built' ? !!atom.classes?.includes(name) : undefined)),
  )
  const [truth] = truths
  return truths.size !== 1 || truth === undefined ? boolean() : truth ? TRUE : FALSE
}
