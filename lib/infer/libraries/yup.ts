import { dataOf } from '../live/descriptors'
import type { LiveValue } from '../live/protocol'
import { give, type Acting, type Call, type Machine } from '../run/machine'
import type { Outcome, Path } from '../run/path'
import {
  constantOf,
  FALSE,
  literal,
  rejected,
  resolved,
  text,
  TRUE,
  UNDEFINED,
  union,
  unknown,
  type Value,
} from '../run/values'
import { pass, type Drafted } from './drafts'
import type { Library, Probing } from './library'
import { argumentOf, NOT_KNOWN, rebuild, tryBuilder, withStandIns } from './rebuilding'
import { isErrorOf, libraryError, message, tell } from './refusals'
import { draftOf, isYupSchema } from './yup/draft'

/** These would run a function of the app's that a schema holds, or change Yup itself. */
const NOT_BUILDING =
  /^(?:_.*|validate.*|describe|getDefault.*|resolve.*|reach|getIn|withMutation|addMethod|setLocale|isType|runTests|asNestedTest|constructor)$/
/** A schema without one of these takes all that it takes with it. */
const ONLY_NARROWS =
  /^(?:min|max|length|lessThan|moreThan|matches|oneOf|notOneOf|equals|test|label|meta|of)$/

/** Yup from version 0.27 on. */
export const yup: Library = {
  name: 'yup',
  packages: ['yup'],
  recognise: isYupSchema,
  probes: {
    build,
    draft: (probing, schema: unknown, options: unknown) =>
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
      : rebuild('yup', call)
  },
}

/** Makes one call of a builder again. */
function build(
  probing: Probing,
  builder: unknown,
  self: unknown,
  name: string,
  given: unknown[],
): LiveValue | undefined {
  if (NOT_BUILDING.test(name) || (name === 'default' && given.length === 0)) return undefined
  // A date's limit goes through the schema's transforms.
  if (dataOf(self, 'type') === 'date' && /^m(?:in|ax)$/.test(name)) return probing.refer(self)
  const args = given.map((each) => withStandIns(each, probing))
  if (args[0] === NOT_KNOWN && /^(?:object|shape)$/.test(name)) args[0] = { [NOT_KNOWN]: NOT_KNOWN }
  if (args[0] === NOT_KNOWN && /^(?:pick|omit)$/.test(name)) return undefined
  const mayBeLeftOut = isYupSchema(self) && ONLY_NARROWS.test(name)
  const built = tryBuilder(builder, self, args) ?? (mayBeLeftOut ? self : undefined)
  return built ? probing.refer(built) : undefined
}

function validate(name: string, call: Call): Outcome[] {
  const {
    machine,
    path,
    self,
    node,
    args: [data = UNDEFINED, options],
  } = call
  const given = [machine.toData(self, path), argumentOf(options, call)]
  const draft = machine.probe('yup', 'draft', ...given) as Drafted | undefined
  const refused = path.fork()
  const value = pass(draft, data, runTest, { machine, path, node })
  const wrap = name.endsWith('Sync') ? (each: Value) => each : resolved
  if (name.startsWith('isValid'))
    return [
      { path, value: wrap(TRUE) },
      { path: refused, value: wrap(FALSE) },
    ]
  const stopsEarly =
    constantOf(machine.member(options ?? UNDEFINED, 'abortEarly', refused)) !== false
  const error = yupError(stopsEarly, refused, machine)
  if (name === 'validate')
    return [
      { path, value: resolved(value) },
      { path: refused, value: rejected(error) },
    ]
  machine.throw(error, refused)
  return give(call, value)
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
  return machine
    .call(test, [subject, context], path, { self: context })
    .flatMap((each) => machine.await(each.value, each.path))
    .flatMap((each) => machine.branch(each.value, each.path).yes)
    .map((each) => each.path)
}
