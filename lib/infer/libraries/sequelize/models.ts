// Runs in the app's thread: reads a model, and what a query's options and scopes select of it.
import { asArray, asObject, isObject, type JsonObject } from '../../../schema/json'
import { dataOf, isObjectLike } from '../../live/descriptors'
import type { LiveValue } from '../../live/protocol'
import type { Probing } from '../library'
import { BOOLEAN, DATE, DATE_TIME, entriesOf, INTEGER, isUnknown, NUMBER } from '../records'
import { NUMERIC, optionsIn, STRING, uncertain, UUID } from '../records'
import type { Column, Member, Model, Shape } from '../records'

const MAX_DEPTH = 6
const TYPES: [RegExp, JsonObject][] = [
  [/^(?:STRING|CHAR|TEXT|CITEXT|TIME|INET|CIDR|MACADDR)$|^(?:VAR)?CHAR/, STRING],
  [/^(?:INT|INTEGER|(?:TINY|SMALL|MEDIUM)INT)\b/, INTEGER],
  [/^(?:FLOAT|DOUBLE|REAL|NUMBER)\b/, NUMBER],
  [/^BOOLEAN$/, BOOLEAN],
  [/^(?:DATE|DATETIME|TIMESTAMP)$/, DATE_TIME],
  [/^DATEONLY$/, DATE],
  [/^UUID/, UUID],
]

export interface SequelizeModel extends Model {
  columns: Record<string, Column & { isVirtual?: boolean; isChecked?: boolean }>
  getters: Record<string, LiveValue>
  /** The app's functions for the hooks that may change what is sent. */
  hooks: Record<string, LiveValue[]>
  /** Whether a setter or a hook may fill a column that the code does not name. */
  fillsItself: boolean
  /** Whether the database gives back the whole row that it has stored. */
  isReturned: boolean
}

export interface SequelizeShape extends Shape {
  isRaw?: boolean
}

/** A model, and what `scope()` was given if the handler has called it. */
interface Scoped {
  $model: object
  $scopes: unknown[]
}

export function isModel(value: unknown): value is object {
  return (
    typeof value === 'function' && !!dataOf(value, 'rawAttributes') && !!dataOf(value, 'findAll')
  )
}

function classOf(given: unknown): object | undefined {
  let model = dataOf(given, '$model') ?? given
  // A model with a scope is a class that extends it.
  while (isModel(model) && !Object.hasOwn(model, 'rawAttributes'))
    model = Object.getPrototypeOf(model)
  return isModel(model) ? model : undefined
}

function dialectOf(model: object): unknown {
  const options = asObject(dataOf(model, 'sequelize', 'options'))
  // With no driver, routebook's stand-in has guessed it.
  return options.dialect === 'postgres' && dataOf(options.dialectModule, 'verbose')
    ? ''
    : options.dialect
}

function typeOf(type: unknown, dialect: unknown): Column {
  const key = typeof type === 'string' ? type.toUpperCase() : String(dataOf(type, 'key'))
  const values = asArray(dataOf(type, 'values'))
  if (key === 'ENUM') return { schema: values.length > 0 ? { ...STRING, enum: values } : STRING }
  if (key === 'VIRTUAL') return typeOf(dataOf(type, 'returnType'), dialect)
  if (key === 'ARRAY')
    return { schema: { type: 'array', items: typeOf(dataOf(type, 'type'), dialect).schema } }
  if (/^(?:BIGINT|DECIMAL)/.test(key)) {
    const isText = dialect === 'postgres' || (dialect === 'mysql' && key === 'DECIMAL')
    return { schema: isText ? STRING : dialect === 'sqlite' ? NUMBER : NUMERIC, given: NUMERIC }
  }
  const schema = TYPES.find(([pattern]) => pattern.test(key))?.[1] ?? {}
  return { schema, given: schema === DATE_TIME ? STRING : undefined }
}

const models = new WeakMap<object, SequelizeModel>()

