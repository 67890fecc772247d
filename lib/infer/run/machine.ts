// The reader follows code without running it. Its parts call each other through this interface,
// which is also all that a library's file has of it.
import type { ts } from 'ts-morph'
import type { JsonObject } from '../../schema/json'
import type { Converter } from '../../typescript/convert/converter'
import type { Sources } from '../../typescript/program'
import type { Live } from '../live/channel'
import type { LiveValue } from '../live/protocol'
import type { RouteFacts } from '../question'
import type { Fact } from './facts'
import type { Findings, Send, Use } from './findings'
import type { Outcome, Path } from './path'
import type { Summaries } from './summary'
import type { Atom, Behaviour, Built, Closure, Foreign, Native, Scope, Value } from './values'

/** The shapes of the records that are added to a store, and of the fields that are set on one later. */
export interface Store {
  records: Map<string, JsonObject>
  changes: Map<string, [name: string, schema: JsonObject]>
}

/** One call, on one path. */
export interface Call {
  machine: Machine
  path: Path
  self: Value
  args: Value[]
  /** Where it is written, if the app makes it. */
  node: ts.Node | undefined
  scope?: Scope | undefined
  isNew?: boolean | undefined
}

/** What an object of a library's does. Each method may give undefined, to leave that to the reader. */
export interface Acting extends Behaviour {
  member?(self: Atom, name: string, path: Path, machine: Machine): Value | undefined
  /** A call of one of its methods, or with no name of itself. */
  call?(name: string | undefined, call: Call): Outcome[] | undefined
  /** What `await` gives of it. It may throw, through the machine. */
  awaited?(call: Call): Outcome[]
  /** What `JSON.stringify` makes of it. */
  json?(self: Atom, path: Path, machine: Machine): Value | undefined
  /** What a spread of it copies. */
  spread?(self: Atom, path: Path, machine: Machine): Value | undefined
  /** Is told of an assignment, which it may take over. The name is empty where a whole object is copied in. */
  assigned?(name: string, value: Value, machine: Machine, path: Path): boolean
}

/** The items of something that is used as a list. */
export interface Elements {
  items: readonly Value[] | undefined
  element: Value
  isFilled: boolean
}

/** The paths on which a test holds, and those on which it does not. */
export interface Branches {
  yes: Path[]
  no: Path[]
}

/** Where the paths that leave a block early go. */
export interface Exits {
  returns: Outcome[]
  throws: Outcome[]
  breaks: Path[]
  continues: Path[]
}

/** What is the same for all the operations of an app. */
export interface App {
  sources: Sources
  converter: Converter
  live: Live
  /** The scope of each file's top level. */
  modules: Map<ts.SourceFile, Scope>
  /** The atom for each object of the running app. */
  atoms: Map<number, Atom>
  /** The functions that `toData` has given numbers. */
  functions: Closure[]
  summaries: Summaries
  /** What routes put into each list and map of the running app. */
  stores: Map<number, Store>
  /** Tells a string that stands in the app's source from one that is only in its memory, and may be a secret. */
  isInSource(text: string): boolean
  /** Tells whether the app sets a property of this name anywhere but on `this`. */
  isAssigned(name: string): boolean
  /** Tells whether the app anywhere gives a variable or a property of this name a value from `process.env`. */
  isFromEnvironment(name: string): boolean
  /** Tells whether the app anywhere decides by the message of an error. */
  testsMessages(): boolean
}

export interface Machine {
  readonly app: App
  readonly route: RouteFacts
  readonly findings: Findings
  /** The classes of the errors that have been made so far on this request's way. */
  readonly madeClasses: ReadonlySet<string>
  exits: Exits
  /** How much the handler that is being read has cost. */
  steps: number
  /** Where on the request's way the reader is. */
  stage: 'shared' | 'earlier' | 'own' | 'last' | 'later' | 'error'
  readonly req: Value
  readonly res: Value

