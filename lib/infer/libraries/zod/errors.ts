// A ZodError, and what Zod and zod-validation-error make of one.
import type { JsonObject } from '../../../schema/json'
import { give, type Machine } from '../../run/machine'
import type { Outcome, Path } from '../../run/path'
import { FALSE, literal, type Value } from '../../run/values'
import type { ForeignCall } from '../library'
import { CODED_ISSUE, hasClass, hidden, issuesOf, message, tell } from '../schemas/errors'

export type Variant = '3' | '4' | 'mini'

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

export function zodError(variant: Variant, path: Path, machine: Machine): Value {
  const issues = issuesOf(CODED_ISSUE, path, machine)
  const view = (schemaOf: (isMapped: boolean) => JsonObject): Value =>
    machine.native('view', (call) =>
      give(call, machine.described(schemaOf(call.args.length > 0), call.path)),
    )
  const name = literal(variant === 'mini' ? '$ZodError' : 'ZodError')
  const methods = { flatten: view(flattened), format: view(formatted), isEmpty: FALSE }
  const formErrors = machine.described(flattened(false), path)
  const [shown, kept]: [Record<string, Value>, Record<string, Value>] =
    variant === '3'
      ? [
          { issues, name },
          { ...methods, message: message(), errors: issues, formErrors },
        ]
      : [
          { name, message: message() },
          { ...methods, issues },
        ]
  const classes = [
    ...(variant === 'mini' ? [] : ['ZodError', 'ZodRealError']),
    '$ZodError',
    'Error',
  ]
  return machine.object({ ...shown, ...hidden(kept) }, path, { classes })
}

/** Follows a function that is given an error. */
export function callOnError(call: ForeignCall): Outcome[] | undefined {
  const { machine, path, name, args } = call
  const view = VIEWS[name]
  if (view) return give(call, machine.described(view(args.length > 1), path))
  if (name === 'isZodErrorLike') return tell(call, hasClass('$ZodError'))
  if (/^isValidationError(?:Like)?$/.test(name)) return tell(call, hasClass('ZodValidationError'))
  if (!/^from(?:Zod)?Error$|^fromZodIssue$/.test(name)) return undefined
  const properties = {
    '\0toString': machine.native('toString', (each) => give(each, message())),
    message: message(),
    name: literal('ZodValidationError'),
    details: issuesOf(CODED_ISSUE, path, machine),
  }
  return give(call, machine.error(['ValidationError', 'ZodValidationError'], properties, path))
}
