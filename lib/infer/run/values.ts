// What the reader knows of a value without running the code: one or more atoms, of which it is one.
import type { ts } from 'ts-morph'
import type { JsonObject } from '../../schema/json'
import type { Substitutions, Typed } from '../../typescript/convert/context'
import type { LiveObject, Primitive } from '../live/protocol'

export type Value = readonly Atom[]
export type Atom =
  Literal | Unknown | Input | Built | Closure | Foreign | Native | Pending | Pattern

/** A type that the compiler gives a value. It is worked out only if it is needed. */
export interface Hint {
  get: (checker: ts.TypeChecker) => Typed | undefined
  /** The one to try if this says nothing. */
  next: Hint | undefined
  isExact?: boolean
}

interface Common {
  hint?: Hint | undefined
  /** The atom that this is a copy of, with another hint or with its truth known. */
  origin?: Atom | undefined
  /** Whether a test has found it truthy. */
  truth?: boolean | undefined
  /** Whether it is known to be there. */
  isDefined?: boolean | undefined
  /** The key of the credential that it was worked out from. */
  from?: string | undefined
  /** Tells on which paths it exists. See `Path`. */
  birth?: bigint | undefined
  /** What is in it, on each path that has not changed that. */
  content?: Content | undefined
  /** Its members, so that each is the same atom whenever it is read. */
  members?: Map<string, Value>
}

export interface Literal extends Common {
  kind: 'literal'
  value: Primitive
  /** Whether it is only what the running app holds now, as a setting or a counter is. */
  isSoft?: boolean
}

export interface Unknown extends Common {
  kind: 'unknown'
  /** What it looks like in JSON, where a library or an operator says so. */
  schema?: JsonObject | undefined
  /** Whether it may be absent though it has a schema. */
  isOptional?: boolean | undefined
  /** Whether it is a `Buffer`. */
  isBytes?: boolean | undefined
  /** The list or the map of the running app's that it is from. */
  itemOf?: LiveObject | undefined
  /** The record from one of those, or the part of a record, that it is a field of. */
  memberOf?: [holder: Unknown, name: string] | undefined
  /** The part of the request that it is some field of. */
  fieldOf?: Input | undefined
  /** The part of the request that it is some field's name in, and the key of what this round of a loop learns of it. */
  nameIn?: { key: string; round?: string } | undefined
  /** For a query, a record or another thing of a library's. */
  behaviour?: Behaviour | undefined
}

/** A part of the request, or something in one. */
export interface Input extends Common {
  kind: 'input'
  /** See `keyOf`. */
  key: string
  /** How it has been changed. Of a `piece`, such as the word after "Bearer", a test says little. */
  as?: 'text' | 'number' | 'piece' | 'length' | 'typeof' | undefined
}

/** An object, an array or an error that the code has made. */
export interface Built extends Common {
  kind: 'built'
  isArray?: boolean
  /** The app's class or constructor. */
  maker?: Closure | undefined
  /** The built-in or packaged classes that it is of, nearest first. */
  classes?: string[] | undefined
  behaviour?: Behaviour | undefined
}

/** A function or a class of the app's. */
export interface Closure extends Common {
  kind: 'closure'
  node: ts.FunctionLikeDeclaration | ts.ClassLikeDeclaration
  scope: Scope
  live?: LiveObject | undefined
  /** What `bind()` has fixed. */
  bound?: { self: Value; args: Value[] } | undefined
}

/** Something that the reader has not seen made: an object of the running app, a package, a global. */
export interface Foreign extends Common {
  kind: 'foreign'
  live?: LiveObject | undefined
  /** The package that it is from, or `global`. */
  package?: string | undefined
  /** The names by which it was reached from that package's exports. */
  names: string[]
  /** Whether what is in it is fixed, as a factory's arguments and a package's constants are. */
  isFixed?: boolean | undefined
}

/** A function whose effect routebook knows. */
export interface Native extends Common {
  kind: 'native'
  name: string
  run(call: never): unknown
}

/** A promise that has been followed to its end. */
export interface Pending extends Common {
  kind: 'promise'
  value: Value
  isRejected: boolean
}

export interface Pattern extends Common {
  kind: 'regexp'
  source: string
  flags: string
}

/** What a library's object does. `Library` has its methods. */
export interface Behaviour {
  library: string
}

export interface Content {
  properties: ReadonlyMap<string, Value>
  /** Where the other properties come from, after a spread of something that is not known whole. */
  rest?: Value | undefined
  /** An array's items, if they are known one by one. */
  items?: readonly Value[] | undefined
  /** Else what any of them is. */
  element?: Value | undefined
  isFilled?: boolean | undefined
  /** What it has turned into, as a record does when it is populated. */
  becomes?: Value | undefined
}

/** A variable of one run of a function. */
export interface Cell {
  /** Its value on each path that has not set it. */
  initial?: Value | undefined
}

