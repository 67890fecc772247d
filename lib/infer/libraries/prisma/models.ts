// Runs in the app's thread: reads a client's models, and what a query selects of them.
import { asArray, asObject, type JsonObject } from '../../../schema/json'
import { dataOf } from '../../live/descriptors'
import { BOOLEAN, DATE_TIME, entriesOf, INTEGER, isUnknown, NUMBER, NUMERIC } from '../records'
import { optionsIn, STRING, uncertain } from '../records'
import type { Column, Member, Model, Shape } from '../records'

const MAX_DEPTH = 8
const BLOCK = /^\s*(model|view|type|enum)\s+(\w+)\s*\{([^}]*)/gm
const FIELD = /^[ \t]*(\w+)[ \t]+(\w+)(\[\]|\?)?(.*)/gm
const SCALARS: Partial<Record<string, Column>> = {
  String: { schema: STRING },
  Int: { schema: INTEGER },
  Float: { schema: NUMBER },
  Boolean: { schema: BOOLEAN },
  DateTime: { schema: DATE_TIME },
  Decimal: { schema: STRING, given: NUMERIC },
  Bytes: { schema: { type: 'object' }, given: {} },
  Json: { schema: {} },
}

/** A field, as Prisma's own description of a model has it. */
interface Field {
  name: string
  type: string
  isList: boolean
  isRequired: boolean
  isId?: boolean
  isUnique?: boolean
  isUpdatedAt?: boolean
  default?: { name?: string | undefined }
}

interface Datamodel {
  models: Map<string, Field[]>
  /** MongoDB's composite types. */
  types: Map<string, Field[]>
  enums: Map<string, string[]>
}

export interface PrismaModel extends Model {
  /** The model behind each relation. */
  relations: Record<string, Member & { target: string }>
}

const datamodels = new WeakMap<object, Datamodel>()

function datamodelOf(client: object): Datamodel {
  let found = datamodels.get(client)
  if (found) return found
  const { inlineSchema } = asObject(Reflect.get(client, '_engineConfig'))
  const text = typeof inlineSchema === 'string' ? inlineSchema : ''
  found = parse(text.includes('{') ? text : Buffer.from(text, 'base64').toString())
  if (found.models.size === 0) found = described(client)
  datamodels.set(client, found)
  return found
}

