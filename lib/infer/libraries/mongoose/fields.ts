// Reads a schema's paths, in the app's thread.
import { asArray, isObject, type JsonObject } from '../../../schema/json'
import { dataOf, isObjectLike } from '../../live/descriptors'

interface SchemaType {
  instance?: string
  options?: Record<string, unknown>
  selected?: boolean
  defaultValue?: unknown
  enumValues?: unknown[]
  validators?: { type?: string; [option: string]: unknown }[]
  $isMongooseArray?: boolean
  $isSingleNested?: boolean
  $isMongooseDocumentArray?: boolean
  $isSchemaMap?: boolean
  $__schemaType?: SchemaType
  embeddedSchemaType?: SchemaType
  caster?: SchemaType
  Constructor?: object
}

export interface Schema {
  paths: Record<string, SchemaType>
  virtuals: Record<string, { options?: Record<string, unknown>; getters: object[] }>
  methods: Record<string, unknown>
  query?: Record<string, unknown>
  options: Record<string, unknown>
  $timestamps?: Record<string, unknown>
  indexes(): [Record<string, unknown>, { unique?: unknown } | undefined][]
}

/** One path. `Class` is a model or the class of a subdocument: the object itself, or a handle to it. */
export interface Field<Class> {
  /** Mongoose's name for the type of a value, or of each item. */
  instance: string
  /** What holds the values, outermost first. */
  wrappers: ('array' | 'map')[]
  choices?: unknown[] | undefined
  embedded?: Class | undefined
  isReference: boolean
  /** The model that it refers to, where that is fixed. */
  target?: Class | undefined
  isSelected: boolean | undefined
  /** Whether each stored document has it. */
  isSure: boolean
  isNullable: boolean
  /** Whether a new document gets it from a default or a hook. */
  isSupplied: boolean
  /** Whether Mongoose keeps it, as it does ids, versions and timestamps. */
  isAutomatic?: boolean
  /** Whether it is first set when the document is saved. */
  isStamp?: boolean
  /** Whether a hook removes it before each save, as is done with a password's confirmation. */
  isTransient?: boolean
  /** Whether it is there only when it is populated. */
  isVirtual?: boolean
  isAutopopulated?: boolean
  /** How it is then populated, where that is known. */
  autopopulation?: { select?: unknown; isLimited?: boolean } | undefined
  /** Whether a document that lacks it is refused. */
  isNeeded: boolean
  /** Its other validators, as keywords. `custom` stands for any that has none. */
  rules: JsonObject
}

export type Fields<Class> = Record<string, Field<Class>>

const KEYWORDS: Partial<Record<string, [keyword: string, option: string]>> = {
  min: ['minimum', 'min'],
  max: ['maximum', 'max'],
  minlength: ['minLength', 'minlength'],
  maxlength: ['maxLength', 'maxlength'],
  enum: ['enum', 'enumValues'],
}

export function isModel(value: unknown): value is object {
  return (
    typeof value === 'function' &&
    typeof dataOf(value, 'modelName') === 'string' &&
    isObjectLike(dataOf(value, 'schema', 'paths'))
  )
}

export function schemaOfClass(maker: object): Schema {
  return (dataOf(maker, 'schema') ?? dataOf(maker, 'prototype', '$__schema')) as Schema
}

/** Finds a model by its name, from Mongoose, a connection or another model. */
export function modelNamed(holder: unknown, name: string): object | undefined {
  return [[], ['db'], ['base']]
    .map((way) => dataOf(holder, ...way, 'models', name))
    .find((each) => isModel(each))
}

/** Lists the kinds of document that a model or a subdocument's class gives, itself first. */
export function variantsOf(maker: object): object[] {
  // Mongoose makes a discriminator inherit from its base, list and all.
  const own = Object.hasOwn(maker, 'discriminators') ? dataOf(maker, 'discriminators') : undefined
  return [maker, ...Object.values(own ?? {}).filter(isObjectLike)]
}

/** Lists the functions that run before an operation. */
export function hooksOf(schema: Schema, operation: string): object[] {
  const all = dataOf(schema, 's', 'hooks', '_pres')
  if (all instanceof Map)
    return ((all.get(operation) ?? []) as { fn: object }[]).map(({ fn }) => fn)
  // Mongoose 4 has those of queries in an object, and those of documents in a queue of calls.
  const ofQueries = asArray(dataOf(all, operation)).map((each) => dataOf(each, 'fn'))
  const ofDocuments = asArray(dataOf(schema, 'callQueue'))
    .filter((call) => dataOf(call, '0') === 'pre' && dataOf(call, '1', '0') === operation)
    .flatMap((call) => Object.values(dataOf(call, '1') ?? {}) as unknown[])
  return [...ofQueries, ...ofDocuments].filter((each) => typeof each === 'function')
}

