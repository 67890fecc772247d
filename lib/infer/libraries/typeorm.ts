import { dataOf, isObjectLike } from '../live/descriptors'
import { give, type Acting, type Call } from '../run/machine'
import type { Outcome } from '../run/path'
import { boolean, literal, NULL, rejected, resolved, text, UNDEFINED, union } from '../run/values'
import { unknown, type Value } from '../run/values'
import type { Library } from './library'
import { givenIn, handle, INTEGER, noteSearch, recordOf, rowOf, store, variantsOf } from './records'
import type { At, Shape } from './records'
import { noted, type Entity } from './typeorm/entities'
import { construct, entityIn, loaded, merge, ownMethod, save } from './typeorm/instances'
import { builtShape, foundShape, modelOf } from './typeorm/selection'

const GIVES_MANAGER = /^(?:get(?:Mongo)?Manager|getConnection|create(?:QueryRunner|EntityManager))$/
const SHAPING = /^(?:from|select|addSelect|(?:left|inner)Join\w*|load(?:Relation|AllRelation)\w+)$/
const STEPS = '\0steps'

export const typeorm: Library = {
  name: 'typeorm',
  packages: ['typeorm'],
  recognise: (value) =>
    typeof value === 'function'
      ? noted('tables').some(({ target }) => target === value)
      : !!dataOf(value, 'createQueryBuilder') &&
        !!(dataOf(value, 'findAndCount') ?? dataOf(value, 'getTreeRepository')),
  probes: {
    model: (probing, target: unknown) => modelOf(target, probing),
    found: (probing, target: unknown, options: unknown) => foundShape(target, options, probing),
    built: (probing, steps: unknown) => builtShape(steps, probing),
    /** Before 0.3, what is not found is undefined. */
    isOld: (probing, file: string) => {
      const exported = file.includes('.') ? probing.loaded(file, 'typeorm') : undefined
      return isObjectLike(exported) && !('DataSource' in exported)
    },
  },
  call(call) {
    const { machine, path, args, name, callee } = call
    if (call.isNew && name === 'Repository')
      return give(call, machine.object({ target: args[0] ?? [], manager: manager() }, path))
    if (!call.isNew) return method(name, call)
    const entity = callee.live?.library && entityOf({ $live: callee.live.id }, call)
    return entity ? construct(entity, args, call) : undefined
  },
}

function entityOf(target: unknown, { machine }: At): Entity | undefined {
  return machine.probe('typeorm', 'model', target) as Entity | undefined
}

/** A data source, a manager or a query runner, which are told the entity in each call. */
function manager(): Value {
  return handle(undefined, (name = '', call) => method(name, call), {
    member: (_, name) => (/^(?:manager|connection)$/.test(name) ? manager() : undefined),
  })
}

function repository(target: Value, { machine, path }: At, isCustom: boolean): Value {
  const maker = isCustom ? target.find((atom) => atom.kind === 'closure') : undefined
  const behaviour: Acting = {
    library: 'typeorm',
    call: (name = '', call) => (ownMethod(call.self, name, call) ? undefined : method(name, call)),
  }
  return machine.object({ target, manager: manager() }, path, { behaviour, maker })
}

/** Follows a method of anything of the package's, or one of its functions. */
function method(name: string, call: Call): Outcome[] | undefined {
  const { machine, path, self, args } = call
  const [first = UNDEFINED] = args
  if (/^get(?:Tree|Mongo|Custom)?Repository$/.test(name))
    return give(call, repository(args.length > 0 ? first : self, call, name.includes('Custom')))
  if (GIVES_MANAGER.test(name)) return give(call, manager())
  if (name === 'withRepository') return give(call, first)
  if (name === 'transaction') return machine.call(args.at(-1) ?? [], [manager()], path)

  const own = entityIn(self)
  if (own) return name === 'save' ? save(self, own, call) : give(call, resolved(self))
  const held = self[0]?.kind === 'built' ? machine.member(self, 'target', path) : self
  const named = (target: Value): Entity | undefined =>
    target[0]?.kind === 'built' ? undefined : entityOf(machine.toData(target, path), call)
  const ofSelf = named(held)
  const entity = ofSelf ?? named(first)
  if (name === 'createQueryBuilder') {
    const [target, alias = literal(entity?.name)] = ofSelf ? [held, args[0]] : [first, args[1]]
    const steps = entity
      ? [
          [literal('from'), target, alias],
          [literal('select'), alias],
        ]
      : []
    return give(call, builder(steps, entity, call))
  }
  if (entity)
    return query(name, ofSelf ? held : first, entity, { ...call, args: args.slice(ofSelf ? 0 : 1) })
  const { element } =
    first[0]?.kind === 'built' && first[0].isArray
      ? machine.elementsOf(first, path)
      : { element: first }
  const implied = entityIn(element)
  return implied && name === 'save' ? save(first, implied, call) : undefined
}

