// The types of MongoDB's expressions and accumulators. One that is not known may give anything, or nothing.
import { asObject, isObject } from '../../../../schema/json'
import { ANY, either, EMPTY, filled, INTEGER, isKnown, isNumeric, mayBeEmpty } from './shapes'
import { NO_ITEM, NOTHING, NUMBER, objectOf, OPEN, orNull, valueAt, type Shape } from './shapes'

/** What `$$name` stands for. `CURRENT` is the row. */
type Variables = ReadonlyMap<string, Shape>

const STRING: Shape = { scalar: { type: 'string' } }
const BOOLEAN: Shape = { scalar: { type: 'boolean' } }
const DATE: Shape = { scalar: { type: 'string', format: 'date-time' } }

/** Operators that give one type whatever they are given. */
const SURE: [RegExp, Shape][] = [
  [/^\$(?:eq|ne|gte?|lte?|in|and|or|not|isArray|isNumber|regexMatch)$/, BOOLEAN],
  [/^\$(?:size|count|strLenCP|strLenBytes|cmp)$/, INTEGER],
  [/^\$(?:toLower|toUpper|substr|substrCP|substrBytes|type)$/, STRING],
]
/** Operators that give one type, or null for what is missing. */
const CONVERTING: [RegExp, Shape][] = [
  [/^\$(?:year|month|week|hour|minute|second|dayOf\w+|iso(?:Week|Day)\w*)$/, INTEGER],
  [/^\$(?:toInt|dateDiff|indexOfArray)$/, INTEGER],
  [/^\$toDouble$/, NUMBER],
  [/^\$toBool$/, BOOLEAN],
  [/^\$(?:concat|toString|toObjectId|dateToString|[lr]?trim)$/, STRING],
  [/^\$(?:toDate|dateTrunc|dateAdd|dateSubtract)$/, DATE],
]
/** These also take dates and decimals, so they are known to give a number only for numbers. */
const ARITHMETIC = /^\$(?:add|subtract|multiply|divide|mod|round|trunc|floor|ceil|abs|pow|sqrt)$/

export function operatorIn(data: unknown): [name: string, operand: unknown] | undefined {
  return Object.entries(asObject(data)).find(([name]) => name.startsWith('$'))
}

export function expressionOn(row: Shape, data: unknown): Shape {
  return shapeOf(data, new Map(Object.entries({ ROOT: row, CURRENT: row, NOW: DATE })))
}

/** Gives what `$group` makes of a field, for a group of one row or more. */
export function accumulatorOn(row: Shape, data: unknown): Shape {
  const [name, operand] = operatorIn(data) ?? []
  const value = expressionOn(row, operand)
  switch (name) {
    case '$count':
      return INTEGER
    case '$sum':
      return sumOf([value])
    case '$avg':
      return isNumeric(value) ? { ...NUMBER, isNullable: mayBeEmpty(value) } : {}
    case '$first':
    case '$last':
    case '$min':
    case '$max':
      return orNull(value)
    case '$push':
    case '$addToSet':
      return { item: { ...value, isOptional: false } }
    default:
      return {}
  }
}

function shapeOf(data: unknown, variables: Variables): Shape {
  if (typeof data === 'string' && data.startsWith('$')) {
    const path = data.startsWith('$$') ? data.slice(2) : `CURRENT.${data.slice(1)}`
    const [variable = '', ...names] = path.split('.')
    return valueAt(variables.get(variable) ?? ANY, names)
  }
  if (Array.isArray(data)) {
    const items = data.map((each) => orNull(shapeOf(each, variables)))
    return { item: items.length > 0 ? either(items) : NO_ITEM }
  }
  if (!isObject(data)) return constantOf(data)
  const operator = operatorIn(data)
  if (operator) return operated(...operator, variables)
  return objectOf(Object.entries(data).map(([name, each]) => [name, shapeOf(each, variables)]))
}

function constantOf(data: unknown): Shape {
  if (data === null) return NOTHING
  if (typeof data === 'number') return Number.isInteger(data) ? INTEGER : NUMBER
  return typeof data === 'string' ? STRING : typeof data === 'boolean' ? BOOLEAN : ANY
}

function operated(name: string, operand: unknown, variables: Variables): Shape {
  const of = (data: unknown): Shape => shapeOf(data, variables)
  const named = asObject(operand)
  const isNamed = isObject(operand) && !operatorIn(operand)
  const args = (isNamed ? Object.values(named) : [operand].flat()).map(of)
  const [first = ANY] = args
  const isNullable = args.some(mayBeEmpty)
  const typeIn = (table: [RegExp, Shape][]): Shape | undefined =>
    table.find(([names]) => names.test(name))?.[1]

  const converted = 'onNull' in named ? undefined : typeIn(CONVERTING)
  if (converted) return { ...converted, isNullable }
  if (ARITHMETIC.test(name)) return args.every(isNumeric) ? { ...NUMBER, isNullable } : {}
  switch (name) {
    case '$literal':
      return isObject(operand) ? ANY : constantOf(operand)
    case '$cond':
      return either(isNamed ? [of(named.then), of(named.else)] : args.slice(1))
    case '$switch': {
      if (!Array.isArray(named.branches)) return ANY
      const results = named.branches.map((each) => asObject(each).then)
      return either([...results, ...('default' in named ? [named.default] : [])].map(of))
    }
    case '$ifNull':
      return either([...args.slice(0, -1).map(filled), args.at(-1) ?? ANY])
    case '$sum':
      return sumOf(args.map((each) => each.item ?? each))
    case '$avg':
      return args.every((each) => isNumeric(each.item ?? each)) ? either([NUMBER, NOTHING]) : {}
    case '$min':
    case '$max':
      return orNull(either([...(args.length > 1 ? args : [first.item ?? first]), NOTHING]))
    case '$first':
    case '$last':
    case '$arrayElemAt':
      return { ...either([first.item ?? ANY, ...(mayBeEmpty(first) ? [NOTHING] : [])]), ...ANY }
    case '$slice':
    case '$reverseArray':
      return listOf(first.item, [first])
    case '$filter':
    case '$sortArray':
      return listOf(of(named.input).item, [of(named.input)])
    case '$concatArrays':
    case '$setUnion':
      return listOf(either(args).item, args)
    case '$map': {
      const input = of(named.input)
      const as = typeof named.as === 'string' ? named.as : 'this'
      return listOf(orNull(shapeOf(named.in, new Map(variables).set(as, input.item ?? ANY))), [
        input,
      ])
    }
    case '$mergeObjects':
      return Array.isArray(operand) ? args.reduce(merged, EMPTY) : OPEN
    default:
      return typeIn(SURE) ?? ANY
  }
}

function listOf(item: Shape | undefined, sources: Shape[]): Shape {
  return { item: item ?? {}, isNullable: sources.some(mayBeEmpty) }
}

/** A sum passes over what is no number. What is not known may be a decimal, which is sent as an object. */
function sumOf(terms: Shape[]): Shape {
  if (!terms.every(isKnown)) return {}
  return terms.every(({ scalar }) => scalar?.type === 'integer') ? INTEGER : NUMBER
}

function merged(before: Shape, next: Shape): Shape {
  if (!next.fields || next.isOpen) return OPEN
  const fields = new Map(before.fields)
  for (const [name, own] of next.fields) {
    const old = fields.get(name) ?? (before.isOpen ? ANY : undefined)
    const mayLack = mayBeEmpty(next) || own.isOptional
    const fallback = old ? either([{ ...own, isOptional: false }, old]) : { ...own, ...ANY }
    fields.set(name, mayLack ? fallback : own)
  }
  return { ...before, fields }
}