export function fieldsOf(maker: object, model: object): Fields<object> {
  const schema = schemaOfClass(maker)
  const hooks = ['validate', 'save']
    .flatMap((each) => hooksOf(schema, each))
    .map((each) => Function.prototype.toString.call(each))
    .join('\n')
  const assignments = [...hooks.matchAll(/\w\.([\w.]+)\s*=(?!=)\s*(undefined|void 0)?/g)]
  const stamps = Object.values(schema.$timestamps ?? {})
  const fields: Fields<object> = {}
  for (const [path, type] of Object.entries(schema.paths)) {
    if (path.includes('$*')) continue
    const field = (fields[path] = fieldOf(type, model))
    const own = assignments.filter(([, name]) => name === path)
    const isCleared = own.some(([, , nothing]) => nothing)
    field.isTransient = isCleared && field.isNeeded
    field.isSure = (field.isSure && !isCleared) || stamps.includes(path) || path === '_id'
    field.isSupplied ||= own.some(([, , nothing]) => !nothing)
    const isKept = stamps.includes(path) || path === schema.options.versionKey
    field.isStamp = isKept && type.defaultValue === undefined
    field.isAutomatic =
      isKept || path === schema.options.discriminatorKey || (path === '_id' && field.isSupplied)
  }
  for (const [path, { options }] of Object.entries(schema.virtuals))
    if (options?.ref ?? options?.refPath) fields[path] = virtualOf(options, model)
  return fields
}

function fieldOf(outer: SchemaType, model: object): Field<object> {
  const wrappers: Field<object>['wrappers'] = []
  const layers = [outer]
  for (const each of layers) {
    if (!each.$isMongooseArray && each.instance !== 'Array' && !each.$isSchemaMap) continue
    wrappers.push(each.$isSchemaMap ? 'map' : 'array')
    const inner = each.$__schemaType ?? each.embeddedSchemaType ?? each.caster
    if (inner && !each.$isMongooseDocumentArray) layers.push(inner)
  }
  const type = layers.at(-1) ?? outer
  const option = (name: string): unknown =>
    layers.map(({ options }) => options?.[name]).find((each) => each !== undefined)
  const isEmbedded = type.$isSingleNested ?? type.$isMongooseDocumentArray
  const required = [outer.options?.required].flat()[0]
  const isRequired = !!outer.validators?.some((each) => each.type === 'required')
  const { defaultValue } = outer
  const hasDefault = defaultValue !== undefined
  const rules = rulesOf(layers)
  const choices = Array.isArray(rules.enum) ? (rules.enum as unknown[]) : []
  const instance = type.instance?.replace('ObjectID', 'ObjectId') ?? 'Mixed'
  // An empty object is not stored.
  const mayVanish = instance === 'Mixed' && wrappers.length === 0
  return {
    instance,
    wrappers,
    choices: choices.length > 0 ? choices.filter((each) => each !== null) : undefined,
    embedded: isEmbedded ? (type.Constructor ?? type.caster) : undefined,
    isReference: !!(option('ref') ?? option('refPath')),
    target: targetOf(option('ref'), model),
    isSelected: outer.selected,
    isSure: !mayVanish && (hasDefault || (isRequired && typeof required !== 'function')),
    isNullable: defaultValue === null || option('default') === null || choices.includes(null),
    isSupplied: hasDefault,
    isAutopopulated: !!option('autopopulate'),
    autopopulation: autopopulationOf(option('autopopulate')),
    isNeeded: isRequired && !hasDefault,
    rules,
  }
}

function rulesOf(layers: SchemaType[]): JsonObject {
  const validators = layers.flatMap((each) => each.validators ?? [])
  const rules: JsonObject = {}
  for (const each of validators.filter(({ type }) => type !== 'required')) {
    const [keyword, option = ''] = KEYWORDS[each.type ?? ''] ?? []
    const value = each[option]
    const isPlain = [value].flat().every((one) => one !== undefined && !isObjectLike(one))
    if (keyword && isPlain) rules[keyword] = Array.isArray(value) ? [...(value as [])] : value
    else rules.custom = true
  }
  return rules
}

function virtualOf(options: Record<string, unknown>, model: object): Field<object> {
  return {
    instance: options.count ? 'Number' : 'Mixed',
    wrappers: options.count || options.justOne ? [] : ['array'],
    isReference: !options.count,
    target: targetOf(options.ref, model),
    isSelected: true,
    isSure: true,
    isNullable: false,
    isSupplied: false,
    isAutomatic: true,
    isVirtual: true,
    isAutopopulated: !!options.autopopulate,
    autopopulation: autopopulationOf(options.autopopulate),
    isNeeded: false,
    rules: {},
  }
}

function autopopulationOf(option: unknown): Field<object>['autopopulation'] {
  if (!isObject(option)) return option === true ? {} : undefined
  const select = dataOf(option, 'select')
  const isRead = Object.keys(option).every((name) => /^(?:select|maxDepth)$/.test(name))
  return isRead && !isObjectLike(select) ? { select, isLimited: 'maxDepth' in option } : undefined
}

function targetOf(ref: unknown, model: object): object | undefined {
  return typeof ref === 'string' ? modelNamed(model, ref) : isModel(ref) ? ref : undefined
}

const TYPES: Partial<Record<string, JsonObject>> = {
  String: { type: 'string' },
  ObjectId: { type: 'string' },
  UUID: { type: 'string' },
  Number: { type: 'number' },
  Double: { type: 'number' },
  Int32: { type: 'integer' },
  Boolean: { type: 'boolean' },
  Date: { type: 'string', format: 'date-time' },
}

/** Gives the schema of one value of a field that is not embedded or populated. */
export function typeOf({ instance, choices }: Field<unknown>): JsonObject {
  return { ...TYPES[instance], ...(choices && { enum: choices }) }
}

export function wrapped(schema: JsonObject, { wrappers }: Field<unknown>): JsonObject {
  return wrappers.reduceRight<JsonObject>(
    (inner, wrapper) =>
      wrapper === 'array'
        ? { type: 'array', items: inner }
        : { type: 'object', additionalProperties: inner },
    schema,
  )
}
