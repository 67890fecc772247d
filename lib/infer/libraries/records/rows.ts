// A shape becomes a record, and a record becomes JSON.
import { asArray, canonicalJson, type JsonObject } from '../../../schema/json'
import { dataOf } from '../../live/descriptors'
import { namesOf } from '../../run/facts'
import type { Acting, App, Call } from '../../run/machine'
import type { Outcome } from '../../run/path'
import {
  credentialIn,
  identityOf,
  inputsIn,
  isNullish,
  NULL,
  refine,
  text,
  UNDEFINED,
  unknown,
  type Atom,
  type Built,
  type Value,
} from '../../run/values'
import { combine } from '../../write/combine'
import { share } from '../components'
import { mayBeAbsent } from './given'
import type { At, Column, Member, Model, Shape, Wrap } from './shapes'

/** Makes a value that the model has described, which a type that forgets `null` then does not outrank. */
export function valueOf(member: Member, at: At, wrap: Wrap = plainRecord): Value {
  const { schema = {}, shape, isList, isNullable, isOptional } = member
  const json: Acting['json'] = ({ truth }) => [{ kind: 'unknown', schema, truth }]
  const behaviour = isNullable ? { library: 'records', json } : undefined
  const one: Value = shape
    ? recordOf(shape, at, wrap)
    : [at.path.make({ kind: 'unknown', schema, behaviour, isDefined: !!schema.type })]
  return [
    ...(isList ? at.machine.arrayOf(one, at.path) : one),
    ...(isNullable ? NULL : []),
    ...(isOptional ? UNDEFINED : []),
  ]
}

export function recordOf(shape: Shape, at: At, wrap: Wrap = plainRecord): Value {
  const members = Object.entries(shape.members).map(
    ([name, each]) => [name, valueOf(each, at, wrap)] as const,
  )
  const fields = at.machine.object(Object.fromEntries(members), at.path)
  for (const atom of shape.isOpen ? fields : [])
    at.path.change(atom, { rest: [{ kind: 'unknown', truth: true }] })
  return wrap(fields, shape, at)
}

/** Makes a row of any of some shapes. One that a credential has found shows that credential. */
export function rowOf(shapes: (Shape | undefined)[], call: Call, wrap?: Wrap): Value {
  const within = (values: readonly Value[], depth: number): Value[] => {
    const inner = values
      .flat()
      .flatMap((atom) => [...call.path.contentOf(atom).properties.values()])
    return depth === 0 ? [...values] : [...values, ...within(inner, depth - 1)]
  }
  const from = credentialIn(within(call.args, 3))
  const distinct = new Map(shapes.map((each) => [keyOfShape(each), each]))
  return [...distinct.values()]
    .flatMap((shape) => recordOf(shape ?? { members: {}, isOpen: true }, call, wrap))
    .map((atom) => Object.assign(atom, { from }))
}

function keyOfShape(shape: Shape | undefined): string {
  return JSON.stringify(shape ?? {}, (_, value: unknown) =>
    dataOf(value, 'whole') ? undefined : value,
  )
}

/** Gives an object that has just been made its behaviour. */
export function acting(made: Value, more: Partial<Built>): Value {
  return made.map((atom) => {
    Object.assign(identityOf(atom), more)
    return refine(atom, more as Partial<Atom>)
  })
}

export function plainRecord(fields: Value, { model }: Shape): Value {
  const json = writer(model, plainRecord, (self, at) => [
    { path: at.path, value: copyOfFields(self, model, at) },
  ])
  return acting(fields, { behaviour: { library: 'records', json } as Acting })
}

/** Copies a record's fields into a plain object. What the request has put there has its column's type. */
export function copyOfFields(record: Value, model: Model | undefined, at: At): Value {
  const { machine, path } = at
  return record.flatMap((atom) => {
    const { properties, rest } = path.contentOf(atom)
    const fields = [...properties].map(([name, value]) => {
      const column = model?.columns[name]
      const typed = (each: Atom): Value =>
        column && each.kind === 'input'
          ? written([refine(each, { truth: !mayBeAbsent(value, path) })], column, at)
          : [each]
      return [name, inputsIn(value).length > 0 ? value.flatMap(typed) : value] as const
    })
    const copy = machine.object(Object.fromEntries(fields), path)
    for (const each of rest ? copy : []) path.change(each, { rest })
    return copy
  })
}

/** Gives what a record holds of a value that was put in a column, and not read back. */
export function written(value: Value, column: Column, at: At): Value {
  const isText = inputsIn(value).some(({ key, as }) => !as && namesOf(key)[0] !== 'body')
  const isAsRead = (atom: Atom): boolean =>
    isNullish(atom) ||
    (atom.kind === 'unknown' &&
      canonicalJson(atom.schema ?? {}) === canonicalJson(column.schema ?? {}))
  // A decimal stays a number if it was given as one.
  const isAsGiven = Array.isArray(column.given?.type) && !value.every(isAsRead)
  const schema = isAsGiven ? column.given : column.schema
  const isOptional = mayBeAbsent(value, at.path)
  const own = valueOf({ schema, isNullable: column.isNullable, isOptional }, at)
  return isText && schema?.type !== 'string' ? [...own, ...text()] : own
}

const wholes = new WeakMap<App, Map<string, JsonObject>>()
const writing = new Set<Atom>()

/** Gives the `json` of a record, which is its model's component where nothing sets it apart. */
export function writer(
  model: Model | undefined,
  wrap: Wrap,
  serialise: (self: Value, at: At) => Outcome[],
): NonNullable<Acting['json']> {
  const schemaOf = (self: Value, { machine, path }: At): JsonObject => {
    const { returned } = machine.attempt(() => serialise(self, { machine, path: path.fork() }))
    return combine(returned.map((each) => machine.schemaOf(each.value, each.path) ?? {}))
  }
  const wholeOf = ({ name, file, whole }: Model, { machine, path }: At): JsonObject => {
    const known = wholes.get(machine.app) ?? new Map<string, JsonObject>()
    wholes.set(machine.app, known)
    const key = [name, file, keyOfShape(whole)].join()
    if (!known.has(key)) {
      const at = { machine, path: path.fork() }
      // A model may hold itself.
      known.set(key, {})
      known.set(key, schemaOf(recordOf(whole, at, wrap), at))
    }
    return known.get(key) ?? {}
  }
  const sorted = (schema: JsonObject): string =>
    canonicalJson({ ...schema, required: asArray(schema.required).toSorted() })
  return (self, path, machine) => {
    if (writing.has(identityOf(self))) return unknown({})
    writing.add(identityOf(self))
    try {
      const schema = schemaOf([self], { machine, path })
      const whole = model && schema.properties ? wholeOf(model, { machine, path }) : undefined
      const isWhole = model && whole && sorted(whole) === sorted(schema)
      return machine.described(
        isWhole ? share(whole, { name: model.name, file: model.file }, machine.app) : schema,
        path,
      )
    } finally {
      writing.delete(identityOf(self))
    }
  }
}