function query(name: string, target: Value, entity: Entity, call: Call): Outcome[] | undefined {
  const { machine, path, args } = call
  const [first = UNDEFINED, second] = args
  const answer = (value: Value): Outcome[] => give(call, resolved(value))
  const row = (): Value => {
    // An id or plain conditions may stand where the options do, or before them.
    const given = /By(?:OrFail)?$/.test(name) ? UNDEFINED : (second ?? first)
    const isId = (atom: Value[number]): boolean =>
      atom.kind === 'input' || (atom.kind === 'unknown' && name.startsWith('findOne'))
    const shapes = variantsOf(given.every(isId) ? UNDEFINED : given, call).map(
      (each) => machine.probe('typeorm', 'found', machine.toData(target, path), each) as Shape,
    )
    return rowOf(shapes, call, loaded)
  }
  if (name.startsWith('findOne') || name.startsWith('exist')) noteSearch(entity, call)
  if (name.startsWith('findOne')) return one(row, name.endsWith('OrFail'), entity, call)
  if (/^find(?:By|ByIds)?$/.test(name)) return answer(machine.arrayOf(row(), path))
  if (name.startsWith('findAndCount')) return answer(counted(row(), call))
  if (/^count(?:By)?$/.test(name)) return answer(unknown(INTEGER))
  if (/^exists?(?:By)?$/.test(name)) return answer(boolean())
  if (name === 'save') return save(first, entity, call)
  if (name === 'merge') {
    for (const data of args.slice(1)) merge(first, data, entity, call)
    return give(call, first)
  }
  if (name === 'create') {
    const isMany = first.some((atom) => atom.kind === 'built' && atom.isArray)
    const data = isMany ? machine.elementsOf(first, path).element : first
    return construct(entity, [], call).map((each) => {
      merge(each.value, data, entity, { machine, path: each.path })
      return isMany ? { ...each, value: machine.arrayOf(each.value, each.path) } : each
    })
  }
  if (name === 'preload') {
    store(first, entity, call)
    return answer([...rowOf([entity.whole], call, loaded), ...UNDEFINED])
  }
  if (name === 'remove') {
    for (const [key, { isKey }] of Object.entries(entity.columns))
      if (isKey) machine.assign(first, key, UNDEFINED, path)
    return answer(first)
  }
  if (name === 'softRemove' || name === 'recover') return answer(first)
  if (/^(?:insert|upsert|update)$/.test(name))
    store(name === 'update' ? second : first, entity, call)
  const result = resultOf(name, call)
  return result && answer(result)
}

/** Gives the report of a statement that changes rows. */
function resultOf(name: string, at: At): Value | undefined {
  const [list, raw] = [{ schema: { type: 'array' } }, {}]
  const affected = { schema: INTEGER, isOptional: true }
  if (name === 'delete') return recordOf({ members: { raw, affected } }, at)
  if (/^(?:insert|upsert)$/.test(name))
    return recordOf({ members: { identifiers: list, generatedMaps: list, raw } }, at)
  const isUpdate = /^(?:update|softDelete|restore|increment|decrement)$/.test(name)
  return isUpdate ? recordOf({ members: { generatedMaps: list, raw, affected } }, at) : undefined
}

function counted(row: Value, { machine, path }: At): Value {
  return machine.array([machine.arrayOf(row, path), unknown(INTEGER)], path)
}

function one(
  row: () => Value,
  orFails: boolean,
  entity: Entity | undefined,
  call: Call,
): Outcome[] {
  const { machine, node } = call
  if (!orFails) {
    const isOld = machine.probe(
      'typeorm',
      'isOld',
      node?.getSourceFile().fileName ?? entity?.file ?? '',
    )
    return give(call, resolved([...row(), ...(isOld ? UNDEFINED : NULL)]))
  }
  const path = call.path.fork()
  const fields = { '\0name': literal('EntityNotFoundError'), message: text() }
  const error = machine.error(['EntityNotFoundError', 'TypeORMError'], fields, path)
  return [...give(call, resolved(row())), { path, value: rejected(error) }]
}

/** A builder keeps its calls on the path, since it is often added to under a condition. */
function builder(start: Value[][], known: Entity | undefined, at: At): Value {
  let entity = known
  let statement = 'select'
  const call: Acting['call'] = (name = '', inner) => {
    const { machine, path, self, args } = inner
    const steps = givenIn(self, path).fields.get(STEPS) ?? []
    const answer = (value: Value): Outcome[] => give(inner, resolved(value))
    const row = (): Value => {
      const shapes = variantsOf(steps, inner).map((each) => machine.probe('typeorm', 'built', each))
      return rowOf(shapes as Shape[], inner, loaded)
    }
    if (name.startsWith('getOne')) {
      if (entity) noteSearch(entity, inner)
      return one(row, name.endsWith('OrFail'), entity, inner)
    }
    if (name === 'getMany') return answer(machine.arrayOf(row(), path))
    if (name === 'getManyAndCount') return answer(counted(row(), inner))
    if (name === 'getCount') return answer(unknown(INTEGER))
    if (name === 'getExists') return answer(boolean())
    if (name === 'getRawMany') return answer(machine.arrayOf(unknown({ type: 'object' }), path))
    if (name === 'execute') return answer(resultOf(statement, inner) ?? unknown())
    if (/^(?:get|stream$|subQuery$|relation$)/.test(name)) return give(inner, unknown())

    if (resultOf(name, inner)) statement = name
    if (/^(?:into|update|from)$/.test(name))
      entity ??= entityOf(machine.toData(args[0], path), inner)
    if (entity && /^(?:set|values)$/.test(name)) store(args[0], entity, inner)
    if (SHAPING.test(name)) {
      const step = machine.array([literal(name), ...args.slice(0, 2)], path)
      const longer = steps.map((each) =>
        machine.array([...(path.contentOf(each).items ?? []), step], path),
      )
      machine.assign(self, STEPS, union(...longer), path)
    }
    return give(inner, self)
  }
  const { machine, path } = at
  const steps = machine.array(
    start.map((each) => machine.array(each, path)),
    path,
  )
  return machine.object({ [STEPS]: steps }, path, {
    behaviour: { library: 'typeorm', call } as Acting,
  })
}
