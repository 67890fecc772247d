import { dataOf } from '../../live/descriptors'
import { give, type Acting, type Call, type Machine } from '../../run/machine'
import type { Outcome, Path } from '../../run/path'
import { constantOf, literal, text, UNDEFINED, union, unknown, type Value } from '../../run/values'
import type { Library } from '../library'
import { asTruth, check, orThrow, promised } from '../schemas/check'
import { whereTruthy } from '../schemas/custom-rules'
import { isErrorOf, libraryError, message, tell } from '../schemas/errors'
import { replay, replaying, type Builders } from '../schemas/replay'
import { argumentOf, AS_TEXT, NOT_KNOWN, withStandIns } from '../schemas/stand-ins'
import { draftOf, isYupSchema } from './draft'

/** These would run a function of the app's that a schema holds, or change Yup itself. */
const NOT_BUILDING =
  /^(?:_.*|validate.*|describe|getDefault.*|resolve.*|reach|getIn|withMutation|addMethod|setLocale|isType|runTests|asNestedTest|constructor)$/
const ONLY_NARROWS =
  /^(?:min|max|length|lessThan|moreThan|matches|oneOf|notOneOf|equals|test|label|meta|of)$/

const builders: Builders = {
  standIns: AS_TEXT,
  takeKeys: /^(?:object|shape)$/,
  isBarred: ({ name, args }) =>
    NOT_BUILDING.test(name) ||
    (name === 'default' && args.length === 0) ||
    (args[0] === NOT_KNOWN && /^(?:pick|omit)$/.test(name)),
  // A date's limit goes through the schema's transforms.
  isSkipped: ({ self, name }) => dataOf(self, 'type') === 'date' && /^m(?:in|ax)$/.test(name),
  onlyNarrows: ({ self, name }) => isYupSchema(self) && ONLY_NARROWS.test(name),
}

/** Yup from version 0.27 on. */
export const yup: Library = {
  name: 'yup',
  packages: ['yup'],
  recognise: isYupSchema,
  probes: {
    replay: replaying(builders),
    draft: (probing, _side, schema: unknown, options: unknown) =>
      draftOf(schema, withStandIns(options, probing), probing),
  },
  call(call) {
    const {
      name,
      args: [data = UNDEFINED],
    } = call
    if (/^(?:validate|isValid)(?:Sync)?$/.test(name)) return validate(name, call)
    if (name === 'cast') return give(call, data)
    if (name === 'isError') return tell(call, (atom) => isErrorOf('yup', atom))
    if (name === 'isSchema')
      return tell(call, (atom) => atom.kind === 'foreign' && atom.live?.library === 'yup')
    return name === 'ValidationError'
      ? give(call, yupError(true, call.path, call.machine))
      : replay('yup', call)
  },
}

function validate(name: string, call: Call): Outcome[] {
  const {
    machine,
    path,
    self,
    args: [data, options = UNDEFINED],
  } = call
  const args = [machine.toData(self, path), argumentOf(options, call)]
  const checked = check({ library: 'yup', args, runRule: runTest }, data, call)
  const isAsync = !name.endsWith('Sync')
  if (name.startsWith('isValid')) return promised(asTruth(checked), isAsync)
  const stopsEarly = constantOf(machine.member(options, 'abortEarly', path)) !== false
  // Data that is not seen to be the request's may still be drawn from it.
  return orThrow(
    { ...checked, isOfRequest: true },
    (on) => yupError(stopsEarly, on, machine),
    call,
    isAsync,
  )
}

/** An error is for one field if validation stops at the first. Else it holds one for each in `inner`. */
function yupError(isForField: boolean, path: Path, machine: Machine, isInner = false): Value {
  const inner = isInner
    ? machine.array([], path)
    : machine.arrayOf(yupError(true, path, machine, true), path, !isForField)
  const own = {
    path: isInner ? text() : union(text(), UNDEFINED),
    type: union(text(), UNDEFINED),
    params: union(unknown({ type: 'object' }), UNDEFINED),
  }
  const properties = {
    value: unknown(),
    ...(isForField && own),
    errors: machine.arrayOf(message(), path, true),
    inner,
    name: literal('ValidationError'),
    message: message(),
  }
  return libraryError({ library: 'yup' }, 'ValidationError', properties, { machine, path })
}

/** A test accepts by giving something truthy that `createError()` has not made. */
function runTest(test: Value, subject: Value, path: Path, machine: Machine): Path[] {
  const createError = machine.native('createError', () => [])
  const behaviour: Acting = { library: 'yup', member: () => unknown() }
  const context = machine.object({ createError, originalValue: subject }, path, { behaviour })
  return whereTruthy(machine.call(test, [subject, context], path, { self: context }), machine)
}
