// One run of a Joi schema on some data, as Joi's own functions and the middleware on it make.
import { give, type Call, type Machine } from '../../run/machine'
import type { Outcome, Path } from '../../run/path'
import { union, type Value } from '../../run/values'
import { pass } from '../drafts'
import type { JoiDraft } from './draft'
import { joiError } from './errors'
import type { Era } from './parts'

export interface Checked {
  era: Era
  /** With what Joi makes of the data. */
  passed: Outcome
  /** With the error. */
  failed: Outcome
}

/** `schema` and `options` are data for a probe. */
export function check(schema: unknown, options: unknown, data: Value, call: Call): Checked {
  const { machine, node } = call
  const draft = machine.probe('joi', 'draft', schema, options) as JoiDraft | undefined
  const era = draft?.era ?? 16
  const [path, refused] = [call.path.fork(), call.path.fork()]
  const replacements = (draft?.errors ?? []).map((each) =>
    machine.fromLive(each, { isFixed: true }),
  )
  return {
    era,
    passed: { path, value: pass(draft, data, runCustom, { machine, path, node }) },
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
