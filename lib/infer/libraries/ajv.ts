import { asObject, type JsonObject } from '../../schema/json'
import type { Side } from '../../schema/standard'
import { dataOf } from '../live/descriptors'
import { give, type Acting, type Call } from '../run/machine'
import type { Outcome, Path } from '../run/path'
import { literal, NULL, text, TRUE, type Value } from '../run/values'
import type { Library } from './library'
import { asTruth, check, orThrow } from './schemas/check'
import { issuesOf } from './schemas/errors'
import { draftJsonSchema } from './schemas/from-json-schema'

interface Traits {
  isAsync: boolean
  /** ajv 6 has `dataPath` where later ones have `instancePath`. */
  isOld: boolean
}

const isCompiled = (value: unknown): boolean =>
  typeof value === 'function' &&
  dataOf(value, 'schema') !== undefined &&
  !!(dataOf(value, 'schemaEnv') ?? dataOf(value, 'refVal'))
const isInstance = (value: unknown): boolean =>
  !!dataOf(value, 'RULES') && !!dataOf(value, '_cache')

/** Finds a schema that has been added to an instance, or that a compiled function refers to. */
function kept(holder: unknown, id: string): unknown {
  const tables = ['schemas', 'refs', '_schemas', '_refs'].map((name) => dataOf(holder, name))
  const entries = isCompiled(holder) ? [dataOf(holder, 'schemaEnv', 'root', 'refs')] : tables
  const found = entries
    .flatMap((table) => Object.entries(asObject(table)))
    .find(([key, each]) => typeof each === 'object' && (key === id || key.endsWith(`/${id}`)))?.[1]
  return dataOf(found, 'schema') ?? found
}

/** `given` is a schema or its key, or nothing where `holder` is a compiled function. */
function schemaIn(holder: unknown, given: unknown): unknown {
  if (isCompiled(holder)) return dataOf(holder, 'schema')
  return typeof given === 'string' ? kept(holder, given) : given
}

export const ajv: Library = {
  name: 'ajv',
  packages: ['ajv'],
  recognise: (value) => isCompiled(value) || isInstance(value),
  probes: {
    draft: (probing, side: Side, holder: unknown, given: unknown) =>
      draftJsonSchema(schemaIn(holder, given), side, probing, (id) => kept(holder, id)),
    traits: (_probing, holder: unknown, given: unknown): Traits => ({
      isAsync: dataOf(schemaIn(holder, given), '$async') === true,
      isOld: !!(
        dataOf(holder, 'refVal') ??
        dataOf(holder, '_opts') ??
        dataOf(holder, '$dataMetaSchema')
      ),
    }),
  },
  call(call) {
    const { machine, path, callee, self, name, args } = call
    const { live } = callee
    if (live?.library === 'ajv' && live.type === 'function')
      return validate([{ $live: live.id }], [callee], args[0], call)
    if (!call.isNew) return method(name, machine.toData(self, path), call)
    const maker = machine.toData([callee], path)
    const behaviour: Acting = { library: 'ajv', call: (each, inner) => method(each, maker, inner) }
    return name.endsWith('Error') ? undefined : give(call, machine.object({}, path, { behaviour }))
  },
}

function method(name: string | undefined, instance: unknown, call: Call): Outcome[] | undefined {
  const { machine, path, self, args } = call
  if (name === 'errorsText') return give(call, text())
  const subject = [instance, machine.toData(args[0], path)]
  if (name === 'validate') return validate(subject, self, args[1], call)
  if (name !== 'compile' && name !== 'getSchema') return undefined
  const behaviour: Acting = {
    library: 'ajv',
    call: (each, inner) =>
      each === undefined ? validate(subject, inner.self, inner.args[0], inner) : undefined,
  }
  return give(call, machine.object({}, path, { behaviour }))
}

/** `holder` is what gets the `errors`. */
function validate(args: unknown[], holder: Value, data: Value | undefined, call: Call): Outcome[] {
  const { machine } = call
  const traits = machine.probe('ajv', 'traits', ...args) as Traits | undefined
  const checked = check({ library: 'ajv', args }, data, call)
  const errors = (path: Path): Value => issuesOf(errorSchema(!!traits?.isOld), path, machine)
  if (traits?.isAsync) {
    const error = (path: Path): Value =>
      machine.error(
        ['ValidationError'],
        {
          message: literal('validation failed'),
          errors: errors(path),
          validation: TRUE,
          ajv: TRUE,
        },
        path,
      )
    return orThrow(checked, error, call, true)
  }
  machine.assign(holder, 'errors', NULL, checked.passed.path)
  machine.assign(holder, 'errors', errors(checked.refused), checked.refused)
  return asTruth(checked)
}

function errorSchema(isOld: boolean): JsonObject {
  const string = { type: 'string' }
  const properties = {
    [isOld ? 'dataPath' : 'instancePath']: string,
    schemaPath: string,
    keyword: string,
    params: { type: 'object' },
    message: string,
  }
  // Options such as `verbose` add more.
  return {
    type: 'object',
    properties,
    required: Object.keys(properties),
    additionalProperties: true,
  }
}
