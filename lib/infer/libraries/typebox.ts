import type { Side } from '../../schema/standard'
import { dataOf } from '../live/descriptors'
import { give, type Acting, type Call } from '../run/machine'
import type { Outcome, Path } from '../run/path'
import { constantOf, text, TRUE, UNDEFINED, type Value } from '../run/values'
import type { Library } from './library'
import { asTruth, check, orThrow } from './schemas/check'
import { draftJsonSchema } from './schemas/from-json-schema'
import { lenient, replay, replaying } from './schemas/replay'

const KIND = Symbol.for('TypeBox.Kind')
const CHECKS = /^(?:Check|Assert|Parse|Decode|Errors)$/
/** These give the data back, tidied, and refuse nothing. */
const TIDIES = /^(?:Clean|Convert|Default|Clone)$/
/** Is set on a schema, on the path where it has refused something. */
const HAS_REFUSED = '\0hasRefused'

const ERROR = {
  type: 'object',
  properties: {
    type: { type: 'integer' },
    schema: { type: 'object' },
    path: { type: 'string' },
    value: {},
    message: { type: 'string' },
    errors: { type: 'array' },
  },
  required: ['type', 'schema', 'path', 'message'],
}

const isSchema = (value: unknown): boolean => typeof dataOf(value, KIND) === 'string'
const isCompiled = (value: unknown): boolean =>
  typeof dataOf(value, 'checkFunc') === 'function' && isSchema(dataOf(value, 'schema'))

export const typebox: Library = {
  name: 'typebox',
  packages: ['@sinclair/typebox'],
  recognise: (value) => isSchema(value) || isCompiled(value),
  probes: {
    draft(probing, side: Side, subject: unknown, given: unknown) {
      const [schema, others] = isCompiled(subject)
        ? [dataOf(subject, 'schema'), dataOf(subject, 'references')]
        : [subject, given]
      const find = (id: string): unknown =>
        Array.isArray(others) ? others.find((each) => dataOf(each, '$id') === id) : undefined
      return isSchema(schema) ? draftJsonSchema(schema, side, probing, find) : undefined
    },
    replay: replaying(lenient(isSchema)),
  },

  call(call) {
    const { name, self, args, callee } = call
    const isMethod = self.some(isRecognised)
    const at = args.findIndex((each) => each.some(isRecognised))
    const schema = isMethod ? self : (args[at] ?? [])
    const [data = UNDEFINED, references] = args.slice(at + 1).reverse()
    if (CHECKS.test(name)) return validate(name, schema, references, data, call)
    if (TIDIES.test(name)) return give(call, data)
    // The schema stands for what is compiled from it, and is asked for the same methods.
    if (name === 'Compile') return give(call, schema)
    const isBuilder =
      callee.names.at(-2) === 'Type' && !/^(?:Transform|Recursive|Mapped)$/.test(name)
    return isBuilder ? replay('typebox', call) : undefined
  },
}

function isRecognised(atom: Value[number]): boolean {
  return atom.kind === 'foreign' && atom.live?.library === 'typebox'
}

function validate(
  name: string,
  schema: Value,
  references: Value | undefined,
  data: Value,
  call: Call,
): Outcome[] {
  const { machine, path } = call
  if (name === 'Errors' && constantOf(machine.member(schema, HAS_REFUSED, path)) === true)
    return give(call, errors(true, path, call))
  const args = [schema, references].map((each) => machine.toData(each, path))
  const checked = check({ library: 'typebox', args }, data, call)
  const { passed, refused } = checked
  machine.assign(schema, HAS_REFUSED, TRUE, refused)
  if (name === 'Check') return asTruth(checked)
  if (name === 'Errors')
    return [
      ...give(passed, errors(false, passed.path, call)),
      ...give({ path: refused }, errors(true, refused, call)),
    ]
  const error = (on: Path): Value => {
    const first = { message: text(), error: machine.described(ERROR, on) }
    if (name === 'Decode')
      return machine.error(
        ['TransformDecodeCheckError', 'TypeBoxError'],
        { ...first, schema: machine.described({ type: 'object' }, on), value: data },
        on,
      )
    const all = machine.native('Errors', (each) => give(each, errors(true, each.path, each)))
    return machine.error(['AssertError', 'TypeBoxError'], { ...first, '\0Errors': all }, on)
  }
  return orThrow(checked, error, call)
}

/** The iterator of errors is read as a list. */
function errors(isFilled: boolean, path: Path, { machine }: Call): Value {
  const error = isFilled ? machine.described(ERROR, path) : UNDEFINED
  const behaviour: Acting = {
    library: 'typebox',
    call: (name, call) => (name === 'First' ? give(call, error) : undefined),
    json: (_self, on) => machine.object({}, on),
  }
  const content = {
    properties: new Map(),
    ...(isFilled ? { element: error, isFilled } : { items: [] }),
  }
  return [path.make({ kind: 'built', isArray: true, behaviour, content })]
}
