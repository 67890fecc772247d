// The data that the code hands to a model, and what that says of the request.
import { asArray, getOwn, mapValues, type JsonObject } from '../../../schema/json'
import { isPresent, ITEM, keyOf, namesOf } from '../../run/facts'
import type { Path } from '../../run/path'
import { inputsIn, UNDEFINED, union, type Value } from '../../run/values'
import { objectSchema } from '../../write/combine'
import type { At, Column, Model } from './shapes'

/** What the code hands to a model: the fields that it names, and the objects that hold any others. */
export interface Given {
  fields: Map<string, Value>
  others: Value
}

export function givenIn(data: Value | undefined, path: Path): Given {
  const all = (data ?? []).map((atom): Given => {
    const { properties, rest } = path.contentOf(atom)
    if (atom.kind === 'literal') return { fields: new Map(), others: [] }
    const inner = atom.kind === 'built' ? givenIn(rest, path) : { fields: [], others: [atom] }
    return { fields: new Map([...inner.fields, ...properties]), others: inner.others }
  })
  const names = new Set(all.flatMap(({ fields }) => [...fields.keys()]))
  const fields = [...names].map(
    (name) => [name, union(...all.map((each) => each.fields.get(name) ?? UNDEFINED))] as const,
  )
  return { fields: new Map(fields), others: all.flatMap(({ others }) => others) }
}

/** Tells whether objects that are not known field by field may have one. What a validator lists is taken as all. */
export function mayHold(others: Value, name: string, { machine, path }: At): boolean {
  const lacks = (schema: JsonObject): boolean => {
    const { properties } = machine.app.converter.components.behind(schema)?.schema ?? schema
    return !!properties && getOwn(properties, name) === undefined
  }
  return others.some(
    (atom) => atom.kind !== 'input' || !path.facts.get(atom.key)?.schemas?.some(lacks),
  )
}

/** Gives the fields of the body that are in some data the types of their columns. */
export function store(data: Value | undefined, model: Model, at: At, isMany = false): void {
  const { machine, path } = at
  const inBody = (value: Value): string[] =>
    inputsIn(value).flatMap(({ key, as }) => (!as && namesOf(key)[0] === 'body' ? key : []))
  const typeOf = ({ given, schema = {}, isList }: Column): JsonObject =>
    isList ? { type: 'array', items: given ?? schema } : (given ?? schema)
  for (const atom of data ?? []) {
    if (atom.kind === 'built' && atom.isArray) {
      store(machine.elementsOf([atom], path).element, model, at)
      continue
    }
    const { fields, others } = givenIn([atom], path)
    for (const [name, column] of Object.entries(model.columns))
      for (const key of inBody(fields.get(name) ?? [])) machine.use(key).stored ??= typeOf(column)
    const taken = Object.entries(model.columns).filter(([name, { isGenerated }]) => {
      const value = fields.get(name)
      return !isGenerated && (!value || inBody(value).length > 0)
    })
    const properties = mapValues(Object.fromEntries(taken), (each) => typeOf(each as Column))
    // The fields are told of the object and not one by one, so that a validator of it has the last word.
    for (const key of inBody(others)) {
      const items = objectSchema(properties, [])
      machine.use(key).stored ??= isMany ? { type: 'array', items } : items
      for (const [name, column] of taken) {
        const use = machine.findings.uses.get(keyOf(key, ...(isMany ? [ITEM] : []), name))
        if (use) use.stored ??= typeOf(column)
      }
    }
  }
}

export function mayBeAbsent(value: Value, path: Path): boolean {
  // Beside another value, a field of the request has been tested or given a fallback.
  const hasFallback = value.some((atom) => atom.kind !== 'input' && atom !== UNDEFINED[0])
  return value.some((atom) => {
    if (atom.truth) return false
    if (atom.kind === 'literal') return atom.value === undefined
    if (atom.kind === 'unknown') return !!atom.isOptional
    return atom.kind === 'input' && !atom.as && !hasFallback && !isSurelySent(atom.key, path)
  })
}

function isSurelySent(key: string, { facts }: Path): boolean {
  const names = namesOf(key)
  const holder = facts.get(keyOf(...names.slice(0, -1)))
  const isRequired = holder?.schemas?.some((each) => asArray(each.required).includes(names.at(-1)))
  return names[0] === 'params' || isPresent(facts.get(key)) || !!isRequired
}
