// How an instance is filled and saved, and what may refuse that.
import type { Outcome, Path } from '../../run/path'
import {
  constantOf,
  inputsIn,
  isNullish,
  literal,
  text,
  UNDEFINED,
  unknown,
  type Value,
} from '../../run/values'
import {
  givenIn,
  inOrder,
  mayBeAbsent,
  mayClash,
  mayHold,
  promised,
  store,
  valueOf,
  written,
  type At,
} from '../records'
import type { SequelizeModel } from './models'

/** The name of a property that is not written, and marks an instance that has yet to be saved. */
export const UNSAVED = '\0unsaved'

export function valuesOf(self: Value, path: Path): Value {
  return givenIn(self, path).fields.get('dataValues') ?? []
}

/** Sets the columns that some data has. One that is undefined there keeps what it had. */
export function fill(self: Value, data: Value, model: SequelizeModel, at: At): void {
  const { machine, path } = at
  const { fields, others } = givenIn(data, path)
  const values = valuesOf(self, path)
  const before = givenIn(values, path).fields
  store(data, model, at)
  for (const [name, column] of Object.entries(model.columns)) {
    const [given, old] = [fields.get(name), before.get(name)]
    const mayBeGiven = mayHold(others, name, at) && !column.isGenerated
    if (given && old && mayBeAbsent(given, path))
      machine.assign(values, name, written(old, column, at), path)
    else if (given) machine.assign(values, name, given, path)
    else if (mayBeGiven && !old)
      machine.assign(values, name, valueOf({ ...column, isOptional: true }, at), path)
  }
}

/** Gives the steps that run a model's hooks of some kinds. */
export function hooks(
  kinds: string[],
  model: SequelizeModel,
  subject: Value,
  { machine }: At,
): ((on: Path) => Outcome[])[] {
  return kinds
    .flatMap((kind) => model.hooks[kind] ?? [])
    .map(
      (hook) => (on) =>
        machine
          .call(machine.fromLive(hook), [subject, machine.object({}, on)], on)
          .flatMap((each) => machine.await(each.value, each.path)),
    )
}

/** Follows `save`. `data` is what has been set, and may be refused. */
export function save(
  self: Value,
  data: Value | undefined,
  model: SequelizeModel,
  call: At,
): Outcome[] {
  const { machine, path } = call
  const values = valuesOf(self, path)
  const isNew = constantOf(givenIn(self, path).fields.get(UNSAVED)) === true
  store(values, model, call)
  return promised(call, () => {
    refuse(data, model, isNew, call)
    const { fields } = givenIn(values, path)
    for (const [name, column] of Object.entries(model.columns)) {
      const value = fields.get(name)
      const isSure = isNew && !column.isVirtual && (model.isReturned || !column.isNullable)
      if (isSure && (model.isReturned || !value))
        machine.assign(values, name, valueOf(column, call), path)
      else if (value && !value.every(isNullish)) {
        const kept = written(value, column, call).filter((atom) => !isSure || atom !== UNDEFINED[0])
        machine.assign(values, name, kept, path)
      } else if (isNew && !value && model.fillsItself && !column.isVirtual)
        machine.assign(values, name, valueOf({ ...column, isOptional: true }, call), path)
    }
    machine.assign(self, UNSAVED, UNDEFINED, path)
    // `afterSave` is kept under both of these.
    const steps = hooks([isNew ? 'afterCreate' : 'afterUpdate'], model, self, call)
    return inOrder(path, steps).map((on) => ({ path: on, value: self }))
  })
}

/** Throws what the model's rules may make of the request's data. */
export function refuse(
  data: Value | undefined,
  model: SequelizeModel,
  isNew: boolean,
  at: At,
): void {
  const { machine } = at
  const { fields, others } = givenIn(data, at.path)
  const mayBeInvalid = Object.entries(model.columns).some(([name, column]) => {
    const given = inputsIn(fields.get(name) ?? others)
    const isNeeded = isNew && !column.isNullable && !column.hasDefault
    const mayLack = fields.has(name)
      ? mayBeAbsent(given, at.path)
      : given.some(({ key }) => !at.path.facts.get(key)?.schemas?.length)
    return given.length > 0 && (!!column.isChecked || (isNeeded && mayLack))
  })
  const kinds = [
    ...(mayBeInvalid ? ['ValidationError'] : []),
    ...(mayClash(data, model, at) ? ['UniqueConstraintError'] : []),
  ]
  for (const kind of kinds) {
    const path = at.path.fork()
    const item = { message: text(), type: text(), path: text(), value: unknown() }
    const errors = machine.arrayOf(machine.object(item, path), path, true)
    const error = { name: literal(`Sequelize${kind}`), message: text(), errors }
    machine.throw(machine.error([kind, 'ValidationError', 'BaseError'], error, path), path)
  }
}