export function modelOf(given: unknown, probing: Probing): SequelizeModel | undefined {
  const maker = classOf(given)
  if (!maker || models.has(maker)) return maker && models.get(maker)
  const stamps = asObject(dataOf(maker, '_timestampAttributes'))
  const columns = entriesOf(dataOf(maker, 'rawAttributes')).map(([name, each]) => {
    const { type, allowNull, primaryKey, autoIncrement, defaultValue, unique, validate } =
      asObject(each)
    const { get, set } = asObject(each)
    const isVirtual = dataOf(type, 'key') === 'VIRTUAL'
    const isStamp = Object.values(stamps).includes(name)
    const isGenerated = isStamp || !!autoIncrement || (!!primaryKey && defaultValue !== undefined)
    const column: SequelizeModel['columns'][string] = {
      ...typeOf(type, dialectOf(maker)),
      isNullable: isStamp ? name === stamps.deletedAt : allowNull !== false && !primaryKey,
      hasDefault: (isGenerated && name !== stamps.deletedAt) || defaultValue !== undefined,
      isGenerated: isGenerated || (isVirtual && !!get && !set),
      isUnique: !!unique,
      isVirtual,
      isChecked: entriesOf(validate).some(([rule]) => !rule.startsWith('_')),
    }
    return [name, column] as const
  })
  const hooks = entriesOf(dataOf(maker, 'options', 'hooks')).map(([name, all]) => {
    const functions = [all].flat().map((each) => dataOf(each, 'fn') ?? each)
    return [
      name,
      functions.filter((each) => typeof each === 'function').map((each) => probing.refer(each)),
    ] as const
  })
  const getters = entriesOf(dataOf(maker, 'prototype', '_customGetters'))
  const name = String(dataOf(maker, 'name'))
  const model: SequelizeModel = {
    name: name.charAt(0).toUpperCase() + name.slice(1),
    file: 'sequelize',
    maker: probing.refer(maker),
    columns: Object.fromEntries(columns),
    getters: Object.fromEntries(getters.map(([key, get]) => [key, probing.refer(get)])),
    hooks: Object.fromEntries(hooks),
    fillsItself:
      !!dataOf(maker, 'prototype', '_hasCustomSetters') ||
      hooks.some(([key, all]) => key.startsWith('before') && all.length > 0),
    isReturned: dialectOf(maker) === 'postgres',
    whole: { members: {} },
  }
  models.set(maker, model)
  model.whole = shapeOf(maker, {}, probing) ?? model.whole
  return model
}

/** Lists the options that a model's scopes add. A function is not run, and so is not known. */
function scopesOf(given: unknown): unknown[] {
  const { $model, $scopes } = asObject(given) as Partial<Scoped>
  if (!$scopes) return [dataOf(given, '_scope')]
  const options = asObject(dataOf($model, 'options'))
  return $scopes.flat().map((each) => {
    const name: unknown = [dataOf(each, 'method')].flat()[0] ?? each
    if (typeof name !== 'string') return each
    const scope = name === 'defaultScope' ? options.defaultScope : dataOf(options.scopes, name)
    if (typeof scope !== 'function') return scope
    return /attributes|include/.test(Function.prototype.toString.call(scope))
      ? { $unknown: true }
      : {}
  })
}

/** Merges `attributes` as Sequelize does: lists join, and otherwise the later one wins. */
function mergeAttributes(before: unknown, next: unknown): unknown {
  if (Array.isArray(before) && Array.isArray(next)) return [before, next].flat()
  if (!isObject(before) || !isObject(next) || isUnknown(next)) return next ?? before
  const both = (key: string): unknown[] =>
    [before, next].flatMap((each) => optionsIn(each)[key] ?? [])
  return { include: both('include'), exclude: both('exclude') }
}

function membersOf({ columns }: SequelizeModel, attributes: unknown): Shape {
  const { include = [], exclude = [] } = optionsIn(attributes)
  const excluded = [exclude].flat()
  const isVague = isUnknown(attributes) || excluded.some(isUnknown)
  const others = isVague ? [] : Object.keys(columns).filter((name) => !excluded.includes(name))
  const listed: unknown[] = Array.isArray(attributes) ? attributes : [others, include].flat()
  const shape: Shape = { members: {}, isOpen: isVague }
  for (const each of listed) {
    const [source, name = source] = Array.isArray(each) ? asArray(each) : [each]
    if (typeof name !== 'string') shape.isOpen = true
    else shape.members[name] = (typeof source === 'string' && columns[source]) || {}
  }
  return shape
}

