// An entity in the reader: how it is made, filled, saved and written.
import { dataOf } from '../../live/descriptors'
import { behaviourOf, give, type Acting, type Call } from '../../run/machine'
import type { Outcome } from '../../run/path'
import { identityOf, isNullish, literal, NULL, text, TRUE, UNDEFINED } from '../../run/values'
import { union, unknown, type Closure, type Value } from '../../run/values'
import { acting, copyOfFields, givenIn, inOrder, mayBeAbsent, mayClash, mayHold } from '../records'
import { plainRecord, promised, store, valueOf, writer, written } from '../records'
import type { At, Column, Shape, Step } from '../records'
import type { Entity } from './entities'

/** The name of a property that is not written, and marks an entity whose row exists. */
const STORED = '\0stored'

export function entityIn([atom]: Value): Entity | undefined {
  return atom && (dataOf(behaviourOf(atom), 'entity') as Entity | undefined)
}

export function ownMethod(self: Value, name: string, { machine, path }: At): Value | undefined {
  const found = machine.member(self, name, path)
  return found.some(({ kind }) => kind === 'closure') ? found : undefined
}

function makerOf({ maker }: Entity, { machine }: At): Closure | undefined {
  return maker && machine.fromLive(maker).find((atom) => atom.kind === 'closure')
}

function asEntity(made: Value, entity: Entity, at: At): Value {
  const json = writer(entity, loaded, (self, on) => {
    const toJSON = ownMethod(self, 'toJSON', on)
    const outcomes = toJSON ? on.machine.call(toJSON, [], on.path, { self }) : give(on, self)
    return outcomes.map(({ path, value }) => ({
      path,
      value: value.flatMap((atom) =>
        self.some((each) => identityOf(each) === identityOf(atom))
          ? copyOfFields([atom], entity, { ...on, path })
          : atom,
      ),
    }))
  })
  const behaviour: Acting & { entity: Entity } = {
    library: 'typeorm',
    entity,
    json,
    member: (_, name) => (entity.lazy.includes(name) ? unknown() : undefined),
    assigned(name, value, machine, path) {
      // A whole body that is copied over a row changes no field's type, and removes none.
      if (name !== '' || !isStored(made, { machine, path })) return false
      store(value, entity, { machine, path })
      for (const atom of made) path.change(atom, { rest: value })
      return true
    },
  }
  return acting(made, { behaviour, maker: makerOf(entity, at) })
}

function isStored(self: Value, { path }: At): boolean {
  return self.every((atom) => path.contentOf(atom).properties.has(STORED))
}

function listeners(self: Value, entity: Entity, event: string, { machine }: At): Step[] {
  return entity.listeners
    .filter(([each]) => each === event)
    .map(
      ([, method]) =>
        (on: At['path']): Outcome[] =>
          machine
            .invoke(self, method, [], on)
            .flatMap((each) => machine.await(each.value, each.path)),
    )
}

/** Makes an entity of a row that has been read. */
export function loaded(fields: Value, shape: Shape, at: At): Value {
  const { machine, path } = at
  const entity = shape.model as Entity | undefined
  if (!entity) return plainRecord(fields, shape)
  const self = asEntity(fields, entity, at)
  machine.assign(self, STORED, TRUE, path)
  const steps = listeners(self, entity, 'after-load', at)
  if (steps.length === 0) return self
  // A row is a value and no set of paths, so the listeners' paths become choices in its fields.
  const { returned } = machine.attempt(() =>
    inOrder(path.fork(), steps).map((on) => ({ path: on, value: self })),
  )
  const all = returned.map((each) => givenIn(self, each.path).fields)
  for (const each of returned) path.births |= each.path.births
  for (const name of new Set(all.flatMap((each) => [...each.keys()])))
    machine.assign(self, name, union(...all.map((each) => each.get(name) ?? UNDEFINED)), path)
  return self
}

/** Follows `new` of an entity's class. */
export function construct(entity: Entity, args: Value[], at: At): Outcome[] {
  const { machine, path } = at
  const maker = makerOf(entity, at)
  // Without its library's mark it is constructed as any class is.
  const plain = maker?.live && { ...maker, live: { ...maker.live, library: undefined } }
  const outcomes = plain
    ? machine.call([plain], args, path, { isNew: true })
    : give(at, machine.object({}, path))
  return outcomes.map((each) => ({ path: each.path, value: asEntity(each.value, entity, at) }))
}