function parse(schema: string): Datamodel {
  const found: Datamodel = { models: new Map(), types: new Map(), enums: new Map() }
  const text = schema.replace(/"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[^]*?\*\//g, '')
  for (const [, kind, name = '', body = ''] of text.matchAll(BLOCK)) {
    const fields = [...body.matchAll(FIELD)]
      .filter(([, , type, , rest = '']) => type !== 'Unsupported' && !/@ignore\b/.test(rest))
      .map(([, field = '', type = '', mark, rest = '']): Field => ({
        name: field,
        type,
        isList: mark === '[]',
        isRequired: mark !== '?',
        isId: /@id\b/.test(rest),
        isUnique: /@unique\b/.test(rest),
        isUpdatedAt: /@updatedAt\b/.test(rest),
        default: { name: /@default\((\w+)\(/.exec(rest)?.[1] },
      }))
    if (kind === 'enum') found.enums.set(name, body.replace(/@.*/g, '').match(/\w+/g) ?? [])
    else found[kind === 'type' ? 'types' : 'models'].set(name, fields)
  }
  return found
}

/** Reads a client from before it held its schema's text. Later ones leave out what is optional. */
function described(client: object): Datamodel {
  const source = asObject(
    Reflect.get(client, '_runtimeDataModel') ??
      dataOf(Reflect.get(client, '_baseDmmf'), 'datamodel'),
  )
  const listed = (kind: string, part: string): [string, Field[]][] =>
    Object.entries(source[kind] ?? {}).map(([key, each]) => [
      (dataOf(each, 'name') as string | undefined) ?? key,
      asArray(dataOf(each, part)) as Field[],
    ])
  const isFull = ([, fields]: [string, Field[]]): boolean =>
    fields.every((each) => 'isRequired' in each)
  return {
    models: new Map(listed('models', 'fields').filter(isFull)),
    types: new Map(listed('types', 'fields')),
    enums: new Map(
      listed('enums', 'values').map(([key, all]) => [key, all.map((one) => one.name)]),
    ),
  }
}

/** JSON has no BigInt, so it is what the app has made of it. */
function bigIntSchema(): JsonObject {
  const toJSON = dataOf(BigInt.prototype, 'toJSON')
  const text = typeof toJSON === 'function' ? Function.prototype.toString.call(toJSON) : ''
  const [isNumber, isText] = [/Number|parseInt/.test(text), /String|`/.test(text)]
  return isNumber === isText ? { type: ['integer', 'string'] } : isText ? STRING : INTEGER
}

function columnOf(field: Field, datamodel: Datamodel, depth = 0): Column {
  const values = datamodel.enums.get(field.type)
  const inner = depth < 3 ? datamodel.types.get(field.type) : undefined
  const members = inner?.map((each) => [each.name, columnOf(each, datamodel, depth + 1)] as const)
  return {
    ...SCALARS[field.type],
    ...(field.type === 'BigInt' && { schema: bigIntSchema(), given: INTEGER }),
    ...(values && { schema: { type: 'string', enum: values } }),
    ...(members && { shape: { members: Object.fromEntries(members) } }),
    isList: field.isList,
    isNullable: !field.isRequired,
    isUnique: !!field.isUnique || field.isId,
    isGenerated:
      !!field.isUpdatedAt ||
      (!!field.default?.name && (!!field.isId || /^created/i.test(field.name))),
  }
}

const lowered = (name: string): string => name.charAt(0).toLowerCase() + name.slice(1)

export function modelOf(client: object, key: string): PrismaModel | undefined {
  const datamodel = datamodelOf(client)
  const [name, fields] =
    [...datamodel.models].find(([each]) => lowered(each) === lowered(key)) ?? []
  if (!name || !fields) return undefined
  const whole: Shape = { members: {} }
  const model: PrismaModel = { name, file: 'prisma', columns: {}, relations: {}, whole }
  const omitted = dataOf(Reflect.get(client, '_globalOmit'), lowered(name))
  for (const field of fields) {
    const { isList, isRequired, type: target } = field
    if (datamodel.models.has(target))
      model.relations[field.name] = { target, isList, isNullable: !isRequired }
    else model.columns[field.name] = columnOf(field, datamodel)
  }
  for (const [each, column] of Object.entries(model.columns))
    if (!dataOf(omitted, each)) whole.members[each] = column
  whole.model = model
  return model
}

export function shapeOf(client: object, key: string, args: unknown, depth = 0): Shape | undefined {
  const model = modelOf(client, key)
  if (!model || depth > MAX_DEPTH) return undefined
  const { select, include, omit } = optionsIn(args)
  const members = select || isUnknown(omit) ? {} : { ...model.whole.members }
  for (const [name, isOmitted] of select ? [] : entriesOf(omit)) {
    const column = model.columns[name]
    if (isOmitted === true) Reflect.deleteProperty(members, name)
    else if (isOmitted !== undefined && column)
      members[name] = { ...column, isOptional: isUnknown(isOmitted) }
  }
  const chosen = select ?? include
  for (const [name, how] of entriesOf(chosen).filter(([, each]) => each)) {
    const relation = model.relations[name]
    // What is not known at all may be `false`, and is far more often that than a selection.
    const isOptional = isUnknown(how) && entriesOf(how).length === 0
    const shape = relation && shapeOf(client, relation.target, isOptional || how, depth + 1)
    const member = name === '_count' ? countsOf(model, how) : model.columns[name]
    members[name] = { ...(relation ? { ...relation, shape } : member), isOptional }
  }
  const shape = { model, members, isOpen: isUnknown(chosen) || isUnknown(omit) }
  return isUnknown(args) && !chosen ? uncertain(shape) : shape
}

function countsOf({ relations }: PrismaModel, how: unknown): Member {
  const { select } = optionsIn(how)
  const names = select
    ? entriesOf(select).filter(([, each]) => each)
    : Object.entries(relations).filter(([, { isList }]) => isList && how === true)
  return {
    shape: { members: Object.fromEntries(names.map(([name]) => [name, { schema: INTEGER }])) },
  }
}

/** Gives the shape of what `aggregate` and `groupBy` give. */
export function totalsOf(client: object, key: string, args: unknown): Shape {
  const columns = modelOf(client, key)?.columns ?? {}
  const members: Record<string, Member> = {}
  for (const name of [optionsIn(args).by].flat())
    if (typeof name === 'string') members[name] = columns[name] ?? {}
  for (const [kind, how] of entriesOf(args).filter(([name, on]) => name.startsWith('_') && on)) {
    const totals = entriesOf(how).map(([name]): [string, Member] => {
      const schema = columns[name]?.schema
      const isMean = kind === '_avg' && schema === INTEGER
      if (kind === '_count') return [name, { schema: INTEGER }]
      return [name, { schema: isMean ? NUMBER : schema, isNullable: true }]
    })
    members[kind] =
      how === true ? { schema: INTEGER } : { shape: { members: Object.fromEntries(totals) } }
  }
  return { members, isOpen: true }
}
