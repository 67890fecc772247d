import type { ts } from 'ts-morph'
import type { JsonObject } from '../../schema/json'
import type { Sources } from '../program'
import type { Note, Written } from './written'

/** What the type parameters in reach stand for, at one call of a generic function. */
export type Substitutions = ReadonlyMap<ts.Type, Typed>

export interface Typed {
  type: ts.Type
  substitutions?: Substitutions
  /** How the source has the type, without which the tags of the aliases in it may be lost. */
  written?: Written[]
}

/** What the converters of each kind of type are given. */
export interface Context {
  sources: Sources
  /** Gives undefined for a type that JSON leaves out: `undefined`, a function, a symbol. */
  convert(type: ts.Type, written?: Written[], outer?: Note[]): JsonObject | undefined
  /** Makes a component of a schema that has no type name of its own, and gives the reference. */
  share(name: string, schema: JsonObject): JsonObject
  /** Gives a reference to a declared type, even to one that would be written in place. */
  refer(symbol: ts.Symbol): JsonObject
  warn(node: ts.Node | undefined, problem: string): void
}
