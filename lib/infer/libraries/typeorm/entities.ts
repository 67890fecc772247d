// Runs in the app's thread. It reads what the decorators have noted, which is there with no connection up.
import { asArray, asObject, type JsonObject } from '../../../schema/json'
import { dataOf, isObjectLike } from '../../live/descriptors'
import type { Probing } from '../library'
import { BOOLEAN, DATE, DATE_TIME, INTEGER, NUMBER, NUMERIC, STRING, UUID } from '../records'
import type { Column, Member, Model } from '../records'

const MAX_DEPTH = 4
const TYPES: [RegExp, JsonObject][] = [
  [/^uuid$/, UUID],
  [/^(?:number|(?:tiny|small|medium)?int[24]?|integer|year)$/, INTEGER],
  [/^(?:float[48]?|double(?: precision)?|real)$/, NUMBER],
  [/^bool(?:ean)?$/, BOOLEAN],
  [/^date$/, DATE],
  [/^(?:datetime|timestamp)/, DATE_TIME],
  [/^simple-array$/, { type: 'array', items: STRING }],
  [/^(?:string|time\b.*|timetz|inet|objectid)$|char|text/, STRING],
]

export interface Relation extends Member {
  target: unknown
  isEager: boolean
}

export interface Entity extends Model {
  relations: Record<string, Member>
  /** The relations that are promises. */
  lazy: string[]
  /** The columns with `select: false`. */
  hidden: string[]
  /** The names of its methods that listen for an event, such as `after-load`. */
  listeners: [event: string, method: string][]
}

/** What one kind of decorator has noted. All copies of the package share one store. */
export function noted(kind: string): JsonObject[] {
  return asArray(dataOf(globalThis, 'typeormMetadataArgsStorage', kind)) as JsonObject[]
}

/** Gives the class or the EntitySchema that a name, a repository or an entity itself stands for. */
export function targetOf(given: unknown, probing: Probing): object | undefined {
  if (typeof given === 'string') {
    const isNamed = ({ name, target }: JsonObject): boolean =>
      name === given || dataOf(target, 'name') === given
    return noted('tables').find(isNamed)?.target as object | undefined
  }
  if (!isObjectLike(given)) return undefined
  const isSchema = isObjectLike(dataOf(given, 'options', 'columns'))
  if (isSchema || noted('tables').some(({ target }) => target === given)) return given
  const held = dataOf(given, 'target') ?? dataOf(given, 'metadata', 'target')
  const custom = noted('entityRepositories').find(({ target }) => target === given)?.entity
  return (held ?? custom) ? targetOf(held ?? custom, probing) : undefined
}

/** Lists what is noted of a class and those that it extends, or the same of an EntitySchema. */
function notesOf(target: object, kind: string): JsonObject[] {
  if (typeof target === 'function')
    return noted(kind).filter(
      (each) =>
        each.target === target || Object.prototype.isPrototypeOf.call(each.target ?? {}, target),
    )
  return Object.entries(asObject(dataOf(target, 'options', kind))).map(([propertyName, each]) => {
    const options = asObject(each)
    const mode = ['createDate', 'updateDate', 'deleteDate', 'version'].find((one) => options[one])
    return { propertyName, options, mode, type: options.target, relationType: options.type }
  })
}

/** A relation names its entity in a function, only so that two files may import each other. */
function resolve(type: unknown): unknown {
  const isThunk = typeof type === 'function' && !noted('tables').some((one) => one.target === type)
  return isThunk ? (type as () => unknown)() : type
}

export function relationsOf(target: object, probing: Probing): Record<string, Relation> {
  const eager = notesOf(target, 'relations').filter(({ isLazy }) => !isLazy)
  return Object.fromEntries(
    eager.map(({ propertyName, relationType, type, options }) => {
      const isList = String(relationType).endsWith('many')
      const relation: Relation = {
        target: targetOf(resolve(type), probing),
        isList,
        isNullable: !isList && asObject(options).nullable !== false,
        isEager: !!asObject(options).eager,
      }
      return [String(propertyName), relation]
    }),
  )
}

