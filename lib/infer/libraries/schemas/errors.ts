// What the errors of validators share.
import type { JsonObject } from '../../../schema/json'
import { give, type Acting, type Call, type Machine } from '../../run/machine'
import type { Outcome, Path } from '../../run/path'
import { boolean, FALSE, TRUE, union, type Atom, type Value } from '../../run/values'

/** An issue of Zod's or ArkType's. Each code has more fields of its own. */
export const CODED_ISSUE = {
  type: 'object',
  properties: {
    code: { type: 'string' },
    path: { type: 'array', items: { type: ['string', 'integer'] } },
    message: { type: 'string' },
  },
  required: ['code', 'path', 'message'],
  additionalProperties: true,
}

/** Text that is never empty. */
export function message(): Value {
  return [{ kind: 'unknown', schema: { type: 'string' }, truth: true }]
}

/** Makes properties that can be read, and are not in an object's JSON. */
export function hidden(properties: Record<string, Value>): Record<string, Value> {
  return Object.fromEntries(Object.entries(properties).map(([name, value]) => [`\0${name}`, value]))
}

export function issuesOf(issue: JsonObject, path: Path, machine: Machine): Value {
  return machine.arrayOf(machine.described(issue, path), path, true)
}

/** Several libraries have a `ValidationError`, so an error's behaviour says whose it is. */
export function libraryError(
  behaviour: Acting,
  name: string,
  properties: Record<string, Value>,
  { machine, path }: Pick<Call, 'machine' | 'path'>,
): Value {
  return machine.object(properties, path, { classes: [name, 'Error'], behaviour })
}

export function isErrorOf(library: string, atom: Atom): boolean {
  return atom.kind === 'built' && !!atom.classes && atom.behaviour?.library === library
}

export function hasClass(name: string): (atom: Atom) => boolean {
  return (atom) => atom.kind === 'built' && !!atom.classes?.includes(name)
}

/** Answers a call such as `isError(value)`. */
export function tell(call: Call, test: (atom: Atom) => boolean): Outcome[] {
  const answers = (call.args[0] ?? []).map((atom) =>
    atom.kind === 'unknown' ? boolean() : test(atom) ? TRUE : FALSE,
  )
  return give(call, answers.length > 0 ? union(...answers) : FALSE)
}
