import type { ts } from 'ts-morph'
import type { JsonObject } from '../../schema/json'
import type { Typed } from '../../typescript/convert/context'
import type { InputPart, Scope } from './value'

/** What may have been set on the response at one point of a handler. */
export interface Pending {
  statuses: string[]
  /** An empty one stands for none set. */
  mediaTypes: string[]
}

/** One place where a response is sent. */
export interface Send extends Pending {
  /** `send` picks a media type by the value; `raw` writes it as it is. */
  how: 'json' | 'send' | 'raw' | 'file' | 'html' | 'redirect' | 'empty'
  body?: { node: ts.Expression; scope: Scope }
  /** The `T` of `Response<T>`. */
  declared?: Typed
}

export interface FieldUse {
  typed?: Typed
  /** What `Number(…)` or a default value shows. */
  hint?: JsonObject
  /** Whether the handler has a default for it. */
  isOptional?: boolean
}

/** What is known of one part of the request. */
export interface Input {
  declared?: Typed
  /** Whether it is declared as a type parameter whose argument is not known. */
  isUnresolved?: boolean
  /** Whether its declared type is one that the compiler cannot find. */
  isMissing?: boolean
  /** From a cast, an annotation or a parameter. */
  inferred: Typed[]
  /** The input and output types of a schema that parses it. */
  parsed?: [ts.Type, ts.Type | undefined]
  fields: Map<string, FieldUse>
}

/** What a walk through a route's handlers found. */
export interface Findings {
  sends: Send[]
  /** The statuses of HTTP errors that are handed to the app's error handlers. */
  errors: Set<string>
  inputs: Record<InputPart, Input>
  declaredResponse: Typed | undefined
  /** Whether the response went to a function of the app's that could not be found. */
  isCutShort: boolean
  /** Every function that was given the request or the response. */
  functions: Set<ts.FunctionLikeDeclaration>
}

export function noFindings(): Findings {
  const input = (): Input => ({ inferred: [], fields: new Map() })
  const inputs = { body: input(), query: input(), params: input(), headers: input() }
  return {
    sends: [],
    errors: new Set(),
    inputs,
    declaredResponse: undefined,
    isCutShort: false,
    functions: new Set(),
  }
}