function typeOf(options: JsonObject, hasTextNumbers: boolean): Column {
  const { type, transformer, enum: choices } = options
  if (transformer) return { schema: {} }
  const name = typeof type === 'function' ? type.name.replace('Date', 'datetime') : String(type)
  if (choices && name !== 'set') {
    // A numeric enum also maps its numbers back to their names.
    const values = Array.isArray(choices)
      ? (choices as unknown[])
      : Object.entries(choices).flatMap(([key, value]: [string, unknown]) =>
          /^-?\d+$/.test(key) ? [] : [value],
        )
    const kinds = [...new Set(values.map((each) => typeof each))]
    return { schema: { type: kinds.length === 1 ? kinds[0] : kinds, enum: values } }
  }
  if (/^(?:bigint|int8|dec(?:imal)?|numeric|money)$/.test(name))
    return { schema: hasTextNumbers ? STRING : NUMERIC, given: NUMERIC }
  const schema = TYPES.find(([pattern]) => pattern.test(name.toLowerCase()))?.[1] ?? {}
  return { schema, given: schema === DATE_TIME ? STRING : undefined }
}

function columnsOf(
  target: object,
  probing: Probing,
  depth = 0,
): [Record<string, Column>, string[]] {
  const file = probing.fileOf(target)
  // These drivers give a decimal as text, so as to lose no digit.
  const hasTextNumbers =
    !!file && ['pg', 'mysql2', 'mysql'].some((one) => probing.loaded(file, one))
  const columns: Record<string, Column> = {}
  const hidden: string[] = []
  for (const { propertyName, mode = 'regular', options: given } of notesOf(target, 'columns')) {
    const [name, options] = [String(propertyName), asObject(given)]
    const isDate = String(mode).endsWith('Date')
    const generation = notesOf(target, 'generations').find((one) => one.propertyName === name)
    const isGenerated = mode !== 'regular' || !!(generation ?? options.generated)
    const implied = isDate ? 'datetime' : mode === 'version' ? 'int' : undefined
    const type = mode === 'objectId' ? 'string' : (options.type ?? implied)
    const column: Column = {
      ...typeOf({ ...options, type }, hasTextNumbers),
      isList: !!options.array,
      isNullable: !!options.nullable || mode === 'deleteDate',
      isOptional: String(mode).startsWith('virtual'),
      hasDefault: isGenerated || options.default !== undefined,
      isGenerated,
      isKey: !!options.primary || mode === 'objectId',
      isUnique: !!options.unique,
    }
    // Of two decorators on one property, the one that says more counts.
    if (!columns[name]?.isGenerated) columns[name] = column
    if (options.select === false) hidden.push(name)
  }
  for (const { propertyName, type, isArray } of notesOf(target, 'embeddeds')) {
    const inner = depth < MAX_DEPTH && typeof type === 'function' ? resolve(type) : undefined
    const [members, left] = isObjectLike(inner) ? columnsOf(inner, probing, depth + 1) : [{}, []]
    for (const name of left) Reflect.deleteProperty(members, name)
    columns[String(propertyName)] = { shape: { members }, isList: !!isArray }
  }
  for (const { propertyName } of notesOf(target, 'relationIds'))
    columns[String(propertyName)] = { isOptional: true, isGenerated: true }
  return [columns, hidden]
}

/** Gives an entity whose `whole` is yet to be filled. */
export function entityOf(target: object, probing: Probing): Entity {
  const [columns, hidden] = columnsOf(target, probing)
  const maker = typeof target === 'function' ? target : dataOf(target, 'options', 'target')
  const relations = Object.entries(relationsOf(target, probing))
  return {
    name: String(dataOf(target, 'options', 'name') ?? dataOf(target, 'name')),
    file: (typeof maker === 'function' ? probing.fileOf(maker) : undefined) ?? 'typeorm',
    maker: typeof maker === 'function' ? probing.refer(maker) : undefined,
    columns,
    hidden,
    lazy: notesOf(target, 'relations').flatMap((each) =>
      each.isLazy ? String(each.propertyName) : [],
    ),
    whole: { members: {} },
    relations: Object.fromEntries(relations.map(([name, { isList }]) => [name, { isList }])),
    listeners: notesOf(target, 'entityListeners').map((each) => [
      String(each.type),
      String(each.propertyName),
    ]),
  }
}