  evaluate(node: ts.Expression, path: Path, scope: Scope): Outcome[]
  execute(node: ts.Statement, paths: Path[], scope: Scope): Path[]
  test(node: ts.Expression, path: Path, scope: Scope): Branches
  /** Gives a pattern or a name its value. */
  bind(target: ts.Node, value: Value, path: Path, scope: Scope): Path[]
  /** Gives what a variable holds where no path has set it: a module's, or one that a function closes over. */
  outer(declaration: ts.Declaration, scope: Scope): Value

  /** Runs a function of the app's, within the limits. */
  enter(callee: Closure, call: Call): Outcome[]
  /** Calls a value. What it throws goes to `exits`. */
  call(callee: Value, args: Value[], path: Path, more?: Partial<Call>): Outcome[]
  /** Calls a value's method. */
  invoke(holder: Value, name: string, args: Value[], path: Path, more?: Partial<Call>): Outcome[]
  /** Waits for a value. A rejection goes to `exits`. */
  await(value: Value, path: Path, node?: ts.Node): Outcome[]
  throw(error: Value, path: Path): void
  /** Runs something, and gives what it throws beside what it returns. */
  attempt(run: () => Outcome[]): { returned: Outcome[]; thrown: Outcome[] }
  /** Splits a path by whether a value is truthy. */
  branch(value: Value, path: Path, node?: ts.Node): { yes: Outcome[]; no: Outcome[] }

  member(holder: Value, name: string, path: Path, node?: ts.Node, scope?: Scope): Value
  assign(holder: Value, name: string, value: Value, path: Path): void
  /** Lists an object's names, or gives undefined if they are not all known. */
  keysOf(holder: Value, path: Path): string[] | undefined
  elementsOf(list: Value, path: Path): Elements

  object(properties: Record<string, Value>, path: Path, more?: Partial<Built>): Value
  array(items: readonly Value[], path: Path): Value
  /** An array of any length, or with `isFilled` of one or more. */
  arrayOf(element: Value, path: Path, isFilled?: boolean): Value
  /** An error of the classes named, nearest first. */
  error(classes: string[], properties: Record<string, Value>, path: Path): Value
  /** An error that a package or the runtime may throw, of which nothing is known. */
  foreignError(path: Path): Value
  native(name: string, run: (call: Call) => Outcome[]): Value
  /** Something that fits a schema. */
  described(schema: JsonObject, path: Path, behaviour?: Acting): Value
  /** The atom for a value of the running app. */
  fromLive(value: LiveValue | undefined, more?: Partial<Foreign>): Value
  /** Runs one of a library's `probes` in the app's thread. */
  probe(library: string, name: string, ...args: unknown[]): unknown
  /** Gives a value as plain data for a probe, with `UNKNOWN_DATA` for what is not known. */
  toData(value: Value | undefined, path: Path): unknown
  /** Gives the JSON Schema of a value as it would be sent. */
  schemaOf(value: Value, path: Path): JsonObject | undefined
  /** Reads a validator's custom rule as a check by hand. `passes` runs it on a value, and gives the paths that accept. */
  schemaOfRule(passes: (value: Value, path: Path) => Path[]): JsonObject

  /** A part of the request, or something in it. */
  input(key: string, node?: ts.Node): Value
  use(key: string, node?: ts.Node): Use
  /** Notes a fact of the request on a path, and with it any credential that is thereby shown. */
  assume(path: Path, key: string, fact: Fact): Path
  /** Ends a path with a response. */
  send(path: Path, how: Send['how'], body?: Value, node?: ts.Node): void
  gap(node: ts.Node | undefined, what: string, remedy?: string): void
  /** Counts one step, and throws when a handler has used up its share. */
  tick(): void
}

/** What `toData` gives for a value that is not known. */
export const UNKNOWN_DATA = { $unknown: true }

/** The name of a native that, as a property, is run when that is read. */
export const GETTER = 'getter'

export function runNative(native: Native, call: Call): Outcome[] {
  return (native.run as (given: Call) => Outcome[])(call)
}

export function behaviourOf(atom: Atom): Acting | undefined {
  return atom.kind === 'unknown' || atom.kind === 'built' ? atom.behaviour : undefined
}

/** The outcome of a call that only gives a value. */
export function give({ path }: { path: Path }, value: Value): Outcome[] {
  return [{ path, value }]
}
