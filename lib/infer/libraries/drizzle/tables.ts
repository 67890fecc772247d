// Runs in the app's thread: reads tables, and what a query selects of them.
import { asArray, asObject, type JsonObject } from '../../../schema/json'
import { dataOf } from '../../live/descriptors'
import type { Probing } from '../library'
import { BOOLEAN, DATE_TIME, entriesOf, INTEGER, isUnknown, NUMBER, optionsIn } from '../records'
import { STRING, uncertain, UUID } from '../records'
import type { Column, Member, Model, Shape } from '../records'

const MAX_DEPTH = 6
const COLUMNS = Symbol.for('drizzle:Columns')
const NAME = Symbol.for('drizzle:Name')
const BY_KIND: Partial<Record<string, JsonObject>> = {
  string: STRING,
  number: NUMBER,
  boolean: BOOLEAN,
  date: DATE_TIME,
  bigint: { type: ['integer', 'string'] },
  buffer: { type: 'object' },
}

/** The calls of one query that have a say in its rows. */
export interface Query {
  table?: unknown
  fields?: unknown
  joins: [kind: string, table: unknown][]
}

export function columnsIn(table: unknown): [string, unknown][] {
  return entriesOf(dataOf(table, COLUMNS))
}

function schemaOf(column: unknown): JsonObject {
  const [kind, type] = [String(dataOf(column, 'dataType')), String(dataOf(column, 'columnType'))]
  const values = asArray(dataOf(column, 'enumValues'))
  const base = dataOf(column, 'baseColumn')
  if (base) return { type: 'array', items: schemaOf(base) }
  if (values.length > 0) return { ...STRING, enum: values }
  if (type === 'PgUUID') return UUID
  return kind === 'number' && /Int|Serial|Year/.test(type) ? INTEGER : (BY_KIND[kind] ?? {})
}

function columnOf(column: unknown, name = ''): Column {
  const { notNull, hasDefault, primary, isUnique, generated } = asObject(column)
  const isStamp = /^(?:created|updated)_?at$/i.test(name)
  return {
    schema: schemaOf(column),
    isNullable: !notNull,
    isUnique: !!isUnique,
    isGenerated: !!generated || (!!hasDefault && (!!primary || isStamp)),
  }
}

export function modelOf(table: unknown, probing: Probing): Model | undefined {
  const entries = columnsIn(table).map(([name, each]) => [name, columnOf(each, name)] as const)
  if (entries.length === 0) return undefined
  const columns = Object.fromEntries(entries)
  const named = probing.nameOf(table as object) ?? {
    name: String(dataOf(table, NAME)),
    file: 'drizzle',
  }
  const model: Model = { ...named, columns, whole: { members: columns } }
  model.whole.model = model
  return model
}

export function selectedShape(
  { table, fields, joins }: Query,
  probing: Probing,
): Shape | undefined {
  const tables = [table, ...joins.map(([, each]) => each)]
  const mayBeMissing = (one: unknown): boolean =>
    joins.some(([kind, joined], index) =>
      joined === one
        ? /^(?:left|full)/.test(kind)
        : /^(?:right|full)/.test(kind) && tables.indexOf(one) <= index,
    )
  const memberOf = (field: unknown, depth: number): Member => {
    const whole = modelOf(field, probing)?.whole
    if (whole) return { shape: whole, isNullable: mayBeMissing(field) }
    if (dataOf(field, '$member')) return dataOf(field, '$member') as Member
    if (dataOf(field, 'columnType')) {
      const column = columnOf(field)
      return { ...column, isNullable: !!column.isNullable || mayBeMissing(dataOf(field, 'table')) }
    }
    const entries =
      dataOf(field, 'constructor') === Object && depth < MAX_DEPTH
        ? entriesOf(field).filter(([, each]) => each)
        : []
    if (entries.length === 0) return {}
    // A group of columns of one table that is not matched is null as a whole.
    const owners = new Set(entries.map(([, each]) => dataOf(each, 'table')))
    const isNullable =
      depth > 0 && owners.size === 1 && [...owners].every((each) => each && mayBeMissing(each))
    const members = entries.map(
      ([name, each]) => [name, isNullable ? columnOf(each) : memberOf(each, depth + 1)] as const,
    )
    const model = depth === 0 ? modelOf(table, probing) : undefined
    return {
      shape: { model, members: Object.fromEntries(members), isOpen: isUnknown(field) },
      isNullable,
    }
  }
  if (fields !== undefined) return memberOf(fields, 0).shape
  if (joins.length === 0) return modelOf(table, probing)?.whole
  const known = tables.filter((each) => dataOf(each, NAME))
  const members = known.map((each) => [String(dataOf(each, NAME)), memberOf(each, 1)] as const)
  return { members: Object.fromEntries(members), isOpen: known.length < tables.length }
}

/** Gives the shape of what `db.query[key]` finds. */
export function relationalShape(
  db: unknown,
  key: string,
  options: unknown,
  probing: Probing,
  depth = 0,
): Shape | undefined {
  const { schema, fullSchema } = asObject(dataOf(db, '_'))
  const model = modelOf(dataOf(fullSchema, key), probing)
  if (!model || depth > MAX_DEPTH) return undefined
  const { columns, with: related, extras } = optionsIn(options)
  const flags = optionsIn(columns)
  const values = Object.values(flags).filter((each) => each !== undefined)
  // One column that is asked for leaves out all others, and so does an empty list.
  const isPicking = columns !== undefined && (values.length === 0 || values.includes(true))
  const members: Record<string, Member> = Object.fromEntries(
    Object.entries(model.columns).filter(([name]) =>
      isPicking ? flags[name] === true : flags[name] === undefined,
    ),
  )
  for (const [name] of entriesOf(extras)) members[name] = {}
  for (const [name, how] of entriesOf(related).filter(([, each]) => each)) {
    const relation = asObject(dataOf(schema, key, 'relations', name))
    const [target = ''] =
      entriesOf(fullSchema).find(([, each]) => each === relation.referencedTable) ?? []
    const isList = !('isNullable' in relation)
    // Drizzle's `isNullable` is true where every column of the key is required.
    const isNullable = !isList && !(relation.config && relation.isNullable)
    members[name] = {
      shape: relationalShape(db, target, how, probing, depth + 1),
      isList,
      isNullable,
    }
  }
  const shape = { model, members, isOpen: [columns, related].some(isUnknown) || !!extras }
  return isUnknown(options) && !columns ? uncertain(shape) : shape
}
