// An instance in the reader. Like a real one it keeps its fields in `dataValues`, and is written from there.
import { dataOf } from '../../live/descriptors'
import type { LiveValue } from '../../live/protocol'
import { behaviourOf, give, type Acting, type Call } from '../../run/machine'
import type { Outcome } from '../../run/path'
import {
  boolean,
  isNullish,
  literal,
  resolved,
  stringOf,
  UNDEFINED,
  union,
  unknown,
  type Value,
} from '../../run/values'
import {
  aside,
  copyOfFields,
  givenIn,
  INTEGER,
  mayBeAbsent,
  plainRecord,
  rowOf,
  store,
  valueOf,
  variantsOf,
  writer,
  type At,
  type Shape,
} from '../records'
import type { SequelizeModel, SequelizeShape } from './models'
import { fill, save, UNSAVED, valuesOf } from './saving'

/** What an association's method, such as `getPosts`, does. */
export interface Accessor {
  kind: string
  target: SequelizeModel
  isList: boolean
  foreignKey: string
  shape: Shape | undefined
}

export function modelIn([atom]: Value): SequelizeModel | undefined {
  return atom && (dataOf(behaviourOf(atom), 'model') as SequelizeModel | undefined)
}

export function liveOf({ maker }: SequelizeModel): unknown {
  return { $live: dataOf(maker, 'id') }
}

export function instance(fields: Value, shape: SequelizeShape, at: At): Value {
  const model = shape.model as SequelizeModel | undefined
  if (!model || shape.isRaw) return plainRecord(fields, { members: {} })
  const own = (name: string, { machine }: Pick<At, 'machine'>): Value | undefined => {
    const found = machine.probe('sequelize', 'own', liveOf(model), name) as LiveValue | undefined
    return found && machine.fromLive(found)
  }
  const behaviour: Acting & { model: SequelizeModel } = {
    library: 'sequelize',
    model,
    member(self, name, path, machine) {
      const isField =
        name in model.columns ||
        name in model.getters ||
        givenIn(valuesOf([self], path), path).fields.has(name)
      if (isField) return fieldOf([self], name, model, { machine, path })
      return own(name, { machine }) ?? (shape.isOpen ? unknown() : undefined)
    },
    call(name = '', call) {
      const method = own(name, call)
      return method
        ? call.machine.call(method, call.args, call.path, call)
        : callInstance(name, model, call)
    },
    assigned(name, value, machine, path) {
      if (name === '') store(value, model, { machine, path })
      // `delete` leaves a field in place, since it is the prototype that has it.
      const isDeleted =
        value.length === 1 &&
        value[0] !== UNDEFINED[0] &&
        value.every((atom) => isNullish(atom) && mayBeAbsent([atom], path))
      if (name in model.columns && !isDeleted)
        machine.assign(valuesOf(self, path), name, value, path)
      return name === '' || name in model.columns
    },
    spread: () => unknown(),
    json: writer(model, instance, (each, on) => on.machine.invoke(each, 'toJSON', [], on.path)),
  }
  const maker = at.machine.fromLive(model.maker).find((atom) => atom.kind === 'closure')
  const self: Value = at.machine.object({ dataValues: fields }, at.path, { behaviour, maker })
  return self
}

export function build(data: Value | undefined, model: SequelizeModel, at: At): Value {
  const isPreset = ([name, column]: [string, SequelizeModel['columns'][string]]): boolean =>
    !!column.hasDefault || (!!column.isVirtual && name in model.getters)
  const members = Object.fromEntries(Object.entries(model.columns).filter(isPreset))
  const self = rowOf([{ model, members }], { ...at, args: [], self: [], node: undefined }, instance)
  at.machine.assign(self, UNSAVED, literal(true), at.path)
  fill(self, data ?? [], model, at)
  return self
}

function fieldOf(self: Value, name: string, model: SequelizeModel, at: At): Value {
  const { machine, path } = at
  const getter = model.getters[name]
  if (!getter) return machine.member(valuesOf(self, path), name, path)
  // A getter may be a package's, of which nothing is known.
  return aside(machine.fromLive(getter), self, [literal(name)], at)
}