/** One run of a function, or the place where a function of the running app was made. */
export interface Scope {
  node: ts.Node | undefined
  parent: Scope | undefined
  cells: Map<ts.Node, Cell>
  self?: Value | undefined
  args?: Value[] | undefined
  /** The function whose variables stand for those of the scopes that were not seen to run. */
  live?: LiveObject | undefined
  /** The same from the source alone, for a runtime with no inspector. */
  written?: ((declaration: ts.Node) => Value | undefined) | undefined
  substitutions?: (() => Substitutions | undefined) | undefined
  isCaptured?: boolean
  /** The class whose constructor is running. */
  maker?: Closure | undefined
}

/** Stands in a string for a part that is not known. */
export const GAP = '\ue000'
export const EMPTY: Content = { properties: new Map() }
export const UNDEFINED: Value = [{ kind: 'literal', value: undefined }]
/** The value of a property that has been deleted. */
export const DELETED: Value = [{ kind: 'literal', value: undefined }]
export const NULL: Value = [{ kind: 'literal', value: null }]
export const TRUE: Value = [{ kind: 'literal', value: true }]
export const FALSE: Value = [{ kind: 'literal', value: false }]

/** Stands for the arguments that a spread of unknown length may add. */
export const MORE: Value = [{ kind: 'unknown' }]

const MAX_ATOMS = 48
/** More things of which nothing is known than this say no more. */
const MAX_BARE = 4

export function literal(value: Primitive): Value {
  return [{ kind: 'literal', value }]
}

export function unknown(schema?: JsonObject): Value {
  return [{ kind: 'unknown', schema }]
}

export const text = (): Value => unknown({ type: 'string' })
export const number = (): Value => unknown({ type: 'number' })
export const boolean = (): Value => unknown({ type: 'boolean' })

export function resolved(value: Value): Value {
  const plain = value.filter(({ kind }) => kind !== 'promise')
  const promises = value.filter(({ kind }) => kind === 'promise')
  return plain.length > 0
    ? [...promises, { kind: 'promise', value: plain, isRejected: false }]
    : promises
}

export function rejected(error: Value): Value {
  return [{ kind: 'promise', value: error, isRejected: true }]
}

export function identityOf(atom: Atom): Atom {
  return atom.origin ?? atom
}

/** Gives the same thing, with more known of it. */
export function refine<T extends Atom>(atom: T, changes: Partial<T>): T {
  // V8 is several times slower at a spread that is followed by new names.
  return Object.assign({}, atom, { origin: identityOf(atom) }, changes)
}

function isSame(a: Atom, b: Atom): boolean {
  if (a === b) return true
  if (a.kind === 'literal') return b.kind === 'literal' && Object.is(a.value, b.value)
  if (a.kind === 'input') return b.kind === 'input' && a.key === b.key && a.as === b.as
  if (a.kind === 'promise') return b.kind === 'promise' && a.isRejected === b.isRejected
  return identityOf(a) === identityOf(b)
}

function isBare(atom: Atom): boolean {
  return atom.kind === 'unknown' && !atom.schema && !atom.behaviour && !atom.from
}

export function union(...values: Value[]): Value {
  const [first = []] = values
  if (values.every((each) => each === first)) return first
  const atoms: Atom[] = []
  let bare = 0
  for (const atom of ([] as Atom[]).concat(...values)) {
    const index = atoms.findIndex((each) => isSame(each, atom))
    const known = atoms[index]
    if (!known) {
      if (!isBare(atom) || ++bare <= MAX_BARE) atoms.push(atom)
    } else if (known.kind === 'promise' && atom.kind === 'promise')
      atoms[index] = { ...known, value: union(known.value, atom.value) }
    else if (known.truth !== atom.truth || known.isDefined !== atom.isDefined)
      atoms[index] = refine(known, {
        truth: known.truth === atom.truth ? known.truth : undefined,
        isDefined: undefined,
      })
  }
  return atoms.length > MAX_ATOMS ? [...atoms.slice(0, MAX_ATOMS - 1), ...unknown()] : atoms
}

export function isNullish(atom: Atom): boolean {
  return (
    atom.kind === 'literal' && (atom.value === null || atom.value === undefined) && !atom.isSoft
  )
}

/** Gives the one literal that a value is. */
export function constantOf(value: Value | undefined): Primitive {
  const [atom, other] = value ?? []
  return atom?.kind === 'literal' && !other ? atom.value : undefined
}

/** Gives the string that a value is, if all of it is known. */
export function stringOf(value: Value | undefined): string | undefined {
  const constant = constantOf(value)
  return typeof constant === 'string' && !constant.includes(GAP) ? constant : undefined
}

export function inputsIn(value: Value | undefined): Input[] {
  return (value ?? []).filter((atom) => atom.kind === 'input')
}

/** Gives the credential that any of some values comes from. */
export function credentialIn(values: readonly Value[]): string | undefined {
  for (const value of values) for (const atom of value) if (atom.from) return atom.from
  return undefined
}
