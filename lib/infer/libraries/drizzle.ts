import { dataOf } from '../live/descriptors'
import type { LiveValue } from '../live/protocol'
import { give, type Call } from '../run/machine'
import type { Outcome } from '../run/path'
import { resolved, UNDEFINED, unknown, type Value } from '../run/values'
import { columnsIn, modelOf, relationalShape, selectedShape, type Query } from './drizzle/tables'
import type { Library } from './library'
import { handle, INTEGER, rowOf, store, STRING, variantsOf } from './records'
import type { Member, Model, Shape } from './records'

const TOTALS: Partial<Record<string, Member>> = {
  count: { schema: INTEGER },
  countDistinct: { schema: INTEGER },
  sum: { schema: STRING, isNullable: true },
  avg: { schema: STRING, isNullable: true },
}

interface Statement extends Omit<Query, 'fields'> {
  kind: string
  /** The variants of what is selected or returned. A statement with none gives the driver's report. */
  selections?: unknown[]
}

export const drizzle: Library = {
  name: 'drizzle',
  packages: ['drizzle-orm'],
  recognise: (value) =>
    !!dataOf(value, 'selectDistinct') && !!dataOf(value, 'dialect') && !!dataOf(value, 'session'),
  probes: {
    model: (probing, table: unknown) => modelOf(table, probing),
    selected: (probing, query: Query) => selectedShape(query, probing),
    relational: (probing, db: unknown, key: string, options: unknown) =>
      relationalShape(db, key, options, probing),
    columns: (probing, table: unknown) =>
      columnsIn(table).map(([name, each]) => [name, probing.refer(each)]),
  },
  member: ({ live }, name) => (live?.library && name === 'query' ? finders(live.id) : undefined),
  call(call) {
    const { machine, path, self, args, name } = call
    const [first] = args
    const [db] = self
    const data = (): unknown => machine.toData(first, path)
    if (db?.kind !== 'foreign' || db.live?.library !== 'drizzle') {
      if (Object.hasOwn(TOTALS, name)) return give(call, handle({ $member: TOTALS[name] }))
      if (name !== 'getTableColumns') return undefined
      const columns = (machine.probe('drizzle', 'columns', data()) ?? []) as [string, LiveValue][]
      const entries = columns.map(([key, each]) => [key, machine.fromLive(each)] as const)
      return entries.length > 0
        ? give(call, machine.object(Object.fromEntries(entries), path))
        : undefined
    }
    if (name === 'transaction') return machine.call(first ?? [], [self], path)
    if (name === '$count') return give(call, resolved(unknown(INTEGER)))
    if (name.startsWith('select'))
      return give(
        call,
        builder({ kind: 'select', selections: variantsOf(args.at(-1), call), joins: [] }),
      )
    const isChange = /^(?:insert|update|delete)$/.test(name)
    return isChange ? give(call, builder({ kind: name, table: data(), joins: [] })) : undefined
  },
}

/** `db.query`, which has a finder for each table. */
function finders(id: number): Value {
  const finder = (key: string): Value =>
    handle(undefined, (name, call) => {
      const { machine, path, args } = call
      const shapes = variantsOf(args[0], call).map((each) =>
        machine.probe('drizzle', 'relational', { $live: id }, key, each),
      )
      const row = rowOf(shapes as Shape[], call)
      if (name === 'findMany') return give(call, pending(machine.arrayOf(row, path)))
      return name === 'findFirst' ? give(call, pending([...row, ...UNDEFINED])) : undefined
    })
  return handle(undefined, undefined, { member: (_, key) => finder(key) })
}

function pending(result: Value): Value {
  const awaited = (call: Call): Outcome[] => give(call, result)
  const run = (name = '', call: Call): Outcome[] | undefined =>
    /^(?:sync|execute)$/.test(name) ? give(call, name === 'sync' ? result : call.self) : undefined
  return handle(undefined, run, { awaited })
}

function builder(statement: Statement): Value {
  const { kind, table, selections, joins } = statement
  const isFilled = kind === 'insert'
  const row = (call: Call): Value => {
    const shapes = selections?.map((fields) =>
      call.machine.probe('drizzle', 'selected', { table, fields, joins }),
    )
    return rowOf((shapes ?? []) as Shape[], call)
  }
  const awaited = (call: Call): Outcome[] =>
    give(call, selections ? call.machine.arrayOf(row(call), call.path, isFilled) : unknown({}))
  const next = (name = '', call: Call): Outcome[] | undefined => {
    const { machine, path, args } = call
    const data = (): unknown => machine.toData(args[0], path)
    const then = (changes: Partial<Statement>): Outcome[] =>
      give(call, builder({ ...statement, ...changes }))
    if (/^(?:then|catch|finally)$/.test(name)) return undefined
    if (name === 'all') return awaited(call)
    if (name === 'get' && selections)
      return give(call, [...row(call), ...(isFilled ? [] : UNDEFINED)])
    if (/^(?:run|get|as|toSQL|getSQL|\$returningId)$/.test(name)) return give(call, unknown({}))
    if (name === 'from' && kind === 'select') return then({ table: data() })
    if (name.endsWith('Join')) return then({ joins: [...joins, [name, data()]] })
    if (name === 'returning') return then({ selections: variantsOf(args[0], call) })
    // An insert that may be passed over gives no row then.
    if (name === 'onConflictDoNothing') return then({ kind: 'update' })
    const model = /^(?:values|set)$/.test(name) && machine.probe('drizzle', 'model', table)
    if (model) store(args[0], model as Model, call)
    return give(call, call.self)
  }
  return handle(undefined, next, { awaited })
}
