// What flows through a pipeline, and the ways in which a stage can change it.
import {
  asArray,
  asObject,
  canonicalJson,
  isObject,
  type JsonObject,
} from '../../../../schema/json'
import { objectSchema } from '../../../write/combine'

/** With no `scalar`, `fields` or `item` it may be anything. */
export interface Shape {
  scalar?: JsonObject | undefined
  fields?: ReadonlyMap<string, Shape> | undefined
  item?: Shape | undefined
  /** Whether it may have fields that are not listed. */
  isOpen?: boolean | undefined
  isOptional?: boolean | undefined
  isNullable?: boolean | undefined
}

export const ANY: Shape = { isOptional: true }
export const EMPTY: Shape = { fields: new Map() }
export const OPEN: Shape = { fields: new Map(), isOpen: true }
export const NOTHING: Shape = { scalar: { type: 'null' }, isNullable: true }
export const INTEGER: Shape = { scalar: { type: 'integer' } }
export const NUMBER: Shape = { scalar: { type: 'number' } }

export function isKnown({ scalar, fields, item }: Shape): boolean {
  return !!(scalar ?? fields ?? item)
}

export function mayBeEmpty(shape: Shape): boolean {
  return !isKnown(shape) || !!shape.isOptional || !!shape.isNullable
}

export function filled(shape: Shape): Shape {
  return { ...shape, isOptional: false, isNullable: false }
}

/** Most operators give null for what is missing. */
export function orNull(shape: Shape): Shape {
  return { ...shape, isOptional: false, isNullable: mayBeEmpty(shape) }
}

export function objectOf(fields: Iterable<readonly [string, Shape]>): Shape {
  return { fields: new Map(fields) }
}

export function fromSchema(schema: JsonObject): Shape {
  if (schema.anyOf) return either(asArray(schema.anyOf).map((each) => fromSchema(asObject(each))))
  if (schema.type === 'null') return NOTHING
  if (Array.isArray(schema.type))
    return either(schema.type.map((type: unknown) => fromSchema({ ...schema, type })))
  if (schema.type === 'array') return { item: fromSchema(asObject(schema.items)) }
  if (!isObject(schema.properties)) return schema.type ? { scalar: schema } : {}
  return objectOf(
    Object.entries(schema.properties).map(([name, each]) => [
      name,
      { ...fromSchema(asObject(each)), isOptional: !asArray(schema.required).includes(name) },
    ]),
  )
}

export function toSchema({ scalar, fields, item, isOpen, isNullable }: Shape): JsonObject {
  const entries = [...(fields ?? [])]
  const object: JsonObject | undefined = fields && {
    ...objectSchema(
      Object.fromEntries(entries.map(([name, each]) => [name, toSchema(each)])),
      entries.filter(([, each]) => !each.isOptional).map(([name]) => name),
    ),
    ...(isOpen && entries.length > 0 && { additionalProperties: true }),
  }
  const schema = object ?? (item ? { type: 'array', items: toSchema(item) } : (scalar ?? {}))
  if (!isNullable || !schema.type || schema.type === 'null') return schema
  return fields || schema.enum
    ? { anyOf: [schema, { type: 'null' }] }
    : { ...schema, type: [schema.type, 'null'] }
}

/** Gives a shape that all of some others fit. */
export function either(all: Shape[]): Shape {
  const flags = {
    isOptional: all.some((each) => each.isOptional),
    isNullable: all.some((each) => each.isNullable),
  }
  const shapes = all.filter(({ scalar }) => scalar?.type !== 'null')
  if (shapes.length === 0) return all.length > 0 ? { ...NOTHING, ...flags } : {}
  if (shapes.every(({ item }) => item)) {
    const items = shapes.flatMap(({ item }) => (item && item !== NO_ITEM ? item : []))
    return { item: either(items), ...flags }
  }
  if (!shapes.every(({ fields }) => fields)) return { scalar: commonScalar(shapes), ...flags }
  const names = new Set(shapes.flatMap(({ fields }) => [...(fields?.keys() ?? [])]))
  const fieldOf = (name: string): Shape => {
    const found = shapes.flatMap((each) => each.fields?.get(name) ?? (each.isOpen ? ANY : []))
    return { ...either(found), ...(found.length < shapes.length && { isOptional: true }) }
  }
  const isOpen = shapes.some((each) => each.isOpen)
  return { ...objectOf([...names].map((name) => [name, fieldOf(name)])), isOpen, ...flags }
}

/** The item of `[]`, which says nothing against the items of another list. */
export const NO_ITEM: Shape = {}

function commonScalar(shapes: Shape[]): JsonObject | undefined {
  const all = shapes.map(({ scalar = {} }) => scalar)
  const [first] = all
  if (!first?.type) return undefined
  if (all.every((each) => canonicalJson(each) === canonicalJson(first))) return first
  if (all.every(({ type }) => type === first.type)) return { type: first.type }
  return shapes.every(isNumeric) ? NUMBER.scalar : undefined
}

export function isNumeric({ scalar }: Shape): boolean {
  return scalar?.type === 'number' || scalar?.type === 'integer'
}

/** Reads a path. Through a list it gives a list. */
export function valueAt(shape: Shape, names: string[]): Shape {
  const [name, ...rest] = names
  if (name === undefined) return shape
  const inner = shape.item
    ? { item: { ...valueAt(shape.item, names), isOptional: false } }
    : valueAt(shape.fields?.get(name) ?? ANY, rest)
  return mayBeEmpty(shape) ? { ...inner, isOptional: true } : inner
}

/** Sets a path, in each item of any list on the way. What is not an object there becomes one. */
export function withValue(shape: Shape, names: string[], value: Shape): Shape {
  const [name, ...rest] = names
  if (name === undefined) return value
  if (shape.item) return mayBeEmpty(shape) ? {} : { item: withValue(shape.item, names, value) }
  if (!shape.fields) return {}
  const holder = mayBeEmpty(shape) ? either([filled(shape), EMPTY]) : shape
  const before = holder.fields?.get(name) ?? (holder.isOpen ? ANY : EMPTY)
  return { ...holder, fields: new Map(holder.fields).set(name, withValue(before, rest, value)) }
}

export function without(shape: Shape, names: string[]): Shape {
  const [name = '', ...rest] = names
  if (shape.item) return { ...shape, item: without(shape.item, names) }
  const inner = shape.fields?.get(name)
  // A map has no fields of its own to lose.
  if (!inner) return shape
  const fields = new Map(shape.fields)
  if (rest.length > 0) fields.set(name, without(inner, rest))
  else fields.delete(name)
  return { ...shape, fields }
}

/** Keeps some paths and no others. */
export function only(shape: Shape, paths: string[][]): Shape {
  if (paths.some(({ length }) => length === 0)) return shape
  const isOptional = mayBeEmpty(shape)
  if (shape.item) return { item: { ...only(shape.item, paths), isOptional: false }, isOptional }
  if (!shape.fields) return ANY
  const kept = [...new Set(paths.map(([name = '']) => name))].flatMap((name) => {
    const inner = shape.fields?.get(name) ?? (shape.isOpen ? ANY : undefined)
    const below = paths.filter(([first]) => first === name).map((each) => each.slice(1))
    return inner ? [[name, only(inner, below)] as const] : []
  })
  return { ...objectOf(kept), isOptional }
}
