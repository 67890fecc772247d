// What the files of SQL libraries share. A probe gives the shape of a query's rows, since only the app's
// thread has the models. Here a shape becomes a record, and a record becomes JSON.
import { asArray, canonicalJson, getOwn, mapValues, type JsonObject } from '../../schema/json'
import { dataOf } from '../live/descriptors'
import type { LiveValue } from '../live/protocol'
import { isPresent, ITEM, keyOf, namesOf } from '../run/facts'
import { behaviourOf, UNKNOWN_DATA, type Acting, type App, type Call } from '../run/machine'
import type { Outcome, Path } from '../run/path'
import {
  credentialIn,
  identityOf,
  inputsIn,
  isNullish,
  NULL,
  text,
  UNDEFINED,
  union,
} from '../run/values'
import {
  refine,
  rejected,
  resolved,
  unknown,
  type Atom,
  type Built,
  type Value,
} from '../run/values'
import { combine, objectSchema } from '../write/combine'
import { share } from './components'
import type { Named } from './library'

const MAX_DEPTH = 14
const MAX_VARIANTS = 6

export const STRING = { type: 'string' }
export const INTEGER = { type: 'integer' }
export const NUMBER = { type: 'number' }
export const BOOLEAN = { type: 'boolean' }
export const DATE_TIME = { type: 'string', format: 'date-time' }
export const DATE = { type: 'string', format: 'date' }
export const UUID = { type: 'string', format: 'uuid' }
export const NUMERIC = { type: ['number', 'string'] }

export type At = Pick<Call, 'machine' | 'path'>

/** One thing in a row: a value with a schema, or the rows of a relation. */
export interface Member {
  schema?: JsonObject | undefined
  shape?: Shape | undefined
  isList?: boolean | undefined
  isNullable?: boolean | undefined
  isOptional?: boolean | undefined
}

export interface Column extends Member {
  /** What a client may send for it, where that is not what it is read as. */
  given?: JsonObject | undefined
  hasDefault?: boolean | undefined
  /** Whether it is the database's to fill, as a serial key and a timestamp are. */
  isGenerated?: boolean | undefined
  isUnique?: boolean | undefined
  isKey?: boolean | undefined
}

export interface Shape {
  model?: Model | undefined
  members: Record<string, Member>
  /** Whether it may have others. */
  isOpen?: boolean | undefined
}

export interface Model extends Named {
  columns: Record<string, Column>
  /** What a query with no options gives. */
  whole: Shape
  /** Its class. */
  maker?: LiveValue | undefined
}

/** Makes a library's kind of record around some fields. */
export type Wrap = (fields: Value, shape: Shape, at: At) => Value

/** Tells, in a probe, an option that the reader could not work out, or one that holds a spread of such. */
export function isUnknown(option: unknown): boolean {
  return dataOf(option, '$unknown') === true
}

/** Lists, in a probe, what an object of options holds. */
export function entriesOf(options: unknown): [string, unknown][] {
  if (typeof options !== 'object' || options === null) return []
  const own = Object.keys(options).map((name): [string, unknown] => [name, dataOf(options, name)])
  const spread = asArray(dataOf(options, '$spread')).flatMap(entriesOf)
  return [...new Map([...spread, ...own])].filter(([name]) => !name.startsWith('$'))
}

export function optionsIn(options: unknown): Record<string, unknown> {
  return Object.fromEntries(entriesOf(options))
}

/** Options that are not all known may leave out any member, and add others. */
export function uncertain(shape: Shape): Shape {
  const members = Object.entries(shape.members).map(
    ([name, each]) => [name, { ...each, isOptional: true }] as const,
  )
  return { ...shape, members: Object.fromEntries(members), isOpen: true }
}

/** Something of a library's that goes to a probe as `data`, and whose methods `call` follows. */
export function handle(data: unknown, call?: Acting['call'], more?: Partial<Acting>): Value {
  const behaviour = { library: 'records', data, ...(call && { call }), ...more }
  return [{ kind: 'unknown', truth: true, behaviour }]
}

