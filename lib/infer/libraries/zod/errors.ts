// A ZodError, and what Zod and zod-validation-error make of one.
import type { JsonObject } from '../../../schema/json'
import { give, type Machine } from '../../run/machine'
import type { Outcome, Path } from '../../run/path'
import { FALSE, literal, type Value } from '../../run/values'
import type { ForeignCall } from '../library'
import { isOf, issuesOf } from '../validating/checking'

export type Edition = '3' | '4' | 'mini'

/** Each code has more fields of its own. */
export const ISSUE = {
  type: 'object',
  properties: {
    code: { type: 'string' },
    path: { type: 'array', items: { type: ['string', 'integer'] } },
    message: { type: 'string' },
  },
  required: ['code', 'path', 'message'],
  additionalProperties: true,
}

const words = (): Value => [{ kind: 'unknown', schema: { type: 'string' }, truth: true }]

/** With a function to map them, the messages are whatever that gives. */
function messages(isMapped: boolean): JsonObject {
  return { type: 'array', ...(!isMapped && { items: { type: 'string' } }) }
}

function flattened(isMapped: boolean): JsonObject {
  const fieldErrors = { type: 'object', additionalProperties: messages(isMapped) }
  const properties = { formErrors: messages(isMapped), fieldErrors }
  return { type: 'object', properties, required: Object.keys(properties) }
}

function formatted(isMapped: boolean): JsonObject {
  const properties = { _errors: messages(isMapped) }
  return {
    type: 'object',
    properties,
    required: ['_errors'],
    additionalProperties: { type: 'object' },
  }
}

function tree(isMapped: boolean): JsonObject {
  const properties = {
    errors: messages(isMapped),
    properties: { type: 'object' },
    items: { type: 'array' },
  }
  return { type: 'object', properties, required: ['errors'] }
}

const VIEWS: Partial<Record<string, (isMapped: boolean) => JsonObject>> = {
  flattenError: flattened,
  formatError: formatted,
  treeifyError: tree,
  prettifyError: () => ({ type: 'string' }),
}

export function zodError(edition: Edition, path: Path, machine: Machine): Value {
  const issues = issuesOf(ISSUE, path, machine)
  const view = (schemaOf: (isMapped: boolean) => JsonObject): Value =>
    machine.native('view', (call) =>
      give(call, machine.described(schemaOf(call.args.length > 0), call.path)),
    )
  const name = literal(edition === 'mini' ? '$ZodError' : 'ZodError')
  const methods = { flatten: view(flattened), format: view(formatted), isEmpty: FALSE }
  const formErrors = machine.described(flattened(false), path)
  const [shown, kept] =
    edition === '3'
      ? [
          { issues, name },
          { ...methods, message: words(), errors: issues, formErrors },
        ]
      : [
          { name, message: words() },
          { ...methods, issues },
        ]
  const hidden = Object.entries(kept).map(([key, value]): [string, Value] => [`\0${key}`, value])
  const classes = [
    ...(edition === 'mini' ? [] : ['ZodError', 'ZodRealError']),
    '$ZodError',
    'Error',
  ]
  return machine.object({ ...shown, ...Object.fromEntries(hidden) }, path, { classes })
}

/** Follows a function that is given an error. */
export function callOnError(call: ForeignCall): Outcome[] | undefined {
  const { machine, path, name, args } = call
  const view = VIEWS[name]
  if (view) return give(call, machine.described(view(args.length > 1), path))
  if (name === 'isZodErrorLike') return give(call, isOf('$ZodError', call))
  if (/^isValidationError(?:Like)?$/.test(name)) return give(call, isOf('ZodValidationError', call))
  if (!/^from(?:Zod)?Error$|^fromZodIssue$/.test(name)) return undefined
  const properties = {
    '\0toString': machine.native('toString', (each) => give(each, words())),
    message: words(),
    name: literal('ZodValidationError'),
    details: issuesOf(ISSUE, path, machine),
  }
  return give(call, machine.error(['ValidationError', 'ZodValidationError'], properties, path))
}
