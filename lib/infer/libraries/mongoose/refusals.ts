// Where Mongoose or the database can refuse what a request holds.
import { asArray, asObject, getOwn, isObject, type JsonObject } from '../../../schema/json'
import { isPresent, namesOf, parentOf } from '../../run/facts'
import type { Value } from '../../run/values'
import { castError, duplicateError, validationError } from './errors'
import { fieldAt } from './models'
import type { Write, Writing } from './writes'

/** Lists the fields that a filter compares with something in the request. */
export function comparedIn(filter: Value, writing: Writing, name = '', depth = 0): Write[] {
  const { model, path, machine } = writing
  return filter.flatMap((atom): Write[] => {
    if (atom.kind === 'input') {
      const field = atom.as === 'piece' ? undefined : fieldAt(model, name, machine)
      return field && atom.as !== 'number' ? [{ name, field, key: atom.key }] : []
    }
    if (atom.kind !== 'built' || depth > 4) return []
    if (atom.isArray)
      return comparedIn(machine.elementsOf([atom], path).element, writing, name, depth + 1)
    return [...path.contentOf(atom).properties].flatMap(([key, value]) => {
      const inner = key.startsWith('$') ? name : name ? `${name}.${key}` : key
      return comparedIn(value, writing, inner, depth + 1)
    })
  })
}

export function refuseCasts(all: Write[], writing: Writing): void {
  const failing = all.filter((each) => mayFailCast(each, writing))
  for (const each of new Map(failing.map((one) => [one.field.instance, one])).values()) {
    const on = writing.path.fork()
    writing.machine.throw(castError(each, { ...writing, path: on }), on)
  }
}

/** In a document, a value of the wrong type is one more thing that is invalid. */
export function refuseInvalid(writes: Write[], writing: Writing, isUpdate = false): void {
  const failing = writes.filter(
    (each) => mayBreakRule(each, writing, isUpdate) || (!isUpdate && mayFailCast(each, writing)),
  )
  if (failing.length === 0) return
  const on = writing.path.fork()
  writing.machine.throw(validationError(failing, { ...writing, path: on }), on)
}

export function refuseDuplicates(writes: Write[], writing: Writing): void {
  const failing = writes.filter(
    (each) => writing.model.unique.includes(each.name) && !each.isFixed && !isBarred(each, writing),
  )
  if (failing.length === 0) return
  const on = writing.path.fork()
  writing.machine.throw(duplicateError(failing, { ...writing, path: on }), on)
}

function mayFailCast(write: Write, writing: Writing): boolean {
  if (!write.key || isBarred(write, writing)) return false
  const checked = checksOf(write.key, writing)
  const { type, pattern, format, enum: choices } = { ...checked, ...asObject(checked.items) }
  const isOfType = (...types: string[]): boolean =>
    [type].flat().some((each) => types.includes(String(each)))
  switch (write.field.instance) {
    case 'ObjectId':
    case 'Date':
      return !(pattern ?? format ?? choices)
    case 'Number':
      return !isOfType('number', 'integer') && !pattern
    case 'Boolean':
      return !isOfType('boolean') && !choices
    default:
      return false
  }
}

function mayBreakRule(write: Write, writing: Writing, isUpdate: boolean): boolean {
  const { key, field } = write
  if (!key || isBarred(write, writing)) return false
  const checked = checksOf(key, writing)
  const isKept = ([keyword, limit]: [string, unknown]): boolean => {
    const own = checked[keyword]
    if (own === undefined) return false
    if (keyword === 'enum') return asArray(own).every((each) => asArray(limit).includes(each))
    return keyword.startsWith('min') ? Number(own) >= Number(limit) : Number(own) <= Number(limit)
  }
  // An update leaves out what is absent, but an empty string still fails `required`.
  const mayLack = isUpdate ? field.instance === 'String' && !checked.minLength : true
  return (
    (field.isNeeded && mayLack && !isSent(key, writing)) ||
    !Object.entries(field.rules).every(isKept)
  )
}

/** Gives what validators and checks on the path say of one thing in the request. */
function checksOf(key: string, writing: Writing): JsonObject {
  const fact = writing.path.facts.get(key)
  const parent = parentOf(key)
  const given = parent && getOwn(checksOf(parent, writing).properties, namesOf(key).at(-1) ?? '')
  const schemas = [given, ...(fact?.schemas ?? [])]
    .filter(isObject)
    .map((each) => writing.machine.app.converter.components.behind(each)?.schema ?? each)
  const [pattern] = fact?.patterns ?? []
  return Object.assign({}, ...schemas, fact?.keywords, pattern && { pattern }) as JsonObject
}

function isSent(key: string, writing: Writing): boolean {
  const { required } = checksOf(parentOf(key) ?? '', writing)
  return isPresent(writing.path.facts.get(key)) || asArray(required).includes(namesOf(key).at(-1))
}

/** Tells a field that a validator does not let through. */
export function isBarred({ key }: Write, writing: Writing): boolean {
  if (!key) return false
  const { properties, additionalProperties } = checksOf(parentOf(key) ?? '', writing)
  return additionalProperties === false && !getOwn(properties, namesOf(key).at(-1) ?? '')
}