/** Gives options as data, in as many variants as it takes for each choice in them to appear once. */
export function variantsOf(value: Value | undefined, at: At, depth = 0): unknown[] {
  const { machine, path } = at
  const zip = (lists: unknown[][]): unknown[][] =>
    Array.from({ length: Math.max(1, ...lists.map(({ length }) => length)) }, (_, index) =>
      lists.map((list) => list[Math.min(index, list.length - 1)]),
    )
  const inner = (each: Value): unknown[] => variantsOf(each, at, depth + 1)
  const all = (value ?? UNDEFINED).flatMap((atom): unknown[] => {
    const data = dataOf(behaviourOf(atom), 'data')
    if (data) return [data]
    if (atom.kind === 'unknown' && atom.schema?.type === 'boolean') return [false, true]
    if (atom.kind !== 'built') return [machine.toData([atom], path)]
    if (depth > MAX_DEPTH) return [UNKNOWN_DATA]
    const { items, element = [], properties, rest = [] } = path.contentOf(atom)
    if (atom.isArray)
      return items ? zip(items.map(inner)) : [[], element.flatMap((each) => inner([each]))]
    const spread = rest.flatMap((each) => (each.kind === 'literal' ? [] : inner([each])))
    const others = spread.some(isUnknown) ? UNKNOWN_DATA : { $spread: spread }
    const names = [...properties.keys()]
    // What only picks rows or fills them has no say in their shape.
    const lists = [...properties].map(([name, each]) =>
      /^(?:where|orderBy|transaction|defaults)$/.test(name) || (depth === 0 && name === 'data')
        ? [each.some(({ kind }) => kind === 'literal') ? undefined : true]
        : inner(each),
    )
    return zip(lists).map((row) => ({
      ...(spread.length > 0 && others),
      ...Object.fromEntries(names.map((name, index) => [name, row[index]])),
    }))
  })
  const distinct = [...new Map(all.map((each) => [JSON.stringify(each), each])).values()]
  return distinct.length === 0 || distinct.length > MAX_VARIANTS ? [UNKNOWN_DATA] : distinct
}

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

/** Follows a getter or its like, whose own path is dropped. */
export function aside(getter: Value, self: Value, args: Value[], { machine, path }: At): Value {
  const { returned } = machine.attempt(() => machine.call(getter, args, path.fork(), { self }))
  for (const { path: on } of returned) {
    path.births |= on.births
    for (const [key] of on.store)
      if ('kind' in key && !path.store.has(key)) path.change(key, on.contentOf(key))
  }
  return returned.length > 0 ? union(...returned.map(({ value }) => value)) : unknown()
}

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

const lookedUp = new WeakMap<object, Set<string>>()

/** Notes a search. After one, the app has seen for itself whether a row is missing, or there already. */
export function noteSearch({ name }: Model, { machine }: At): void {
  lookedUp.set(machine, (lookedUp.get(machine) ?? new Set<string>()).add(name))
}

export function wasSearched({ name }: Model, { machine }: At): boolean {
  return !!lookedUp.get(machine)?.has(name)
}

/** Tells whether the request fills a column that must be unique, with no search before. */
export function mayClash(data: Value | undefined, model: Model, at: At): boolean {
  const { fields, others } = givenIn(data, at.path)
  const isFromRequest = ([name, column]: [string, Column]): boolean =>
    !!column.isUnique && !column.isGenerated && inputsIn(fields.get(name) ?? others).length > 0
  return !wasSearched(model, at) && Object.entries(model.columns).some(isFromRequest)
}

export type Step = (on: Path) => Outcome[]

/** Runs some steps in turn, each on the paths that the one before has left. */
export function inOrder(path: Path, steps: Step[]): Path[] {
  return steps.reduce((paths, step) => paths.flatMap(step).map((each) => each.path), [path])
}

/** Runs something as an async function would. */
export function promised({ machine }: At, run: () => Outcome[]): Outcome[] {
  const { returned, thrown } = machine.attempt(run)
  return [
    ...returned.map(({ path, value }) => ({ path, value: resolved(value) })),
    ...thrown.map(({ path, value }) => ({ path, value: rejected(value) })),
  ]
}
