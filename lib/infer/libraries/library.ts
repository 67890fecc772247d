import type { LiveValue } from '../live/protocol'
import type { Call, Machine } from '../run/machine'
import type { Outcome, Path } from '../run/path'
import type { Foreign, Value } from '../run/values'

export interface Named {
  name: string
  file: string
}

/** What a library's file has in the app's thread. Nothing here runs the app's code. */
export interface Probing {
  /** Gives the form in which a value can go to the compiler's thread, where `fromLive` takes it. */
  refer(value: unknown): LiveValue
  /** The variables that a function closes over and names. */
  variablesOf(fn: object): Map<string, unknown>
  packageOf(fn: object): string | undefined
  /** The script that a function is in. */
  fileOf(fn: object): string | undefined
  isOwn(fn: object): boolean
  /** The name under which a module of the app's exports or keeps an object. */
  nameOf(value: object): Named | undefined
  /** The exports of a package as `from` would require it, if the app has loaded it. */
  loaded(from: string, name: string): unknown
}

/** A call of a function that is not the app's own. */
export interface ForeignCall extends Call {
  callee: Foreign
  /** The method's name, or else the function's. It is empty for a package that is itself a function. */
  name: string
}

/**
 * What routebook knows of one library. `recognise` and `probes` run in the app's thread, with its real
 * objects, and the rest in the compiler's. So the file may import only types from ts-morph.
 */
export interface Library {
  name: string
  /** Its calls are those of these packages' functions, and of the objects that it recognises. */
  packages: string[]
  /** Is asked of each object that the reader meets, so it must be quick, and use `dataOf`. */
  recognise?(value: object, probing: Probing): boolean
  probes?: Record<string, (probing: Probing, ...args: never[]) => unknown>
  /** Gives undefined to leave a call to the reader, which then goes by its type. */
  call?(call: ForeignCall): Outcome[] | undefined
  member?(holder: Foreign, name: string, path: Path, machine: Machine): Value | undefined
}
