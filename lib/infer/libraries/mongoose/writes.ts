// What is written to a model's fields. It gives the request's fields their types.
import { asObject, type JsonObject } from '../../../schema/json'
import { keyOf, namesOf } from '../../run/facts'
import type { Machine } from '../../run/machine'
import type { Path } from '../../run/path'
import { isNullish, type Atom, type Input, type Value } from '../../run/values'
import { typeOf, wrapped, type Field } from './fields'
import { embeddedIn, fieldAt, type Model } from './models'
import { isUnder, type Handle } from './view'

export interface Write {
  /** The field's path in the model. */
  name: string
  field: Field<Handle>
  /** Where in the request the value is from. */
  key?: string | undefined
  /** Whether the code has spelt the value out. */
  isFixed?: boolean
}

export interface Writing {
  model: Model
  path: Path
  machine: Machine
}

const MAX_DEPTH = 5

/** Notes that a value is stored at a path, or with no path as a whole document. */
export function store(name: string, value: Value, writing: Writing, depth = 0): Write[] {
  if (depth > MAX_DEPTH) return []
  return value.flatMap((atom) => (isNullish(atom) ? [] : storeAtom(name, atom, writing, depth)))
}

function storeAtom(name: string, atom: Atom, writing: Writing, depth: number): Write[] {
  const { model, path, machine } = writing
  const field = fieldAt(model, name, machine)
  const { properties, rest } = path.contentOf(atom)
  if (atom.kind === 'built' && atom.isArray)
    return storeItems(name, machine.elementsOf([atom], path).element, writing, depth + 1)
  if (field && !field.embedded) {
    const isPlain = atom.kind === 'input' && !atom.as
    if (isPlain) note(atom.key, inputSchemaOf(field, writing), machine)
    const key = atom.kind === 'input' && atom.as !== 'piece' ? atom.key : undefined
    return [{ name, field, key, isFixed: atom.kind === 'literal' }]
  }
  const own = [...properties].flatMap(([key, inner]) =>
    store(join(name, key), inner, writing, depth + 1),
  )
  const others = atom.kind === 'built' ? (rest ?? []) : [atom]
  const taken = [...properties.keys()]
  return [...own, ...others.flatMap((each) => storeWhole(name, each, taken, writing))]
}

/** Notes that a value is added to the array at a path. */
export function storeItems(name: string, value: Value, writing: Writing, depth = 0): Write[] {
  const { model, machine } = writing
  const field = fieldAt(model, name, machine)
  if (!field) return store(name, value, writing, depth)
  // To the code that stores it, the array is one of its items.
  const item = { ...field, wrappers: field.wrappers.slice(1), isNeeded: false }
  const fields = { ...model.fields, [name]: item }
  return store(name, value, { ...writing, model: { ...model, fields } }, depth)
}

/** Stores an object whose fields are not known one by one, but for those that the server sets. */
function storeWhole(name: string, atom: Atom, taken: string[], writing: Writing): Write[] {
  const { model, machine, path } = writing
  if (atom.kind === 'literal') return []
  const field = fieldAt(model, name, machine)
  const holder = field ? embeddedIn(model, field, machine) : model
  const except = [...taken, ...path.contentOf(atom).properties.keys()]
  const fields = fieldsUnder(holder, field ? '' : name).filter(
    ([each]) => !except.some((one) => isUnder(each, one)),
  )
  const input: Input | undefined = atom.kind === 'input' && !atom.as ? atom : undefined
  if (input && fields.length > 0) {
    const schema = objectOf(fields, writing)
    note(input.key, field ? wrapped(schema, field) : schema, machine)
  }
  return fields.map(([each, inner]) => ({
    name: join(name, each),
    field: inner,
    key: input && keyOf(input.key, ...each.split('.')),
  }))
}

function fieldsUnder(model: Model | undefined, prefix: string): [string, Field<Handle>][] {
  return Object.entries(model?.fields ?? {})
    .filter(([name, field]) => !field.isAutomatic && (!prefix || name.startsWith(`${prefix}.`)))
    .map(([name, field]) => [prefix ? name.slice(prefix.length + 1) : name, field])
}

function objectOf(fields: [string, Field<Handle>][], writing: Writing, depth = 0): JsonObject {
  const schema: JsonObject = { type: 'object' }
  for (const [name, field] of fields) {
    let at = schema
    for (const each of name.split('.')) {
      at.type = 'object'
      at = (asObject((at.properties ??= {}))[each] ??= {}) as JsonObject
    }
    Object.assign(at, inputSchemaOf(field, writing, depth))
  }
  return schema
}

/** It has types only: a model's rules are no refusal by the route, and a date is taken in many forms. */
function inputSchemaOf(field: Field<Handle>, writing: Writing, depth = 0): JsonObject {
  const inner = depth < MAX_DEPTH ? embeddedIn(writing.model, field, writing.machine) : undefined
  const { type } = typeOf(field)
  const plain = type ? { type } : {}
  return wrapped(inner ? objectOf(fieldsUnder(inner, ''), writing, depth + 1) : plain, field)
}

function note(key: string, schema: JsonObject, machine: Machine): void {
  if (namesOf(key)[0] !== 'body') return
  const use = machine.use(key)
  // What the code splits if it is text, and stores as it is if it is a list, may be either.
  const isEither = schema.type === 'array' && use.shown?.type === 'string'
  const properties = { ...asObject(schema.properties), ...asObject(use.stored?.properties) }
  if (isEither) use.stored = {}
  else if (use.stored?.properties) use.stored = { ...use.stored, properties }
  else if (schema.type) use.stored ??= schema
}

/** Notes what an update stores, with operators or without. */
export function storeUpdate(update: Value, writing: Writing): Write[] {
  const { path, machine } = writing
  const operands = update.flatMap((atom) => [...path.contentOf(atom).properties])
  const operated = operands.flatMap(([operator, operand]) => {
    if (/^\$(?:set|setOnInsert|inc|min|max|mul)$/.test(operator)) return store('', operand, writing)
    if (!/^\$(?:push|addToSet)$/.test(operator)) return []
    return operand
      .flatMap((atom) => [...path.contentOf(atom).properties])
      .flatMap(([name, value]) =>
        machine.keysOf(value, path)?.includes('$each')
          ? store(name, machine.member(value, '$each', path), writing)
          : storeItems(name, value, writing),
      )
  })
  const plain = update.filter((atom) => !machine.keysOf([atom], path)?.every(isOperator))
  return [...operated, ...store('', plain, writing)]
}

function join(parent: string, name: string): string {
  // No field is under an operator, so nothing is found there.
  return isOperator(name) ? `${parent}.-` : parent ? `${parent}.${name}` : name
}

function isOperator(name: string): boolean {
  return name.startsWith('$')
}
