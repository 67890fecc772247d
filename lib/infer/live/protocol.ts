// The compiler's thread asks the app's thread about its objects, one question at a time.
import type { SourceLocation } from '../../../types/routes'

export type Primitive = string | number | boolean | bigint | null | undefined

/** Starts the text that stands for a symbol. As a property's name, it is hidden as a symbol is. */
export const SYMBOL = '\0symbol '

/** An object or a function of the running app. */
export interface LiveObject {
  id: number
  /** `opaque` is a proxy or a built-in whose insides are not looked at. */
  type: 'object' | 'array' | 'function' | 'map' | 'set' | 'regexp' | 'opaque'
  /** A function's name, or that of an object's class. */
  name: string
  /** Where a function of the app's own is written. */
  location?: SourceLocation | undefined
  /** The package that a function, or an object's class, is from. */
  package?: string | undefined
  /** The library that has recognised it. */
  library?: string | undefined
  /** How many parameters a function has. */
  length?: number
  bound?: { target: LiveValue; self: LiveValue; args: LiveValue[] } | undefined
  regexp?: { source: string; flags: string }
  isFrozen?: boolean
}

export type LiveValue = { primitive: Primitive } | LiveObject

/** A property, found without running anything. Undefined if there is none. */
export type LiveProperty = { value: LiveValue } | { getter: LiveValue } | undefined

/** What can be asked. Objects are named by their ids. */
export interface Questions {
  property(id: number, name: string): LiveProperty
  /** The own enumerable names of an object. */
  keys(id: number): string[]
  /** The items of an array or a set, or a map's keys and values in turn. Undefined if there are many. */
  items(id: number): LiveValue[] | undefined
  prototype(id: number): LiveValue
  /** A variable that a function closes over. `isTopLevel` says that it is declared in the module itself. */
  variable(id: number, name: string, isTopLevel: boolean): LiveValue | undefined
  /** The object that an arrow function is a field of, which is its `this`. */
  receiver(id: number, classId: number): LiveValue | undefined
  /** The functions that a wrapper holds and names, by those names. */
  held(id: number): [string, LiveObject][]
  /** The exports of one of the app's CommonJS modules, by its source file. */
  ownModule(file: string): LiveValue | undefined
  /** The exports of a package that the app has loaded. */
  packageModule(from: string, name: string): LiveValue | undefined
  /** Gives an object the name that it has in the source, for where the running app shows none. */
  christen(id: number, name: string, file: string): void
  /** Runs a library's function in the app's thread. Objects travel as `{ $live }`. */
  probe(library: string, name: string, args: unknown[]): unknown
}

export type Request = { [K in keyof Questions]: [K, ...Parameters<Questions[K]>] }[keyof Questions]

export function isLiveObject(value: LiveValue | undefined): value is LiveObject {
  return value !== undefined && 'id' in value
}

export function isSymbol(value: Primitive): boolean {
  return typeof value === 'string' && value.startsWith(SYMBOL)
}
