// A validator's call forks the path: on one the data fits the schema, and on the other it is refused.
import { inspect } from 'node:util'
import type { JsonObject } from '../../../schema/json'
import type { Side } from '../../../schema/standard'
import { give, type App, type Call, type Machine } from '../../run/machine'
import type { Outcome, Path } from '../../run/path'
import {
  FALSE,
  literal,
  rejected,
  resolved,
  TRUE,
  UNDEFINED,
  type Cell,
  type Value,
} from '../../run/values'
import { applySchema, isFromRequest } from './apply'
import type { RunRule } from './custom-rules'
import type { Draft } from './draft'
import { issuesOf } from './errors'
import { finish } from './finish'
import { changedValue, parsedValue } from './parsed'

/** What a library's probe `draft` is asked: it gets the side, and then `args`. */
export interface Subject {
  library: string
  args: unknown[]
  /** Runs the rules that report in the library's own way. */
  runRule?: RunRule
}

export interface Checked {
  passed: Outcome
  refused: Path
  /** Data of the app's own is refused only through a bug, which is no part of the contract. */
  isOfRequest: boolean
  draft: Draft | undefined
}

interface Sides {
  input: JsonObject
  output: JsonObject
  draft: Draft | undefined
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

function sidesOf({ library, args, runRule }: Subject, machine: Machine): Sides {
  const known = finished.get(machine.app) ?? new Map<string, Sides>()
  finished.set(machine.app, known)
  const key = inspect([library, args], { depth: null, maxArrayLength: null, maxStringLength: null })
  const read = (side: Side): [JsonObject, Draft | undefined] => {
    const draft = machine.probe(library, 'draft', side, ...args) as Draft | undefined
    return [draft ? finish(draft, side, machine, runRule) : {}, draft]
  }
  let sides = known.get(key)
  if (!sides) {
    const [input, draft] = read('input')
    known.set(key, (sides = { input, output: draft?.changes ? input : read('output')[0], draft }))
  }
  return sides
}

/** Gives a path that passes and one that is refused. Their results may look alike, so a variable keeps them apart. */
export function forkByVerdict(path: Path): [Path, Path] {
  const verdict: Cell = {}
  const [passing, refused] = [path.fork(), path.fork()]
  passing.set(verdict, TRUE)
  refused.set(verdict, FALSE)
  return [passing, refused]
}

export function check(subject: Subject, data: Value = UNDEFINED, call: Call): Checked {
  const { input, output, draft } = sidesOf(subject, call.machine)
  const [path, refused] = forkByVerdict(call.path)
  const on = { ...call, path }
  if (Object.keys(input).length > 0 || draft?.isOptional === false)
    applySchema(input, data, on, !draft?.isOptional)
  const value = draft?.changes
    ? changedValue(input, draft.changes, data, on)
    : parsedValue(input, output, data, on)
  return { passed: { path, value }, refused, isOfRequest: isFromRequest(data, on), draft }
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