export function shapeOf(
  given: unknown,
  options: unknown,
  probing: Probing,
  depth = 0,
): SequelizeShape | undefined {
  const [model, maker] = [modelOf(given, probing), classOf(given)]
  if (!model || !maker || depth > MAX_DEPTH) return undefined
  const sources = [...scopesOf(given), options]
  const all = sources.map(optionsIn)
  const attributes = all.map((each) => each.attributes).reduce(mergeAttributes)
  const shape: SequelizeShape = { ...membersOf(model, attributes), model }
  const includes = all.flatMap((each) => each.include ?? [])
  shape.isRaw = depth === 0 && all.some(({ raw }) => raw === true)
  for (const [name, member] of Object.entries(shape.members)) {
    const { isVirtual } = model.columns[name] ?? {}
    if (isVirtual && (shape.isRaw || !(name in model.getters)))
      Reflect.deleteProperty(shape.members, name)
    else if (shape.isRaw) shape.members[name] = asRaw(member, dialectOf(maker))
  }
  // A raw row has the columns of what it includes under names with dots.
  if (shape.isRaw) shape.isOpen ||= includes.length > 0
  else for (const include of includes) addIncluded(shape, maker, include, probing, depth)
  return sources.some(isUnknown) && !attributes ? uncertain(shape) : shape
}

/** A raw value is as the driver gives it. */
function asRaw(member: Member, dialect: unknown): Member {
  if (member.schema === DATE_TIME && dialect === 'sqlite') return { ...member, schema: STRING }
  if (member.schema !== BOOLEAN || dialect === 'postgres') return member
  return { ...member, schema: { type: ['boolean', 'integer'] } }
}

function addIncluded(
  shape: Shape,
  maker: object,
  include: unknown,
  probing: Probing,
  depth: number,
): void {
  const isAssociation = (each: unknown): boolean => !!dataOf(each, 'associationType')
  let options = optionsIn(include)
  if (classOf(include)) options = { model: include }
  else if (typeof include === 'string' || isAssociation(include)) options = { association: include }
  const { model: target, association, all, through, where, required = !!where } = options
  const alias = options.as ?? dataOf(association, 'as') ?? association
  const fitting = associationsOf(maker).filter((each) =>
    (all ?? alias) ? !!all || each.as === alias : classOf(each.target) === classOf(target),
  )
  // sequelize-typescript supplies the alias where there is only one to choose.
  const found = all || fitting.length < 2 ? fitting : fitting.filter((each) => !each.isAliased)
  if (found.length === 0 || options.nested) shape.isOpen = true
  for (const each of found) {
    if (Array.isArray(options.attributes) && options.attributes.length === 0) continue
    const inner = shapeOf(classOf(target) ? target : each.target, options, probing, depth + 1)
    if (inner) addJunction(inner, each, through, probing)
    const isList = !!each.isMultiAssociation
    const key = each.associationType === 'BelongsTo' ? String(each.foreignKey) : ''
    const isKept =
      shape.model?.columns[key]?.isNullable === false &&
      !where &&
      !dataOf(each.target, 'options', 'paranoid')
    shape.members[String(each.as)] = {
      shape: inner,
      isList,
      isNullable: !isList && required !== true && !isKept,
    }
  }
}

/** A row that is reached through a junction table has that table's row in it. */
export function addJunction(
  shape: Shape,
  association: JsonObject,
  options: unknown,
  probing: Probing,
): void {
  const junction = dataOf(association, 'through', 'model')
  const { attributes, as = dataOf(junction, 'name') } = optionsIn(options)
  const model = modelOf(junction, probing)
  if (model && (!Array.isArray(attributes) || attributes.length > 0))
    shape.members[String(as)] = { shape: { ...membersOf(model, attributes), model } }
}

export function associationsOf(model: unknown): JsonObject[] {
  const all = entriesOf(dataOf(classOf(model), 'associations'))
  return all.map(([, each]) => each).filter(isObjectLike) as JsonObject[]
}