/** Follows `get({ plain: true })`, which passes over the `toJSON` of what is included. */
function plainOf(self: Value, model: SequelizeModel, at: At, isDeep: boolean, depth = 0): Value {
  const { machine, path } = at
  const copy = copyOfFields(valuesOf(self, path), model, at)
  const { fields } = givenIn(copy, path)
  for (const name of Object.keys(model.getters)) {
    const mayLack = !(name in model.columns) || mayBeAbsent(fields.get(name) ?? [], path)
    if (fields.has(name) || !(name in model.columns))
      machine.assign(
        copy,
        name,
        union(fieldOf(self, name, model, at), mayLack ? UNDEFINED : []),
        path,
      )
  }
  const inner = (value: Value): Value =>
    value.flatMap((atom) => {
      const related = modelIn([atom])
      if (related) return depth < 6 ? plainOf([atom], related, at, true, depth + 1) : unknown()
      const { element } = path.contentOf(atom)
      return element ? machine.arrayOf(inner(element), path) : atom
    })
  for (const [name, value] of isDeep ? fields : [])
    if (!(name in model.columns)) machine.assign(copy, name, inner(value), path)
  // Only where nothing of the model's own has a say is this what the model's component describes.
  return depth > 0 || !isDeep ? withModel(copy, model, at) : copy
}

function withModel(copy: Value, model: SequelizeModel, at: At): Value {
  const isPlain =
    Object.keys(model.getters).length === 0 &&
    !at.machine.probe('sequelize', 'own', liveOf(model), 'toJSON')
  return isPlain ? plainRecord(copy, { model, members: {} }) : copy
}

export function callInstance(
  name: string,
  model: SequelizeModel,
  call: Call,
): Outcome[] | undefined {
  const { machine, path, self, args } = call
  const [first, second = UNDEFINED] = args
  const key = stringOf(first)
  const values = valuesOf(self, path)
  if (name === 'get' && key) return give(call, fieldOf(self, key, model, call))
  // With nothing to work out it gives the values themselves, and a change to them is sent.
  if (name === 'get' && !first && Object.keys(model.getters).length === 0) return give(call, values)
  if (name === 'get' || name === 'toJSON')
    return give(
      call,
      plainOf(self, model, call, name === 'toJSON' || givenIn(first, path).fields.has('plain')),
    )
  if (name === 'getDataValue')
    return give(call, key ? machine.member(values, key, path) : unknown())
  if (/^(?:set|setDataValue|setAttributes|update)$/.test(name)) {
    if (!key) fill(self, first ?? [], model, call)
    else if (name === 'setDataValue' || key in model.columns)
      machine.assign(values, key, second, path)
    return name === 'update' ? save(self, first, model, call) : give(call, self)
  }
  if (name === 'save') return save(self, values, model, call)
  if (name === 'reload') {
    const shapes = variantsOf(first, call).map((each) =>
      machine.probe('sequelize', 'shape', liveOf(model), each),
    )
    // What it had included stays, and is read again.
    const included = [...givenIn(values, path).fields].filter(([each]) => !(each in model.columns))
    const fresh = valuesOf(rowOf(shapes as Shape[], call, instance), path)
    for (const [each, value] of first ? [] : included) machine.assign(fresh, each, value, path)
    for (const atom of self) path.put(atom, 'dataValues', fresh)
    return give(call, resolved(self))
  }
  if (name === 'increment' || name === 'decrement') return give(call, resolved(self))
  if (name === 'changed') return give(call, first ? boolean() : unknown())
  return /^(?:get|count|create|has)[A-Z]/.test(name) ? access(name, model, call) : undefined
}

function access(name: string, model: SequelizeModel, call: Call): Outcome[] | undefined {
  const { machine, path, args } = call
  const all = variantsOf(args[0], call).map(
    (each) =>
      machine.probe('sequelize', 'accessor', liveOf(model), name, each) as Accessor | undefined,
  )
  const [found] = all
  if (!found) return undefined
  if (found.kind === 'create') {
    const { columns } = found.target
    const self = build(args[0], found.target, call)
    const key = columns[found.foreignKey]
    if (key) machine.assign(self, found.foreignKey, valueOf(key, call), path)
    return save(self, args[0], found.target, call)
  }
  if (found.kind !== 'get')
    return give(call, resolved(found.kind === 'count' ? unknown(INTEGER) : boolean()))
  const row = rowOf(
    all.map((each) => each?.shape),
    call,
    instance,
  )
  return give(call, resolved(found.isList ? machine.arrayOf(row, path) : union(row, literal(null))))
}
