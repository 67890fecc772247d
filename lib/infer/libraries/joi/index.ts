import { dataOf } from '../../live/descriptors'
import type { LiveValue } from '../../live/protocol'
import { give, type Acting, type Call } from '../../run/machine'
import type { Outcome } from '../../run/path'
import {
  NULL,
  rejected,
  resolved,
  stringOf,
  UNDEFINED,
  type Atom,
  type Value,
} from '../../run/values'
import type { ForeignCall, Library } from '../library'
import { isErrorOf, tell } from '../schemas/errors'
import { replay, replaying } from '../schemas/replay'
import { argumentOf, withStandIns } from '../schemas/stand-ins'
import { builders, replace } from './builders'
import { checkJoi, type JoiChecked } from './check'
import { draftOf } from './draft'
import { eraOf } from './internals'

/** Joi from version 10 on. */
export const joi: Library = {
  name: 'joi',
  packages: ['joi', '@hapi/joi', 'joi-objectid', 'joi-password-complexity'],
  recognise: (value) => eraOf(value) !== undefined,
  probes: {
    replay: replaying(builders),
    replace,
    draft: (probing, _side, schema: unknown, options: unknown) =>
      draftOf(withStandIns(schema, probing), withStandIns(options, probing), probing),
    /** Before version 16 the package is a schema too. */
    isSchema: (_probing, self: unknown) => !!eraOf(self) && !dataOf(self, 'compile'),
  },
  call(call) {
    switch (call.name) {
      case 'validate':
        return validate(call)
      case 'validateAsync':
        return validateAsync(call)
      case 'attempt':
      case 'assert':
        return isOfSchema(call) ? replay('joi', call) : attempt(call)
      case 'isError':
        return tell(call, (atom) => isErrorOf('joi', atom))
      case 'isSchema':
        return tell(call, isSchema)
      case 'fork':
        return fork(call)
      case '':
        // A function of Joi's that has lost its name could be one that validates.
        return call.callee.live?.package?.endsWith('joi') ? undefined : replay('joi', call)
      default:
        return replay('joi', call)
    }
  },
}

function isSchema(atom: Atom): boolean {
  return atom.kind === 'foreign' && atom.live?.library === 'joi'
}

function isOfSchema({ machine, self, path }: Call): boolean {
  return !!machine.probe('joi', 'isSchema', machine.toData(self, path))
}

/** Checks the data with each schema that a value may be. */
function checkWith(schema: Value, options: Value | undefined, call: Call): JoiChecked[] {
  const [data = UNDEFINED] = call.args
  return schema
    .filter((atom) => atom.kind !== 'literal' || schema.length === 1)
    .map((atom) => checkJoi(argumentOf([atom], call), argumentOf(options, call), data, call))
}

/** `schema.validate(data, options)`, and before version 16 `Joi.validate(data, schema, options, callback)`. */
function validate(call: ForeignCall): Outcome[] {
  const { machine, self, args } = call
  const callback = args
    .slice(1)
    .find((each) => each.some(({ kind }) => kind === 'closure' || kind === 'native'))
  const [data = UNDEFINED, ...rest] = args.filter((each) => each !== callback)
  const [schema = UNDEFINED, options] = isOfSchema(call) ? [self, ...rest] : rest
  return checkWith(schema, options, call).flatMap(({ era, passed, failed }) => {
    const behaviour: Acting = { library: 'joi', ...(era === 11 && THENABLE) }
    const none = era === 16 ? UNDEFINED : NULL
    return [
      { on: passed.path, error: none, value: passed.value },
      { on: failed.path, error: failed.value, value: data },
    ].flatMap(({ on, error, value }) => {
      if (callback) return machine.call(callback, [error, value], on)
      return { path: on, value: machine.object({ value, error }, on, { behaviour }) }
    })
  })
}

/** From version 11 to 15 a result is a promise too. */
const THENABLE: Omit<Acting, 'library'> = {
  awaited: (call) => settled(call).flatMap(({ path, value }) => call.machine.await(value, path)),
  call: (name, call) =>
    name === 'then' || name === 'catch'
      ? settled(call).flatMap(({ path, value }) =>
          call.machine.invoke(value, name, call.args, path, { node: call.node }),
        )
      : undefined,
}

function settled({ machine, self, path }: Call): Outcome[] {
  const { yes, no } = machine.branch(machine.member(self, 'error', path), path)
  return [
    ...yes.map((each) => ({ path: each.path, value: rejected(each.value) })),
    ...no.map((each) => ({
      path: each.path,
      value: resolved(machine.member(self, 'value', each.path)),
    })),
  ]
}

function validateAsync(call: ForeignCall): Outcome[] {
  const {
    machine,
    self,
    args: [, options = UNDEFINED],
  } = call
  const isWrapped = ['warnings', 'debug', 'artifacts'].some((name) =>
    machine.member(options, name, call.path).every((atom) => atom.kind === 'literal' && atom.value),
  )
  return checkWith(self, options, call).flatMap(({ passed: { path, value }, failed }) => [
    { path, value: resolved(isWrapped ? machine.object({ value }, path) : value) },
    { path: failed.path, value: rejected(failed.value) },
  ])
}

/** `Joi.attempt(data, schema, message, options)`. The message may be left out, or be the error to throw. */
function attempt(call: ForeignCall): Outcome[] {
  const {
    machine,
    name,
    args: [, schema = UNDEFINED, ...rest],
  } = call
  const error = rest.find((each) => each.every((atom) => atom.kind === 'built' && atom.classes))
  const options = rest.findLast((each) => each !== error && stringOf(each) === undefined)
  return checkWith(schema, options, call).map(({ passed, failed }) => {
    machine.throw(error ?? failed.value, failed.path)
    return name === 'attempt' ? passed : { path: passed.path, value: UNDEFINED }
  })
}

/** `schema.fork(keys, change)`. The change is the app's, so it is read for each key, and not run. */
function fork(call: ForeignCall): Outcome[] | undefined {
  const {
    machine,
    path,
    self,
    args: [keys = UNDEFINED, change = UNDEFINED],
  } = call
  let schema = self
  const listed = stringOf(keys) === undefined ? machine.elementsOf(keys, path).items : [keys]
  for (const key of listed ?? [UNDEFINED]) {
    const name = stringOf(key)
    if (name === undefined) return give(call, machine.described({}, path))
    const [changed, other] = machine
      .invoke(schema, 'extract', [key], path.fork())
      .flatMap((each) => machine.call(change, [each.value], each.path))
    const [holder, inner] = [schema, other ? [] : changed?.value].map((each) =>
      machine.toData(each, path),
    )
    schema = machine.fromLive(
      machine.probe('joi', 'replace', holder, name, inner) as LiveValue | undefined,
    )
  }
  return give(call, schema)
}