/** Copies columns and relations, and nothing else, as `create` and `merge` do. */
export function merge(self: Value, data: Value, entity: Entity, at: At): void {
  const { machine, path } = at
  const { fields, others } = givenIn(data, path)
  const before = givenIn(self, path).fields
  store(data, entity, at)
  for (const name of Object.keys({ ...entity.columns, ...entity.relations })) {
    const [given, old, column] = [fields.get(name), before.get(name), entity.columns[name]]
    if (given && old && column && mayBeAbsent(given, path) && !mayBeAbsent(old, path))
      machine.assign(
        self,
        name,
        union(
          old,
          given.filter((atom) => atom !== UNDEFINED[0]),
        ),
        path,
      )
    else if (given) machine.assign(self, name, given, path)
    else if (mayHold(others, name, at) && !old && column && !column.isGenerated)
      machine.assign(self, name, valueOf({ ...column, isOptional: true }, at), path)
  }
  // What holds the rest stays in reach of a validator that is given the entity.
  if (others.length > 0 && !isStored(self, at))
    for (const atom of self) path.change(atom, { rest: others })
}

/** Gives what `save` leaves in a column, or undefined where it leaves it out. */
function saved(
  value: Value | undefined,
  column: Column,
  isNew: boolean,
  at: At,
): Value | undefined {
  const isGiven = !!value && !value.every(isNullish)
  if (column.isOptional || column.shape) return value
  if (!isGiven)
    return isNew ? valueOf(column, at, loaded) : (value ?? (column.isNullable ? NULL : undefined))
  const all = column.isList ? valueOf(column, at) : written(value, column, at)
  // A new row has every column, and an empty one is set to null.
  const isFilled = isNew || column.isNullable
  return isFilled ? all.filter((atom) => atom !== UNDEFINED[0]) : all
}

/** Follows `save`, which fills in the object that it is given and gives it back. */
export function save(data: Value, entity: Entity, call: Call): Outcome[] {
  const { machine } = call
  return promised(call, () =>
    data.flatMap((atom) => {
      const path = data.length > 1 ? call.path.fork() : call.path
      if (atom.kind !== 'built' || !atom.isArray) return saveOne([atom], entity, { machine, path })
      const { element } = machine.elementsOf([atom], path)
      return element
        .flatMap((each) => saveOne([each], entity, { machine, path: path.fork() }))
        .map((each) => ({ path: each.path, value: machine.arrayOf(each.value, each.path) }))
        .concat(element.length === 0 ? give({ path }, [atom]) : [])
    }),
  )
}

function saveOne(given: Value, entity: Entity, at: At): Outcome[] {
  const { machine } = at
  const { fields, others } = givenIn(given, at.path)
  store(given, entity, at)
  if (mayClash(given, entity, at)) {
    const path = at.path.fork()
    const fields = { message: text(), query: text(), parameters: unknown(), driverError: unknown() }
    const error = machine.error(['QueryFailedError', 'TypeORMError'], fields, path)
    // The driver's own fields, such as `code`, are copied onto it.
    for (const atom of error) path.change(atom, { rest: [{ kind: 'unknown', truth: true }] })
    machine.assign(error, '\0name', literal('QueryFailedError'), path)
    machine.throw(error, path)
  }
  const hasKey = Object.entries(entity.columns).some(
    ([name, { isKey, isGenerated }]) => isKey && isGenerated && fields.has(name),
  )
  // What is not known may be a row that has been read, with its hidden columns left out.
  const isKnown = others.every(({ kind }) => kind === 'input')
  if (given.some(({ kind }) => kind !== 'built' && kind !== 'input')) return give(at, unknown())
  const isNew = !isStored(given, at) && !hasKey
  const self = given[0]?.kind === 'built' ? given : machine.object({}, at.path)
  const event = isNew ? 'insert' : 'update'
  const on = (when: string): Step[] =>
    entityIn(self) ? listeners(self, entity, `${when}-${event}`, at) : []
  const fill = (path: At['path']): Outcome[] => {
    const now = givenIn(self, path).fields
    for (const [name, column] of Object.entries(entity.columns)) {
      const mayBeGiven = mayHold(others, name, at) && !now.has(name) && !column.isGenerated
      const value = mayBeGiven ? valueOf({ ...column, isOptional: true }, at) : now.get(name)
      const result = saved(value, column, isNew && (isKnown || !entity.hidden.includes(name)), {
        machine,
        path,
      })
      if (result) machine.assign(self, name, result, path)
    }
    for (const atom of self) path.change(atom, { rest: undefined })
    machine.assign(self, STORED, TRUE, path)
    return give({ path }, self)
  }
  const named = (value: Value): Value =>
    entityIn(value) ? value : plainRecord(value, { model: entity, members: {} })
  return inOrder(at.path, [...on('before'), fill, ...on('after')]).map((path) => ({
    path,
    value: named(self),
  }))
}
