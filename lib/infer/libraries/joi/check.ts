// One run of a Joi schema on some data, as Joi's own functions and the middleware on it make.
import { give, type Call, type Machine } from '../../run/machine'
import type { Outcome, Path } from '../../run/path'
import { union, type Value } from '../../run/values'
import { check } from '../schemas/check'
import type { JoiDraft } from './draft'
import { joiError } from './errors'
import type { Era } from './internals'

export interface JoiChecked {
  era: Era
  /** With what Joi makes of the data. */
  passed: Outcome
  /** With the error. */
  failed: Outcome
}

/** `schema` and `options` are data for a probe. */
export function checkJoi(schema: unknown, options: unknown, data: Value, call: Call): JoiChecked {
  const { machine } = call
  const subject = { library: 'joi', args: [schema, options], runRule: runCustom }
  const { passed, refused, ...checked } = check(subject, data, call)
  const draft = checked.draft as JoiDraft | undefined
  const era = draft?.era ?? 16
  const replacements = (draft?.errors ?? []).map((each) =>
    machine.fromLive(each, { isFixed: true }),
  )
  return {
    era,
    passed,
    failed: { path: refused, value: union(joiError(era, refused, machine), ...replacements) },
  }
}

/** A custom rule refuses by throwing, or by returning what `helpers.error()` or `message()` gives. */
function runCustom(rule: Value, subject: Value, path: Path, machine: Machine): Path[] {
  // The path ends there, so that it is not merged with one that accepts.
  const refuse = machine.native('error', () => [])
  const warn = machine.native('warn', (call) => give(call, subject))
  const unread = machine.described({}, path)
  const helpers = { error: refuse, message: refuse, warn, original: subject }
  return machine
    .call(rule, [subject, machine.object({ ...helpers, state: unread, prefs: unread }, path)], path)
    .map((each) => each.path)
}
