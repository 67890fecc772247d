import { dataOf } from '../live/descriptors'
import { give, type Call } from '../run/machine'
import type { Outcome } from '../run/path'
import { boolean, constantOf, NULL, resolved, UNDEFINED, unknown, type Value } from '../run/values'
import type { Library } from './library'
import { entriesOf, givenIn, handle, inOrder, INTEGER, noteSearch, optionsIn } from './records'
import { promised, rowOf, store, variantsOf, type Shape } from './records'
import { build, callInstance, instance, modelIn, type Accessor } from './sequelize/instances'
import { addJunction, associationsOf, isModel, modelOf, shapeOf } from './sequelize/models'
import type { SequelizeModel } from './sequelize/models'
import { hooks, refuse, save } from './sequelize/saving'

export const sequelize: Library = {
  name: 'sequelize',
  packages: ['sequelize', 'sequelize-typescript'],
  recognise: isModel,
  probes: {
    model: (probing, model: unknown) => modelOf(model, probing),
    shape: (probing, model: unknown, options: unknown) => shapeOf(model, options, probing),
    /** A method that the app has given a model's instances. */
    own(probing, model: object, name: string) {
      const found = name === 'constructor' ? model : dataOf(model, 'prototype', name)
      const isOwn = typeof found === 'function' && (found === model || probing.isOwn(found))
      return isOwn ? probing.refer(found) : undefined
    },
    accessor(probing, model: object, name: string, options: unknown): Accessor | undefined {
      for (const association of associationsOf(model)) {
        const [kind] = entriesOf(association.accessors).find(([, each]) => each === name) ?? []
        const target = kind && modelOf(association.target, probing)
        if (!target) continue
        const shape = shapeOf(association.target, options, probing)
        const attributes = optionsIn(options).joinTableAttributes
        if (shape) addJunction(shape, association, { attributes }, probing)
        const foreignKey = String(association.foreignKey)
        return { kind, target, shape, foreignKey, isList: !!association.isMultiAssociation }
      }
      return undefined
    },
  },
  call(call) {
    const { machine, path, self, args, name, callee } = call
    const own = modelIn(self)
    if (own) return callInstance(name, own, call)
    const work = args.at(-1) ?? []
    if (name === 'transaction' && work.some(({ kind }) => kind === 'closure'))
      return promised(call, () => machine.call(work, [handle(undefined)], path))
    const [holder] = call.isNew ? [callee] : self
    const live = holder?.kind === 'closure' || holder?.kind === 'foreign' ? holder.live : undefined
    if (live?.library !== 'sequelize') return undefined
    return callModel(call.isNew ? 'build' : name, { $live: live.id }, call)
  },
}

/** `target` is the model as a probe takes it. */
function callModel(name: string, target: object, call: Call): Outcome[] | undefined {
  const { machine, path, args } = call
  const [first = UNDEFINED, second] = args
  const model = machine.probe('sequelize', 'model', target) as SequelizeModel | undefined
  if (!model) return undefined
  const answer = (value: Value): Outcome[] => give(call, resolved(value))
  const pair = (a: Value, b: Value): Outcome[] => answer(machine.array([a, b], path))
  const options = /^findBy(?:Pk|Id)$/.test(name) ? second : first
  const { fields } = givenIn(options, path)
  const row = (): Value => {
    const shapes = variantsOf(options, call).map((each) =>
      machine.probe('sequelize', 'shape', target, each),
    )
    return rowOf(shapes as Shape[], call, instance)
  }
  const found = (rows: Value, result = rows): Outcome[] =>
    promised(call, () =>
      inOrder(path, hooks(['afterFind'], model, rows, call)).map((on) => ({
        path: on,
        value: result,
      })),
    )
  const count = (): Value => unknown(fields.has('group') ? { type: 'array' } : INTEGER)

  switch (name) {
    case 'scope':
    case 'unscoped':
      return give(call, scoped(target, call))
    case 'findAll':
      return found(machine.arrayOf(row(), path))
    case 'findOne':
    case 'findByPk':
    case 'findById':
      noteSearch(model, call)
      return found([...row(), ...(constantOf(fields.get('rejectOnEmpty')) ? [] : NULL)])
    case 'findAndCountAll': {
      const rows = machine.arrayOf(row(), path)
      return found(rows, machine.object({ count: count(), rows }, path))
    }
    case 'count':
      return answer(count())
    case 'destroy':
      return answer(unknown(INTEGER))
    case 'build':
      return give(call, build(first, model, call))
    case 'create':
      return save(build(first, model, call), first, model, call)
    case 'bulkCreate':
      store(first, model, call, true)
      return answer(
        machine.arrayOf(rowOf([{ model, members: {}, isOpen: true }], call, instance), path),
      )
    case 'findOrCreate':
    case 'findCreateFind': {
      const old = row()
      const made = build(fields.get('defaults'), model, call)
      for (const [key, value] of givenIn(fields.get('where'), path).fields)
        machine.assign(made, key, value, path)
      return promised(call, () =>
        save(made, undefined, model, call)
          .flatMap((each) => machine.await(each.value, each.path))
          .flatMap((each) => give(each, machine.array([[...old, ...made], boolean()], each.path))),
      )
    }
    case 'upsert':
      store(first, model, call)
      return pair(unknown(), unknown())
    case 'update':
      store(first, model, call)
      return promised(call, () => {
        refuse(first, model, false, call)
        const all = { model, members: model.columns }
        const isReturned = model.isReturned && givenIn(second, path).fields.has('returning')
        const row = isReturned ? rowOf([all], call, instance) : undefined
        const rows =
          row && (givenIn(second, path).fields.has('plain') ? row : machine.arrayOf(row, path))
        return give(
          call,
          rows
            ? machine.array([unknown(INTEGER), rows], path)
            : unknown({ type: 'array', items: INTEGER }),
        )
      })
    default:
      return undefined
  }
}

function scoped(target: object, { args, ...at }: Call): Value {
  const $model = dataOf(target, '$model') ?? target
  const $scopes = args.map((each) => {
    const [only, other] = variantsOf(each, at)
    return other === undefined ? only : { $unknown: true }
  })
  const data = { $model, $scopes }
  return handle(data, (name = '', call) => {
    const { machine, path } = call
    const model = machine.probe('sequelize', 'model', data) as SequelizeModel | undefined
    const own = machine.member(machine.fromLive(model?.maker), name, path)
    const isOwn = own.some(({ kind }) => kind === 'closure')
    return isOwn ? machine.call(own, call.args, path, call) : callModel(name, data, call)
  })
}
